"""Workbooks: xlsx, xls and ods."""

import io
import re

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..study import limits
from ..study.errors import InputError, did_you_mean, some_of
from ..study.settings import Source
from .cells import HEAD_ROWS, Cells, Grid, HeaderScore, cell_text, check_width, find_header, from_grid, header_key
from .files import Blob
from .xlsx_errors import error_cells


def workbook_grid(blob: Blob, source: Source, score: HeaderScore, table: str) -> tuple[Grid, str]:
    """Every row of the sheet that holds the table, and that sheet's name."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(blob.data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if source.sheet is not None:
            every = [sheet.name for sheet in sheets]
            names = [name for name in every if name.strip().casefold() == source.sheet.strip().casefold()]
            if not names:
                raise InputError(
                    f"{blob.name} has no sheet {source.sheet!r}.{did_you_mean(source.sheet, every)} "
                    f"Its sheets are {some_of(every, 12)}."
                )
        errors = error_cells(blob)
        heads = {name: _rows(blob, book, name, HEAD_ROWS) for name in names}
        scores = {name: find_header(head, score, source.header_row)[1] for name, head in heads.items() if head}
        name = _choose(blob, scores, table)
        grid = _rows(blob, book, name, None)
    except (CalamineError, OverflowError) as error:
        raise InputError(
            f"{blob.name} cannot be read as a workbook ({error}). Take off any password and save it again."
        ) from None
    for row, column, text in errors.get(name, []):
        if row < len(grid) and column < len(grid[row]):
            grid[row][column] = text
    return grid, name


def workbook_cells(blob: Blob, source: Source, score: HeaderScore, table: str) -> Cells:
    grid, sheet = workbook_grid(blob, source, score, table)
    at = find_header(grid, score, source.header_row)[0]
    if at >= len(grid):
        raise InputError(f"{blob.name}: sheet {sheet} has no row {at + 1}. Mend `header_row`.")
    notes = [f"sheet {sheet}", f"header on row {at + 1}"]
    return from_grid(blob.name, grid[at], grid[at + 1 :], range(at + 2, len(grid) + 1), notes)


def _choose(blob: Blob, scores: dict[str, int], table: str) -> str:
    if not scores:
        raise InputError(f"{blob.name} has no sheet with anything on it. Export it again.")
    best = [name for name, score in scores.items() if score == max(scores.values())]
    named = [name for name in best if re.fullmatch(f"{table.removesuffix('s')}s?", header_key(name))]
    # Sheets of records may each hold a part of them. Sheets of inflation are versions of one series, the
    # publisher's first.
    if len(best) > 1 and len(named) != 1 and table != "inflation":
        raise InputError(
            f'{blob.name}: the sheets {some_of(best, 12)} could each hold {table}. Choose one: sheet = "{best[0]}".'
        )
    return (named or best)[0]


def _rows(blob: Blob, book: CalamineWorkbook, name: str, most: int | None) -> Grid:
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        return []
    check_width(blob.name, sheet.end[1] + 1)
    if (sheet.end[0] + 1) * (sheet.end[1] + 1) > limits.WORKBOOK_CELLS:
        raise InputError(f"{blob.name}: sheet {name} spans over {limits.WORKBOOK_CELLS:,} cells. Save it as CSV.")
    grid = [[cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False, nrows=most)]
    # A label merged down over several rows belongs to each of them. An amount must not be counted again.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top < len(grid) and left < len(grid[top]) and re.search(r"[^\W\d]", grid[top][left]):
            for row in grid[top + 1 : bottom + 1]:
                row[left] = grid[top][left]
    return grid
