"""Workbooks: xlsx, xls and ods."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..study.errors import EconlifeError, InputError
from .cells import Cells, Grid, Merge, cell_text, from_grid
from .files import Blob
from .headers import HeaderScore, find_header
from .workbook_survey import SheetSurvey, survey_workbook


class Workbook:
    def __init__(self, blob: Blob) -> None:
        self.name = blob.name
        with self._plain_errors():
            self._survey = survey_workbook(blob.data)
            #: By sheet: why it cannot be read.
            self.faults = {
                name: f"{self.name}: sheet {name} {fault}."
                for name, sheet in self._survey.sheets.items()
                if (fault := sheet.fault())
            }
            if self.faults and self._survey.is_loaded_whole:
                raise InputError(" ".join(self.faults.values()))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(blob.data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def grid(self, sheet: str, most: int | None = None) -> Grid:
        return self._rows(sheet, most)[0]

    def cells(self, sheet: str, score: HeaderScore, header_row: int | None) -> Cells:
        grid, merges = self._rows(sheet, None)
        if len(grid) < (header_row or 1):
            remedy = "Mend `header_row`." if header_row else "Export it again."
            raise InputError(f"{self.name}: sheet {sheet} has no row {header_row or 1}. {remedy}")
        header, numbers = find_header(grid, score, header_row and header_row - 1), range(1, len(grid) + 1)
        notes = [f"{'hidden ' * (sheet in self.hidden)}sheet {sheet}", header.described(numbers)]
        cells = from_grid(self.name, header.names, grid[header.last + 1 :], numbers[header.last + 1 :], notes)
        in_body = [Merge(column, top + 1, bottom + 1) for column, top, bottom in merges if header.last < top < bottom]
        return replace(cells, merges=in_body, days_from_1904=self._survey.days_from_1904)

    def _rows(self, name: str, most: int | None) -> tuple[Grid, list[Merge]]:
        if name in self.faults:
            raise InputError(self.faults[name])
        with self._plain_errors():
            sheet, survey = self._book.get_sheet_by_name(name), self._survey.sheets.get(name, SheetSurvey())
            rows = sheet.to_python(skip_empty_area=False, nrows=most) if sheet.end else []
        grid = [[cell_text(cell) for cell in row] for row in rows]
        for row, column, text in survey.unvalued:
            if row < len(grid) and column < len(grid[row]):
                grid[row][column] = text
        ranges = sheet.merged_cell_ranges or []
        return grid, survey.merges or [Merge(left, top, bottom) for (top, left), (bottom, _) in ranges]

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (EconlifeError, MemoryError):
            raise
        except Exception as error:  # a damaged file fails anywhere in three parsers
            is_locked = any(word in str(error).lower() for word in ("password", "encrypt", "ole2"))
            remedy = "Take off its password" if is_locked else "Open it in a spreadsheet"
            raise InputError(
                f"{self.name} cannot be read as a workbook ({error}). {remedy}, and save it again."
            ) from None
