"""A class's lifetime, from its failure records or as typed."""

import numpy as np
from scipy.special import ndtr

from ...solvers.arrays import Bools, Floats
from ...solvers.fuzzy_numbers import credibility
from ...solvers.trend_forms import Form
from ...solvers.weibull import SHAPES, fit_weibull, weibull_draws, weibull_quantile
from ..portfolio.histories import Lifetimes
from ..portfolio.timeline import resolution
from ..portfolio.wording import counted
from ..study.fuzzy_text import Figure
from .least_squares import Trend
from .model import DRAWS, Curve, Draws, Failures

#: The shares of units failed at a trapezoid's four points, to go from a Weibull to a fuzzy lifetime and back.
_SHARES = np.array([0.05, 0.4, 0.6, 0.95])
_WEIBULL = Form("weibull", ("shape", "scale"))
#: With fewer failures, the shape is in doubt by more than a quarter.
_FEW_FAILURES = 10
#: One or two failures at one age may be chance. This many are a pattern.
_FAILURES_AT_ONE_AGE = 3
#: A year's hazard of e^4 is certain failure, and a larger one could overflow.
_LOG_CERTAIN = 4.0


def class_failures(
    lifetimes: Lifetimes | None, asset_class: int, typed: Figure | None, ages: int, draws: Draws
) -> tuple[Failures | str, Trend | None]:
    """The lifetime, or why there is none."""
    years = np.arange(ages + 1.0)
    if typed is not None:
        return _from_typed(np.array(typed.upper), years), None
    rows = np.flatnonzero(lifetimes.asset_class == asset_class) if lifetimes else np.zeros(0, dtype=int)
    if lifetimes is None or not len(rows):
        return "It needs `lifetimes` for this class, or a `lifetime` in `classes`.", None
    age, failed = lifetimes.age[rows], lifetimes.failed[rows]
    if not failed.any():
        return "`lifetimes` shows no failure in this class, so no lifetime can be fitted.", None
    entry, step = lifetimes.entry_age[rows], float(lifetimes.step[rows[0]])
    fit, failures = fit_weibull(age, failed, entry, step), int(failed.sum())
    if fit.at_limit and fit.shape == SHAPES[0]:
        return _why_risk_falls(entry), None
    if failures < _FAILURES_AT_ONE_AGE and (fit.at_limit or np.ptp(age[failed]) == 0):
        return (
            f"`lifetimes` shows {counted(failures, 'failure')} only, at one age or nearly, so no spread can be "
            "fitted. Type a `lifetime` in `classes`.",
            None,
        )
    if fit.at_limit:
        age, step = _untied(age, failed, entry, step), 0.0
    shapes, scales = weibull_draws(age, failed, entry, step, ndtr(draws.normal("lifetime")))
    chance = Curve(_chance(years, fit.shape, fit.scale), _chance(years, shapes[:, None], scales[:, None]))
    values = np.array([fit.shape, fit.scale])
    errors = np.full(2, np.nan) if fit.at_limit else values * np.sqrt(np.maximum(np.diag(fit.covariance), 0))
    trend = Trend(_WEIBULL, values, errors, len(rows), method="maximum_likelihood", is_used=True)
    lifetime = weibull_quantile(fit.shape, fit.scale, _SHARES)
    return Failures(fit.shape, fit.scale, lifetime, chance, False, _weakness(failures, fit.at_limit)), trend


def _untied(age: Floats, failed: Bools, entry: Floats, step: float) -> Floats:
    """The failures, spread evenly over the ages that are written as theirs. Taken as exact, ties leave no doubt."""
    width = step or resolution(age)
    earliest = np.maximum(age - (0 if step else width / 2), entry)
    share = (np.cumsum(failed) - 0.5) / failed.sum()
    return np.where(failed, earliest + share * width, age)


def _why_risk_falls(entry: Floats) -> str:
    """Why the shape ran to its lower limit."""
    late = entry > 0
    if late.mean() > 0.5:
        return (
            f"{'Every record' if late.all() else 'Most records'} in `lifetimes` {'begins' if late.all() else 'begin'} "
            "late and the failures come soon after entry, so the risk seems to fall with age and no Weibull fits. "
            "Check `entry_age_years`, or type a `lifetime` in `classes`."
        )
    return (
        "The failures in `lifetimes` all come at the very start of life, so no Weibull fits. "
        "Check `age_years`, or type a `lifetime` in `classes`."
    )


def _weakness(failures: int, at_limit: bool) -> str:
    if at_limit:
        return f"The lifetime rests on {failures} failures at one age, or nearly, so its spread is a guess."
    return f"The lifetime rests on {failures} failures only." if failures < _FEW_FAILURES else ""


def _chance(years: Floats, shape: Floats | float, scale: Floats | float) -> Floats:
    """Of failing in each year of life, having reached it. `years` runs from 0."""
    log_hazard = shape * (np.log(years[1:]) - np.log(scale))
    log_share_of_year = np.log1p(-((years[:-1] / years[1:]) ** shape))
    chance = -np.expm1(-np.exp(np.minimum(log_hazard + log_share_of_year, _LOG_CERTAIN)))
    return np.asarray(np.insert(chance, 0, 0.0, axis=-1))


def _from_typed(points: Floats, years: Floats) -> Failures:
    positive = points > 0
    log_age, log_hazard = np.log(points[positive]), np.log(-np.log1p(-_SHARES[positive]))
    inverse_shape = np.polyfit(log_hazard, log_age, 1)[0] if positive.sum() > 1 else 1.0
    shape = float(np.clip(1 / max(inverse_shape, 1e-9), *SHAPES))
    scale = float(np.exp(np.mean(log_age - log_hazard / shape)))
    alive = 1 - credibility(points, years)
    chance = np.append(0, 1 - alive[1:] / np.maximum(alive[:-1], 1e-12))
    return Failures(shape, scale, points, Curve(chance, np.tile(chance, (DRAWS, 1))), True)
