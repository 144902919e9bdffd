"""Cells of an xlsx file that hold no value: errors such as #REF!, and formulas never calculated.

The workbook library gives them as blanks, which in an optional column would pass unseen.
"""

import html
import io
import re
import zipfile

from ..study import limits
from ..study.errors import InputError
from .files import Blob

_ERROR = re.compile(rb'<c\b(?=[^>]*\bt="e")[^>]*\br="([A-Z]+)(\d+)"[^>]*>(?:(?!</c>).)*?<v>([^<]*)</v>', re.DOTALL)
_UNCALCULATED = re.compile(
    rb'<c\b(?![^>]*\bt="str")[^>]*\br="([A-Z]+)(\d+)"[^>]*><f\b[^>]*>([^<]*)</f>(?:<v\s*/>|<v></v>)?</c>'
)
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


def error_cells(blob: Blob) -> dict[str, list[tuple[int, int, str]]]:
    """By sheet: row and column from zero, and what the cell shows."""
    if not blob.data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(blob.data)) as archive:
        parts = set(archive.namelist())
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= parts:
            return {}
        targets = {
            link.get("Id"): link.get("Target", "")
            for link in _tags(archive, "xl/_rels/workbook.xml.rels", "Relationship")
        }
        found = {}
        for sheet in _tags(archive, "xl/workbook.xml", "sheet"):
            part = "xl/" + targets.get(sheet.get("r:id"), "").removeprefix("/xl/")
            if part in parts:
                found[sheet.get("name", "")] = _in_sheet(blob, archive.read(part))
    return found


def _tags(archive: zipfile.ZipFile, part: str, name: str) -> list[dict[str, str]]:
    tags = re.findall(rf"<{name}\s[^>]*>", archive.read(part).decode(errors="replace"))
    return [{key: html.unescape(value) for key, value in re.findall(r'([\w:]+)="([^"]*)"', tag)} for tag in tags]


def _in_sheet(blob: Blob, xml: bytes) -> list[tuple[int, int, str]]:
    # The library lays out the whole rectangle, so one far cell could take all the memory.
    extent = _EXTENT.search(xml[:4096])
    if extent and (_column(extent[1]) + 1) * int(extent[2]) > 10 * limits.WORKBOOK_CELLS:
        raise InputError(f"{blob.name} has a sheet that spans over {limits.WORKBOOK_CELLS:,} cells. Save it as CSV.")
    cells = _ERROR.findall(xml) if b't="e"' in xml else []
    if b"<f" in xml:
        cells += [(letters, row, b"=" + formula) for letters, row, formula in _UNCALCULATED.findall(xml)]
    return [(int(row) - 1, _column(letters), text.decode(errors="replace")) for letters, row, text in cells]


def _column(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1)
