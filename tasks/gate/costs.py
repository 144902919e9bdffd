"""The maintenance history: its rules, and its totals per asset and year."""

import datetime as dt

import numpy as np
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..errors import InputError, did_you_mean
from ..ingest.cells import distinct
from ..settings import MaintenanceSource
from ..timeline import end_of
from .findings import Ledger
from .gaps import absent_assets, missing_months, missing_years
from .history_repeats import check_repeats
from .periods import Dated, History, cell_of, covered_span, date_records, exact_sums, exposure_of, year_edges
from .plausibility import check_units, check_whole_history, cost_outliers
from .register import Register


def check_costs(ledger: Ledger, register: Register, as_of: dt.date) -> tuple[History | None, Bools]:
    """The history, if any row is usable, and which assets have a cost that looks wrong."""
    records, source, now = ledger.records, ledger.records.source, end_of(as_of)
    assert isinstance(source, MaintenanceSource)
    _exclude_categories(ledger, source.exclude_categories)
    dated = date_records(ledger, register, as_of)
    odd = np.zeros(len(register), dtype=bool)
    if not ledger.alive.any():
        return None, odd
    are_totals = check_repeats(ledger, dated, "cost")
    odd[dated.asset[cost_outliers(ledger, dated, register) & ledger.alive]] = (
        ledger.findings.severity("cost_outlier") != "off"
    )
    if not ledger.alive.any():
        return None, odd

    history, count = _totals(ledger, dated, register, now)
    missing = missing_years(ledger, history, count)
    if missing.any():
        ledger.leave_out(missing[history.year_of(dated.time)], "in a missing year")
        missing_starts = history.first_year + np.flatnonzero(missing)
        history, count = _totals(ledger, dated, register, now)
        history.exposure[:, np.isin(history.first_year + np.arange(count.shape[1]), missing_starts)] = 0
    if are_totals:  # a total that was set aside is unknown, not zero
        lost = (
            ledger.rejected
            & (dated.asset >= 0)
            & (dated.time > history.first_year)
            & (dated.time < history.edges[-1] + 0.5)
        )
        cell = cell_of(dated, lost, register, history.edges)
        history.exposure.ravel()[cell] *= count.ravel()[cell] > 0
    else:
        missing_months(ledger, dated, history)
    absent_assets(ledger, register, history, count)
    history.amount[history.exposure == 0] = 0

    check_units(ledger, dated, history, "cost", are_totals)
    check_whole_history(ledger, register, history, now)
    if not are_totals and not (source.covers_from and source.covers_to):
        first, last = (
            f"{int(t + 1e-9)}-{int((t + 1e-9) % 1 * 12) + 1:02}" for t in (history.edges[0], history.edges[-1] - 1e-3)
        )
        ledger.findings.assume(
            ledger.name,
            f"The work orders are taken to be complete from {first} to {last} (`covers_from`, `covers_to`).",
        )
    if not records["cost"][ledger.alive].any():
        return None, odd
    return history, odd


def _exclude_categories(ledger: Ledger, excluded: list[str]) -> None:
    if not excluded:
        return
    if "category" not in ledger.records.given:
        raise InputError(
            'inputs.maintenance has `exclude_categories` but no category column. Add columns = { category = "…" }.'
        )
    words, position = distinct(pc.utf8_lower(ledger.records["category"]))
    held, wanted = words.to_pylist(), [" ".join(name.lower().split()) for name in excluded]
    ledger.leave_out(np.isin(held, wanted)[position], "excluded category")
    for name in wanted:
        if name not in held:
            ledger.findings.caution(
                "unknown_category",
                ledger.name,
                f"No work order has the excluded category {name!r}.{did_you_mean(name, held)}",
            )


def _totals(ledger: Ledger, dated: Dated, register: Register, now: float) -> tuple[History, Ints]:
    source = ledger.records.source
    assert isinstance(source, MaintenanceSource)
    edges, first_year = year_edges(*covered_span(dated, ledger.alive, source, now), dated.offset)
    exposure = exposure_of(register, edges)
    cell = cell_of(dated, ledger.alive, register, edges)
    amount, count = exact_sums(cell, ledger.records["cost"][ledger.alive], (len(register), len(edges) - 1))
    return History(edges, first_year, amount, exposure), count
