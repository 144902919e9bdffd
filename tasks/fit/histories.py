"""One class's part of the portfolio's fits of running cost and resale value."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast.forms import Averaged
from ..study.fuzzy_text import Figure
from . import caveats
from .model import Caveat, Curve, Draws
from .running_cost import RunningCosts, running_curve
from .salvage import Salvage, salvage_curve, typed_salvage
from .trends import Points, series_trends, trend_rows

#: Asset-years under which a class has next to no history, and little. And the sales under which it has few.
_SCANT_YEARS, _THIN_YEARS, _THIN_SALES = 8, 40, 10
#: A curve rises if it ends a tenth above its lowest, and falls if it ends 15% below an earlier peak.
_RISE, _FALL = 1.1, 0.85


@dataclass(frozen=True)
class Series:
    """One class's curve, and what is told of it."""

    curve: Curve
    summary: dict[str, Any]
    """Columns of `class_summary`."""
    caveats: list[Caveat] = field(default_factory=list)
    trends: list[dict[str, Any]] = field(default_factory=list)


def running_series(costs: RunningCosts, points: Points, code: int, name: str, ages: int, draws: Draws) -> Series:
    forecaster, all_years = costs.forecaster, costs.recorded_years.sum(axis=1)
    curves, model, years = forecaster.curves, forecaster.fit.model, all_years[code]
    curve, scatter, effects = running_curve(forecaster, code, ages, draws), model.scatter[code], model.effects
    if not years:
        form = _heaviest(curves.forms.of_class(code))
        return Series(curve, {"history_years": 0.0, "running_cost_form": form}, [caveats.NO_HISTORY])
    trends = series_trends(
        curves.forms.of_class(code), curves.covariance[code], points.of_class(code), costs.records[code]
    )
    is_thin, sample = years < _THIN_YEARS, costs.sample.of_class(code)
    has_use, has_rebuilds = sample.log_use.any(), sample.rebuilds.any()
    summary = {
        "history_years": years,
        "running_cost_form": _heaviest(curves.forms.of_class(code)),
        "size_exponent": effects.size_exponent[code],
        "usage_exponent": effects.use_exponent[code] if has_use else None,
        "meter_share": effects.meter_share[code] if has_use else None,
        "rebuild_years": model.rebuild_years[code] if has_rebuilds else None,
        "lasting_spread": np.sqrt(scatter.level_variance + effects.selection[code] ** 2),
        "passing_spread": np.sqrt(scatter.passing_variance),
        "persistence": scatter.persistence,
    }
    within = np.linspace(max(curves.span.first[code], 1), max(curves.span.last[code], 1), 50)
    doubts = [caveats.SCANT if years < _SCANT_YEARS else caveats.THIN] * int(is_thin)
    doubts += [caveats.ONE_YEAR] * int(forecaster.is_snapshot[code])
    doubts += _shape_caveats(forecaster.of_class(code).curve(within)) if np.ptp(within) >= 2 else []
    pooled_at = "class_and_portfolio" if is_thin and years < all_years.sum() else "class"
    return Series(curve, summary, doubts, trend_rows("running_cost", trends, name, pooled_at))


def _heaviest(forms: Averaged) -> str:
    weights = {fit.form.name: fit.weight[0] for fit in forms.fits} | {"smooth": forms.smooth_weight[0]}
    return max(weights, key=weights.__getitem__)


def _shape_caveats(curve: Floats) -> list[Caveat]:
    peak = int(curve.argmax())
    if curve[-1] < _FALL * curve[peak] and curve[peak] > _RISE * curve[: peak + 1].min():
        return [caveats.FALLS]
    return [caveats.NO_RISE] if curve[-1] < _RISE * curve.min() else []


def salvage_series(
    salvage: Salvage | None, decline: Figure | None, code: int, name: str, ages: int, draws: Draws
) -> Series:
    """A typed `decline` overrides the fit."""
    sales, rows, form = int(salvage.sales[code]) if salvage else 0, [], "none"
    if salvage:
        forms = salvage.resale.forms.of_class(code)
        form = _heaviest(forms)
        if sales:
            trends = series_trends(forms, salvage.resale.covariance[code], salvage.points.of_class(code), sales)
            trends = [replace(trend, is_used=trend.is_used and not decline) for trend in trends]
            is_thin = sales < min(_THIN_SALES, salvage.sales.sum())
            rows = trend_rows("salvage", trends, name, "class_and_portfolio" if is_thin else "class")
    if decline or not salvage:
        curve = typed_salvage(decline.value if decline else None, ages, draws)
        summary = {"sales": sales, "salvage_form": "classes" if decline else form}
        return Series(curve, summary, [] if decline else [caveats.NO_SALVAGE], rows)
    curve = salvage_curve(salvage.resale, code, ages, draws)
    return Series(curve, {"sales": sales, "salvage_form": form}, [] if sales else [caveats.BORROWED_SALVAGE], rows)


def portfolio_trends(
    series: str, forms: Averaged, covariance: Floats, points: Points, observations: int, is_borrowed: bool
) -> list[dict[str, Any]]:
    """The last class of a fit stands for the portfolio."""
    trends = series_trends(forms.of_class(len(covariance) - 1), covariance[-1], points, observations)
    return trend_rows(series, [replace(t, is_used=t.is_used and is_borrowed) for t in trends], None, "portfolio")
