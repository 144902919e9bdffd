"""The maintenance history: its rules, and its totals per asset and year."""

import datetime as dt
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..errors import InputError, did_you_mean
from ..ingest.cells import distinct
from ..settings import MaintenanceSource
from ..timeline import end_of
from ..wording import amounts, counted, sentence
from .findings import Ledger
from .periods import Dated, History, cell_of, covered_span, date_records, exact_sums, exposure_of, year_edges
from .register import Register
from .repeats import codes, one_row_each, repeated_orders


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
    odd[dated.asset[_outliers(ledger, dated, register) & ledger.alive]] = (
        ledger.findings.severity("cost_outlier") != "off"
    )
    if not ledger.alive.any():
        return None, odd

    history, count = _totals(ledger, dated, register, now)
    missing = _missing_years(ledger, history, count, dated.offset)
    if missing.any():
        ledger.leave_out(missing[np.searchsorted(history.edges[1:-1], dated.time, side="right")], "in a missing year")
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
        _missing_months(ledger, dated, history)
    _no_history(ledger, register, history, count)
    history.amount[history.exposure == 0] = 0

    check_units(ledger, dated, history, "cost", are_totals)
    _check_whole(ledger, register, history, now)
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


def check_repeats(ledger: Ledger, dated: Dated, amount: str) -> bool:
    """Apply the rules on repeated rows. Returns whether the rows are yearly totals, one per asset and year."""
    records = ledger.records
    day = np.nan_to_num(dated.time * 730).astype(np.int64)
    yearly = ledger.alive & dated.yearly
    are_totals = False
    if yearly.any() and "work_order_id" not in records.given:
        keys = [dated.asset, day, *([codes(records["category"])] if "category" in records.given else [])]
        # Rows for the same year may be copies or rivals; where that is the rule, they are its parts.
        some = yearly & (dated.asset < dated.asset[yearly].min() + 20_000)
        cells = pd.DataFrame(dict(enumerate(key[some] for key in (*keys, codes(records[amount]))))).drop_duplicates()
        are_totals = bool(cells.duplicated(list(range(len(keys)))).sum() <= max(0.1 * len(cells), 1))
        if are_totals:
            one_row_each(ledger, keys, [amount], amount, "asset and year", dated.yearly, "duplicate_order")
    if not (are_totals and dated.yearly[ledger.alive].all()):
        repeated_orders(ledger, dated.asset, day, amount, ~dated.yearly | (not are_totals))
    return are_totals


def _outliers(ledger: Ledger, dated: Dated, register: Register) -> Bools:
    cost = np.abs(ledger.records["cost"])
    share = np.where(ledger.alive & (cost > 0), cost / register.purchase_cost[dated.asset], np.nan)
    large = np.flatnonzero(share > 0.25)
    far = np.zeros(len(cost), dtype=bool)
    if len(large):
        asset_class = register.asset_class[dated.asset]
        usual = pd.Series(share).groupby(asset_class).quantile(0.9).reindex(asset_class[large]).to_numpy()
        far[large] = (share[large] > 50 * usual) | (share[large] > np.maximum(1, 3 * usual))
    return ledger.flag(
        "cost_outlier",
        far,
        "cost",
        lambda rows: sentence(
            "is very large for an asset that cost ",
            amounts(register.purchase_cost[dated.asset[rows]]),
            ". Check it.",
        ),
    )


def _totals(ledger: Ledger, dated: Dated, register: Register, now: float) -> tuple[History, Ints]:
    source = ledger.records.source
    assert isinstance(source, MaintenanceSource)
    edges, first_year = year_edges(*covered_span(dated, ledger.alive, source, now), dated.offset)
    exposure = exposure_of(register, edges)
    cell = cell_of(dated, ledger.alive, register, edges)
    amount, count = exact_sums(cell, ledger.records["cost"][ledger.alive], (len(register), len(edges) - 1))
    return History(edges, first_year, amount, exposure), count


def _missing_years(ledger: Ledger, history: History, count: Ints, offset: float) -> Bools:
    """Years with far fewer records than the assets then in service would give."""
    records, years = count.sum(axis=0), history.exposure[count.any(axis=1)].sum(axis=0)
    rate = records / np.maximum(years, 1e-9)
    order = np.argsort(rate)
    usual = rate[order][np.searchsorted(np.cumsum(records[order]), records.sum() / 2)]  # the rate of the median record
    empty_inside = (
        (records == 0)
        & (usual * years >= 0.9)
        & (np.mean(count[history.exposure > 0.99] > 0 if (history.exposure > 0.99).any() else 0) > 0.7)
    )
    missing = ((rate < 0.08 * usual) & (usual * years >= 8)) | empty_inside
    if ledger.findings.severity("missing_year") == "off":
        return np.zeros(len(missing), dtype=bool)
    if missing.any():
        names = [str(int(history.first_year + at + (offset > 0))) for at in np.flatnonzero(missing)]
        listed = ", ".join(names) if len(names) <= 6 else f"{len(names)} years from {names[0]} to {names[-1]}"
        message = (
            f"The history has {counted(int(records[missing].sum()), 'record')} for {listed}, far fewer than for "
            "other years."
        )
        ledger.findings.about_table(
            "missing_year",
            ledger.name,
            f"{message} That time counts as unknown; add what is missing from the export.",
        )
    return np.asarray(missing)


def _missing_months(ledger: Ledger, dated: Dated, history: History) -> None:
    """Months with no record, though the same month of other years has many: one of the monthly exports is absent."""
    time = dated.time[ledger.alive & (dated.half_span < 0.05)]
    years = history.exposure.shape[1]
    if not len(time) or ledger.findings.severity("missing_year") == "off":
        return
    count = np.bincount(
        np.clip((time - history.first_year) * 12, 0, 12 * years - 1).astype(int), minlength=12 * years
    ).reshape(years, 12)
    starts = history.first_year + np.arange(12 * years).reshape(years, 12) / 12
    inside = (
        (starts > history.edges[0] - 1e-6)
        & (starts + 1 / 12 < history.edges[-1] + 1e-6)
        & (history.exposure.sum(axis=0) > 0)[:, None]
    )
    usual = np.minimum(np.median(count, axis=0), np.median(count, axis=1)[:, None])
    missing = inside & (count == 0) & (usual >= 15)
    if missing.any():
        history.exposure[:] *= 1 - missing.sum(axis=1) / 12 / np.maximum(np.diff(history.edges), 1e-9)
        months = ", ".join(f"{int(t + 1e-6)}-{round(t * 12) % 12 + 1:02}" for t in starts[missing])
        ledger.findings.about_table(
            "missing_year",
            ledger.name,
            f"The history has no record for {months}. That time counts as unknown; add the missing export.",
        )


def _no_history(ledger: Ledger, register: Register, history: History, count: Ints) -> None:
    """An asset with no record at all, where that would be a wonder, is missing from the export."""
    years, has_records = history.exposure.sum(axis=1), count.sum(axis=1) > 0
    classes = len(register.class_names)
    observed = history.exposure * has_records[:, None]
    lived = np.bincount(register.asset_class, observed.sum(axis=1), classes)
    quiet = np.bincount(register.asset_class, (observed * (count == 0)).sum(axis=1), classes) / np.maximum(lived, 1e-9)
    absent = (
        ~has_records
        & (years > 0)
        & ((quiet[register.asset_class] ** years < 0.002) & (years > 0.75) | (lived == 0)[register.asset_class])
    )
    severity = ledger.findings.severity("no_history")
    if severity == "off" or not absent.any():
        return
    history.exposure[absent] = 0
    ids = register.ids.filter(pa.array(absent))
    message = sentence(
        "Asset ",
        ids,
        " has no cost record, though its like have many. Its cost counts as unknown; check its id in the export.",
    )
    ledger.findings.add(
        len(ids),
        severity=severity,
        table=ledger.name,
        asset_id=ids,
        rule="no_history",
        effect="kept",
        message=message,
    )
    if severity == "error":
        ledger.findings.about_table("no_history", ledger.name, f"No cost record for {counted(len(ids), 'asset')}.")


def check_units(ledger: Ledger, dated: Dated, history: History, amount: str, are_totals: bool) -> None:
    """Typical amounts must not jump from one year, or one file, to the next."""
    records = ledger.records
    rows = np.flatnonzero(ledger.alive & (records[amount] > 0))
    year, values = np.searchsorted(history.edges[1:-1], dated.time[rows], side="right"), records[amount][rows]
    if are_totals:
        exposure = history.exposure[dated.asset[rows], year]
        values = np.where(exposure > 0.5, values / np.maximum(exposure, 0.5), np.nan)
    files = [part.cells.name for part in records.parts]
    years = [str(int(history.first_year + at + (dated.offset > 0))) for at in range(len(history.edges))]
    for labels, group in ((years, year), *([(files, records.part_of(rows))] if len(files) > 1 else [])):
        groups = ((labels[at], values[(group == at) & ~np.isnan(values)]) for at in np.flatnonzero(np.bincount(group)))
        quartiles = [(label, np.quantile(held, [0.25, 0.5, 0.75])) for label, held in groups if len(held) >= 8]
        for (before, low), (after, high) in pairwise(quartiles):
            jump = np.log(high / low)
            if abs(jump[1]) >= np.log(8) and np.all(jump * np.sign(jump[1]) >= np.log(5)):
                message = (
                    f"The typical {amount} goes from {low[1]:,.2f} in {before} to {high[1]:,.2f} in {after}, as if "
                    "its unit changed. Convert one of them."
                )
                ledger.findings.about_table("unit_change", ledger.name, message)
                return


def _check_whole(ledger: Ledger, register: Register, history: History, now: float) -> None:
    zeros = float(np.mean(ledger.records["cost"][ledger.alive] == 0))
    if zeros > 0.5:
        ledger.findings.about_table(
            "mostly_zero_costs",
            ledger.name,
            f"{zeros:.0%} of the costs are zero. If those were never entered, old assets look too cheap.",
        )
    if history.edges[-1] < now - 1 - 1e-6:
        message = (
            f"The cost history ends {now - history.edges[-1]:.1f} years before as_of. "
            "Export the later records, or set study.as_of."
        )
        ledger.findings.about_table("stale_data", ledger.name, message)
    years, spent = history.exposure.sum(axis=1), history.amount.sum(axis=1)
    known = (years > 0) & (spent > 0) & ~np.isnan(register.purchase_cost)
    share = float(np.median(spent[known] / years[known] / register.purchase_cost[known])) if known.any() else 0.01
    if not 0.0002 <= share <= 2:
        message = f"A typical asset's yearly cost is {share:.3%} of its purchase cost. Are both in the same unit?"
        ledger.findings.about_table("implausible_costs", ledger.name, message)
