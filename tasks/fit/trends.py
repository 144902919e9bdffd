"""The rows of `trends`: the paper's plain fit of each series, and the forms that the review averages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from ...solvers.arrays import Bools, ByRow, Floats, Ints, Texts, floats
from ...solvers.forecast import splines
from ...solvers.forecast.cost_model import CostModel
from ...solvers.forecast.forms import Averaged
from ...solvers.forecast.panel import Panel
from ...solvers.trend_forms import Form
from ..schema.fit_tables import Trends
from .least_squares import Trend, least_squares_trend, stacked

_SMOOTH = Form("smooth", tuple(f"spline {at + 1}" for at in range(splines.SIZE)), in_logs=True)


@dataclass(frozen=True)
class Points(ByRow):
    """One row per observation of a series, in the order of the classes."""

    asset_class: Ints
    years: Floats
    share: Floats
    """Of the price."""
    weight: Floats
    asset: Ints

    def of_class(self, code: int) -> "Points":
        return self[slice(*np.searchsorted(self.asset_class, [code, code + 1]))]

    @staticmethod
    def of_costs(panel: Panel, model: CostModel) -> "Points":
        """At each class's mean workload."""
        asset, period = np.nonzero(panel.exposure)
        code = panel.asset_class[asset]
        use = np.exp(model.effects.use_exponent[code] * panel.log_use[asset, period])
        price = model.frame.usual_price[code] * np.exp(panel.log_size[asset])
        weight = panel.exposure[asset, period] * panel.weight[asset] * use
        return Points(code, panel.years[asset, period], panel.rate[asset, period] / price / use, weight, asset)


@dataclass(frozen=True)
class Series:
    """The fits of one quantity. Arrays are by class, and may have a last one that stands for the portfolio."""

    name: str
    trends: list[Trend]
    pooled_at: Texts | str = "class"


def heaviest_form(forms: Averaged) -> Texts:
    """By class: the name of the form with the most weight."""
    names = np.array([*(fit.form.name for fit in forms.fits), _SMOOTH.name], dtype=object)
    return np.asarray(names[np.argmax([*(fit.weight for fit in forms.fits), forms.smooth_weight], axis=0)])


def series_trends(forms: Averaged, covariance: Floats, points: Points, counts: Ints, is_used: Bools) -> list[Trend]:
    """For the classes in `points`. Of those that use their fit, the form with the most weight is marked."""
    of, classes, paper = points.asset_class, len(covariance), forms.fits[0]
    sampled, heaviest = np.bincount(of, minlength=classes), heaviest_form(forms)

    def mean(values: Floats) -> Floats:
        totals, weights = (floats(np.bincount(of, points.weight * v, classes)) for v in (values, 1))
        return totals / np.where(sampled > 0, weights, np.nan)

    variance = mean((points.share - mean(points.share)[of]) ** 2)

    def pooled(form: Form, values: Floats, errors: Floats, fitted: Floats, criterion: Floats, weight: Floats) -> Trend:
        error = mean((points.share - fitted) ** 2)
        return Trend(
            form,
            np.where(sampled[:, None] > 0, values, np.nan),
            errors,
            counts,
            r_squared=1 - error / np.where(variance > 0, variance, np.nan),
            rmse=np.sqrt(error),
            method="pooled",
            # Akaike's criterion estimates the squared error on new records, in units of their noise.
            held_out_error=np.exp(np.minimum((criterion - paper.criterion) / np.maximum(sampled, 1), 30)),
            is_used=is_used & (heaviest == form.name),
            weight=weight,
        )

    by_class = {code: points.of_class(code) for code in np.flatnonzero(sampled >= len(paper.form.terms)).tolist()}
    plain = {code: least_squares_trend(paper.form, p.years, p.share, p.weight, p.asset) for code, p in by_class.items()}
    trends = [replace(trend, observations=counts) for trend in stacked(plain, classes)]
    for fit in forms.fits:
        fitted = fit.form.link(np.sum(fit.form.basis(points.years) * fit.coefficients[of], axis=-1))
        trends.append(pooled(fit.form, fit.coefficients, fit.standard_errors, fitted, fit.criterion, fit.weight))
    smooth = np.where(_splines_in_use(points, classes), forms.smooth, np.nan)
    errors = np.sqrt(np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 0))
    fitted = _SMOOTH.link(splines.value(forms.smooth, of, points.years))
    return [*trends, pooled(_SMOOTH, smooth, errors, fitted, np.zeros(classes), forms.smooth_weight)]


def _splines_in_use(points: Points, classes: int) -> Bools:
    """By class: those that shape the curve between its youngest and its oldest point."""
    youngest, oldest = np.full(classes, points.years.max()), np.zeros(classes)
    np.minimum.at(youngest, points.asset_class, points.years)
    np.maximum.at(oldest, points.asset_class, points.years)
    from_first = np.logical_or.accumulate(splines.basis(youngest) != 0, axis=1)
    to_last = np.logical_or.accumulate(splines.basis(oldest)[:, ::-1] != 0, axis=1)[:, ::-1]
    return np.asarray(from_first & to_last)


def trend_table(portfolio: Sequence[Series], by_class: Sequence[Series], names: Sequence[str], shown: Ints) -> pa.Table:
    """The portfolio's rows, and then those of each class in `shown`."""
    labels, pieces, places = pa.array([*names, None], pa.string()), [], []
    for listed, codes in ((portfolio, np.array([len(names)])), (by_class, shown)):
        for series in listed:
            for trend in series.trends:
                code, rows = _rows(series, trend, codes, labels)
                pieces.append(rows.to_arrow())
                places.append((code + 1) % len(labels))
    if not pieces:
        return Trends.declared().schema.empty_table()
    return pa.concat_tables(pieces).take(np.argsort(np.concatenate(places), kind="stable"))


def _rows(series: Series, trend: Trend, codes: Ints, labels: pa.Array) -> tuple[Ints, Trends]:
    """A row for each term of each of `codes` that has the fit, and its class."""
    is_by_class = trend.coefficients.ndim == 2
    coefficients, errors = (v[codes] if is_by_class else v[None] for v in (trend.coefficients, trend.standard_errors))
    at, term = np.nonzero(~np.isnan(coefficients))

    def each(values: ArrayLike) -> NDArray[Any]:
        return np.asarray(values)[codes[at]] if np.ndim(values) else np.full(len(at), values)

    is_own_data = (trend.method == "least_squares") & (codes[at] < len(labels) - 1)
    return codes[at], Trends(
        series=series.name,
        asset_class=labels.take(codes[at]),
        pooled_at=np.where(is_own_data, "class", each(series.pooled_at)),
        method=trend.method,
        form=trend.form.name,
        is_used=each(trend.is_used),
        term=pa.array(trend.form.terms).take(term),
        coefficient=coefficients[at, term],
        standard_error=errors[at, term],
        observations=each(trend.observations),
        r_squared=each(trend.r_squared),
        rmse=each(trend.rmse),
        durbin_watson=each(trend.durbin_watson),
        held_out_error=each(trend.held_out_error),
        weight=each(trend.weight),
    )
