"""The rows of `trends`: the paper's plain fit of each series, and the forms that the review averages."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Floats, Ints
from ...solvers.forecast import splines
from ...solvers.forecast.cost_model import CostModel
from ...solvers.forecast.forms import Averaged
from ...solvers.forecast.panel import Panel
from ...solvers.trend_forms import Form
from .least_squares import Trend, least_squares_trend


@dataclass(frozen=True)
class Points:
    """One row per observation of a series, in the order of the classes."""

    asset_class: Ints
    years: Floats
    share: Floats
    """Of the price."""
    weight: Floats
    asset: Ints

    def of_class(self, code: int) -> "Points":
        rows = slice(*np.searchsorted(self.asset_class, [code, code + 1]))
        return Points(*(getattr(self, field.name)[rows] for field in fields(self)))

    @staticmethod
    def of_costs(panel: Panel, model: CostModel) -> "Points":
        """At each class's mean workload."""
        asset, period = np.nonzero(panel.exposure)
        code = panel.asset_class[asset]
        use = np.exp(model.effects.use_exponent[code] * panel.log_use[asset, period])
        price = model.frame.usual_price[code] * np.exp(panel.log_size[asset])
        weight = panel.exposure[asset, period] * panel.weight[asset] * use
        return Points(code, panel.years[asset, period], panel.rate[asset, period] / price / use, weight, asset)


def series_trends(forms: Averaged, covariance: Floats, points: Points, observations: int) -> list[Trend]:
    """For one class. The form with the most weight is marked as used."""
    paper = forms.fits[0]
    plain = least_squares_trend(paper.form, points.years, points.share, points.weight, points.asset)
    variance = float(np.cov(points.share, aweights=points.weight, ddof=0))

    def pooled(
        form: Form, coefficients: Floats, errors: Floats, fitted: Floats, criterion: float, weight: float
    ) -> Trend:
        error = float(np.average((points.share - fitted) ** 2, weights=points.weight))
        # Akaike's criterion estimates the squared error on new records, in units of their noise.
        held_out = np.exp(min((criterion - paper.criterion[0]) / len(points.share), 30))
        r_squared = 1 - error / variance if variance > 0 else np.nan
        return Trend(
            form, coefficients, errors, observations, r_squared, error**0.5, np.nan, "pooled", held_out, weight=weight
        )

    trends = [
        pooled(
            fit.form,
            fit.coefficients[0],
            fit.standard_errors[0],
            fit.form.link(fit.form.basis(points.years) @ fit.coefficients[0]),
            fit.criterion[0],
            fit.weight[0],
        )
        for fit in forms.fits
    ]
    ends = np.flatnonzero(splines.basis(np.array([points.years.min(), points.years.max()])).any(axis=0))
    used = np.arange(ends[0], ends[-1] + 1)
    smooth = Form("smooth", tuple(f"spline {at + 1}" for at in used), in_logs=True)
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    fitted = forms.smooth_at(points.years[None])[0]
    trends.append(pooled(smooth, forms.smooth[0, used], errors[used], fitted, 0.0, forms.smooth_weight[0]))
    heaviest = max(trends, key=lambda trend: trend.weight)
    marked = [replace(trend, is_used=trend is heaviest) for trend in trends]
    return [replace(plain, observations=observations), *marked] if plain else marked


def trend_rows(
    series: str, trends: list[Trend] | list[Trend | None], asset_class: str | None, pooled_at: str
) -> list[dict[str, Any]]:
    rows = []
    for trend in filter(None, trends):
        shared = {
            f.name: getattr(trend, f.name) for f in fields(trend) if f.name not in ("coefficients", "standard_errors")
        }
        shared |= {
            "series": series,
            "asset_class": asset_class,
            "pooled_at": "class" if asset_class and trend.method == "least_squares" else pooled_at,
            "form": trend.form.name,
            "is_used": bool(trend.is_used),
        }
        for term, value, error in zip(trend.form.terms, trend.coefficients, trend.standard_errors, strict=True):
            rows.append(shared | {"term": term, "coefficient": value, "standard_error": error})
    return rows
