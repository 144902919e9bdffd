"""A class's lifetime, from its failure records or as typed."""

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.fuzzy_numbers import credibility
from ...solvers.trend_forms import Form
from ...solvers.weibull import SHAPES, fit_weibull, weibull_quantile
from ..fuzzy_text import Figure
from ..gate.side_tables import Lifetimes
from .least_squares import Trend
from .model import DRAWS, Curve, Draws, Failures

#: The shares of units failed at a trapezoid's four points, to go from a Weibull to a fuzzy lifetime and back.
_SHARES = np.array([0.05, 0.4, 0.6, 0.95])
_WEIBULL = Form("weibull", ("shape", "scale"))
_FEW_FAILURES = 10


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
    fit = fit_weibull(age, failed, lifetimes.entry_age[rows])
    if fit.at_limit or len(np.unique(age[failed])) < 2:
        return (
            "The failures in `lifetimes` fall at one age, or nearly, so no spread can be fitted. "
            "Type a `lifetime` in `classes`.",
            None,
        )
    errors = np.sqrt(np.maximum(np.diag(fit.covariance), 1e-18))
    correlation = np.clip(fit.covariance[0, 1] / errors.prod(), -1, 1)
    normal = draws.normal("lifetime") @ np.array([[1, correlation], [0, np.sqrt(1 - correlation**2)]])
    shapes, scales = (np.array([fit.shape, fit.scale]) * np.exp(normal * np.minimum(errors, 1))).T
    chance = Curve(
        _chance(years, fit.shape, fit.scale), _chance(years, np.minimum(shapes, SHAPES[1])[:, None], scales[:, None])
    )
    note = f"The lifetime rests on {failed.sum()} failures only." if failed.sum() < _FEW_FAILURES else ""
    values = np.array([fit.shape, fit.scale])
    trend = Trend(_WEIBULL, values, errors * values, len(rows), method="maximum_likelihood", is_used=True)
    return Failures(fit.shape, fit.scale, weibull_quantile(fit.shape, fit.scale, _SHARES), chance, False, note), trend


def _chance(years: Floats, shape: Floats | float, scale: Floats | float) -> Floats:
    return np.asarray(-np.expm1(-np.diff((years / scale) ** shape, axis=-1, prepend=0)))


def _from_typed(points: Floats, years: Floats) -> Failures:
    positive = points > 0
    log_age, log_hazard = np.log(points[positive]), np.log(-np.log1p(-_SHARES[positive]))
    inverse_shape = np.polyfit(log_hazard, log_age, 1)[0] if positive.sum() > 1 else 1.0
    shape = float(np.clip(1 / max(inverse_shape, 1e-9), *SHAPES))
    scale = float(np.exp(np.mean(log_age - log_hazard / shape)))
    alive = 1 - credibility(points, years)
    chance = np.append(0, 1 - alive[1:] / np.maximum(alive[:-1], 1e-12))
    return Failures(shape, scale, points, Curve(chance, np.tile(chance, (DRAWS, 1))), True)
