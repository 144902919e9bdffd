"""Dated records on a grid of assets by years, and how much of each year the records cover."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..ingest.dates import Precision
from ..portfolio.register import NOT_IN_USE, UNKNOWN, Register
from ..portfolio.timeline import DAY, end_of, in_years, start_of
from ..study.errors import InputError
from ..study.settings import HistorySource
from .ledger import Ledger

#: Older records are left out: they say little of today's costs, and would only widen the grid.
HISTORY_YEARS = 60
# Orders for fitting out a new asset, and invoices for a sold one, come a little outside its service.
_GRACE_BEFORE, _GRACE_AFTER = 0.25, 0.25
_HALF_SPAN = np.array([DAY / 2, 1 / 24, 1 / 8, 0.5, 0.5])


@dataclass(frozen=True)
class Dated:
    """For each row of a history: its asset, and the time that it stands for."""

    asset: Ints
    time: Floats
    """The middle of its day, month, quarter or year."""
    half_span: Floats
    yearly: Bools
    column: str
    offset: float
    """Where years begin, as a share of the calendar year."""
    runs_past_as_of: bool

    @property
    def spans_a_year(self) -> Bools:
        """Also true of a row that gives its year by a date, such as 31 December."""
        return self.half_span >= 0.5


def date_records(ledger: Ledger, register: Register, as_of: dt.date) -> Dated:
    """Match records to assets and to time, and take out those that fall outside an asset's service."""
    records, now = ledger.records, end_of(as_of)
    source = records.source
    assert isinstance(source, HistorySource)
    column = "date" if "date" in records.given else "year"
    days, precision = records[column], records[f"{column}_precision"]
    if {"date", "year"} <= records.given:
        undated = np.isnat(days)
        days, precision = (
            np.where(undated, records["year"], days),
            np.where(undated, records["year_precision"], precision),
        )
    fiscal = ledger.alive & (precision == Precision.FISCAL_YEAR)
    fiscal |= (
        any(p.described.get("year", "").lower().startswith(("fy", "fiscal", "financial")) for p in records.parts)
        and column == "year"
    )
    if fiscal.any() and source.fiscal_year_start_month is None:
        raise InputError(
            f"{records.parts[0].cells.name} is in fiscal years. Say in which month they start, under "
            f"[inputs.{ledger.name}], such as fiscal_year_start_month = 7. "
            "A fiscal year is named for the year in which it ends."
        )
    offset = ((source.fiscal_year_start_month or 1) - 1) / 12
    time, yearly = in_years(days), precision >= Precision.YEAR
    half_span = _HALF_SPAN[precision]
    time += DAY / 2 * (precision == Precision.DAY)
    coarse = np.flatnonzero((precision > Precision.DAY) & ~yearly)
    time[coarse] = (np.floor(time[coarse] / (2 * half_span[coarse])) + 0.5) * 2 * half_span[coarse]
    time[yearly] = np.floor(time[yearly]) + 0.5 + (offset - 1 if offset else 0)
    if "meter" not in records.given and not precision.any() and (span := _stamped_span(time[ledger.alive])):
        time, half_span = (np.floor((time - offset) / span) + 0.5) * span + offset, np.full(len(time), span / 2)
        if span == 1 and not source.fiscal_year_start_month:
            message = (
                f"The dates of {ledger.name} fall on one day of the year, and are read as calendar years "
                "(`fiscal_year_start_month`)."
            )
            ledger.notes.assume(ledger.name, message)

    later = ledger.alive & (time - half_span >= now - DAY / 4)
    # A total for the year that holds `as_of` runs to date, unless the export goes on past that year.
    ledger.leave_out(later | (later.any() & (time + half_span > now + DAY)), "after as_of")
    ledger.leave_out(time < now - HISTORY_YEARS - 1, f"over {HISTORY_YEARS} years old")
    if source.covers_from:
        ledger.leave_out(time + half_span <= start_of(source.covers_from) + DAY / 4, "before covers_from")
    if source.covers_to:
        ledger.leave_out(time - half_span >= end_of(source.covers_to) - DAY / 4, "after covers_to")

    asset = register.find(records["asset_id"])
    ledger.leave_out(asset == NOT_IN_USE, "its asset's register row is not in use")
    fault = "is not in the register. Add the asset there, with its retired_date if it has left."
    ledger.flag("unknown_asset", asset == UNKNOWN, "asset_id", fault)
    asset = np.maximum(asset, UNKNOWN)  # which can serve as an index, on rows no longer in use
    amount = next(records[name] for name in ("cost", "usage", "meter") if name in records.given)
    early = time + half_span < (register.start - register.start_doubt)[asset] - _GRACE_BEFORE
    late = time - half_span > register.end[asset] + _GRACE_AFTER
    ledger.leave_out((early | late) & (amount == 0), "zero, outside its asset's service")
    ledger.flag(
        "before_service", early, column, "is before its asset entered service. Correct this date or the register's."
    )
    ledger.flag("after_retirement", late, column, "is after its asset was retired, so it is left out.")
    return Dated(asset, time, half_span, yearly, column, offset, bool(later.any()))


def _stamped_span(time: Floats) -> float:
    """Totals often carry a date: the first or last day of each month or quarter, or one day of every year.

    Gives the years that each such date stands for, or zero for dates that are what they seem.
    """
    time = time[:: max(len(time) // 50_000, 1)]
    days = np.unique(np.round(time % 1 * 372), return_counts=True)[1]
    if len(days) and days.max() >= 0.9 * len(time):
        return 1.0
    if len(days) and np.all(np.abs(time * 12 - np.round(time * 12)) < 0.025):
        return 0.25 if np.ptp(np.floor(time * 12) % 3) == 0 else 1 / 12
    return 0.0


def covered_span(dated: Dated, rows: Bools, source: HistorySource, now: float) -> tuple[float, float]:
    """From the first record to the last, and on by the usual gap between dates: no export begins with a record."""
    time, half_span = dated.time[rows], dated.half_span[rows]
    first, last = float((time - half_span).min()), float((time + half_span).max())
    dates = np.count_nonzero(np.bincount(((time - first) / DAY).astype(np.int32)))
    gap = 0.0 if half_span.min() > DAY else (last - first) / max(int(dates) - 1, 1)
    reach = min(max(4 * gap, 10 * DAY), 1.0)
    year_start = np.floor(first + DAY / 2 - dated.offset) + dated.offset
    year_end = min(np.ceil(last - DAY / 2 - dated.offset) + dated.offset, now)
    first = year_start if first - year_start <= reach else first - gap
    last = year_end if year_end - last <= reach or (dated.runs_past_as_of and year_end == now) else last + gap
    first = start_of(source.covers_from) if source.covers_from else first
    return max(first, now - HISTORY_YEARS - 2), min(end_of(source.covers_to) if source.covers_to else last, now)


def year_edges(first: float, last: float, offset: float) -> tuple[Floats, float]:
    edges = (
        np.arange(
            np.floor(first - offset + 1e-9), max(np.ceil(last - offset - 1e-9), np.floor(first - offset + 1e-9) + 1) + 1
        )
        + offset
    )
    return np.clip(edges, first, last), float(edges[0])


def exposure_of(register: Register, edges: Floats) -> Floats:
    years = np.minimum(register.end[:, None], edges[1:]) - np.maximum(register.start[:, None], edges[:-1])
    return np.where(years > 1e-9, years, 0.0)


def cell_of(dated: Dated, rows: Bools, register: Register, edges: Floats) -> Ints:
    """Each record's place in the flattened grid. One a little outside service goes to the nearest year inside."""
    asset = dated.asset[rows]
    time = np.clip(
        dated.time[rows],
        register.start[asset] + DAY / 4,
        np.maximum(register.end, register.start + DAY)[asset] - DAY / 4,
    )
    years = len(edges) - 1
    return asset.astype(np.int64) * years + np.searchsorted(edges[1:-1], time, side="right")


def exact_sums(cell: Ints, amount: Floats, shape: tuple[int, int]) -> tuple[Floats, Ints]:
    """Totals and counts per cell. Amounts are cut to a grid on which sums are exact, so row order cannot matter."""
    size = shape[0] * shape[1]
    count = np.bincount(cell, minlength=size)
    unit = 2.0 ** (np.ceil(np.log2(max(np.abs(amount).max(initial=0) * count.max(initial=1), 1e-200))) - 52)
    return (np.bincount(cell, np.round(amount / unit), size) * unit).reshape(shape), count.reshape(shape)
