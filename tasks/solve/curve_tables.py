"""Curves by age, with their ranges, for each class's typical asset or for each asset."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Floats
from ..fit.curves import ClassCurves, drawn_curves
from ..fit.draws import Draws
from ..fit.fitted import Fitted
from ..schema.fit_tables import ClassSummary, CostCurves
from .answer import Detail
from .drawn import draw
from .economy import Economy
from .given import Given, batches
from .tables import Tables
from .uncertainty import range_of, uncertainty


def curve_rows(given: Given, curves: ClassCurves, draws: Draws) -> Detail:
    """`curves` are drawn."""
    fleet, costs, lives = given.fleet, given.costs.before_tax, given.ages.lives
    by_age, years = np.argsort(given.ages.now, kind="stable"), range(1, given.ages.maximum + 1)
    drawn, back = draw(given, curves, draws, by_age), np.argsort(by_age)
    untaxed = drawn
    if given.tax.rate:
        economy = replace(given.economy, settings=given.economy.settings.model_copy(update={"tax": None}))
        untaxed = draw(Given.of(fleet, economy), curves, draws, by_age)

    def with_range(value: Floats, drawn_by_year: Iterable[Floats]) -> tuple[Floats, Floats, Floats]:
        low, high = np.stack([range_of(each) for each in drawn_by_year], axis=-1)[:, back] * costs.outlay[:, None]
        return value, np.minimum(low, value), np.maximum(high, value)

    is_new = fleet.assets.is_average
    worth, drawn_worth = (
        (costs.new_salvage, untaxed.new_salvage) if is_new else (costs.own_salvage, untaxed.own_salvage)
    )
    running = with_range(costs.own_running[:, lives], (untaxed.running_cost(year, own=True) for year in years))
    salvage = with_range(worth[:, lives], map(drawn_worth.at, years))
    annual = with_range(given.decision.twin.annual_cost_by_life, drawn.annual_costs(own=True))
    asset, at = np.divmod(np.arange(len(fleet) * len(years)), len(years))
    rows = CostCurves(
        asset_class=fleet.class_names.take(asset),
        age_years=at + 1,
        running_cost=running[0],
        running_cost_low=running[1],
        running_cost_high=running[2],
        salvage_value=salvage[0],
        salvage_value_low=salvage[1],
        salvage_value_high=salvage[2],
        annual_cost=annual[0],
        annual_cost_low=annual[1],
        annual_cost_high=annual[2],
        beyond_data=at > fleet.classes.last_year[fleet.assets.asset_class[asset]],
        upkeep=given.costs.own_upkeep.cost[:, lives],
    )
    return Detail(rows, asset)


def class_tables(fitted: Fitted, economy: Economy) -> tuple[ClassSummary, dict[str, pa.Table]]:
    """The whole summary, and the classes' rows of `cost_curves`."""
    typical, observed, tables = fitted.typical, fitted.observed, Tables(ids=None)
    life, low, high, annual_cost = np.zeros((4, len(typical)))
    for rows in batches(typical):
        given = Given.of(typical[rows], economy)
        curves, best = drawn_curves(given.fleet.classes, given.curves, fitted.draws), given.decision.challenger
        life[rows], annual_cost[rows] = best.life_years, best.annual_cost
        low[rows], high[rows] = uncertainty(given, curves, fitted.draws).life_years
        detail = curve_rows(given, curves, fitted.draws)
        assert isinstance(detail.rows, CostCurves)
        with_record = replace(
            detail.rows,
            observed_running_cost=observed.running_cost[rows, given.ages.lives],
            observed_years=observed.years[rows, given.ages.lives],
        )
        tables.add(replace(detail, rows=with_record), rows)
    summary = replace(
        fitted.summary,
        replacement_cost=typical.assets.price,
        economic_life_years=life,
        economic_life_years_low=np.minimum(low, life),
        economic_life_years_high=np.maximum(high, life),
        annual_cost=annual_cost,
        at_max_age=life == typical.classes.max_age,
        caveats=typical.classes.caveats.texts(),
    )
    return summary, tables.joined()
