"""Economic life: the service life with the least equivalent annual cost.

Yayavaram, Gajanana and Rahul. With price C, running cost F, salvage S and the factors of `discounting`:

    annual cost(n) = (C − S(n)·D(n) + Σ F(j)·w(j)) / Σ w(j),   j = 1…n
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Bools, Floats, Ints, floats, latest_minimum, pick
from .discounting import Discounting


@dataclass(frozen=True)
class EconomicLife:
    life_years: Ints
    annual_cost: Floats
    at_max_age: Bools
    """The least cost lies on the last age allowed, so it is a limit and not an optimum."""
    annual_cost_by_life: Floats
    """Lives 1…n on the last axis; infinite past the maximum age."""


def annual_costs(
    price: ArrayLike, running_cost: ArrayLike, salvage_value: ArrayLike, discounting: Discounting
) -> Floats:
    """The equivalent annual cost of each life 1…n."""
    running = floats(running_cost)
    factors = discounting.first(running.shape[-1])
    spent = np.cumsum(running * factors.payment, axis=-1)
    total = floats(price)[..., None] - floats(salvage_value) * factors.year_end + spent
    return total / np.cumsum(factors.payment, axis=-1)


def least_annual_cost(by_life: Floats, max_age_years: ArrayLike | None) -> EconomicLife:
    """Choose the best of the lives 1…n that the maximum age allows."""
    years = by_life.shape[-1]
    limit = np.minimum(years if max_age_years is None else np.asarray(max_age_years), years)
    allowed = np.where(np.arange(1, years + 1) <= limit[..., None], by_life, np.inf)
    best = latest_minimum(allowed, allowed[..., 0])
    return EconomicLife(best + 1, pick(allowed, best), np.asarray(best + 1 == limit), allowed)


def economic_life(
    price: ArrayLike,
    running_cost: ArrayLike,
    salvage_value: ArrayLike,
    discounting: Discounting,
    max_age_years: ArrayLike | None = None,
) -> EconomicLife:
    """The best life of one asset, or of a batch on the leading axes.

    `running_cost` (F) is the cost of years 1…n and `salvage_value` (S) the value at their ends, both on
    the last axis and in constant money. `price` is C.
    """
    checks.economic_life(price, running_cost, salvage_value, max_age_years, discounting=discounting)
    return least_annual_cost(annual_costs(price, running_cost, salvage_value, discounting), max_age_years)


def six_cases(
    price: ArrayLike,
    running_cost: ArrayLike,
    salvage_value: ArrayLike,
    real: Discounting,
    nominal: Discounting,
    max_age_years: ArrayLike | None = None,
) -> list[EconomicLife]:
    """The paper's cases 1 to 6: {with, without salvage} × {inflation and interest, interest, neither}."""
    checks.economic_life(price, running_cost, salvage_value, max_age_years, real=real, nominal=nominal)
    ones = np.ones_like(real.year_end)
    return [
        least_annual_cost(annual_costs(price, running_cost, salvage, factors), max_age_years)
        for salvage in (salvage_value, 0.0)
        for factors in (real, nominal, Discounting(ones, ones))
    ]
