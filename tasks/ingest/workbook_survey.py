"""What the workbook library does not tell: cells that hold no value, and cells that lie far out.

It gives an error such as #REF! as a blank, and a formula never calculated as a blank or a zero. And it lays out a
sheet's whole rectangle, so one far cell could take all the memory. So each format is looked at first.
"""

import io
import re
import zipfile
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

import numpy as np
import xlrd
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from ..study import limits
from .cells import Merge

#: A sheet is mostly empty if its rectangle has this many places for each cell.
_EMPTINESS = 5
#: The table proper holds this share of a sheet's cells.
_TABLE_SHARE = 0.9


@dataclass
class SheetSurvey:
    """Rows and columns count from zero."""

    unvalued: list[tuple[int, int, str]] = field(default_factory=list)
    """The row, the column, and what the cell shows."""
    merges: list[Merge] = field(default_factory=list)
    rows: "array[int]" = field(default_factory=lambda: array("i"))
    columns: "array[int]" = field(default_factory=lambda: array("i"))
    """Of its cells with a value. Empty for a sheet that is plainly small."""

    def add(self, row: int, column: int) -> None:
        self.rows.append(row)
        self.columns.append(column)

    def fault(self) -> str | None:
        """Why it cannot be laid out, and the remedy."""
        rows, columns = np.asarray(self.rows), np.asarray(self.columns)
        height, width = int(rows.max(initial=0)) + 1, int(columns.max(initial=0)) + 1
        is_sparse = height * width > max(limits.SPARSE_CELLS, _EMPTINESS * len(rows))
        if is_sparse or (width > limits.COLUMNS > np.quantile(columns, _TABLE_SHARE)):
            reach = [(along + 1) / (np.quantile(along, _TABLE_SHARE, method="lower") + 1) for along in (rows, columns)]
            far = int(np.argmax(reach[0] * reach[1]))
            cell = xl_rowcol_to_cell(int(rows[far]), int(columns[far]))
            return f"has a stray cell at {cell}, far from the rest. Delete it, and save the workbook again"
        if height * width > limits.WORKBOOK_CELLS:
            return f"spans over {limits.WORKBOOK_CELLS:,} cells. Save it as CSV"
        return f"has over {limits.COLUMNS:,} columns. Export only those needed" if width > limits.COLUMNS else None


@dataclass(frozen=True)
class BookSurvey:
    sheets: dict[str, SheetSurvey]
    days_from_1904: bool = False
    is_loaded_whole: bool = True
    """The library lays out every sheet as it opens the file."""


def survey_workbook(data: bytes) -> BookSurvey:
    if not data.startswith(b"PK"):
        return _xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = set(archive.namelist())
        if {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= parts:
            return _xlsx(archive)
        if "content.xml" in parts:
            with archive.open("content.xml") as content:
                return _ods(content)
    return BookSurvey({})


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _xlsx(archive: zipfile.ZipFile) -> BookSurvey:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    book = [
        (_local(each.tag), _attributes(each)) for each in ElementTree.fromstring(archive.read("xl/workbook.xml")).iter()
    ]
    switched_on = {key for _, attributes in book for key, value in attributes.items() if value in ("1", "true")}
    sheets = {
        sheet["name"]: _xlsx_sheet(archive.read(targets[sheet["id"]]), "fullCalcOnLoad" in switched_on)
        for tag, sheet in book
        if tag == "sheet" and targets.get(sheet.get("id")) in archive.namelist()
    }
    return BookSurvey(sheets, "date1904" in switched_on, is_loaded_whole=False)


def _xlsx_sheet(xml: bytes, awaits_calculation: bool) -> SheetSurvey:
    """A program that writes formulas without working them out stores a 0, and asks for a calculation on opening."""
    survey = SheetSurvey()
    if not re.search(rb"""\bt=["']e["']|<(\w+:)?f[ >/]""", xml) and _is_small(xml):
        return survey
    row = -1
    for element in _each(io.BytesIO(xml), "row"):
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            row, column = xl_cell_to_rowcol(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            held = {_local(child.tag): child.text or "" for child in cell}
            value = held.get("v", "")
            if cell.get("t") == "e":
                survey.unvalued.append((row, column, value))
            elif "f" in held and ((not value and cell.get("t") != "str") or (value == "0" and awaits_calculation)):
                survey.unvalued.append((row, column, f"={held['f']}"))
            if held:
                survey.add(row, column)
    return survey


def _is_small(xml: bytes) -> bool:
    """By a bound that is quick to find, and trusts no stated extent."""
    letters = {match[1] for match in re.finditer(rb"""r=["']([A-Z]{2,})[0-9]""", xml)}
    width = max((xl_cell_to_rowcol(f"{name.decode()}1")[1] + 1 for name in letters), default=26)
    digits = len(str(limits.SPARSE_CELLS // width)) - 1
    rows = (int(match[1]) for match in re.finditer(rb"""r=["'][A-Z]*([0-9]{%d,})""" % (digits + 1), xml))
    return width <= limits.COLUMNS and all(row * width <= limits.SPARSE_CELLS for row in rows)


def _each(xml: IO[bytes], *tags: str) -> Iterator[ElementTree.Element]:
    """The elements with these names, each let go once it has been seen."""
    for _, element in ElementTree.iterparse(xml):
        if _local(element.tag) in tags:
            yield element
            element.clear()


def _ods(content: IO[bytes]) -> BookSurvey:
    sheets, survey, row, days_from_1904 = {}, SheetSurvey(), 0, False
    for element in _each(content, "table-row", "table", "null-date"):
        attributes = _attributes(element)
        if _local(element.tag) == "null-date":
            days_from_1904 = attributes.get("date-value", "").startswith("1904")
        elif _local(element.tag) == "table":
            sheets[attributes.get("name", "")], survey, row = survey, SheetSurvey(), 0
        else:
            height = int(attributes.get("number-rows-repeated", 1))
            _ods_row(element, row, height, survey)
            row += height
    return BookSurvey(sheets, days_from_1904)


def _ods_row(cells: ElementTree.Element, row: int, height: int, survey: SheetSurvey) -> None:
    column = 0
    for cell in cells:
        attributes, text = _attributes(cell), "".join(cell.itertext())
        width = int(attributes.get("number-columns-repeated", 1))
        if text or "value-type" in attributes:
            survey.add(row + height - 1, column + width - 1)
        is_error = "error" in cell.attrib.values() or ("formula" in attributes and text.startswith(("#", "Err:")))
        if is_error or ("formula" in attributes and "value-type" not in attributes and not len(cell)):
            shown = text or f"={attributes.get('formula', '').partition('=')[2]}"
            survey.unvalued += [(row, at, shown) for at in range(column, min(column + width, limits.COLUMNS))]
        if (spanned := int(attributes.get("number-rows-spanned", 1))) > 1:
            survey.merges.append(Merge(column, row, row + spanned - 1))
        column += width


def _xls(data: bytes) -> BookSurvey:
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )
    sheets = {}
    for sheet in book.sheets():
        survey = sheets[sheet.name] = SheetSurvey()
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    survey.unvalued.append((row, column, xlrd.error_text_from_code[sheet.cell_value(row, column)]))
                if kind != xlrd.XL_CELL_EMPTY:
                    survey.add(row, column)
    return BookSurvey(sheets, book.datemode == 1)
