"""Defender against challenger: when to replace the asset that is in service.

The challenger is a new asset with least annual cost A*. Keeping the defender m more years costs,
over replacing it now,

    X(m) = S(age) − S(age + m)·D(m) + Σ (F(age + j) − A*)·w(j),   j = 1…m
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Bools, Floats, Ints, floats, latest_minimum, pick
from .discounting import Discounting


@dataclass(frozen=True)
class Timing:
    replace_in_years: Ints
    deferral_cost: Floats
    """Present cost of waiting one year past the best one. NaN where the maximum age forbids the wait."""
    window_start: Ints
    window_end: Ints
    """With `window_start`, the unbroken run of years that cost at most `tolerance` more than the best."""
    at_max_age: Bools
    extra_cost: Floats
    """X(0)…X(n) on the last axis; infinite past the maximum age."""


def keeping_costs(
    running_cost: ArrayLike, salvage_value: ArrayLike, challenger_annual_cost: ArrayLike, discounting: Discounting
) -> Floats:
    """X(0)…X(n), with no maximum age."""
    running, salvage = floats(running_cost), floats(salvage_value)
    factors = discounting.first(running.shape[-1])
    excess = np.cumsum((running - floats(challenger_annual_cost)[..., None]) * factors.payment, axis=-1)
    later = salvage[..., :1] - salvage[..., 1:] * factors.year_end + excess
    return np.concatenate([np.zeros_like(later[..., :1]), later], axis=-1)


def best_timing(extra_cost: Floats, years_left: ArrayLike | None, scale: ArrayLike, tolerance: ArrayLike) -> Timing:
    """Choose among X(0)…X(n). `scale` is an amount of the asset's size, against which ties are judged."""
    years = np.arange(extra_cost.shape[-1])
    limit = np.clip(years[-1] if years_left is None else np.asarray(years_left), 0, years[-1])
    allowed = np.where(years <= limit[..., None], extra_cost, np.inf)
    best = latest_minimum(allowed, scale)
    least = pick(allowed, best)
    wait = pick(allowed, np.minimum(best + 1, years[-1])) - least
    worse = allowed > (least + floats(tolerance))[..., None]
    return Timing(
        replace_in_years=best,
        deferral_cost=np.where(best == limit, np.nan, wait),
        window_start=np.where(worse & (years < best[..., None]), years, -1).max(axis=-1) + 1,
        window_end=np.where(worse & (years > best[..., None]), years, years.size).min(axis=-1) - 1,
        at_max_age=np.asarray(best == limit),
        extra_cost=allowed,
    )


def replacement_timing(
    running_cost: ArrayLike,
    salvage_value: ArrayLike,
    challenger_annual_cost: ArrayLike,
    discounting: Discounting,
    years_left: ArrayLike | None = None,
    tolerance: ArrayLike = 0.0,
) -> Timing:
    """The best year to replace one asset, or a batch on the leading axes.

    `running_cost` holds the defender's next n years, and `salvage_value` its n + 1 values from today on.
    `years_left` is the time to its maximum age.
    """
    checks.replacement_timing(running_cost, salvage_value, challenger_annual_cost, discounting, years_left, tolerance)
    extra = keeping_costs(running_cost, salvage_value, challenger_annual_cost, discounting)
    return best_timing(extra, years_left, challenger_annual_cost, tolerance)
