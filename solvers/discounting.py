"""Discount factors for amounts in constant money.

With nominal rate i and inflation φ(j) in year j, one unit at the end of year n is worth

    D(n) = Π (1 + φ(j)) / (1 + i),   j = 1…n

today. The real rate may be zero or negative.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, floats

CostTiming: TypeAlias = Literal["start", "middle", "end"]

PAID_AFTER: dict[str, float] = {"start": 0.0, "middle": 0.5, "end": 1.0}


@dataclass(frozen=True)
class Discounting:
    """Factors for years 1…n, on the last axis."""

    year_end: Floats
    """D(n): applies to a sale at the end of year n."""
    payment: Floats
    """w(n): applies to the running cost of year n."""

    def __post_init__(self) -> None:
        checks.discounting(self.year_end, self.payment)

    def first(self, years: int) -> "Discounting":
        """The factors of the first `years` years."""
        if years > self.year_end.shape[-1]:
            raise ValueError(f"{years} years of costs need {years} years of discount factors")
        return Discounting(self.year_end[..., :years], self.payment[..., :years])


def discount_factors(
    discount_rate: ArrayLike, years: int, inflation: ArrayLike = 0.0, cost_timing: CostTiming = "middle"
) -> Discounting:
    """Factors from a nominal `discount_rate` (one, or one per asset) and `inflation` (one, or one a year).

    Both are fractions. `cost_timing` says when in its year a running cost is paid.
    """
    checks.discount_factors(discount_rate, years, inflation, cost_timing)
    rate, growth = floats(discount_rate)[..., None], floats(inflation) * np.ones(years)
    step = (1 + growth) / (1 + rate)
    year_end = np.cumprod(step, axis=-1)
    return Discounting(year_end, year_end / step ** (1 - PAID_AFTER[cost_timing]))
