"""Adapters for the two economic life models. Both judge the asset's own curve at today's price."""

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints, pick
from ...solvers.discounting import discount_factors
from ...solvers.economic_life import six_cases
from ...solvers.fuzzy_economic_life import annual_cost_range, fuzzy_economic_life
from ..portfolio.wording import either
from .batch import Answer, Batch

_STILL_FALLING = "Annual cost still falls at the maximum age, so this life is a limit and not an optimum."


def _answer(
    batch: Batch, life: Ints, cost: Floats, at_max_age: Bools, details: dict[str, tuple[Ints | None, dict[str, object]]]
) -> Answer:
    return Answer(
        life, np.maximum(life - batch.assets.age, 0), cost, either(at_max_age, _STILL_FALLING), details=details
    )


def economic_life(batch: Batch) -> Answer:
    economy, lives = batch.economy, batch.lives
    nominal = discount_factors(economy.rate.value, batch.years_ahead, 0.0, economy.study.cost_timing)
    cases = six_cases(batch.price, batch.own_running[:, lives], batch.new_salvage[:, lives], batch.discounting, nominal)
    columns: dict[str, object] = {
        name: np.stack([getattr(case, name) for case in cases], axis=1).ravel()
        for name in ("life_years", "annual_cost", "at_max_age")
    }
    asset, case = np.divmod(np.arange(6 * len(batch)), 6)
    first = cases[0]
    return _answer(
        batch,
        first.life_years,
        first.annual_cost,
        first.at_max_age,
        {"economic_life_cases": (asset, columns | {"case": case + 1})},
    )


def fuzzy_life(batch: Batch) -> Answer:
    ages, economy, revenue = np.arange(1, batch.model.max_age + 1), batch.economy, batch.model.revenue
    running = batch.fuzzy_running(ages, own=True, points=4)[0]
    if revenue and revenue.points is not None:
        running = running + batch.best_revenue - revenue.points[ages, 3::-1]
    problem = (
        batch.fuzzy_price().points[:, :4],
        running,
        batch.fuzzy_salvage(ages, own=False, points=4)[0],
        economy.rate.upper,
        economy.inflation[: len(ages)],
        economy.study.cost_timing,
    )
    best = fuzzy_economic_life(*problem)
    columns: dict[str, object] = {f"cost_{point}": best.fuzzy_annual_cost[:, at] for at, point in enumerate("abcd")}
    for name, alpha in (("support", 0.0), ("core", 1.0)):
        low, high = annual_cost_range(*problem, alpha=alpha)
        columns |= {f"{name}_low": pick(low, best.life_years - 1), f"{name}_high": pick(high, best.life_years - 1)}
    return _answer(
        batch,
        best.life_years,
        best.annual_cost,
        best.at_max_age,
        {"fuzzy_costs": (None, columns | {"life_years": best.life_years})},
    )
