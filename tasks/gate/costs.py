"""The maintenance history: its rules, and its totals per asset and year."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Bools, Ints
from ..portfolio.histories import History, Rebuilds
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import Register
from ..study.settings import MaintenanceSource
from .by_asset import arrange_by_asset
from .categories import in_categories
from .dating import Entries, date_records
from .gaps import absent_assets, missing_months, missing_years
from .history_repeats import check_repeats
from .ledger import Ledger, Marks
from .order_lines import check_order_lines
from .part_years import whole_years_taken_for_parts
from .periods import cell_of, yearly_totals
from .plausibility import cost_outliers
from .rebuilds import list_rebuilds, rebuild_rows
from .rule_lists import apply_row_rules, apply_total_rules
from .stale import check_stale_classes
from .totals import Totals
from .unknown_years import mark_unknown_years
from .zero_costs import check_zero_costs

#: Rows that stand for a year are totals, not orders with a loose date, if an asset's year has at most this many.
_ROWS_PER_TOTAL = 1.1


@dataclass(frozen=True)
class Costs:
    history: History | None
    """None if no row is usable."""
    rebuilds: Rebuilds | None = None
    downtime: History | None = None


def check_costs(ledger: Ledger, register: Register, as_of: dt.date, levels: PriceLevels) -> Costs:
    source = ledger.records.source
    assert isinstance(source, MaintenanceSource)
    arrange_by_asset(ledger, register)
    excluded = in_categories(ledger, source.exclude_categories, "exclude_categories", "excluded")
    for batch in ledger.batches():
        batch.leave_out(excluded[batch], "excluded category")
    entries = date_records(ledger, register, as_of)
    apply_row_rules(ledger)
    if not ledger.any_alive():
        return Costs(None)
    are_totals = check_repeats(entries)
    check_order_lines(entries)
    rebuilds = rebuild_rows(entries, levels, source.rebuild_categories)
    cost_outliers(entries, levels, rebuilds)
    if not ledger.any_alive():
        return Costs(None)

    history, count = _believable_years(entries, rebuilds)
    if are_totals:  # a total that was set aside is unknown, not zero
        for cell in _cells_within(history, entries, ledger.rejected):
            history.exposure.ravel()[cell] *= count.ravel()[cell] > 0
    else:
        missing_months(entries, history)
    absent_assets(ledger, register, history, count)
    is_total = _years_of_totals(entries, history, count, are_totals)
    check_zero_costs(entries, history, count > 0, bool(is_total[count.any(axis=0)].all()))
    # Work of an excluded kind still shows that the export holds the asset in that year.
    for cell in _cells_within(history, entries, excluded):
        np.add.at(count.ravel(), cell, np.int32(1))
    check_stale_classes(ledger, register, history, count > 0, as_unknown=source.missing_years != "zero")
    mark_unknown_years(entries, history, count, is_total, source.missing_years)
    history.amount[history.exposure == 0] = 0

    apply_total_rules(Totals(entries, history, are_totals))
    if not are_totals and not (source.covers_from and source.covers_to):
        first, last = (
            f"{int(t + 1e-9)}-{int((t + 1e-9) % 1 * 12) + 1:02}" for t in (history.edges[0], history.edges[-1] - 1e-3)
        )
        ledger.notes.assume(
            ledger.name,
            f"The work orders are taken to be complete from {first} to {last} (`covers_from`, `covers_to`).",
        )
    has_running_cost = any(dated.amount[dated.alive & ~rebuilds[dated.batch]].any() for dated in entries)
    return Costs(
        history if has_running_cost else None, list_rebuilds(entries, rebuilds), _downtime(entries, rebuilds, history)
    )


def _downtime(entries: Entries, rebuilds: Marks, costs: History) -> History | None:
    """Known where the cost is, but for the years in which no asset has any: it was not recorded then."""
    if "downtime_hours" not in entries.ledger.records.given or not entries.ledger.any_alive():
        return None
    hours = yearly_totals(replace(entries, amount_name="downtime_hours"), rebuilds)[0].amount
    exposure = costs.exposure * hours.any(axis=0)
    return replace(costs, amount=hours * (exposure > 0), exposure=exposure)


def _believable_years(entries: Entries, rebuilds: Marks) -> tuple[History, Ints]:
    """The totals and the count of records, less the years that hold far too much or far too little."""
    history, count = yearly_totals(entries, rebuilds)
    overfull = whole_years_taken_for_parts(entries, history)
    missing = missing_years(entries.ledger, history, count)
    if not (overfull.any() or missing.any()):
        return history, count
    year = history.year_of(entries.calendar.time)
    entries.leave_out_dates(overfull[year], "part_year")
    entries.leave_out_dates(missing[year], "in a missing year")
    unknown_starts = history.first_year + np.flatnonzero(overfull | missing)
    del history, count  # to make room for the next
    history, count = yearly_totals(entries, rebuilds)
    history.exposure[:, np.isin(history.first_year + np.arange(count.shape[1]), unknown_starts)] = 0
    return history, count


def _cells_within(history: History, entries: Entries, marks: Marks) -> Iterator[Ints]:
    """For each batch: the places in the flattened grid of those rows, no longer in use, that have one."""
    time, half_span = entries.calendar.time, entries.calendar.half_span
    within = (time > history.first_year) & (time - half_span < history.edges[-1] - 1e-6)
    for dated in entries:
        if (rows := marks[dated.batch]).any():
            yield cell_of(dated, rows & within[dated.date] & (dated.asset >= 0), entries.register, history.edges)


def _years_of_totals(entries: Entries, history: History, count: Ints, are_totals: bool) -> Bools:
    """For each year: whether its rows are yearly totals. An export may hold totals first and work orders later."""
    totals = entries.rows_by_date() * entries.calendar.spans_a_year
    if not totals.any():
        return np.zeros(count.shape[1], dtype=bool)
    rows = count.sum(axis=0)
    yearly_rows = np.bincount(history.year_of(entries.calendar.time), totals, len(rows))
    are_single = count.sum() <= _ROWS_PER_TOTAL * np.count_nonzero(count)
    return np.asarray((2 * yearly_rows >= rows) & (are_totals or are_single))
