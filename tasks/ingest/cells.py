"""A block of a table as its source holds it, before any cell is interpreted."""

import datetime as dt
import decimal
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..portfolio.arrow import flags
from ..study import limits
from ..study.errors import InputError, did_you_mean

#: Follows a number that a workbook stored as a number, so that its point is never taken for a thousands
#: mark. It is an invisible character, which `clean_text` drops.
NATIVE = "\u2063"
SPACES = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
#: What exports write for "nothing here", in lower case.
NULL_WORDS = ("", "n/a", "na", "n.a.", "null", "none", "nan", "nat", "\\n", "#n/a", "-", "--", "–", "—", ":", ".", "..")
#: A longer text is no name, and only its start is looked at.
_LONGEST_NAME = 200

Grid: TypeAlias = list[list[str]]


class Merge(NamedTuple):
    """A workbook's cell that spans several rows."""

    column: int
    top: int
    bottom: int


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
    merges: Sequence[Merge] = ()
    """By the rows' numbers."""
    days_from_1904: bool = False
    """Serial numbers count from that year, as in workbooks from old Macs."""
    added: int = 0
    """So many of the last columns were not in the source."""

    def with_column(self, header: str, column: pa.ChunkedArray | str) -> "Cells":
        """One more, at the end. Text is the value of every row."""
        column = pa.chunked_array([pa.repeat(column, len(self.rows))]) if isinstance(column, str) else column
        return replace(self, headers=[*self.headers, header], columns=[*self.columns, column], added=self.added + 1)

    def with_values(self, values: Mapping[str, str]) -> "Cells":
        """With the columns that its name supplies. Its own column of that name comes first."""
        cells = self
        for header, value in values.items():
            cells = cells if positions_of(header, cells.headers) else cells.with_column(header, value)
        return cells

    def changed(self, at: int, column: pa.ChunkedArray) -> "Cells":
        return replace(self, columns=[*self.columns[:at], column, *self.columns[at + 1 :]])

    def position(self, header: str, setting: str) -> int:
        """Of the column that a setting names."""
        if not (found := positions_of(header, self.headers)):
            raise InputError(
                f"{self.name} has no column {header!r}, which `{setting}` names.{did_you_mean(header, self.headers)}"
            )
        return found[0]

    def take(self, positions: Ints) -> "Cells":
        return replace(self, columns=[column.take(positions) for column in self.columns], rows=self.rows[positions])


def peek(blocks: Iterator[Cells], count: int) -> tuple[Cells, Iterator[Cells]]:
    """The first rows, however they are cut into blocks, and all the blocks. There is one at least."""
    seen = [next(blocks)]
    while sum(len(cells.rows) for cells in seen) < count and (cells := next(blocks, None)) is not None:
        seen.append(cells)
    columns = []
    for pieces in zip(*(cells.columns for cells in seen), strict=True):
        heads = [piece[:count] for piece in pieces]
        heads = heads if len({head.type for head in heads}) == 1 else [clean_text(head) for head in heads]
        columns.append(pa.chunked_array([chunk for head in heads for chunk in head.chunks], heads[0].type)[:count])
    rows = np.concatenate([cells.rows[:count] for cells in seen])[:count]
    return replace(seen[0], columns=columns, rows=rows), chain(iter(seen), blocks)


def positions_of(header: str, headers: Sequence[str]) -> list[int]:
    """Those written just so, or else those that differ in case, spaces or punctuation alone."""
    exact, key = [at for at, text in enumerate(headers) if text == header], header_key(header)
    return exact or [at for at, text in enumerate(headers) if key and header_key(text) == key]


def words_of(text: str) -> str:
    """A header or a cell in the form that the vocabulary expects: "WO_Status" and "woStatus" are "wo status"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=[0-9])", " ", text[:_LONGEST_NAME].replace("#", " no "))
    return " ".join(re.sub(r"[^\w$€£%]|_", " ", spaced).casefold().split())


@lru_cache(2**14)
def header_key(text: str) -> str:
    """A header without case, spaces, punctuation, or a currency in brackets."""
    text = unicodedata.normalize("NFKC", text[:_LONGEST_NAME]).casefold().replace("#", "no")
    return re.sub(r"[\W_]", "", re.sub(r"[(\[]\s*(usd|eur|gbp|cad|aud|[$€£¥])\s*[)\]]", "", text))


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
    elif pa.types.is_decimal(column.type):
        column = pc.replace_substring_regex(column.cast(pa.string()), r"\.0+$|^(0)E-[0-9]+$", r"\1")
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
