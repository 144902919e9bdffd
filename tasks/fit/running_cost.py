"""Fit the cost model, and run every asset's history through it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Floats, Ints
from ...solvers.forecast.forecaster import Forecaster
from ...solvers.forecast.outlook import Outlook
from ...solvers.forecast.panel import Panel
from ..schema.fit_tables import CostHistory
from ..study import limits
from .past import Past

#: The curves are fitted to about this many asset-years, which settle them to a percent or two.
_FITTED_CELLS = 100_000
_CELLS_AT_ONCE = 100_000


@dataclass(frozen=True)
class RunningCosts:
    forecaster: Forecaster
    sample: Panel
    """What the curves were fitted to."""
    serving: Ints
    """The register positions of the assets in service."""
    outlook: Outlook
    """For each of `serving`, like the next."""
    history_years: Floats
    recorded: Floats
    """By class and year of life: the mean cost, at the usual price, the mean workload and today's shop rates."""
    recorded_years: Floats
    """The asset-years behind each."""
    records: Ints
    """By class: how many asset-periods it has."""
    history: pa.Table
    """The `cost_history` table."""


def fit_running_costs(past: Past, ids: pa.Array, paper_only: bool) -> RunningCosts | None:
    """Nothing if the history cannot show ageing."""
    sample = past.sample(_FITTED_CELLS)
    forecaster = past.fit(sample, paper_only)
    if forecaster is None:
        return None
    shape = (past.classes, limits.AGE_YEARS + 2)
    totals, records = np.zeros((3, *shape)), np.zeros(past.classes, dtype=int)
    outlooks, histories = [], []
    size = max(_CELLS_AT_ONCE // len(past.price_level), 1)
    for rows in np.split(np.arange(len(ids)), np.arange(size, len(ids), size)):
        panel, standing = past.observe(rows)
        is_serving = ~panel.is_retired
        outlooks.append(forecaster.outlook(panel[is_serving], standing[is_serving]))
        histories.append(_history_rows(past, rows[is_serving], panel.years[is_serving], ids))
        taught = panel[past.teaches[rows]]
        year_of_life = np.clip(np.floor(taught.years + 0.5).astype(int), 1, shape[1] - 1)
        cell = (taught.asset_class[:, None] * shape[1] + year_of_life).ravel()
        conditions = np.exp(forecaster.fit.model.log_conditions(taught))
        for total, values in zip(totals, (taught.rate, conditions, np.ones(1)), strict=True):
            total += np.bincount(cell, (values * taught.exposure).ravel(), total.size).reshape(shape)
        records += np.bincount(taught.asset_class, np.count_nonzero(taught.exposure, axis=1), past.classes).astype(int)
    spent, usual_years, years = totals
    serving = np.flatnonzero(np.isinf(past.end))
    return RunningCosts(
        forecaster,
        sample,
        serving,
        Outlook.joined(outlooks),
        past.costs.exposure.sum(axis=1)[serving],
        spent / np.where(years > 0, usual_years, np.nan),
        years,
        records,
        pa.concat_tables(histories),
    )


def _history_rows(past: Past, rows: Ints, years: Floats, ids: pa.Array) -> pa.Table:
    asset, period = np.nonzero(past.costs.exposure[rows])
    return CostHistory(
        asset_id=ids.take(rows[asset]),
        year=past.costs.first_name + period,
        age_years=years[asset, period] - 0.5,
        exposure_years=past.costs.exposure[rows[asset], period],
        cost=past.costs.amount[rows[asset], period] / past.price_level[period],
    ).to_arrow()
