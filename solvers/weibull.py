"""The classical age replacement policy, on a Weibull lifetime.

Survival is R(t) = exp(−(t/scale)^shape), with hazard h. At continuous rate r, and with
I(T) = ∫₀ᵀ e^(−rt)·R(t) dt, replacing at age T or on failure costs, per year,

    A(T) = (c_f·(1 − e^(−rT)·R(T) − r·I(T)) + c_p·e^(−rT)·R(T)) / I(T)

For shape > 1 its one minimum solves (h(T) + r)·I(T) + e^(−rT)·R(T) − 1 = c_p / (c_f − c_p).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

from .arrays import Floats, floats
from .fuzzy_age_replacement import AgePolicy

#: Shapes are kept in this range. At the top, lifetimes are all but certain.
SHAPES = (0.05, 50.0)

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


def fit_weibull(age_years: ArrayLike, failed: ArrayLike, entry_age_years: ArrayLike = 0.0) -> WeibullFit:
    """Maximum likelihood, with units still running (censored) and records that start late (truncated)."""
    age, event, entry = np.broadcast_arrays(floats(age_years), np.asarray(failed, dtype=bool), floats(entry_age_years))
    seen = age > entry
    age, event, entry = age[seen], event[seen], entry[seen]
    failures = int(event.sum())
    if failures == 0:
        raise ValueError("a lifetime cannot be fitted with no failure")
    log_age, late = np.log(age), entry > 0
    log_entry = np.where(late, np.log(np.where(late, entry, 1.0)), 0.0)

    def log_exposure(shape: float) -> float:
        lived = np.where(late, -np.expm1(shape * np.minimum(log_entry - log_age, 0)), 1.0)
        return float(logsumexp(shape * log_age, b=lived))

    def loss(log_shape: float) -> float:
        shape = np.exp(log_shape)  # the scale is profiled out
        return float(log_exposure(shape) - log_shape - shape * log_age[event].mean())

    bounds = np.log(SHAPES)
    log_shape = float(minimize_scalar(loss, bounds=tuple(bounds), method="bounded", options={"xatol": 1e-11}).x)
    shape = float(np.exp(log_shape))
    log_scale = (log_exposure(shape) - np.log(failures)) / shape
    z, z0 = shape * (log_age - log_scale), shape * (log_entry - log_scale)
    hazard, before = np.exp(z), np.where(late, np.exp(np.minimum(z0, z)), 0.0)
    cross = -shape * np.sum(hazard * z - before * z0)
    information = [[failures + np.sum(hazard * z**2 - before * z0**2), cross], [cross, failures * shape**2]]
    at_limit = bool(np.min(np.abs(log_shape - bounds)) < 1e-4)
    return WeibullFit(shape, float(np.exp(log_scale)), np.linalg.pinv(np.array(information)), at_limit)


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
    arrays = np.broadcast_arrays(*map(floats, (shape, scale, failure_cost, planned_cost, continuous_rate)))
    form, size, failure, planned, rate = (array.ravel() for array in arrays)
    if np.any(form <= 0) or np.any(size <= 0):
        raise ValueError("shape and scale must be above zero")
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
