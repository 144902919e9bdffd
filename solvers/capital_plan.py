"""The capital plan: each asset's year, so that the cost of delay is least and no year passes its budget.

`planning/planner.py` states the problem and the method.
"""

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Ints, floats
from .planning.planner import EXACT, FEW_ASSETS, PROVEN, Assets, Plan, plan_of


def capital_plan(
    delay_cost: ArrayLike,
    price: ArrayLike,
    successor_life_years: ArrayLike,
    budget: ArrayLike,
    price_index: ArrayLike = 1.0,
    earliest: ArrayLike = 0,
    deadline: ArrayLike | None = None,
    carry_over: bool = False,
) -> Plan:
    """`delay_cost` is shaped (assets, H + 1), and `budget` and `price_index` hold one figure or H.

    An asset is never replaced before its `earliest` year, and after its `deadline` only if the budget forces it.
    With `carry_over`, what a year leaves unspent goes to the next.
    """
    checks.capital_plan(delay_cost, price, successor_life_years, budget, price_index, earliest, deadline)
    delay, prices = floats(delay_cost), floats(price)
    horizon = delay.shape[1] - 1

    def each(years: ArrayLike) -> Ints:
        return np.broadcast_to(np.asarray(years), len(delay))

    life, years = each(successor_life_years), np.ones(horizon)
    assets = Assets(
        delay, prices, life, prices[:, None], life, each(earliest), each(horizon if deadline is None else deadline)
    )
    effort = EXACT if len(delay) <= FEW_ASSETS else PROVEN
    return plan_of(assets, floats(budget) * years, floats(price_index) * years, carry_over, effort)
