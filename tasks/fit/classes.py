"""The fit: a model of each class, and of each of its assets in service."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Floats, Ints
from ...solvers.forecast import leaning
from ...solvers.forecast.ranges import NORMAL_SCORES
from ..portfolio.findings import Findings, Notebook
from ..portfolio.portfolio import Portfolio
from ..schema.results import RESULTS
from ..study.settings import Settings, StudySection
from .assumptions import state_assumptions
from .caveats import with_fit_caveats
from .failures import class_failures
from .fitted import Fitted, FittedClass
from .histories import portfolio_trends, running_series, salvage_series
from .model import Assets, ClassModel, Draws
from .money import Money
from .past import Past, lots, past_of
from .prices import Prices, class_prices
from .running_cost import RunningCosts, fit_running_costs
from .salvage import Salvage, fit_salvage
from .trends import Points, trend_rows
from .typed_curves import typed_curve
from .vintages import vintage_advance


@dataclass(frozen=True)
class _Fits:
    """What is fitted to all classes at once."""

    portfolio: Portfolio
    study: StudySection
    draws: Draws
    lot: Floats
    prices: list[Prices]
    costs: RunningCosts | None
    cost_points: Points | None
    salvage: Salvage | None


def fit_classes(
    portfolio: Portfolio,
    money: Money,
    settings: Settings,
) -> tuple[Fitted, Findings]:
    notes = Notebook(settings.gate.rules)
    register, paper_only = portfolio.register, settings.fit.forms == "paper"
    codes, lot = range(len(register.class_names)), lots(register, settings.study.seed)
    prices = _prices(portfolio, money)
    is_fitted = np.array([code not in portfolio.curves and not np.isnan(prices[code].size).any() for code in codes])
    past = past_of(portfolio, portfolio.costs, prices, money, lot) if portfolio.costs else None
    costs = fit_running_costs(past, register.ids, paper_only) if past else None
    salvage = (
        fit_salvage(portfolio.sales, prices, is_fitted, money, register.now, paper_only) if portfolio.sales else None
    )
    points = Points.of_costs(costs.sample, costs.forecaster.fit.model) if costs else None
    fits = _Fits(portfolio, settings.study, Draws(settings.study.seed), lot, prices, costs, points, salvage)

    classes, unjudged, trends = [], [], trend_rows("inflation", [money.trend], None, "portfolio")
    if costs and points and is_fitted.sum() > 1:
        curves, borrows = costs.forecaster.curves, bool(np.any(is_fitted & (costs.records[:-1] == 0)))
        trends += portfolio_trends(
            "running_cost", curves.forms, curves.covariance, points, costs.records.sum(), borrows
        )
    if salvage and is_fitted.sum() > 1:
        resale, borrows = salvage.resale, bool(np.any(is_fitted & (salvage.sales[:-1] == 0)))
        trends += portfolio_trends(
            "salvage", resale.forms, resale.covariance, salvage.points, salvage.sales.sum(), borrows
        )
    has_costs = past is not None and bool(past.costs.exposure.any())
    for code in codes:
        members = register.members(code)
        position = members.start + np.flatnonzero(np.isinf(register.end[members]))
        if len(position) and (reason := _why_not(fits, code, has_costs)):
            unjudged.append((position, reason))
        elif len(position):
            entry, rows = _fit_class(fits, code, position)
            classes.append(with_fit_caveats(entry))
            trends += rows
    tables = {"trends": RESULTS["trends"].from_rows(trends), "inflation": money.table}
    tables |= {"cost_history": costs.history} if costs else {}
    fitted = Fitted(money, fits.draws, classes, unjudged, tables, past if costs else None)
    state_assumptions(portfolio, fitted, costs, settings.study, notes)
    return fitted, notes.findings()


def history_of(portfolio: Portfolio, money: Money, seed: int) -> Past | None:
    """The cost history as the fit sees it, with nothing fitted."""
    if portfolio.costs is None:
        return None
    return past_of(portfolio, portfolio.costs, _prices(portfolio, money), money, lots(portfolio.register, seed))


def _prices(portfolio: Portfolio, money: Money) -> list[Prices]:
    register = portfolio.register
    typed = (portfolio.classes.get(code, {}).get("replacement_cost") for code in range(len(register.class_names)))
    return [class_prices(register, register.members(c), price, money, register.now) for c, price in enumerate(typed)]


def _why_not(fits: _Fits, code: int, has_costs: bool) -> str:
    if np.isnan(fits.prices[code].replacement).any():
        return "No asset of its class has a price. Give a purchase_cost, or a replacement_cost in `classes`."
    if code in fits.portfolio.curves or fits.costs:
        return ""
    if has_costs:
        return (
            "The cost history spans under two years of age, so ageing cannot be seen. Add older records, or `curves`."
        )
    return "Its class has neither costs in `maintenance` nor a usable curve in `curves`."


def _max_age(fits: _Fits, code: int) -> tuple[int, bool]:
    """And whether it is only the default."""
    typed, curves = fits.portfolio.classes.get(code, {}).get("max_age_years"), fits.portfolio.curves.get(code)
    max_age = int(np.round(typed.value)) if typed else fits.study.max_age_years
    is_set = typed is not None or "max_age_years" in fits.study.model_fields_set
    if curves:
        return (min(max_age, len(curves)) if is_set else len(curves)), False
    return max_age, not is_set


def _fit_class(fits: _Fits, code: int, position: Ints) -> tuple[FittedClass, list[dict[str, Any]]]:
    """And its rows of `trends`."""
    portfolio, draws, prices, register = fits.portfolio, fits.draws, fits.prices[code], fits.portfolio.register
    name, typed, rows = (
        register.class_names[code],
        portfolio.classes.get(code, {}),
        position - register.members(code).start,
    )
    age, (max_age, is_default) = register.age(position), _max_age(fits, code)
    ages = max(max_age, int(age.max())) + fits.study.horizon_years + 2
    failures, lifetime_trend = class_failures(portfolio.lifetimes, code, typed.get("lifetime"), ages, draws)
    trends = trend_rows("lifetime", [lifetime_trend], name, "class") + trend_rows(
        "price", [prices.trend], name, "class"
    )
    shared: dict[str, Any] = {
        "name": name,
        "max_age": max_age,
        "max_age_is_default": is_default,
        "typed": typed,
        "range_scores": np.tile(NORMAL_SCORES, (leaning.YEARS, 1)),
        "price_drift": prices.drift,
        "failures": failures,
    }
    assets = Assets(
        position=position,
        ids=register.ids.take(position),
        lot=fits.lot[position],
        in_service_date=register.in_service_date[position],
        age=age,
        price=prices.replacement[rows],
        price_source=prices.source[rows],
        price_doubt=prices.doubt[rows],
        salvage_scale=np.ones(len(rows)),
        outlook=None,
        lean=np.ones((len(rows), leaning.YEARS)),
        history_years=np.zeros(len(rows)),
        doubts=np.zeros(len(rows), dtype=np.int64),
    )
    typical = replace(
        assets[:1],
        age=np.zeros(1, dtype=int),
        price=np.median(assets.price, keepdims=True),
        price_doubt=np.median(assets.price_doubt, keepdims=True),
        is_average=True,
    )
    if curves := portfolio.curves.get(code):
        model = ClassModel(
            running=typed_curve(curves, "running_cost", ages, draws),
            salvage=typed_curve(curves, "salvage_value", ages, draws),
            revenue=typed_curve(curves, "revenue", ages, draws) if "revenue" in curves[0] else None,
            forecast=None,
            last_year=np.inf,
            advance=None,
            **shared,
        )
        return FittedClass(
            code, model, assets, typical, {}, dict.fromkeys(("running_cost_form", "salvage_form"), "curves")
        ), trends

    costs, points = fits.costs, fits.cost_points
    assert costs is not None and points is not None
    forecaster, size = costs.forecaster, np.median(prices.size[rows], keepdims=True)
    running = running_series(costs, points, code, name, ages, draws)
    salvage = salvage_series(fits.salvage, typed.get("salvage_decline"), code, name, ages, draws)
    model = ClassModel(
        running=running.curve,
        salvage=salvage.curve,
        revenue=None,
        forecast=forecaster.of_class(code),
        last_year=float(forecaster.curves.span.last[code]),
        advance=vintage_advance(forecaster, costs.sample.of_class(code)),
        caveats=(*running.caveats, *salvage.caveats),
        **shared,
    )
    own = costs.rows_of(position)
    assets = replace(
        assets, salvage_scale=prices.real[rows], outlook=costs.outlook[own], history_years=costs.history_years[own]
    )
    average = forecaster.average_new(code, size)
    typical = replace(typical, salvage_scale=size, outlook=average)
    observed = {}
    if costs.records[code]:
        at = np.minimum(np.arange(ages + 1), costs.recorded.shape[1] - 1)
        to_typical = average.scale / (forecaster.fit.model.frame.usual_price * forecaster.loading)[code]
        observed = {
            "observed_running_cost": costs.recorded[code, at] * to_typical,
            "observed_years": costs.recorded_years[code, at],
        }
    entry = FittedClass(code, model, assets, typical, observed, running.summary | salvage.summary)
    return entry, trends + running.trends + salvage.trends
