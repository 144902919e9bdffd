"""One input, read: its typed rows, where each came from, and what was left out on the way."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..portfolio.arrow import distinct, flags
from ..portfolio.wording import blank_as_null
from ..schema.inputs import InputTable
from ..study.errors import InputError, did_you_mean, some_of
from ..study.settings import Source
from .cells import NATIVE, Cells, cell_text, clean_text, header_key, is_blank
from .columns import Typed, type_columns
from .dates import scan_dates
from .matching import Match

# Narrow on purpose: a total that is missed shows as a bad row, but an asset taken for a total would vanish.
_TOTAL = r"(?i)^(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|average)(?:$|:| \(| (?:for|of|all)\b)|\btotals?:?$"
_FOOTER = (
    r"(?i)^(?:#[^0-9]|\*|[-=_]{3}|(?:source|notes?|page|end of|report|printed|generated|exported|created)\b|"
    r"\(?[0-9,]+ (?:rows?|records?)\b)"
)


@dataclass(frozen=True)
class Part:
    """The rows of one file or query."""

    cells: Cells
    columns: dict[str, list[int]]
    typed: Typed
    left_out: Counter[str]
    described: dict[str, str]
    """For each of our columns, what it was read from."""


@dataclass
class Records:
    table: InputTable
    source: Source
    parts: list[Part]
    hashes: dict[str, str]
    values: dict[str, Any] = field(init=False)
    """As in `Typed`, over all parts. Every declared column is here, blank if it was not given."""
    given: set[str] = field(init=False)
    starts: Ints = field(init=False)

    def __post_init__(self) -> None:
        self.starts = np.cumsum([0, *(len(part.cells.rows) for part in self.parts)])
        self.given = {name for part in self.parts for name in part.columns}
        self.values = {}
        for column in self.table.columns:
            blanks: dict[str, Any] = {column.name: np.nan}
            if column.kind == "date":
                blanks = {column.name: np.datetime64("NaT", "s"), f"{column.name}_precision": np.int8(0)}
            elif column.fuzzy:
                blanks[f"{column.name}_figure"] = None
            for name, blank in blanks.items():
                self.values[name] = self._joined(name, blank, column.kind in ("id", "text"))

    def _joined(self, name: str, blank: Any, textual: bool) -> Any:
        pieces = [part.typed.values.get(name) for part in self.parts]
        sizes = np.diff(self.starts)
        if textual:
            texts = [
                pa.chunked_array([pa.repeat("", n)]) if p is None else p for p, n in zip(pieces, sizes, strict=True)
            ]
            return pa.chunked_array([chunk for text in texts for chunk in text.chunks], pa.string())
        arrays = [np.broadcast_to(np.array(blank), n) if p is None else p for p, n in zip(pieces, sizes, strict=True)]
        return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)

    def __len__(self) -> int:
        return int(self.starts[-1])

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def blank(self, name: str) -> Bools:
        return _blank(self.values[name])

    def part_of(self, positions: Ints) -> Ints:
        return np.searchsorted(self.starts, positions, side="right") - 1

    def row_numbers(self, positions: Ints) -> Ints:
        return np.concatenate([part.cells.rows for part in self.parts])[positions]

    def shown(self, name: str, positions: Ints) -> pa.ChunkedArray:
        """The cells as the user wrote them."""
        pieces: list[pa.Array] = []
        order = np.argsort(positions, kind="stable")
        for part, start, end in zip(self.parts, self.starts, self.starts[1:], strict=False):
            local = positions[order][slice(*np.searchsorted(positions[order], [start, end]))] - start
            texts = [clean_text(part.cells.columns[at].take(local)) for at in part.columns.get(name, [])]
            pieces += pc.binary_join_element_wise(*texts, " + ").chunks if texts else [pa.repeat("", len(local))]
        return pc.utf8_slice_codeunits(pa.chunked_array(pieces, pa.string()), 0, 120).take(np.argsort(order))

    def other_columns(self) -> pa.Table:
        """The columns that are not ours, as text."""
        tables = []
        for part in self.parts:
            ours = {at for positions in part.columns.values() for at in positions}
            columns = {"": pa.nulls(len(part.cells.rows))}
            for at, header in enumerate(part.cells.headers):
                if header and at not in ours:
                    while header.casefold() in map(str.casefold, columns):
                        header += "_"
                    columns[header] = clean_text(part.cells.columns[at])
            tables.append(pa.table(columns))
        return pa.concat_tables(tables, promote_options="default").drop_columns([""])


def _blank(values: Any) -> Bools:
    return flags(pc.equal(values, "")) if isinstance(values, pa.ChunkedArray) else np.asarray(np.isnan(values))


def read_part(cells: Cells, match: Match, table: InputTable, source: Source, latest_year: int) -> Part:
    left_out: Counter[str] = Counter()
    columns = dict(match.columns)
    described = {ours: " + ".join(cells.headers[at] for at in positions) for ours, positions in columns.items()}
    if source.where:
        cells = _leave_out(cells, ~_selected(cells, columns, source, latest_year), left_out, "not selected by `where`")
    if {"date", "year"} <= columns.keys():
        if header_key(described["date"]) == "month":
            cells, columns["date"][0] = with_month(cells, columns["year"][0], columns["date"][0])
            described["date"] = cells.headers[columns["date"][0]]
        del columns["year"], described["year"]  # beside a date, it may well be the model year
    if match.spread:
        cells = _leave_out_furniture(cells, np.arange(len(cells.rows)), columns, left_out)
        described[match.spread] = "one column a year: " + some_of((cells.headers[at] for at in match.years), 3)
        cells = _one_row_a_year(cells, match, left_out)
        columns |= {"year": [len(cells.columns) - 2], match.spread: [len(cells.columns) - 1]}
    for ours, value in source.constants.items():
        columns[ours], described[ours] = [len(cells.columns)], f"the constant {value}"
        constant = pa.chunked_array([pa.repeat(cell_text(value), len(cells.rows))])
        cells = replace(cells, headers=[*cells.headers, f"constants.{ours}"], columns=[*cells.columns, constant])
    typed = type_columns(cells, columns, table, source, latest_year)

    # Totals and footers are sought among the rows that cannot be data, which spares a pass over all the text.
    suspect = np.logical_or.reduce([np.zeros(len(cells.rows), dtype=bool), *typed.unreadable.values()])
    if len(table.required) == 1:  # in `classes`, a total lacks nothing
        suspect |= flags(pc.match_substring_regex(typed.values["asset_class"], _TOTAL))
    for group in table.required:
        suspect |= np.logical_and.reduce([_blank(typed.values[name]) for name in group if name in columns])
    if suspect.any():
        kept = _leave_out_furniture(cells, np.flatnonzero(suspect), columns, left_out)
        if len(kept.rows) < len(cells.rows):
            cells, typed = kept, type_columns(kept, columns, table, source, latest_year)
    return Part(cells, columns, typed, left_out, described)


def with_month(cells: Cells, year: int, other: int) -> tuple[Cells, int]:
    """Join a year column and a month column as a new one, unless the second holds whole dates. Gives its position."""
    years, months = (clean_text(cells.columns[at]) for at in (year, other))
    if pc.any(pc.match_substring_regex(months, r"[0-9]{4}|[^-/. ][-/. ]+[0-9]")).as_py():
        return cells, other
    # The BLS calls the year's mean its month 13.
    joined = pc.if_else(pc.equal(months, "M13"), years, pc.binary_join_element_wise(years, months, "-"))
    columns = [*cells.columns, pc.utf8_trim(joined, "-")]
    return replace(cells, headers=[*cells.headers, "year and month"], columns=columns), len(cells.columns)


def _leave_out(cells: Cells, mask: Bools, left_out: Counter[str], why: str) -> Cells:
    if not mask.any():
        return cells
    left_out[why] += int(mask.sum())
    return cells.take(np.flatnonzero(~mask))


def _selected(cells: Cells, columns: dict[str, list[int]], source: Source, latest_year: int) -> Bools:
    keep = np.ones(len(cells.rows), dtype=bool)
    keys = [header_key(header) for header in cells.headers]
    for header, wanted in source.where.items():
        if header_key(header) not in keys and header not in columns:
            raise InputError(
                f"{cells.name} has no column {header!r}, which `where` names.{did_you_mean(header, cells.headers)}"
            )
        at = keys.index(header_key(header)) if header_key(header) in keys else columns[header][0]
        words, position = distinct(clean_text(cells.columns[at]))
        held = [" ".join(word.casefold().split()) for word in words.to_pylist()]
        matches = np.zeros(len(held), dtype=bool)
        for value in wanted if isinstance(wanted, list) else [wanted]:
            text = " ".join(cell_text(value).replace(NATIVE, "").casefold().split())
            pattern = f"0*{re.escape(text)}([.,]0+)?" if type(value) in (int, float) else re.escape(text)
            if isinstance(value, dt.date):
                days, _, _ = scan_dates(pa.chunked_array([words]), latest_year).read(source.date_order or "", False)
                matches |= days == np.datetime64(value)
            matches |= np.array([re.fullmatch(pattern, word) is not None for word in held], dtype=bool)
        keep &= matches[position]
    return keep


def _leave_out_furniture(cells: Cells, suspects: Ints, columns: dict[str, list[int]], left_out: Counter[str]) -> Cells:
    """Leave out blank rows, totals, repeated headers and footers."""
    own = [at for at, header in enumerate(cells.headers) if not header.startswith(("constants.", "year and month"))]
    texts = {at: clean_text(cells.columns[at].take(suspects)) for at in own}
    filled = sum((~is_blank(text)).astype(int) for text in texts.values())
    first = pc.coalesce(*(blank_as_null(text) for text in texts.values()))
    labels = [texts[at] for name in ("asset_id", "date", "year") for at in columns.get(name, []) if at in texts]
    kinds = {
        "blank": np.asarray(filled == 0),
        "totals": np.logical_or.reduce([flags(pc.match_substring_regex(text, _TOTAL)) for text in (first, *labels)]),
        "repeated headers": np.logical_and.reduce([flags(pc.equal(texts[at], cells.headers[at])) for at in own]),
        "notes": flags(pc.match_substring_regex(first, _FOOTER)) & (filled <= 2) & (filled < len(own)),
    }
    furniture = np.zeros(len(cells.rows), dtype=bool)
    for why, mask in kinds.items():
        new = suspects[mask & ~furniture[suspects]]
        furniture[new] = True
        left_out.update({why: len(new)} if len(new) else {})
    return cells.take(np.flatnonzero(~furniture)) if furniture.any() else cells


def _one_row_a_year(cells: Cells, match: Match, left_out: Counter[str]) -> Cells:
    """From here on, each cell of the year columns counts as a row."""
    count = len(cells.rows)
    amounts = [cells.columns[at] for at in match.years]
    if len({amount.type for amount in amounts}) > 1:
        amounts = [pa.chunked_array([pa.array(map(cell_text, amount.to_pylist()), pa.string())]) for amount in amounts]
    amount = pa.chunked_array([chunk for column in amounts for chunk in column.chunks], amounts[0].type)
    year = pa.chunked_array([pa.repeat(label, count) for label in match.years.values()])
    blanked = [
        pa.chunked_array([pa.nulls(count, pa.string())]) if at in match.years else c
        for at, c in enumerate(cells.columns)
    ]
    long = replace(cells, columns=blanked).take(np.tile(np.arange(count), len(amounts)))
    headers = ["" if at in match.years else header for at, header in enumerate(cells.headers)]
    long = replace(long, headers=[*headers, "year", match.spread or ""], columns=[*long.columns, year, amount])
    return _leave_out(long, is_blank(clean_text(amount)), left_out, "blank")
