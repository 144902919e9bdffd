"""Adapters for the two economic life models. Both judge the asset's own curve at today's price."""

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints, pick
from ...solvers.discounting import discount_factors
from ...solvers.economic_life import six_cases
from ...solvers.fuzzy_economic_life import annual_cost_range, fuzzy_economic_life
from ..portfolio.wording import either
from ..schema.model_tables import EconomicLifeCases, FuzzyCosts
from .ages import Ages
from .answer import Answer, Detail
from .costs import Costs
from .economy import Economy
from .fuzzy_curves import FuzzyCurves

_STILL_FALLING = "Annual cost still falls at the maximum age, so this life is a limit and not an optimum."


def _answer(ages: Ages, life: Ints, cost: Floats, at_max_age: Bools, detail: Detail) -> Answer:
    return Answer(life, np.maximum(life - ages.now, 0), cost, either(at_max_age, _STILL_FALLING), (detail,))


def economic_life(costs: Costs, ages: Ages, economy: Economy) -> Answer:
    real = economy.discounting(ages.maximum)
    nominal = discount_factors(economy.rate.value, ages.maximum, 0.0, economy.study.cost_timing)
    cases = six_cases(costs.outlay, costs.own_running[:, ages.lives], costs.new_salvage[:, ages.lives], real, nominal)
    asset, case = np.divmod(np.arange(len(cases) * len(ages.now)), len(cases))
    rows = EconomicLifeCases(
        case=case + 1,
        life_years=np.column_stack([each.life_years for each in cases]),
        annual_cost=np.column_stack([each.annual_cost for each in cases]),
        at_max_age=np.column_stack([each.at_max_age for each in cases]),
    )
    return _answer(ages, cases[0].life_years, cases[0].annual_cost, cases[0].at_max_age, Detail(rows, asset))


def fuzzy_life(curves: FuzzyCurves, ages: Ages, economy: Economy) -> Answer:
    years = np.arange(1, ages.maximum + 1)
    running, revenue = curves.running(years, own=True, points=4), curves.revenue(years, points=4)
    if revenue is not None:
        running = running + curves.best_revenue[:, None, None] - revenue[..., ::-1]
    problem = (
        curves.price().points[:, :4],
        running,
        curves.salvage(years, own=False, points=4),
        economy.rate.upper,
        economy.inflation[: len(years)],
        economy.study.cost_timing,
    )
    best = fuzzy_economic_life(*problem)
    support, core = ([pick(end, best.life_years - 1) for end in annual_cost_range(*problem, alpha=a)] for a in (0, 1))
    a, b, c, d = best.fuzzy_annual_cost.T
    rows = FuzzyCosts(
        life_years=best.life_years,
        cost_a=a,
        cost_b=b,
        cost_c=c,
        cost_d=d,
        support_low=support[0],
        support_high=support[1],
        core_low=core[0],
        core_high=core[1],
    )
    return _answer(ages, best.life_years, best.annual_cost, best.at_max_age, Detail(rows))
