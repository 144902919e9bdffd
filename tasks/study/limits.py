"""Sizes past which an input is refused, and the sizes of the pieces in which it is worked through.

The limits lie well above real use; `docs/inputs.md` states them. No result depends on the size of a piece.
"""

FILE_BYTES = 64 * 2**30
UNPACKED_BYTES = 64 * 2**30
#: Text packs some 5 to 20 times. Far more than that is not an export.
UNPACK_RATIO = 500
#: Of what is held in memory whole: a workbook, unpacked, and a file of inflation.
WHOLE_BYTES = 2**30
WORKBOOK_CELLS = 100_000_000
#: A sheet is laid out whole, at some 50 bytes a cell. Past this many, it must not be mostly empty.
SPARSE_CELLS = 8_000_000
#: One row of a text file must fit in memory, whatever the size of a block.
ROW_BYTES = 2**26
STUDY_BYTES = 2**20
FILES = 10_000
COLUMNS = 2_000
AGE_YEARS = 150
HORIZON_YEARS = 50
CLASSES = 5_000
#: Of one class.
OPTIONS = 20
#: Units in `lifetimes`, counts multiplied out.
LIFETIMES = 10_000_000
MONEY = 1e15

#: A file is read this much at a time. Parsed in Python, as an untidy one is, a block takes some 15 times as much.
BLOCK_BYTES = 2**22
#: Rows fetched from a database at a time. Each cell is a Python object until its block is stored.
QUERY_ROWS = 50_000
#: The gate takes this many rows of a history at a time, or as many as hold this many bytes of cells.
BATCH_ROWS, BATCH_BYTES = 2**18, 2**24
#: What one shelf keeps in memory before it turns to a temporary file. A fleet of a few thousand needs no file.
SHELF_BYTES = 2**24
