"""Amounts that can be read but hardly believed."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools
from ..wording import amounts, sentence
from .findings import Ledger
from .periods import Dated, History
from .register import Register


def cost_outliers(ledger: Ledger, dated: Dated, register: Register) -> Bools:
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
            "is very large for an asset that cost ", amounts(register.purchase_cost[dated.asset[rows]]), ". Check it."
        ),
    )


def check_units(ledger: Ledger, dated: Dated, history: History, amount: str, are_totals: bool) -> None:
    """Typical amounts must not jump from one year, or one file, to the next."""
    records = ledger.records
    rows = np.flatnonzero(ledger.alive & (records[amount] > 0))
    year, values = history.year_of(dated.time[rows]), records[amount][rows]
    if are_totals:
        exposure = history.exposure[dated.asset[rows], year]
        values = np.where(exposure > 0.5, values / np.maximum(exposure, 0.5), np.nan)
    files = [part.cells.name for part in records.parts]
    years = [str(history.first_name + at) for at in range(len(history.edges))]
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


def check_whole_history(ledger: Ledger, register: Register, history: History, now: float) -> None:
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
    if np.sum(spent < 0) > np.sum(spent > 0):
        message = (
            "Most assets' costs add up to less than zero. Export costs as positive amounts, and credits as negative."
        )
        ledger.findings.about_table("implausible_costs", ledger.name, message)
    known = (years > 0) & (spent > 0) & ~np.isnan(register.purchase_cost)
    share = float(np.median(spent[known] / years[known] / register.purchase_cost[known])) if known.any() else 0.01
    if not 0.0002 <= share <= 2:
        message = f"A typical asset's yearly cost is {share:.3%} of its purchase cost. Are both in the same unit?"
        ledger.findings.about_table("implausible_costs", ledger.name, message)


def check_not_a_meter(ledger: Ledger, dated: Dated) -> None:
    """A column of miles may hold the odometer, which only ever rises."""
    rows = np.flatnonzero(ledger.alive & (dated.asset < dated.asset[ledger.alive].min() + 2000))
    rows = rows[np.lexsort((dated.time[rows], dated.asset[rows]))]
    amount, same = ledger.records["usage"][rows], np.diff(dated.asset[rows]) == 0
    steps = np.diff(amount)[same]
    # Two records an asset prove nothing: the first may be for a part year.
    if len(steps) >= max(20, 0.6 * len(rows)) and np.mean(steps > 0) > 0.8 and np.mean(steps < 0) < 0.03:
        header = ledger.records.parts[0].described["usage"]
        message = (
            "The usage rises from each record to the next, as a meter does. "
            f'If it is one, add columns = {{ meter = "{header}" }}.'
        )
        ledger.findings.about_table("running_total", ledger.name, message)
