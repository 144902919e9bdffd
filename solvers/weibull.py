"""The classical age replacement policy, on a Weibull lifetime.

Survival is R(t) = exp(−(t/scale)^shape), with hazard h. At continuous rate r, and with
I(T) = ∫₀ᵀ e^(−rt)·R(t) dt, replacing at age T or on failure costs, per year,

    A(T) = (c_f·(1 − e^(−rT)·R(T) − r·I(T)) + c_p·e^(−rT)·R(T)) / I(T)

For shape > 1 its one minimum solves (h(T) + r)·I(T) + e^(−rT)·R(T) − 1 = c_p / (c_f − c_p).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import exprel, gammaincinv, logsumexp

from . import checks
from .arrays import Floats, floats
from .fuzzy_age_replacement import AgePolicy

#: Shapes are kept in this range. At the top, lifetimes are all but certain.
SHAPES = (0.05, 50.0)
# A fit near the top may be too flat as well as too steep, so the draws reach further.
_DRAWN_SHAPES = (SHAPES[0], 3 * SHAPES[1])
# The draws' grid of log shapes: standard errors to each side, which holds the long tail of two failures; points.
_GRID_ERRORS, _GRID_POINTS = 8.0, 129
# A cumulative hazard of e^4 leaves a chance of survival that is lost in rounding.
_LOG_CERTAIN = 4.0
# Log likelihoods this close are equal.
_LEVEL = 1e-7
# The step of a central difference, in log hazard: both its rounding and its truncation are below 1e-6.
_DIFFERENCE = 2e-4

# An optimum that fewer than e^−20 of units live to see is no policy.
_LAST_HAZARD = 20.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
# Integrating over u, with t = T·u², smooths t^shape near zero.
_SHARES, _SHARE_WEIGHTS = ((_NODES + 1) / 2) ** 2, _WEIGHTS * (_NODES + 1) / 2


@dataclass(frozen=True)
class WeibullFit:
    shape: float
    scale: float
    covariance: Floats
    """Of log shape and log scale."""
    at_limit: bool
    """The likelihood has no maximum inside `SHAPES`, as when all failures tie at the greatest age."""


class _Likelihood:
    """Of a set of records, as a function of the shape alone: the scale is at its best for each shape."""

    def __init__(self, age_years: ArrayLike, failed: ArrayLike, entry_age_years: ArrayLike, step_years: float) -> None:
        age, event, entry = np.broadcast_arrays(
            floats(age_years), np.asarray(failed, dtype=bool), floats(entry_age_years)
        )
        event = event & (age + step_years > entry)
        self.failures, self.step = int(event.sum()), step_years
        if self.failures == 0:
            raise ValueError("a lifetime cannot be fitted with no failure")
        self.failure_age, self.ties = np.unique(age[event], return_counts=True)
        spans, self.units = np.unique((entry + 1j * age)[age > entry], return_counts=True)  # each pair once
        self.entry, self.age = spans.real, spans.imag

    def _log_exposure(self, shape: float) -> float:
        """The log of the hazard that the units lived through, at a scale of 1."""
        if not len(self.age):
            return -np.inf
        return float(logsumexp(_log_hazard(self.entry, self.age, shape), b=self.units))

    def _log_steps(self, shape: float) -> Floats:
        """The same, of each step in which a unit failed."""
        return _log_hazard(self.failure_age, self.failure_age + self.step, shape)

    def at(self, shape: float, log_scale: float) -> float:
        """The log likelihood."""
        log_rate = -shape * log_scale
        lived = np.exp(self._log_exposure(shape) + log_rate)
        if not self.step:
            return float(self.ties @ (np.log(shape) + log_rate + (shape - 1) * np.log(self.failure_age)) - lived)
        log_hazard = self._log_steps(shape) + log_rate
        # log(1 − e^−x), in a form that holds for the smallest x.
        log_chance = np.minimum(log_hazard, _LOG_CERTAIN) + np.log(exprel(-_bounded_exp(log_hazard)))
        return float(self.ties @ log_chance - lived)

    def best_log_scale(self, shape: float) -> float:
        log_exposure = self._log_exposure(shape)
        if not self.step:
            return float((log_exposure - np.log(self.failures)) / shape)
        log_steps = self._log_steps(shape)

        def slope(log_rate: float) -> float:
            failing = self.ties @ (1 / exprel(_bounded_exp(log_steps + log_rate)))
            return float(failing - np.exp(log_exposure + log_rate))

        lowest = np.log(self.failures) - np.logaddexp(log_exposure, logsumexp(log_steps, b=self.ties)) - 1
        highest = min(np.log(self.failures) - log_exposure, _LOG_CERTAIN - log_steps.min())
        return float(-(highest if slope(highest) >= 0 else brentq(slope, lowest, highest)) / shape)

    def profile(self, log_shape: float) -> float:
        shape = float(np.exp(log_shape))
        return self.at(shape, self.best_log_scale(shape))

    def information(self, shape: float, log_scale: float) -> Floats:
        """Minus the curvature of the log likelihood in log shape and log scale, by central differences."""
        steps = _DIFFERENCE * np.array([1, 1 / shape])

        def moved(move: Floats) -> float:
            return self.at(shape * np.exp(move[0]), log_scale + move[1])

        moves = np.diag(steps)
        bends = [[moved(a - b) + moved(b - a) - moved(a + b) - moved(-a - b) for a in moves] for b in moves]
        return np.asarray(np.array(bends) / (4 * np.outer(steps, steps)))


def _log_hazard(start: Floats, end: Floats, shape: float) -> Floats:
    """log(end^shape − start^shape), without overflow."""
    with np.errstate(divide="ignore"):
        return np.asarray(shape * np.log(end) + np.log(-np.expm1(shape * np.log(start / end))))


def _bounded_exp(log_hazard: Floats) -> Floats:
    return np.asarray(np.exp(np.minimum(log_hazard, _LOG_CERTAIN)))


def fit_weibull(
    age_years: ArrayLike, failed: ArrayLike, entry_age_years: ArrayLike = 0.0, step_years: float = 0.0
) -> WeibullFit:
    """Maximum likelihood, with units still running (censored) and records that start late (truncated).

    With `step_years`, ages are rounded down: a failure at age n fell between n and n + step, and a unit
    still running is known to have reached n.
    """
    checks.fit_weibull(age_years, failed, entry_age_years, step_years)
    return _fit(_Likelihood(age_years, failed, entry_age_years, step_years))


def _fit(likelihood: _Likelihood) -> WeibullFit:
    bounds = np.log(SHAPES)
    best = minimize_scalar(
        lambda log_shape: -likelihood.profile(log_shape),
        bounds=tuple(bounds),
        method="bounded",
        options={"xatol": 1e-11},
    )
    # The likelihood may level off toward a limit, and the search then stops anywhere on the level.
    limits = [shape for shape in SHAPES if likelihood.profile(np.log(shape)) >= -best.fun - _LEVEL]
    shape = limits[0] if limits else float(np.exp(best.x))
    log_scale = likelihood.best_log_scale(shape)
    covariance = np.linalg.pinv(likelihood.information(shape, log_scale))
    return WeibullFit(shape, float(np.exp(log_scale)), covariance, bool(limits))


def weibull_draws(
    age_years: ArrayLike, failed: ArrayLike, entry_age_years: ArrayLike, step_years: float, shares: Floats
) -> tuple[Floats, Floats]:
    """Shapes and scales, each pair as often as it is likely. `shares` are uniform numbers, shaped (draws, 2).

    This is the posterior under flat priors on log shape and on log scale^−shape. For exact ages the shape's
    density is the profile likelihood, and given the shape, scale^−shape is a gamma variable with a degree of
    freedom for each failure. For rounded ages both hold nearly.
    """
    likelihood = _Likelihood(age_years, failed, entry_age_years, step_years)
    fit = _fit(likelihood)
    reach = np.inf if fit.at_limit else _GRID_ERRORS * np.sqrt(abs(fit.covariance[0, 0]))
    ends = np.clip(np.log(fit.shape) + np.array([-reach, reach]), *np.log(_DRAWN_SHAPES))
    grid = np.linspace(ends[0], ends[1], _GRID_POINTS)
    log_scales = np.array([likelihood.best_log_scale(shape) for shape in np.exp(grid)])
    profile = np.array([likelihood.at(*point) for point in zip(np.exp(grid), log_scales, strict=True)])
    density = np.exp(profile - profile.max())
    cumulative = np.append(0, np.cumsum(density[1:] + density[:-1]))
    log_shape = np.interp(shares[:, 0] * cumulative[-1], cumulative, grid)
    shape = np.exp(log_shape)
    rate_over_best = gammaincinv(likelihood.failures, shares[:, 1]) / likelihood.failures
    return shape, np.exp(np.interp(log_shape, grid, log_scales) - np.log(rate_over_best) / shape)


def weibull_quantile(shape: ArrayLike, scale: ArrayLike, share: ArrayLike) -> Floats:
    """The age by which `share` of the units have failed."""
    return np.asarray(floats(scale) * (-np.log1p(-floats(share))) ** (1 / floats(shape)))


def weibull_age_replacement(
    shape: ArrayLike,
    scale: ArrayLike,
    failure_cost: ArrayLike,
    planned_cost: ArrayLike,
    continuous_rate: ArrayLike = 0.0,
) -> AgePolicy:
    """The best age for one unit or a batch; the arguments broadcast.

    `continuous_rate` is the real r, which may be zero or negative. With shape ≤ 1, or a failure that costs
    no more than a planned replacement, the answer is to run to failure.
    """
    checks.weibull_age_replacement(shape, scale, failure_cost, planned_cost, continuous_rate)
    arrays = np.broadcast_arrays(*map(floats, (shape, scale, failure_cost, planned_cost, continuous_rate)))
    form, size, failure, planned, rate = (array.ravel() for array in arrays)
    rate = rate * size  # from here on, time is in units of the scale
    never = failure * _failure_rate(form, rate) / size
    age, cost = np.full(form.shape, np.inf), never.copy()
    rows = np.flatnonzero((form > 1) & (failure > planned))
    extra = failure[rows] - planned[rows]
    best = _optimum(form[rows], rate[rows], np.maximum(planned[rows] / extra, 1e-12))
    found = np.isfinite(best)
    rows, extra, best = rows[found], extra[found], best[found]
    age[rows] = best * size[rows]
    cost[rows] = (extra * form[rows] * best ** (form[rows] - 1) - rate[rows] * planned[rows]) / size[rows]
    return AgePolicy(*(array.reshape(arrays[0].shape) for array in (age, cost, never)))


def _failure_rate(shape: Floats, rate: Floats) -> Floats:
    """A(∞)/c_f = E[e^(−rξ)] / E[(1 − e^(−rξ))/r], by the trapezoid rule in the log of the hazard."""
    log_hazard = np.arange(-17, 4.3, 0.4)
    density = np.exp(log_hazard - np.exp(log_hazard))
    life = np.exp(log_hazard / shape[:, None])
    r = np.where(rate == 0, 1e-100, rate)
    lost = np.einsum("ik,k->i", np.expm1(np.minimum(-r[:, None] * life, 600)), density / density.sum())
    return np.asarray((1 + lost) * r / -lost)


def _optimum(shape: Floats, rate: Floats, target: Floats) -> Floats:
    """Newton's method in logs, where the condition is nearly a line. Each unit stops on its own."""
    last = np.log(_LAST_HAZARD) / shape
    low, high = np.full(len(shape), -60.0), last + 1e-6
    log_age = np.minimum(np.log(target / (shape - 1)) / shape, last)
    powers = np.exp(shape[:, None] * np.log(_SHARES))
    rows = np.arange(len(shape))
    for _ in range(80):
        if not len(rows):
            break
        s, form, power = log_age[rows], shape[rows], powers[rows]
        hazard, decay = np.exp(form * s), rate[rows] * np.exp(s)
        alive = np.exp(np.minimum(-hazard[:, None] * power - decay[:, None] * _SHARES, 600)) * _SHARE_WEIGHTS
        # The condition is ∫(h(T) − h(t))·e^(−rt)·R(t) dt: a form in which no large terms cancel.
        value = form * hazard * np.einsum("ik,ik->i", alive, 1 - power / _SHARES)
        slope = form * (form - 1) * hazard * alive.sum(axis=1) / value
        miss = np.log(value / target[rows])
        low[rows], high[rows] = np.where(miss < 0, s, low[rows]), np.where(miss > 0, s, high[rows])
        step = np.minimum(s - miss / slope, last[rows])
        step = np.where((step >= low[rows]) & (step <= high[rows]), step, (low[rows] + high[rows]) / 2)
        log_age[rows] = step
        rows = rows[np.abs(step - s) > 1e-6]
    return np.where(log_age >= last, np.inf, np.exp(log_age))
