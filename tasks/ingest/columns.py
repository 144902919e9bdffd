"""From cells to typed columns."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats
from ..portfolio.arrow import distinct
from ..schema.inputs import Column, InputTable
from ..study.errors import InputError
from ..study.fuzzy_text import Figure, looks_fuzzy, parse_figure
from ..study.settings import Source
from .cells import SPACES, Cells, as_text, clean_text, is_blank
from .dates import Dates, scan_dates
from .numbers import Numbers, choose_mark, scan_numbers

_FLAGS = {
    1.0: re.compile(r"\+?1([.,]0+)?(e\+?0+)?|t(rue)?|y(es)?|fail(ed|ure)"),
    0.0: re.compile(r"\+?0([.,]0+)?(e\+?0+)?|f(alse)?|no?|censored|suspended|running"),
}
_PERCENT_SIGN = {"fraction": 0.01, "percent": 1.0}
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass
class Typed:
    values: dict[str, Any] = field(default_factory=dict)
    """By column: Arrow text, or numpy with NaN or NaT for a blank. A date has `<name>_precision` beside it,
    and a column that may be fuzzy has `<name>_figure`."""
    unreadable: dict[str, Bools] = field(default_factory=dict)
    why: dict[tuple[str, int], str] = field(default_factory=dict)
    """What is wrong with a fuzzy number, by column and position."""
    notes: list[str] = field(default_factory=list)


def type_columns(
    cells: Cells, columns: dict[str, list[int]], table: InputTable, source: Source, latest_year: int
) -> Typed:
    typed = Typed()
    numbers: dict[tuple[str, int], Numbers] = {}
    dates: dict[str, Dates] = {}

    def scan_column(name: str, at: int) -> Any:
        kind, raw = table.column(name).kind, cells.columns[at]
        if kind in ("id", "text"):
            return _ids(raw) if kind == "id" else _words(raw)
        if kind == "flag":
            return _flags(raw)
        return scan_dates(raw, latest_year) if kind == "date" else scan_numbers(raw, source.decimal)

    places = [(name, at) for name, positions in columns.items() for at in positions]
    with ThreadPoolExecutor(4) as pool:  # Arrow works on one column with one core
        scans = list(pool.map(lambda place: scan_column(*place), places))
    for (name, at), scanned in zip(places, scans, strict=True):
        if isinstance(scanned, Numbers):
            numbers[name, at] = scanned
        elif isinstance(scanned, Dates):
            dates[name] = scanned
        elif isinstance(scanned, tuple):
            typed.values[name], typed.unreadable[name] = scanned
        else:
            typed.values[name] = scanned
    for (name, at), scan in numbers.items():
        column = table.column(name)
        values, unreadable = scan.read(
            _mark(cells, at, column, scan, numbers, source, typed), _PERCENT_SIGN.get(column.kind, np.nan)
        )
        if column.fuzzy:
            values, unreadable = _figures(cells.columns[at], column, values, unreadable, typed, len(columns[name]) == 1)
        if name in typed.values:  # several columns to add up; a blank among them is zero
            before = typed.values[name]
            values = np.where(
                np.isnan(before) & np.isnan(values), np.nan, np.nan_to_num(before) + np.nan_to_num(values)
            )
            unreadable = unreadable | typed.unreadable[name]
        typed.values[name], typed.unreadable[name] = values, unreadable
    for name, found in dates.items():
        order = source.date_order or _order(cells, columns[name][0], found, dates, typed)
        typed.values[name], typed.values[f"{name}_precision"], typed.unreadable[name] = found.read(
            order, name == "year"
        )
    return typed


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
    return text if tidy.equals(words) else pa.chunked_array([tidy.take(position)])


def _ids(raw: pa.ChunkedArray) -> pa.ChunkedArray:
    text = clean_text(raw)
    # Spreadsheets are made to keep leading zeros by ="01035" or '01035.
    if any(cell.startswith(('="', "'")) for cell in text[:1000].to_pylist()):
        text = pc.replace_substring_regex(text, r"""^="(.*)"$|^'([0-9]+)$""", r"\1\2")
    return text


def _place(cells: Cells, column: int, position: int) -> str:
    value = clean_text(cells.columns[column][position : position + 1])[0].as_py()
    return f"{cells.name}, row {cells.rows[position]}, column {cells.headers[column]}: {value!r}"


def _mark(
    cells: Cells,
    at: int,
    column: Column,
    scan: Numbers,
    every: dict[tuple[str, int], Numbers],
    source: Source,
    typed: Typed,
) -> str:
    if len(scan.currencies) > 1:
        signs = " and ".join(sorted(scan.currencies))
        raise InputError(
            f"{cells.name}, column {cells.headers[at]} mixes {signs}. Convert the amounts to one currency."
        )
    mark = source.decimal or choose_mark(scan, list(every.values()), column.kind == "amount", cells.separator)
    if mark is None:
        raise InputError(
            f"{_place(cells, at, scan.doubtful or 0)} may hold a decimal mark or a thousands mark. "
            'Say which is the decimal mark: decimal = "." or decimal = ",".'
        )
    if mark == "," or scan.doubtful is not None:
        typed.notes.append(f"{cells.headers[at]}: decimal {'comma' if mark == ',' else 'point'}")
    return mark


def _order(cells: Cells, at: int, dates: Dates, every: dict[str, Dates], typed: Typed) -> str:
    remedy = 'Say which comes first: date_order = "dmy", "mdy" or "ymd".'
    orders = dates.orders()
    if dates.half_converted():
        raise InputError(
            f"{cells.name}, column {cells.headers[at]}: a spreadsheet seems to have swapped day and month wherever it "
            "could, and left the other dates as text. Export it again; or, if the dates are right, set `date_order`."
        )
    if not orders:
        row = dates.doubtful(["dmy", "mdy"])
        if row is not None:
            raise InputError(
                f"{_place(cells, at, row)} is in a column that has both day-first and month-first dates. {remedy}"
            )
        return max(("dmy", "mdy"), key=lambda order: sum(order in found for found in dates.readings))
    row = dates.doubtful(orders)
    if row is not None:
        known = {tuple(other.orders()) for other in every.values()}
        orders = [order for order in orders if (order,) in known]
        if len(orders) != 1:
            raise InputError(
                f"{_place(cells, at, row)} can be read in two ways, and no other date settles it. {remedy}"
            )
    if any(found and "" not in found for found in dates.readings):
        typed.notes.append(f"{cells.headers[at]}: {_ORDER_WORDS[orders[0]]}")
    return orders[0]


def _figures(
    raw: pa.ChunkedArray, column: Column, values: Floats, unreadable: Bools, typed: Typed, alone: bool
) -> tuple[Floats, Bools]:
    """Read the fuzzy numbers. Only `classes` and `curves` have them, so the loop is over few rows."""
    values, unreadable = values.copy(), unreadable.copy()
    figures = np.full(len(values), None, dtype=object)
    for position, text in enumerate(clean_text(raw).to_pylist() if alone else ()):
        if not looks_fuzzy(text) or re.fullmatch(r"\([0-9]{1,3}(,[0-9]{3}){2,}\.[0-9]+\)", text):
            continue
        try:
            figure = _within_limits(parse_figure(text), column)
        except ValueError as error:
            values[position], unreadable[position], typed.why[column.name, position] = (np.nan, True, str(error))
        else:
            figures[position], values[position], unreadable[position] = figure, figure.value, False
    typed.values[f"{column.name}_figure"] = figures
    return (np.where(figures != None, np.round(values), values) if column.whole else values), unreadable  # noqa: E711


def _within_limits(figure: Figure, column: Column) -> Figure:
    if column.kind != "amount" and figure.upper != figure.lower:
        raise ValueError("only money may be a type-2 number; write a triangle or a trapezoid")
    if not (column.minimum or 0) <= figure.upper[0] <= figure.upper[3] <= (column.maximum or np.inf):
        raise ValueError(f"its points must lie between {column.minimum:g} and {column.maximum:g}")
    return figure
