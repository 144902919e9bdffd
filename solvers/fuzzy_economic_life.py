"""Economic life with trapezoidal costs and rate (Biswas and Pramanik, equation 3).

    W(n) = (C − S(n)·D(n) + Σ F(j)·w(j)) / Σ w(j)

is worked out on four points at a time, and the life with the least Yager index is best. That arithmetic
lets the rate differ above and below the fraction line, so it overstates the spread. `annual_cost_range`
gives the true one.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Bools, Floats, Ints, pick
from .discounting import CostTiming, discount_factors
from .economic_life import annual_costs, least_annual_cost
from .fuzzy_numbers import alpha_cut, trapezoid, yager_index

# The annual cost need not be monotone in the rate, so each α-cut of the rate is searched on a grid.
_RATES_SEARCHED = 17


@dataclass(frozen=True)
class FuzzyEconomicLife:
    life_years: Ints
    annual_cost: Floats
    """Yager's index of `fuzzy_annual_cost`."""
    fuzzy_annual_cost: Floats
    """W at the best life: four points on the last axis."""
    at_max_age: Bools
    annual_cost_by_life: Floats
    """Yager's index of lives 1…n; infinite past the maximum age."""


def fuzzy_economic_life(
    price: ArrayLike,
    running_cost: ArrayLike,
    salvage_value: ArrayLike,
    discount_rate: ArrayLike,
    inflation: ArrayLike = 0.0,
    cost_timing: CostTiming = "middle",
    max_age_years: ArrayLike | None = None,
) -> FuzzyEconomicLife:
    """The best life of one asset, or of a batch on the leading axes.

    Each of `price` (C̃), `running_cost` (R̃), `salvage_value` (S̃) and `discount_rate` (r̃) has 1, 3 or 4
    points on its last axis, and the two curves have years 1…n on the axis before it. Money is at or
    above zero. `inflation` is one crisp rate, or one a year. The paper pays costs at the "start".
    """
    checks.fuzzy_economic_life(price, running_cost, salvage_value, discount_rate, max_age_years)
    running, salvage = (np.moveaxis(trapezoid(curve), -1, -2) for curve in (running_cost, salvage_value))
    factors = discount_factors(trapezoid(discount_rate)[..., ::-1], running.shape[-1], inflation, cost_timing)
    total = trapezoid(price)[..., None] - (salvage * factors.year_end)[..., ::-1, :]
    total = total + np.cumsum(running * factors.payment, axis=-1)
    annuity = np.cumsum(factors.payment, axis=-1)
    by_life = total / np.where(total < 0, annuity, annuity[..., ::-1, :])
    best = least_annual_cost(yager_index(np.moveaxis(by_life, -2, -1)), max_age_years)
    chosen = pick(by_life, np.asarray(best.life_years)[..., None] - 1)
    return FuzzyEconomicLife(best.life_years, best.annual_cost, chosen, best.at_max_age, best.annual_cost_by_life)


def annual_cost_range(
    price: ArrayLike,
    running_cost: ArrayLike,
    salvage_value: ArrayLike,
    discount_rate: ArrayLike,
    inflation: ArrayLike = 0.0,
    cost_timing: CostTiming = "middle",
    alpha: float = 0.0,
) -> tuple[Floats, Floats]:
    """The true α-cut of the annual cost of lives 1…n, with one rate throughout. 0 is the support."""
    checks.annual_cost_range(price, running_cost, salvage_value, discount_rate, alpha)
    (cheap, dear), (low, high), (poor, rich), (slow, fast) = (
        alpha_cut(trapezoid(figure), alpha) for figure in (price, running_cost, salvage_value, discount_rate)
    )
    least, most = np.array(np.inf), np.array(-np.inf)
    for step in np.linspace(0, 1, _RATES_SEARCHED if np.any(slow < fast) else 1):
        factors = discount_factors(slow + step * (fast - slow), low.shape[-1], inflation, cost_timing)
        least = np.minimum(least, annual_costs(cheap, low, rich, factors))
        most = np.maximum(most, annual_costs(dear, high, poor, factors))
    return least, most
