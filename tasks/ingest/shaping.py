"""Bring a source's blocks to one row a record, with one column for each of ours that is text or a date."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..portfolio.arrow import distinct, flags
from ..schema.inputs import InputTable
from ..study.errors import InputError, some_of
from ..study.lines import Choice, offer
from ..study.settings import HistorySource, Source
from .cells import Cells, cell_text, clean_text, header_key, is_blank, peek
from .dates import Precision, read_date
from .formulas import Term, described
from .leaving_out import leave_out, leave_out_furniture
from .matching import Match
from .periods import period_of
from .selection import Selection
from .shelf import Shelf
from .spread import Spread, pattern_of
from .zones import local_days

_FISCAL_HEADER = re.compile(r"(?i)^(fy|fisc|fin)")
_JOINED_BY = {"id": "-", "text": " "}


class Shaper:
    """Its attributes follow the blocks that it has given."""

    def __init__(
        self, match: Match, table: InputTable, source: Source, latest_year: int, left_out: Counter[str]
    ) -> None:
        self._match, self._table, self._source, self._latest_year = match, table, source, latest_year
        self.columns, self.formulas = dict(match.columns), dict(match.formulas)
        self.described: dict[str, str] = {}
        self.patterns: dict[str, list[str]] = {}
        self.left_out, self.selection = left_out, Selection(source, latest_year)
        self.rows = self.short_rows = 0

    def records(self, blocks: Iterator[Cells]) -> Iterator[Cells]:
        first, blocks = peek(blocks, 0)
        headers = first.headers
        for ours, theirs in self.columns.items():
            terms = self._match.formulas.get(ours)
            self.described[ours] = described(terms, headers) if terms else " and ".join(headers[at] for at in theirs)
        blocks = map(self._selected, map(self._with_names_and_days, blocks))
        if {"date", "year"} <= self.columns.keys():
            (year,), (other,) = self.columns.pop("year"), self.columns["date"]
            del self.described["year"]  # beside a date, it may well be the model year
            if header_key(headers[other]) == "month":
                blocks = self._with_months(blocks, year, other)
        if self._match.spread:
            blocks = self._one_row_a_period(blocks, self._match.spread)
        return map(self._with_constants, blocks)

    def _with_names_and_days(self, cells: Cells) -> Cells:
        self.rows += len(cells.rows)
        self.short_rows += len(cells.short)
        for ours, theirs in self._match.columns.items():
            kind = self._table.column(ours).kind
            if kind == "date" and self._source.timezone:
                cells = cells.changed(theirs[0], local_days(cells.columns[theirs[0]], self._source.timezone))
            elif kind in _JOINED_BY and len(theirs) > 1:
                parts = [clean_text(cells.columns[at]) for at in theirs]
                lacks_part = np.logical_or.reduce([is_blank(part) for part in parts])
                joined = pc.if_else(lacks_part, "", pc.binary_join_element_wise(*parts, _JOINED_BY[kind]))
                self.columns[ours], cells = [len(cells.columns)], cells.with_column(self.described[ours], joined)
        if self._source.id_prefixes and "asset_id" in self._match.columns:
            prefixes = "|".join(map(re.escape, sorted(self._source.id_prefixes, key=len, reverse=True)))
            (at,) = self.columns["asset_id"]
            cells = cells.changed(
                at, pc.replace_substring_regex(clean_text(cells.columns[at]), f"(?i)^(?:{prefixes}) *", "")
            )
        return cells

    def _selected(self, cells: Cells) -> Cells:
        names = {
            ours: self.columns[ours] if ours in ("asset_id", "asset_class") else at
            for ours, at in self._match.columns.items()
        }
        return self.selection.apply(cells, names, self._table.name == "assets", self.left_out)

    def _with_months(self, blocks: Iterator[Cells], year: int, month: int) -> Iterator[Cells]:
        waiting = Shelf().put_all(blocks)
        are_dates = any(holds_dates(block.get(), month) for block in waiting)
        for block in waiting:
            cells = block.get()
            if not are_dates:
                cells = with_month(self._in_calendar_years(cells, year, month), year, month)
                self.columns["date"], self.described["date"] = [len(cells.columns) - 1], cells.headers[-1]
            yield cells

    def _in_calendar_years(self, cells: Cells, year: int, month: int) -> Cells:
        """August of the fiscal year 2024, which starts in July, is August 2023."""
        pairs, position = distinct(
            pc.binary_join_element_wise(*(clean_text(cells.columns[at]) for at in (year, month)), "\t")
        )
        is_named_fiscal, years = _FISCAL_HEADER.match(cells.headers[year]) is not None, []
        for text, _, month_text in (pair.partition("\t") for pair in pairs.to_pylist()):
            readings = read_date(text, self._latest_year)
            of_year, of_month = (
                readings.get("fiscal") or readings.get(""),
                read_date(f"2000-{month_text}", 2000).get(""),
            )
            if of_year and of_month and (is_named_fiscal or of_year[1] == Precision.FISCAL_YEAR):
                text = str(of_year[0].year - (1 < self._first_month(cells, year) <= of_month[0].month))
            years.append(text)
        return cells.changed(year, pa.chunked_array([pa.array(years, pa.string()).take(position)]))

    def _first_month(self, cells: Cells, year: int) -> int:
        if not isinstance(self._source, HistorySource):
            return 1
        if self._source.fiscal_year_start_month is None:
            raise InputError(
                f"{cells.name}, column {cells.headers[year]}{ask_first_month(self._table.name, self._source)}"
            )
        return self._source.fiscal_year_start_month

    def _one_row_a_period(self, blocks: Iterator[Cells], spread: Spread) -> Iterator[Cells]:
        """From here on, each cell of the periods' columns counts as a row."""
        waiting = Shelf().put_all(
            leave_out_furniture(cells, np.arange(len(cells.rows)), self.columns, self.left_out) for cells in blocks
        )
        theirs, gone = waiting[0].get().headers, {*spread.positions, *spread.totals}
        headers = ["" if at in gone else header for at, header in enumerate(theirs)]
        unit = "year" if spread.time == "year" else "period"
        self.described[spread.amount] = f"one column a {unit}: " + some_of((theirs[at] for at in spread.positions), 3)
        self.patterns[spread.amount] = [*dict.fromkeys(pattern_of(theirs[at]) for at in spread.positions)]
        self.columns |= {spread.time: [len(theirs)], spread.amount: [len(theirs) + 1]}
        if self._match.is_negated:
            self.formulas[spread.amount] = [Term((len(theirs) + 1,), -1.0)]
        for label, positions in spread.columns.items():
            for at in positions:
                for block in waiting:
                    wide = block.get()
                    nothing = pa.chunked_array([pa.nulls(len(wide.rows))])
                    columns = [nothing if place in gone else cells for place, cells in enumerate(wide.columns)]
                    long = replace(wide, headers=headers, columns=columns).with_column(spread.time, label)
                    long = long.with_column(spread.amount, wide.columns[at])
                    if len(spread.positions) > len(spread.columns):  # its parts are no copies of one another
                        long = self._with_part(long, theirs[at])
                    yield leave_out(long, is_blank(clean_text(wide.columns[at])), self.left_out, "blank")

    def _with_part(self, cells: Cells, header: str) -> Cells:
        period = period_of(header)
        if "category" in self._table.names and "category" not in self._match.columns:
            self.columns["category"], self.described["category"] = [len(cells.columns)], "the headers"
        return cells.with_column("part", period.rest if period else "")

    def _with_constants(self, cells: Cells) -> Cells:
        for ours, value in self._source.constants.items():
            self.columns[ours], self.described[ours] = [len(cells.columns)], f"the constant {value}"
            cells = cells.with_column(f"constants.{ours}", cell_text(value))
        return cells


def ask_first_month(table: str, source: Source) -> str:
    months = {"January": 1, "April": 4, "July": 7, "October": 10}
    choices = [Choice(name, "fiscal_year_start_month", number) for name, number in months.items()]
    return " is in fiscal years, each named for the year in which it ends. Say in which month they start." + offer(
        table, source, choices
    )


def holds_dates(cells: Cells, at: int) -> bool:
    """Whether a column named for the month holds more than that."""
    return bool(flags(pc.match_substring_regex(clean_text(cells.columns[at]), r"[0-9]{4}|[^-/. ][-/. ]+[0-9]")).any())


def with_month(cells: Cells, year: int, month: int) -> Cells:
    """Join a year column and a month column as a new last one."""
    years, months = (clean_text(cells.columns[at]) for at in (year, month))
    # The BLS calls the year's mean its month 13.
    joined = pc.if_else(pc.equal(months, "M13"), years, pc.binary_join_element_wise(years, months, "-"))
    return cells.with_column("year and month", pc.utf8_trim(joined, "-"))
