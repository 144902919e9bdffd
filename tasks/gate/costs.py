"""The maintenance history: its rules, and its totals per asset and year."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Bools, Ints
from ..portfolio.histories import History, Rebuilds
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import Register
from ..portfolio.timeline import end_of
from ..study.settings import MaintenanceSource
from .categories import in_categories
from .gaps import absent_assets, missing_months, missing_years
from .history_repeats import check_repeats
from .ledger import Ledger
from .part_years import whole_years_taken_for_parts
from .periods import Dated, cell_of, covered_span, date_records, exact_sums, exposure_of, year_edges
from .plausibility import check_units, check_whole_history, cost_outliers
from .rebuilds import list_rebuilds, rebuild_rows
from .stale import check_stale_classes, check_stale_history
from .unknown_years import mark_unknown_years
from .zero_costs import check_zero_costs

#: Rows that stand for a year are totals, not orders with a loose date, if an asset's year has at most this many.
_ROWS_PER_TOTAL = 1.1


@dataclass(frozen=True)
class Costs:
    history: History | None
    """None if no row is usable."""
    rebuilds: Rebuilds | None = None


def check_costs(ledger: Ledger, register: Register, as_of: dt.date, levels: PriceLevels) -> Costs:
    source, now = ledger.records.source, end_of(as_of)
    assert isinstance(source, MaintenanceSource)
    excluded = ledger.alive & in_categories(ledger, source.exclude_categories, "exclude_categories", "excluded")
    ledger.leave_out(excluded, "excluded category")
    dated = date_records(ledger, register, as_of)
    if not ledger.alive.any():
        return Costs(None)
    are_totals = check_repeats(ledger, dated, "cost")
    is_rebuild = rebuild_rows(ledger, dated, register, levels, source.rebuild_categories)
    cost_outliers(ledger, dated, register, levels, is_rebuild)
    if not ledger.alive.any():
        return Costs(None)

    history, count = _believable_years(ledger, dated, register, now, is_rebuild)
    if are_totals:  # a total that was set aside is unknown, not zero
        cell = _cells_within(history, dated, register, ledger.rejected)
        history.exposure.ravel()[cell] *= count.ravel()[cell] > 0
    else:
        missing_months(ledger, dated, history)
    absent_assets(ledger, register, history, count)
    is_total = _years_of_totals(ledger, dated, history, count, are_totals)
    check_zero_costs(ledger, dated, register, history, count > 0, bool(is_total[count.any(axis=0)].all()))
    # Work of an excluded kind still shows that the export holds the asset in that year.
    np.add.at(count.ravel(), _cells_within(history, dated, register, excluded), 1)
    check_stale_classes(ledger, register, history, count > 0, as_unknown=source.missing_years != "zero")
    mark_unknown_years(ledger, dated, register, history, count, is_total, source.missing_years)
    history.amount[history.exposure == 0] = 0

    check_units(ledger, dated, history, "cost", are_totals)
    check_stale_history(ledger, history, now)
    check_whole_history(ledger, register, history)
    if not are_totals and not (source.covers_from and source.covers_to):
        first, last = (
            f"{int(t + 1e-9)}-{int((t + 1e-9) % 1 * 12) + 1:02}" for t in (history.edges[0], history.edges[-1] - 1e-3)
        )
        ledger.notes.assume(
            ledger.name,
            f"The work orders are taken to be complete from {first} to {last} (`covers_from`, `covers_to`).",
        )
    has_running_cost = ledger.records["cost"][ledger.alive & ~is_rebuild].any()
    return Costs(history if has_running_cost else None, list_rebuilds(ledger, dated, is_rebuild))


def _believable_years(
    ledger: Ledger, dated: Dated, register: Register, now: float, is_rebuild: Bools
) -> tuple[History, Ints]:
    """The totals and the count of records, less the years that hold far too much or far too little."""
    history, count = _totals(ledger, dated, register, now, is_rebuild)
    overfull = whole_years_taken_for_parts(ledger, dated, history, "cost")
    missing = missing_years(ledger, history, count)
    if not (overfull.any() or missing.any()):
        return history, count
    year = history.year_of(dated.time)
    ledger.leave_out(overfull[year], "part_year")
    ledger.leave_out(missing[year], "in a missing year")
    unknown_starts = history.first_year + np.flatnonzero(overfull | missing)
    history, count = _totals(ledger, dated, register, now, is_rebuild)
    history.exposure[:, np.isin(history.first_year + np.arange(count.shape[1]), unknown_starts)] = 0
    return history, count


def _totals(ledger: Ledger, dated: Dated, register: Register, now: float, is_rebuild: Bools) -> tuple[History, Ints]:
    source = ledger.records.source
    assert isinstance(source, MaintenanceSource)
    edges, first_year = year_edges(*covered_span(dated, ledger.alive, source, now), dated.offset)
    exposure = exposure_of(register, edges)
    cell = cell_of(dated, ledger.alive, register, edges)
    running_cost = ledger.records["cost"][ledger.alive]
    running_cost[is_rebuild[ledger.alive]] = 0
    amount, count = exact_sums(cell, running_cost, (len(register), len(edges) - 1))
    return History(edges, first_year, amount, exposure), count


def _cells_within(history: History, dated: Dated, register: Register, rows: Bools) -> Ints:
    """The places in the flattened grid of those rows, no longer in use, that have one."""
    if not rows.any():
        return np.zeros(0, dtype=int)
    within = (dated.time > history.first_year) & (dated.time - dated.half_span < history.edges[-1] - 1e-6)
    return cell_of(dated, rows & within & (dated.asset >= 0), register, history.edges)


def _years_of_totals(ledger: Ledger, dated: Dated, history: History, count: Ints, are_totals: bool) -> Bools:
    """For each year: whether its rows are yearly totals. An export may hold totals first and work orders later."""
    totals = ledger.alive & dated.spans_a_year
    if not totals.any():
        return np.zeros(count.shape[1], dtype=bool)
    rows = count.sum(axis=0)
    yearly_rows = np.bincount(history.year_of(dated.time[totals]), minlength=len(rows))
    are_single = count.sum() <= _ROWS_PER_TOTAL * np.count_nonzero(count)
    return np.asarray((2 * yearly_rows >= rows) & (are_totals or are_single))
