"""Give each row of a history its asset and its time, and take out those that fall outside an asset's service."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools, Floats, Ints
from ..ingest.dates import Precision
from ..ingest.shaping import ask_first_month
from ..ingest.shelf import Stored
from ..portfolio.register import NOT_IN_USE, UNKNOWN, Register
from ..portfolio.timeline import DAY, end_of, in_years, start_of
from ..study.errors import InputError
from ..study.settings import HistorySource
from .ledger import Batch, Ledger

#: Older records are left out: they say little of today's costs, and would only widen the grid.
HISTORY_YEARS = 60
# Orders for fitting out a new asset, and invoices for a sold one, come a little outside its service.
_GRACE_BEFORE, _GRACE_AFTER = 0.25, 0.25
_HALF_SPAN = np.array([DAY / 2, 1 / 24, 1 / 8, 0.5, 0.5])
_SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class Calendar:
    """The different dates of a history, which are few however many its rows, and the time that each stands for."""

    time: Floats
    """The middle of its day, month, quarter or year."""
    half_span: Floats
    yearly: Bools
    offset: float
    """Where years begin, as a share of the calendar year."""
    runs_past_as_of: bool

    @property
    def spans_a_year(self) -> Bools:
        """Also true of a date that gives its year by a day, such as 31 December."""
        return self.half_span >= 0.5


@dataclass(frozen=True)
class Dated:
    """For each row of one batch: its asset, its date and its amount."""

    batch: Batch
    calendar: Calendar
    asset: Ints
    """A position in the register, or `UNKNOWN` on a row no longer in use."""
    date: Ints
    """A position in the calendar."""
    amount_name: str

    @property
    def alive(self) -> Bools:
        return self.batch.alive

    @property
    def amount(self) -> Floats:
        rows, name = self.batch.rows, self.amount_name
        return np.nan_to_num(rows.usable(name)) if rows.table.column(name).is_extra else rows.numbers(name)

    @cached_property
    def time(self) -> Floats:
        return self.calendar.time.take(self.date)

    @cached_property
    def day(self) -> Ints:
        """A whole number that is the same for the same date."""
        return np.asarray(np.nan_to_num(self.calendar.time * 730).astype(np.int64).take(self.date))

    @cached_property
    def half_span(self) -> Floats:
        return self.calendar.half_span.take(self.date)


@dataclass(frozen=True)
class Entries:
    """A dated history. Each loop over it is one pass over its batches, in the order of the register."""

    ledger: Ledger
    register: Register
    calendar: Calendar
    amount_name: str
    """`cost`, `usage` or `meter`; or an extra column, whose blanks count as zero."""
    _assets_and_dates: Sequence[Stored[tuple[Ints, Ints]]]

    def __iter__(self) -> Iterator[Dated]:
        for batch, stored in zip(self.ledger.batches(), self._assets_and_dates, strict=True):
            yield Dated(batch, self.calendar, *stored.get(), self.amount_name)

    def first_assets(self, count: int) -> Iterator[tuple[Dated, Ints]]:
        """The rows in use of the first assets that have any, which are enough to show an export's habits."""
        for dated in self:
            rows = np.flatnonzero(dated.alive)
            assets = np.unique(dated.asset[rows])[:count]
            if len(assets):
                yield dated, rows[dated.asset[rows] <= assets[-1]]
            if not (count := count - len(assets)):
                return

    def rows_by_date(self) -> Ints:
        """How many rows in use have each date of the calendar."""
        count = np.zeros(len(self.calendar.time), dtype=np.int64)
        for dated in self:
            count += np.bincount(dated.date[dated.alive], minlength=len(count))
        return count

    def leave_out_dates(self, dates: Bools, why: str) -> None:
        for dated in self:
            dated.batch.leave_out(dates[dated.date], why)


def date_records(ledger: Ledger, register: Register, as_of: dt.date) -> Entries:
    """The ledger must be arranged by asset."""
    records, now = ledger.records, end_of(as_of)
    source = records.source
    assert isinstance(source, HistorySource)
    column = "date" if "date" in records.given else "year"
    amount_name = next(name for name in ("cost", "usage", "meter", "fuel") if name in records.given)
    stamps, rows_in_use = _different_stamps(ledger, column)
    calendar = _calendar(ledger, column, stamps, rows_in_use, now)
    unwanted = _unwanted_dates(calendar, source, now)
    first, last = register.entered - register.start_doubt - _GRACE_BEFORE, register.end + _GRACE_AFTER
    stored = []
    for batch in ledger.batches():
        among_own, own = pd.factorize(_stamps(batch, column))
        date, asset = np.searchsorted(stamps, own).astype(np.int32).take(among_own), batch.rows.assets()
        for why, dates in unwanted.items():
            if dates.any():
                batch.leave_out(dates.take(date), why)
        batch.leave_out(asset == NOT_IN_USE, "its asset's register row is not in use")
        fault = "is not in the register. Add the asset there, with its retired_date if it has left."
        batch.flag("unknown_asset", asset == UNKNOWN, "asset_id", fault)
        asset = np.maximum(asset, UNKNOWN)  # which can serve as an index, on rows no longer in use
        early = (calendar.time + calendar.half_span).take(date) < first[asset]
        late = (calendar.time - calendar.half_span).take(date) > last[asset]
        batch.leave_out((early | late) & (batch.rows.numbers(amount_name) == 0), "zero, outside its asset's service")
        fault = "is before its asset entered service. Correct this date or the register's."
        batch.flag("before_service", early, column, fault)
        batch.flag("after_retirement", late, column, "is after its asset was retired, so it is left out.")
        stored.append(ledger.shelf.put((asset, date)))
    return Entries(ledger, register, calendar, amount_name, stored)


def _stamps(batch: Batch, column: str) -> Ints:
    """Each row's day and precision as one number: that many seconds after its midnight."""
    rows = batch.rows
    days, precision = rows.days(column), rows.precision(column)
    if {"date", "year"} <= batch.ledger.records.given:
        undated = np.isnat(days)
        days, precision = (
            np.where(undated, rows.days("year"), days),
            np.where(undated, rows.precision("year"), precision),
        )
    return np.asarray(days.view(np.int64) + precision)


def _different_stamps(ledger: Ledger, column: str) -> tuple[Ints, Ints]:
    """In order, and how many rows in use have each."""
    stamps, count = np.zeros((2, 0), dtype=np.int64)
    for batch in ledger.batches():
        among_own, own = pd.factorize(_stamps(batch, column))
        stamps, among = np.unique(np.append(stamps, own), return_inverse=True)
        count = np.bincount(among, np.append(count, np.bincount(among_own[batch.alive], minlength=len(own))))
    return stamps, count.astype(np.int64)


def _calendar(ledger: Ledger, column: str, stamps: Ints, rows_in_use: Ints, now: float) -> Calendar:
    records, source, in_use = ledger.records, ledger.records.source, rows_in_use > 0
    assert isinstance(source, HistorySource)
    precision = np.where(np.isnat(stamps.view("datetime64[s]")), 0, stamps % _SECONDS_A_DAY)
    is_named_fiscal = column == "year" and any(
        part.described.get("year", "").lower().startswith(("fy", "fiscal", "financial")) for part in records.parts
    )
    is_fiscal = (in_use & (precision == Precision.FISCAL_YEAR)) | is_named_fiscal
    if is_fiscal.any() and source.fiscal_year_start_month is None:
        raise InputError(records.parts[0].name + ask_first_month(ledger.name, source))
    offset = ((source.fiscal_year_start_month or 1) - 1) / 12
    time, yearly = in_years((stamps - precision).view("datetime64[s]")), precision >= Precision.YEAR
    half_span = _HALF_SPAN[precision]
    time += DAY / 2 * (precision == Precision.DAY)
    coarse = np.flatnonzero((precision > Precision.DAY) & ~yearly)
    time[coarse] = (np.floor(time[coarse] / (2 * half_span[coarse])) + 0.5) * 2 * half_span[coarse]
    time[yearly] = np.floor(time[yearly]) + 0.5 + (offset - 1 if offset else 0)
    are_days = "meter" not in records.given and not precision.any()
    if are_days and (span := _stamped_span(time[in_use], rows_in_use[in_use])):
        time, half_span = (np.floor((time - offset) / span) + 0.5) * span + offset, np.full(len(time), span / 2)
        if span == 1 and not source.fiscal_year_start_month:
            message = (
                f"The dates of {ledger.name} fall on one day of the year, and are read as calendar years "
                "(`fiscal_year_start_month`)."
            )
            ledger.notes.assume(ledger.name, message)
    return Calendar(time, half_span, yearly, offset, bool(np.any(in_use & _is_later(time, half_span, now))))


def _is_later(time: Floats, half_span: Floats, now: float) -> Bools:
    return np.asarray(time - half_span >= now - DAY / 4)


def _unwanted_dates(calendar: Calendar, source: HistorySource, now: float) -> dict[str, Bools]:
    """By reason: the dates whose rows are left out."""
    time, half_span = calendar.time, calendar.half_span
    # A total for the year that holds `as_of` runs to date, unless the export goes on past that year.
    runs_on = calendar.runs_past_as_of & (time + half_span > now + DAY)
    unwanted = {
        "after as_of": _is_later(time, half_span, now) | runs_on,
        f"over {HISTORY_YEARS} years old": time < now - HISTORY_YEARS - 1,
    }
    if source.covers_from:
        unwanted["before covers_from"] = time + half_span <= start_of(source.covers_from) + DAY / 4
    if source.covers_to:
        unwanted["after covers_to"] = time - half_span >= end_of(source.covers_to) - DAY / 4
    return unwanted


def _stamped_span(time: Floats, rows: Ints) -> float:
    """Totals often carry a date: the first or last day of each month or quarter, or one day of every year.

    Gives the years that each such date stands for, or zero for dates that are what they seem.
    """
    days = np.bincount(np.round(time % 1 * 372).astype(int), rows)
    if len(days) and days.max() >= 0.9 * rows.sum():
        return 1.0
    if len(days) and np.all(np.abs(time * 12 - np.round(time * 12)) < 0.025):
        return 0.25 if np.ptp(np.floor(time * 12) % 3) == 0 else 1 / 12
    return 0.0
