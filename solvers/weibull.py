"""The classical age replacement policy, on a Weibull lifetime.

Survival is R(t) = exp(−(t/scale)^shape), with hazard h. At continuous rate r, and with
I(T) = ∫₀ᵀ e^(−rt)·R(t) dt, replacing at age T or on failure costs, per year,

    A(T) = (c_f·(1 − e^(−rT)·R(T) − r·I(T)) + c_p·e^(−rT)·R(T)) / I(T)

For shape > 1 its one minimum solves (h(T) + r)·I(T) + e^(−rT)·R(T) − 1 = c_p / (c_f − c_p).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, floats
from .fuzzy_age_replacement import AgePolicy
from .lifetimes import Likelihood, Records, fit_lifetimes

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
    """The likelihood has no maximum inside `lifetimes.SHAPES`, as when all failures tie at the greatest age."""


def fit_weibull(
    age_years: ArrayLike, failed: ArrayLike, entry_age_years: ArrayLike = 0.0, step_years: float = 0.0
) -> WeibullFit:
    """Maximum likelihood, with units still running (censored) and records that start late (truncated).

    With `step_years`, ages are rounded down: a failure at age n fell between n and n + step, and a unit
    still running is known to have reached n.
    """
    checks.fit_weibull(age_years, failed, entry_age_years, step_years)
    age, event, entry = np.broadcast_arrays(floats(age_years), np.asarray(failed, dtype=bool), floats(entry_age_years))
    records = Records(np.zeros(age.size, dtype=int), age.ravel(), event.ravel(), entry.ravel())
    fit = fit_lifetimes(Likelihood(records, floats([step_years])))
    return WeibullFit(float(fit.shape[0]), float(fit.scale[0]), fit.covariance[0], bool(fit.at_limit[0]))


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
    kinds, kind = np.unique(form + 1j * rate, return_inverse=True)  # units of one class share both
    never = failure * _failure_rate(kinds.real, kinds.imag)[kind] / size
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
