"""Constant money: the price level of each past year, and the inflation to come."""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.trend_forms import INFLATION_FORM
from ..portfolio.findings import Findings, Notebook
from ..portfolio.portfolio import Portfolio
from ..portfolio.timeline import end_of
from ..schema.fit_tables import Inflation
from ..study import limits
from ..study.settings import Settings
from .least_squares import Trend, least_squares_trend

#: With no figure at all: the target of most large central banks.
ASSUMED_INFLATION = 0.02
_TREND_YEARS, _MEAN_YEARS = 10, 30
# Each year ahead, the trend keeps this share of its weight against the long-run mean.
_FADE = 0.5
_YEARS_AHEAD = limits.AGE_YEARS + limits.HORIZON_YEARS + 2


@dataclass(frozen=True)
class Money:
    years: Floats
    log_level: Floats
    """Of each of `years`; zero in the `as_of` year."""
    future: Floats
    """Inflation in plan years 0, 1, 2…"""
    trend: Trend | None
    table: Inflation

    def level(self, time: Floats) -> Floats:
        """The price level of the calendar year that holds `time`."""
        return self.level_of_year_from(np.floor(time + 1e-9))

    def level_of_year_from(self, start: Floats) -> Floats:
        """The mean price level of a year, which may be fiscal, that begins at `start`."""
        return np.exp(np.interp(start, self.years, self.log_level))


def constant_money(portfolio: Portfolio, settings: Settings) -> tuple[Money, Findings]:
    notes = Notebook(settings.gate.rules)
    study, published = settings.study, portfolio.inflation
    this_year = study.as_of.year
    sales = portfolio.sales.time - portfolio.sales.age if portfolio.sales else np.zeros(0)
    needed = int(min(portfolio.register.start.min(), sales.min(initial=this_year), this_year))
    years = np.arange(min([needed, *published]), this_year + _YEARS_AHEAD + 2)
    last, trend = max(published, default=this_year), None
    if published:
        known_years, known = np.array(list(published)), np.array(list(published.values()))
        mean = float(np.expm1(np.log1p(known[-_MEAN_YEARS:]).mean()))
        rate = np.interp(years, known_years, known, left=mean)
        source = np.select(
            [np.isin(years, known_years), years < known_years[0], years < last],
            ["published", "long_run_mean", "interpolated"],
            "forecast",
        )
        recent = rate[(years <= last) & (years > last - _TREND_YEARS) & (years >= known_years[0])]
        trend = (
            least_squares_trend(INFLATION_FORM, np.arange(1.0, len(recent) + 1), recent) if len(recent) > 4 else None
        )
        rate[years > last] = _forecast(
            trend, len(recent), mean, int(np.sum(years > last)), settings.fit.inflation_forecast
        )
        if needed + 1 < known_years[0]:
            message = (
                f"Inflation is known from {known_years[0]}, and the oldest purchase is from {needed}. "
                f"The years between take the mean of {mean:.1%}."
            )
            notes.caution("short_inflation", "inflation", message)
        if last < this_year - 1:
            notes.about_table(
                "stale_data",
                "inflation",
                f"Inflation is known up to {last} only; the years since are forecast. Download it again.",
            )
    else:
        assumed = ASSUMED_INFLATION if study.future_inflation is None else study.future_inflation
        rate, source = np.full(len(years), assumed), np.full(len(years), "assumed", dtype="U13")
        notes.assume(
            "inflation", f"With no inflation input, prices are taken to rise {assumed:.1%} a year, past and future."
        )
    if study.future_inflation is not None:
        rate[years > last], source[years > last] = study.future_inflation, "setting"
    log_level = np.cumsum(np.log1p(rate))
    log_level -= log_level[years == this_year]
    first_ahead = int(end_of(study.as_of) + 0.5)
    future = rate[years >= first_ahead][:_YEARS_AHEAD]
    if study.future_inflation is not None:
        future = np.full(_YEARS_AHEAD, study.future_inflation)
    elif published:
        notes.assume(
            "inflation",
            f"Inflation is forecast at {future[0]:.1%} next year and {future[study.horizon_years - 1]:.1%} at "
            "the horizon.",
        )
    shown = years < first_ahead + study.horizon_years
    table = Inflation(
        year=years[shown],
        rate=rate[shown],
        is_forecast=years[shown] > last,
        source=source[shown],
        price_level=np.exp(log_level[shown]),
    )
    trend = trend and replace(trend, is_used=study.future_inflation is None)
    return Money(years.astype(float), log_level, future, trend, table), notes.findings()


def _forecast(trend: Trend | None, fitted_years: int, mean: float, count: int, method: str) -> Floats:
    if trend is None:
        return np.full(count, mean)
    ahead = np.arange(1.0, count + 1)
    line = np.clip(INFLATION_FORM.basis(fitted_years + ahead) @ trend.coefficients, -0.2, max(1.0, 2 * mean))
    return line if method == "trend" else np.asarray(mean + (line - mean) * _FADE**ahead)
