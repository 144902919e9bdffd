"""Age replacement with a fuzzy lifetime ξ (Zhang, Zhao and Tang, equation 18).

A unit is replaced at age T for c_p, or on failure for c_f. The expected cost per year is

    C(T) = c_f·∫₀ᵀ Cr{ξ < t}/t² dt + (c_f − c_p)·Cr{ξ < T}/T + c_p/T

It is not convex, so every piece is searched. Where Cr jumps, T means "just before T".
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from . import checks
from .arrays import Bools, Floats, floats, latest_minimum, pick
from .fuzzy_numbers import credibility, trapezoid
from .spsa import search_by_simulation

_GRID = 200_001


@dataclass(frozen=True)
class AgePolicy:
    age_years: Floats
    """When to replace a unit that has not failed. Infinite means: run to failure."""
    annual_cost: Floats
    """Infinite for a fuzzy lifetime that reaches down to zero; the age then minimises its finite part."""
    run_to_failure_cost: Floats

    @property
    def run_to_failure(self) -> Bools:
        return np.asarray(np.isinf(self.age_years))


def expected_cost(
    lifetime: ArrayLike, failure_cost: ArrayLike, planned_cost: ArrayLike, age_years: ArrayLike
) -> Floats:
    """C(T) for a trapezoid, in closed form. For one that starts at zero, its finite part."""
    checks.expected_cost(lifetime, failure_cost, planned_cost, age_years)
    points = trapezoid(lifetime)
    a, b, c, d = np.moveaxis(points, -1, 0)
    age = np.minimum(floats(age_years), d)
    failed = np.where(floats(age_years) > d, 1.0, credibility(points, age))

    def ramp_integral(low: Floats, high: Floats) -> Floats:
        """∫₀ᵀ ramp(t)/t² dt for a ramp from 0 at `low` to 1 at `high`, less what diverges at zero."""
        end, width = np.clip(age, low, high), np.where(high > low, high - low, np.inf)
        top, bottom = np.where(end > 0, end, 1.0), np.where(low > 0, low, 1.0)
        rising = (np.log(top / bottom) + low / top - low / bottom) / width
        return np.asarray(rising + np.where(age > high, 1 / np.where(high > 0, high, np.inf) - 1 / age, 0.0))

    failure, planned = floats(failure_cost), floats(planned_cost)
    integral = (ramp_integral(a, b) + ramp_integral(c, d)) / 2
    return np.asarray(failure * integral + ((failure - planned) * failed + planned) / age)


def fuzzy_age_replacement(
    lifetime: ArrayLike,
    failure_cost: ArrayLike,
    planned_cost: ArrayLike,
    method: Literal["exact", "spsa"] = "exact",
    seed: int = 0,
) -> AgePolicy:
    """The best age for one unit, or a batch on the leading axes.

    `lifetime` (ξ) has 1, 3 or 4 points on its last axis. `failure_cost` is c_f and `planned_cost` c_p.
    "spsa" is the paper's method: a seeded search on a simulated objective.
    """
    checks.fuzzy_age_replacement(lifetime, failure_cost, planned_cost, method, seed)
    points, failure, planned = trapezoid(lifetime), floats(failure_cost), floats(planned_cost)
    if np.any(points[..., 0] < 0) or np.any(points[..., 3] <= 0):
        raise ValueError("a lifetime must lie at or above zero, and end above it")
    a, b, c, d, failure, planned = np.broadcast_arrays(*np.moveaxis(points, -1, 0), failure, planned)
    points = np.stack([a, b, c, d], axis=-1)
    never = expected_cost(points, failure, planned, np.inf)
    if method == "spsa":
        age, cost = search_by_simulation(lambda x: credibility(points[..., None, :], x), a, d, failure, planned, seed)
    else:
        # On each ramp C′ changes sign once, from − to +, at these ages. Between the ramps C falls.
        ratio = planned / np.maximum(failure, np.maximum(planned, 1e-300))
        ages = np.stack([np.clip(ratio * (2 * b - a), a, b), np.clip(ratio * d, c, d)], axis=-1)
        ages = np.maximum(ages, 1e-9 * d[..., None])
        costs = expected_cost(points[..., None, :], failure[..., None], planned[..., None], ages)
        best = latest_minimum(costs, failure / d)
        age, cost = pick(ages, best), pick(costs, best)
    return _policy(age, cost, never, failure <= planned, (a == 0) & (failure > 0))


def credibility_age_replacement(
    credibility_below: Callable[[Floats], Floats],
    support: tuple[float, float],
    failure_cost: float,
    planned_cost: float,
    method: Literal["exact", "spsa"] = "exact",
    seed: int = 0,
) -> AgePolicy:
    """The best age for one unit with any L-R lifetime, given as Cr{ξ < t} on its `support`.

    "exact" evaluates equation 18 at 200,001 ages. A support from zero is taken to make the cost infinite.
    """
    checks.credibility_age_replacement(credibility_below, support, failure_cost, planned_cost, method, seed)
    low, high = support
    failure, planned = floats(failure_cost), floats(planned_cost)
    ages = np.geomspace(low or high * 1e-6, high, _GRID)
    failed = credibility_below(ages)
    checks.credibilities(failed, ages)
    integral = failure * cumulative_trapezoid(failed / ages**2, ages, initial=0)
    costs = integral + ((failure - planned) * failed + planned) / ages
    age, cost = ages[costs.argmin()], costs.min()
    if method == "spsa":
        age, cost = search_by_simulation(credibility_below, floats(low), floats(high), failure, planned, seed)
    return _policy(age, cost, integral[-1] + failure / high, failure <= planned, np.asarray(low == 0))


def _policy(age: Floats, cost: Floats, never: Floats, no_gain: Bools, diverges: Bools) -> AgePolicy:
    return AgePolicy(
        np.where(no_gain, np.inf, age),
        np.where(diverges, np.inf, np.where(no_gain, never, cost)),
        np.where(diverges, np.inf, never),
    )
