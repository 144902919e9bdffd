"""Sizes past which an input is refused. All lie well above real use; `docs/inputs.md` states them."""

FILE_BYTES = 8 * 2**30
UNPACKED_BYTES = 8 * 2**30
#: Text packs some 5 to 20 times. Far more than that is not an export.
UNPACK_RATIO = 500
WORKBOOK_UNPACKED_BYTES = 2**30
WORKBOOK_CELLS = 100_000_000
STUDY_BYTES = 2**20
FILES = 10_000
COLUMNS = 2_000
AGE_YEARS = 150
HORIZON_YEARS = 50
CLASSES = 5_000
MONEY = 1e15
