"""Each class's lifetime, from its failure records or as typed."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from ...solvers.arrays import Bools, ByRow, Floats, Ints, Texts
from ...solvers.fuzzy_numbers import credibility
from ...solvers.lifetimes import SHAPES, Fits, Likelihood, Records, fit_lifetimes, lifetime_draws
from ...solvers.trend_forms import Form
from ...solvers.weibull import weibull_quantile
from ..portfolio.histories import Lifetimes
from ..portfolio.timeline import resolution
from ..portfolio.wording import counted
from .draws import DRAWS, Draws
from .least_squares import Trend
from .typed import Figures

#: The shares of units failed at a trapezoid's four points, to go from a Weibull to a fuzzy lifetime and back.
_SHARES = np.array([0.05, 0.4, 0.6, 0.95])
_WEIBULL = Form("weibull", ("shape", "scale"))
#: With fewer failures, the shape is in doubt by more than a quarter.
_FEW_FAILURES = 10
#: One or two failures at one age may be chance. This many are a pattern.
_FAILURES_AT_ONE_AGE = 3
#: A year's hazard of e^4 is certain failure, and a larger one could overflow.
_LOG_CERTAIN = 4.0
_NO_RECORD = "It needs `lifetimes` for this class, or a `lifetime` in `classes`."
_NO_FAILURE = "`lifetimes` shows no failure in this class, so no lifetime can be fitted."


@dataclass(frozen=True)
class Failures(ByRow):
    """By class: its lifetime, as both failure models and the recommendation need it. NaN where it has none."""

    shape: Floats
    scale: Floats
    lifetime: Floats
    """A trapezoid."""
    drawn_shape: Floats
    """By draw, like the next, for a fitted lifetime."""
    drawn_scale: Floats
    is_typed: Bools
    note: Texts
    """What is weak about the lifetime, or why there is none."""

    @property
    def is_known(self) -> Bools:
        return np.asarray(~np.isnan(self.shape))

    def chance(self, last_age: int, drawn: bool = False) -> Floats:
        """Of failing in each year of life 0…n, having reached it. Shaped (classes, draws or 1, ages)."""
        years, is_fitted = np.arange(last_age + 1.0), self.is_known & ~self.is_typed
        shape, scale = (self.drawn_shape, self.drawn_scale) if drawn else (self.shape[:, None], self.scale[:, None])
        chance = np.zeros((*shape.shape, len(years)))
        shape, scale = shape[is_fitted, :, None], scale[is_fitted, :, None]
        log_hazard = shape * (np.log(years[1:]) - np.log(scale)) + np.log1p(-((years[:-1] / years[1:]) ** shape))
        chance[is_fitted, :, 1:] = -np.expm1(-np.exp(np.minimum(log_hazard, _LOG_CERTAIN)))
        alive = 1 - credibility(self.lifetime[self.is_typed, None, None], years)
        chance[self.is_typed, :, 1:] = 1 - alive[..., 1:] / np.maximum(alive[..., :-1], 1e-12)
        return chance


def fit_failures(lifetimes: Lifetimes | None, typed: Figures, draws: Draws) -> tuple[Failures, list[Trend]]:
    """`typed` is each class's `lifetime` in `classes`, which overrides its records."""
    classes, is_typed = len(typed.value), typed.is_given
    values, errors = np.full((2, classes, 2), np.nan)
    drawn, note = np.full((2, classes, DRAWS), np.nan), np.where(is_typed, "", _NO_RECORD).astype(object)
    counts = np.zeros(classes, dtype=int)
    if lifetimes is not None:
        counts = np.bincount(lifetimes.asset_class, minlength=classes)
        note[(counts > 0) & ~is_typed] = _NO_FAILURE
        codes = np.flatnonzero((np.bincount(lifetimes.asset_class, lifetimes.failed, classes) > 0) & ~is_typed)
        if len(codes):
            fits, note[codes], drawn[:, codes] = _fit_records(lifetimes, codes, draws)
            values[codes] = np.column_stack([fits.shape, fits.scale])
            log_errors = np.sqrt(np.maximum(np.diagonal(fits.covariance, axis1=1, axis2=2), 0))
            errors[codes] = np.where(fits.at_limit[:, None], np.nan, values[codes] * log_errors)
    trend = Trend(_WEIBULL, values, errors, counts, method="maximum_likelihood", is_used=True)
    shape, scale = values.T.copy()
    shape[is_typed], scale[is_typed] = _weibull_through(typed.points[is_typed, :4])
    lifetime = np.where(
        is_typed[:, None], typed.points[:, :4], weibull_quantile(shape[:, None], scale[:, None], _SHARES)
    )
    return Failures(shape, scale, lifetime, drawn[0], drawn[1], is_typed, note), [trend]


def _fit_records(lifetimes: Lifetimes, codes: Ints, draws: Draws) -> tuple[Fits, list[str], Floats]:
    """For each of `codes`: the fit, with NaN where it is of no use; the note; and the drawn shapes and scales."""
    rows = np.flatnonzero(np.isin(lifetimes.asset_class, codes))
    rows = rows[np.argsort(lifetimes.asset_class[rows], kind="stable")]
    group = np.searchsorted(codes, lifetimes.asset_class[rows])
    records = Records(group, lifetimes.age[rows], lifetimes.failed[rows], lifetimes.entry_age[rows])
    bounds = np.searchsorted(group, np.arange(len(codes) + 1))
    step = lifetimes.step[rows[bounds[:-1]]]
    likelihood = Likelihood(records, step)
    fits = fit_lifetimes(likelihood)

    failures = np.bincount(group, records.failed).astype(int)
    failure_age = np.where(records.failed, records.age, np.nan)
    at_one_age = np.fmax.reduceat(failure_age, bounds[:-1]) == np.fmin.reduceat(failure_age, bounds[:-1])
    risk_falls = fits.at_limit & (fits.shape == SHAPES[0])
    is_useless = risk_falls | ((failures < _FAILURES_AT_ONE_AGE) & (fits.at_limit | at_one_age))
    late_share = np.bincount(group, records.entry_age > 0) / np.diff(bounds)
    notes = [
        _why_risk_falls(late) if falls else _too_few(count) if useless else _weakness(count, at_limit)
        for late, falls, useless, count, at_limit in zip(
            late_share, risk_falls, is_useless, failures.tolist(), fits.at_limit, strict=True
        )
    ]
    for_draws = fits
    if (is_tied := fits.at_limit & ~is_useless).any():
        age = records.age.copy()
        for at in np.flatnonzero(is_tied):
            age[bounds[at] : bounds[at + 1]] = _untied(records[bounds[at] : bounds[at + 1]], step[at])
        likelihood = Likelihood(replace(records, age=age), np.where(is_tied, 0, step))
        for_draws = fit_lifetimes(likelihood)
    shape, scale = np.where(is_useless, np.nan, [fits.shape, fits.scale])
    drawn = lifetime_draws(likelihood, for_draws, ndtr(draws.normal("lifetime")))
    return replace(fits, shape=shape, scale=scale), notes, np.array(drawn)


def _untied(records: Records, step: float) -> Floats:
    """The failures, spread evenly over the ages that are written as theirs. Taken as exact, ties leave no doubt."""
    width = step or resolution(records.age)
    earliest = np.maximum(records.age - (0 if step else width / 2), records.entry_age)
    share = (np.cumsum(records.failed) - 0.5) / records.failed.sum()
    return np.where(records.failed, earliest + share * width, records.age)


def _why_risk_falls(late_share: float) -> str:
    """Why the shape ran to its lower limit, given the share of the records that begin after age zero."""
    if late_share > 0.5:
        records = "Every record in `lifetimes` begins" if late_share == 1 else "Most records in `lifetimes` begin"
        return (
            f"{records} late and the failures come soon after entry, so the risk seems to fall with age and no "
            "Weibull fits. Check `entry_age_years`, or type a `lifetime` in `classes`."
        )
    return (
        "The failures in `lifetimes` all come at the very start of life, so no Weibull fits. "
        "Check `age_years`, or type a `lifetime` in `classes`."
    )


def _too_few(failures: int) -> str:
    return (
        f"`lifetimes` shows {counted(failures, 'failure')} only, at one age or nearly, so no spread can be fitted. "
        "Type a `lifetime` in `classes`."
    )


def _weakness(failures: int, at_limit: bool) -> str:
    if at_limit:
        return f"The lifetime rests on {failures} failures at one age, or nearly, so its spread is a guess."
    return f"The lifetime rests on {failures} failures only." if failures < _FEW_FAILURES else ""


def _weibull_through(points: Floats) -> tuple[Floats, Floats]:
    """The shape and scale that fit each trapezoid's points above zero, by least squares on Weibull paper."""
    weight = (points > 0) / np.count_nonzero(points > 0, axis=1, keepdims=True)
    log_age, log_hazard = np.log(np.where(points > 0, points, 1)), np.log(-np.log1p(-_SHARES))
    centred = log_hazard - np.sum(weight * log_hazard, axis=1, keepdims=True)
    slope = np.sum(weight * centred * log_age, axis=1) / np.maximum(np.sum(weight * centred**2, axis=1), 1e-300)
    shape = np.clip(1 / np.maximum(np.where(weight.max(axis=1) < 1, slope, 1), 1e-9), *SHAPES)
    return shape, np.exp(np.sum(weight * (log_age - log_hazard / shape[:, None]), axis=1))
