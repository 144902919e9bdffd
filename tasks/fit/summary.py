"""What is told of each class's fit: its columns of `class_summary`, its record by age, and its rows of `trends`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Floats, Ints
from ...solvers.forecast.forms import Averaged
from ..schema.fit_tables import ClassSummary
from .assembly import Parts
from .fitted import Observed
from .fleet import Assets, Classes, Fleet
from .money import Money
from .running_cost import RunningCosts
from .salvage import Salvage
from .trends import Points, Series, heaviest_form, series_trends, trend_table
from .weaknesses import THIN_YEARS

#: With fewer sales than these, a class's resale curve leans on the portfolio's.
_THIN_SALES = 10


def class_summary(fleet: Fleet, costs: RunningCosts | None, salvage: Salvage | None) -> ClassSummary:
    classes, code, is_typed = fleet.classes, fleet.classes.code, fleet.classes.is_typed
    resale_form = np.where(
        classes.typed.salvage_decline.is_given,
        "classes",
        heaviest_form(salvage.resale.forms)[code] if salvage else "none",
    )
    summary = replace(
        ClassSummary.blank(),
        asset_class=classes.name,
        assets=fleet.class_sizes,
        max_age_years=classes.max_age,
        sales=np.where(is_typed, np.nan, salvage.sales[code] if salvage else 0),
        running_cost_form="curves",
        salvage_form=np.where(is_typed, "curves", resale_form),
        weibull_shape=classes.failures.shape,
        weibull_scale_years=classes.failures.scale,
    )
    if costs is None:
        return summary
    model, sample, years = costs.forecaster.fit.model, costs.sample, costs.recorded_years.sum(axis=1)
    effects, scatter = model.effects, model.scatter

    def where_seen(values: Floats, by_period: Floats = sample.exposure) -> Floats:
        """For the classes whose assets have any of `by_period`."""
        is_seen = np.bincount(sample.asset_class, by_period.any(axis=1), len(years)) > 0
        return np.where(is_seen, values, np.nan)[code]

    return replace(
        summary,
        history_years=np.where(is_typed, np.nan, years[code]),
        running_cost_form=np.where(is_typed, "curves", heaviest_form(costs.forecaster.curves.forms)[code]),
        size_exponent=where_seen(effects.size_exponent),
        usage_exponent=where_seen(effects.use_exponent, sample.log_use),
        meter_share=where_seen(effects.meter_share, sample.log_use),
        rebuild_years=where_seen(model.rebuild_years, sample.rebuilds),
        lasting_spread=where_seen(np.sqrt(scatter.level_variance + effects.selection**2)),
        passing_spread=where_seen(np.sqrt(scatter.passing_variance)),
        persistence=where_seen(scatter.persistence),
    )


def observed_costs(classes: Classes, typical: Assets, costs: RunningCosts | None) -> Observed:
    if costs is None or typical.outlook is None:
        return Observed(*np.full((2, len(classes), classes.max_age.max(initial=0) + 1), np.nan))
    forecaster, code = costs.forecaster, classes.code
    to_typical = typical.outlook.scale / (forecaster.fit.model.frame.usual_price * forecaster.loading)[code]
    years = np.where(costs.records[code, None] > 0, costs.recorded_years[code], np.nan)
    return Observed(costs.recorded[code] * to_typical[:, None], years)


def trends_of(parts: Parts, money: Money, names: Sequence[str], shown: Ints) -> pa.Table:
    """The `trends` table, with the classes in `shown`."""
    of_portfolio = [Series("inflation", [money.trend] if money.trend else [], "portfolio")]
    of_classes = [Series("lifetime", parts.lifetime_trends), Series("price", parts.prices.trends)]

    def add(
        name: str, forms: Averaged, covariance: Floats, points: Points, counts: Ints, is_thin: Bools, is_used: Bools
    ) -> None:
        # A fit's last class stands for the portfolio. Its curve is used if a class with no record borrows it.
        is_used = np.append(is_used, np.any(parts.is_fitted & (counts[:-1] == 0)))
        counts = np.append(counts[:-1], counts.sum())
        pooled_at = np.where(is_thin, "class_and_portfolio", "class").astype(object)
        of_classes.append(Series(name, series_trends(forms, covariance, points, counts, is_used), pooled_at))
        if parts.is_fitted.sum() > 1:
            as_one = replace(points, asset_class=np.full_like(points.asset_class, len(names)))
            of_portfolio.append(Series(name, series_trends(forms, covariance, as_one, counts, is_used), "portfolio"))

    if costs := parts.costs:
        curves, years = costs.forecaster.curves, costs.recorded_years.sum(axis=1)
        points, is_thin = (
            Points.of_costs(costs.sample, costs.forecaster.fit.model),
            years < min(THIN_YEARS, years.sum()),
        )
        add("running_cost", curves.forms, curves.covariance, points, costs.records, is_thin, parts.is_fitted)
    if salvage := parts.salvage:
        resale, is_thin = salvage.resale, salvage.sales < min(_THIN_SALES, salvage.sales.sum())
        is_used = ~parts.typed.salvage_decline.is_given
        add("salvage", resale.forms, resale.covariance, salvage.points, salvage.sales, is_thin, is_used)
    return trend_table(of_portfolio, of_classes, names, shown)
