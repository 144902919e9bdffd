"""A block of a table as its source holds it, before any cell is interpreted."""

import datetime as dt
import decimal
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..portfolio.arrow import flags
from ..study import limits
from ..study.errors import InputError

#: Follows a number that a workbook stored as a number, so that its point is never taken for a thousands
#: mark. It is an invisible character, which `clean_text` drops.
NATIVE = "\u2063"
SPACES = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
#: What exports write for "nothing here", in lower case.
NULL_WORDS = ("", "n/a", "na", "n.a.", "null", "none", "nan", "nat", "\\n", "#n/a", "-", "--", "–", "—", ":", ".", "..")
#: Headers are sought in this many rows.
HEAD_ROWS = 200

Grid: TypeAlias = list[list[str]]
#: How many of the needed columns a row would supply as the header.
HeaderScore: TypeAlias = Callable[[Sequence[str]], int]


@dataclass(frozen=True)
class Cells:
    name: str
    headers: list[str]
    columns: list[pa.ChunkedArray]
    rows: Ints
    """The number that the user's editor shows for each row."""
    notes: list[str] = field(default_factory=list)
    """How the source was read."""
    separator: str | None = None
    ragged: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
    """The numbers of the rows that have more cells than the header,"""
    short: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
    """and of those that have fewer."""

    def take(self, positions: Ints) -> "Cells":
        return replace(self, columns=[column.take(positions) for column in self.columns], rows=self.rows[positions])


def header_key(text: str) -> str:
    """A header without case, spaces, punctuation, or a currency in brackets."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("#", "no")
    return re.sub(r"[\W_]", "", re.sub(r"[(\[]\s*(usd|eur|gbp|cad|aud|[$€£¥])\s*[)\]]", "", text))


def find_header(grid: Grid, score: HeaderScore, header_row: int | None) -> tuple[int, int]:
    """The position of the header among the first rows, and its score."""
    if header_row is not None:
        return header_row - 1, score(grid[header_row - 1]) if header_row <= len(grid) else 0
    ranks = [(score(row), sum(1 for cell in row if cell.strip())) for row in grid[:HEAD_ROWS]]
    best = max(ranks, default=(0, 0))
    # A title may hold a column's name, but does not span the table.
    return next((i for i, (s, filled) in enumerate(ranks) if s == best[0] and 2 * filled > best[1]), 0), best[0]


def check_width(name: str, width: int) -> None:
    if width > limits.COLUMNS:
        raise InputError(f"{name} has over {limits.COLUMNS:,} columns. Export only those that are needed.")


def from_grid(name: str, header: list[str], body: Grid, rows: Sequence[int] | Ints, notes: list[str]) -> Cells:
    """Rows of any length to columns. Short rows are padded."""
    width = len(header)
    check_width(name, width)
    numbers = np.asarray(rows, dtype=np.int64)
    ragged = [
        number for number, row in zip(rows, body, strict=True) if len(row) > width and "".join(row[width:]).strip()
    ]
    padded = (row if len(row) == width else (row + [""] * width)[:width] for row in body)
    columns = list(zip(*padded, strict=True)) or [()] * width
    arrays = [pa.chunked_array([pa.array(column, pa.string())]) for column in columns]
    return Cells(name, clean_headers(header), arrays, numbers, notes, ragged=np.array(ragged, dtype=np.int64))


def clean_headers(header: Sequence[str]) -> list[str]:
    return [" ".join(cell.replace(NATIVE, "").strip(SPACES).split()) for cell in header]


def cell_text(value: object) -> str:
    """A workbook's or a database's cell as text that reads back as the same value."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | decimal.Decimal):
        return str(int(value)) if abs(float(value)) < 1e18 and value == int(value) else f"{value}{NATIVE}"
    if isinstance(value, dt.datetime):
        return value.date().isoformat() if value.time() == dt.time() else value.isoformat(" ")
    return "" if value is None else str(value)


def is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type))


def clean_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Any column as trimmed text, with "" for a blank."""
    if pa.types.is_floating(column.type):
        whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 1e18))
        digits = pc.if_else(whole, column, 0).cast(pa.int64(), safe=False).cast(pa.string())
        column = pc.if_else(pc.is_nan(column), "", pc.if_else(whole, digits, column.cast(pa.string())))
    elif not is_text(column):
        try:
            column = column.cast(pa.string())
        except pa.ArrowException:  # lists, structs, bytes
            column = pa.chunked_array([pa.array(map(cell_text, column.to_pylist()), pa.string())])
    return pc.utf8_trim(pc.fill_null(column, "") if column.null_count else column, SPACES + NATIVE)


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Text with no nulls, and untouched if it is that already."""
    if not is_text(column):
        return clean_text(column)
    return pc.fill_null(column, "") if column.null_count else column


def is_blank(text: pa.ChunkedArray | pa.Array) -> Bools:
    return flags(pc.is_in(pc.utf8_lower(text), pa.array(NULL_WORDS)))
