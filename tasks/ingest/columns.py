"""From a block of cells to typed columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats
from ..portfolio.arrow import distinct, flags
from ..schema.inputs import Column, InputTable
from ..study.fuzzy_text import Figure, looks_fuzzy, parse_figure
from .cells import NULL_WORDS, SPACES, Cells, as_text, clean_text, is_blank
from .dates import Dates, scan_dates
from .formulas import Term, worked_out
from .numbers import Numbers, scan_numbers
from .rows import Key, Values

_FLAGS = {
    1.0: re.compile(r"\+?1([.,]0+)?(e\+?0+)?|t(rue)?|y(es)?|fail(ed|ure)"),
    0.0: re.compile(r"\+?0([.,]0+)?(e\+?0+)?|f(alse)?|no?|censored|suspended|running"),
}
#: "N/A" is no id and no class. Each is listed in its usual cases, which spares a pass to lower them all.
_NO_NAME = pa.array(
    sorted(
        {case(word) for word in (*NULL_WORDS[1:], "(blank)") for case in (str, str.upper, str.title)} - {"Nat", "Nan"}
        | {"NaN"}
    )
)
_PERCENT_SIGN = {"fraction": 0.01, "percent": 1.0}

#: One of our columns, and the position of one of theirs that it is read from.
Place: TypeAlias = tuple[str, int]


@dataclass(frozen=True)
class Conventions:
    marks: Mapping[Place, str]
    """The decimal mark of each column of numbers."""
    dates: Mapping[Place, tuple[str, bool]]
    """The order of each column of dates, and whether its "2011-12" is a fiscal year."""
    words: Mapping[Place, str]
    """The sign or unit that a column's numbers share."""


@dataclass(frozen=True)
class Scans:
    """A block's columns, read as far as they can be before the file's conventions are known."""

    texts: dict[str, pa.ChunkedArray]
    flags: dict[str, tuple[Floats, Bools]]
    numbers: dict[Place, Numbers]
    dates: dict[Place, Dates]
    blank: dict[str, Bools]
    hopeless: Bools
    """The rows with a cell that no convention would make readable."""


@dataclass(frozen=True)
class ColumnReader:
    table: InputTable
    columns: Mapping[str, Sequence[int]]
    """Ours, and the positions of theirs."""
    latest_year: int
    formulas: Mapping[str, Sequence[Term]] = field(default_factory=dict)
    """For those of ours that are not simply one of theirs."""

    def scan(self, cells: Cells) -> Scans:
        scans = Scans({}, {}, {}, {}, {}, np.zeros(len(cells.rows), dtype=bool))
        for name, positions in self.columns.items():
            blanks = [self._scan(self.table.column(name), at, cells, scans) for at in positions]
            scans.blank[name] = np.logical_and.reduce(blanks)
        return scans

    def _scan(self, column: Column, at: int, cells: Cells, scans: Scans) -> Bools:
        """Add one column to `scans`, and give its blanks."""
        raw = cells.columns[at]
        if column.kind in ("id", "text"):
            text = scans.texts[column.name] = _ids(raw) if column.kind == "id" else _words(raw)
            return np.asarray(pc.binary_length(text).to_numpy() == 0)
        if column.kind == "flag":
            values, hopeless = scans.flags[column.name] = _flags(raw)
            blank = np.isnan(values)
        elif column.kind == "date":
            dates = scans.dates[column.name, at] = scan_dates(raw, self.latest_year, cells.days_from_1904)
            blank, hopeless = dates.undated()
        else:
            numbers = scans.numbers[column.name, at] = scan_numbers(raw)
            sign = _PERCENT_SIGN.get(column.kind, np.nan)
            blank, hopeless = numbers.blank, numbers.read(".", sign)[1] & numbers.read(",", sign)[1]
            if column.fuzzy:
                hopeless &= ~np.array([_is_fuzzy(text) for text in clean_text(raw).to_pylist()], dtype=bool)
        scans.hopeless[hopeless] = True
        return blank

    def typed(self, cells: Cells, scans: Scans, conventions: Conventions) -> dict[Key, Values]:
        typed: dict[Key, Values] = {("value", name): text for name, text in scans.texts.items()}
        unreadable: dict[str, Bools] = {}
        for name, (values, faults) in scans.flags.items():
            typed["value", name], unreadable[name] = values, faults
        for (name, at), dates in scans.dates.items():
            typed["value", name], precision, unreadable[name] = dates.read(*conventions.dates[name, at])
            if precision.any():
                typed["precision", name] = precision
        read: dict[str, dict[int, Floats]] = {}
        for (name, at), numbers in scans.numbers.items():
            column, place = self.table.column(name), (name, at)
            percent_sign = _PERCENT_SIGN.get(column.kind, np.nan)
            values, faults = numbers.read(conventions.marks[place], percent_sign, conventions.words.get(place, ""))
            if column.fuzzy and name not in self.formulas:
                values, faults, typed["figure", name], typed["why", name] = _figures(
                    cells.columns[at], column, values, faults
                )
            read.setdefault(name, {})[at] = values
            unreadable[name] = faults | unreadable[name] if name in unreadable else faults
        for name, by_position in read.items():
            terms = self.formulas.get(name) or [Term(tuple(by_position))]
            typed["value", name] = worked_out(terms, by_position.__getitem__)
        return typed | {("unreadable", name): faults for name, faults in unreadable.items() if faults.any()}


def _flags(raw: pa.ChunkedArray) -> tuple[Floats, Bools]:
    """1, 0 or NaN; and whether each cell is unreadable."""
    words, position = distinct(pc.utf8_lower(clean_text(raw)))
    meant = np.array(
        [next((flag for flag, spelt in _FLAGS.items() if spelt.fullmatch(word)), np.nan) for word in words.to_pylist()]
    )
    return meant[position], (np.isnan(meant) & ~is_blank(words))[position]


def _words(raw: pa.ChunkedArray) -> pa.ChunkedArray:
    """Names, of which there are few: they are tidied once each, and the column rebuilt only if one changes."""
    text = as_text(raw)
    words, position = distinct(text)
    tidy = pc.utf8_normalize(pc.replace_substring_regex(clean_text(words), f"[{SPACES}]+", " "), "NFC")
    tidy = pc.if_else(pc.is_in(tidy, _NO_NAME), "", tidy)
    return text if tidy.equals(words) else pa.chunked_array([tidy.take(position)])


def _ids(raw: pa.ChunkedArray) -> pa.ChunkedArray:
    text = clean_text(raw)
    # Spreadsheets are made to keep leading zeros by ="01035" or '01035.
    if any(flags(pc.starts_with(text, sign)).any() for sign in ('="', "'")):
        text = pc.replace_substring_regex(text, r"""^="(.*)"$|^'([0-9]+)$""", r"\1\2")
    is_none = pc.is_in(text, _NO_NAME)
    return pc.if_else(is_none, "", text) if pc.any(is_none).as_py() else text


def _is_fuzzy(text: str) -> bool:
    """Not so a credit of millions in brackets."""
    return looks_fuzzy(text) and not re.fullmatch(r"\([0-9]{1,3}(,[0-9]{3}){2,}\.[0-9]+\)", text)


def _figures(
    raw: pa.ChunkedArray, column: Column, values: Floats, unreadable: Bools
) -> tuple[Floats, Bools, pa.ChunkedArray, pa.ChunkedArray]:
    """With the fuzzy numbers read: the values, the unreadable cells, each fuzzy number's text, and each one's fault.

    Only `classes` and `curves` have them, so the loop is over few rows.
    """
    values, unreadable = values.copy(), unreadable.copy()
    figures, faults = [""] * len(values), [""] * len(values)
    for at, text in enumerate(clean_text(raw).to_pylist()):
        if not _is_fuzzy(text):
            continue
        try:
            value = _within_limits(parse_figure(text), column).value
        except ValueError as error:
            values[at], unreadable[at], faults[at] = np.nan, True, str(error)
        else:
            values[at], unreadable[at], figures[at] = round(value) if column.whole else value, False, text
    return values, unreadable, pa.chunked_array([figures], pa.string()), pa.chunked_array([faults], pa.string())


def _within_limits(figure: Figure, column: Column) -> Figure:
    if column.kind != "amount" and figure.upper != figure.lower:
        raise ValueError("only money may be a type-2 number; write a triangle or a trapezoid")
    if not (column.minimum or 0) <= figure.upper[0] <= figure.upper[3] <= (column.maximum or np.inf):
        raise ValueError(f"its points must lie between {column.minimum:g} and {column.maximum:g}")
    return figure
