"""Fit every class of a portfolio. Each fit sees its whole class."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Ints
from ...solvers.trend_forms import RUNNING_FORMS, SALVAGE_FORMS
from ..gate.findings import Findings
from ..gate.portfolio import Portfolio
from ..schema.results import RESULTS
from ..settings import Settings
from . import running_cost, salvage
from .caveats import BORROWED_SALVAGE, NO_HISTORY, NO_RISE, NO_SALVAGE, ONE_YEAR, SCANT, THIN, state_assumptions
from .failures import class_failures
from .fitted import Fitted, FittedClass
from .model import Assets, ClassModel, Draws
from .money import Money
from .pooled import Pooled, fit_pooled
from .prices import Prices, class_prices
from .running_cost import Observed
from .samples import Sample
from .typed_curves import typed_curve

_SCANT_YEARS, _THIN_YEARS, _THIN_SALES = 8, 40, 10


def fit_classes(portfolio: Portfolio, money: Money, settings: Settings, findings: Findings) -> Fitted:
    fitter = _Fitter(portfolio, money, settings)
    fitted = fitter.fitted
    fitted.record("inflation", [money.trend], None, "portfolio")
    for code in range(len(portfolio.register.class_names)):
        fitter.fit(code)
    state_assumptions(portfolio, fitted, settings.study, findings)
    return fitted


def _joined(samples: list[Sample]) -> Sample:
    periods = max(sample.years.shape[1] for sample in samples)

    def padded(values: np.ndarray) -> np.ndarray:
        return np.pad(values, ((0, 0), (0, periods - values.shape[1]))) if values.ndim == 2 else values

    return Sample(*(np.concatenate([padded(getattr(sample, f.name)) for sample in samples]) for f in fields(Sample)))


class _Fitter:
    def __init__(self, portfolio: Portfolio, money: Money, settings: Settings) -> None:
        self.portfolio, self.study, self.paper_only = portfolio, settings.study, settings.fit.forms == "paper"
        self.now, register = portfolio.register.now, portfolio.register
        self.fitted = Fitted(money, Draws(self.study.seed))
        self.prices: list[Prices] = []
        self.observed: dict[int, Observed] = {}
        self.sales: dict[int, Sample] = {}
        for code in range(len(register.class_names)):
            members, typed = register.members(code), portfolio.classes.get(code, {})
            prices = class_prices(register, members, typed.get("replacement_cost"), money, self.now)
            self.prices.append(prices)
            if portfolio.costs and code not in portfolio.curves:
                self.observed[code] = running_cost.observe(portfolio, members, prices, money)
            if code not in portfolio.curves and (
                sales := salvage.sales_sample(portfolio.sales, code, prices, money, self.now)
            ):
                self.sales[code] = sales
        # The portfolio's curves only steady thin classes, so a sample of each large class is enough.
        self.taught = {
            code: seen.sample.take(seen.teaches).spaced(1000)
            for code, seen in self.observed.items()
            if len(seen.teaches) and seen.real_cost.sum() > 0
        }
        self.all_running = self.all_salvage = None
        if self.taught and np.ptp((every := _joined(list(self.taught.values()))).rows()[0]) >= 1.5:
            self.all_running = fit_pooled(every, RUNNING_FORMS, running_cost.belief_from(None), self.paper_only)
            self._record_portfolio("running_cost", self.all_running, self.observed.keys() - self.taught.keys())
        if self.sales:
            every = _joined([sample.spaced(1000) for sample in self.sales.values()])
            self.all_salvage = fit_pooled(every, SALVAGE_FORMS, salvage.belief_from(None), self.paper_only)
            self._record_portfolio("salvage", self.all_salvage, self.observed.keys() - self.sales.keys())

    def _record_portfolio(self, series: str, pooled: Pooled, borrowers: set[int]) -> None:
        if len(self.observed) > 1:
            self.fitted.record(
                series, [replace(t, is_used=t.is_used and bool(borrowers)) for t in pooled.trends], None, "portfolio"
            )

    def fit(self, code: int) -> None:
        register, fitted, prices = self.portfolio.register, self.fitted, self.prices[code]
        members, name, typed = (
            register.members(code),
            register.class_names[code],
            self.portfolio.classes.get(code, {}),
        )
        rows = np.flatnonzero(np.isinf(register.end[members]))
        position, curves = members.start + rows, self.portfolio.curves.get(code)
        if not len(rows):
            return
        if reason := self._why_not(code):
            fitted.unjudged.append((position, reason))
            return
        age = register.age(position)
        max_age = int(np.round(typed["max_age_years"].value)) if "max_age_years" in typed else self.study.max_age_years
        if curves:
            is_set = "max_age_years" in typed or "max_age_years" in self.study.model_fields_set
            max_age = min(max_age, len(curves)) if is_set else len(curves)
        ages = max(max_age, int(age.max())) + self.study.horizon_years + 2
        failures, lifetime_trend = class_failures(
            self.portfolio.lifetimes, code, typed.get("lifetime"), ages, fitted.draws
        )
        fitted.record("lifetime", [lifetime_trend], name, "class")
        fitted.record("price", [prices.trend], name, "class")
        shared: dict[str, Any] = {
            "name": name,
            "max_age": max_age,
            "typed": typed,
            "price_drift": prices.drift,
            "failures": failures,
        }
        count = len(rows)
        own: dict[str, Any] = _average_assets(count) | {"cost_scale": np.ones(count), "salvage_scale": np.ones(count)}
        if curves:
            running, resale = (
                typed_curve(curves, column, ages, fitted.draws) for column in ("running_cost", "salvage_value")
            )
            revenue = typed_curve(curves, "revenue", ages, fitted.draws) if "revenue" in curves[0] else None
            model = ClassModel(
                running=running,
                salvage=resale,
                revenue=revenue,
                tilt=np.zeros(ages + 1),
                last_year=np.inf,
                advance=None,
                **shared,
            )
            observed: dict[str, Any] = {}
            summary = {"running_cost_form": "curves", "salvage_form": "curves"}
        else:
            model, own, observed, summary = self._from_history(code, rows, ages, shared)
        no_history = (own["history_years"] == 0) & (age > 0) & (not curves)
        looks_dear = (own["history_years"] < 2) & (own["own"][:, 0] > np.log(1.15))
        doubts = (
            register.odd_price[position],
            self.portfolio.odd_cost[position],
            prices.source[rows] == 3,
            no_history,
            looks_dear,
        )
        assets = Assets(
            position=position,
            ids=register.ids.take(position),
            in_service_date=register.in_service_date[position],
            age=age,
            price=prices.replacement[rows],
            price_source=prices.source[rows],
            doubts=sum(flag.astype(int) << bit for bit, flag in enumerate(doubts)),  # type: ignore[arg-type]
            **own,
        )
        scale = np.ones(1) if curves else np.median(prices.size[rows], keepdims=True)
        typical = replace(
            assets[:1],
            age=np.zeros(1, dtype=int),
            price=np.median(assets.price, keepdims=True),
            cost_scale=scale,
            salvage_scale=scale,
            **_average_assets(1),
        )
        if observed:
            observed["observed_running_cost"] *= scale
        fitted.classes.append(FittedClass(model, assets, typical, observed, summary))

    def _why_not(self, code: int) -> str:
        if np.isnan(self.prices[code].replacement).any():
            return "No asset of its class has a price. Give a purchase_cost, or a replacement_cost in `classes`."
        if code in self.portfolio.curves or self.all_running:
            return ""
        if self.taught:
            return (
                "The cost history spans under two years of age, so ageing cannot be seen. "
                "Add older records, or `curves`."
            )
        return "Its class has neither costs in `maintenance` nor a usable curve in `curves`."

    def _from_history(
        self, code: int, rows: Ints, ages: int, shared: dict[str, Any]
    ) -> tuple[ClassModel, dict[str, Any], dict[str, Any], dict[str, Any]]:
        fitted, prices, seen, name = self.fitted, self.prices[code], self.observed[code], shared["name"]
        sample, caveats = seen.sample.take(seen.teaches), []
        running, resale, sales = self.all_running, self.all_salvage, self.sales.get(code)
        assert running is not None
        years, advance, observed = float(seen.exposure[seen.teaches].sum()), None, {}
        if code in self.taught:
            belief = running_cost.belief_from(running if len(self.taught) > 1 else None)
            running = fit_pooled(sample, RUNNING_FORMS, belief, self.paper_only)
            is_thin = years < _THIN_YEARS
            fitted.record(
                "running_cost",
                running.trends,
                name,
                "class_and_portfolio" if is_thin and len(self.taught) > 1 else "class",
            )
            caveats += [SCANT if years < _SCANT_YEARS else THIN] * is_thin
            if years < 1.5 * len(sample):
                caveats.append(ONE_YEAR)
                running = running_cost.sceptical(running)
            caveats += [NO_RISE] * (not running_cost.rises_with_age(running, sample))
            advance = running_cost.vintage_advance(
                running, sample, self.portfolio.register.start[self.portfolio.register.members(code)][seen.teaches]
            )
            year_of_life = np.clip(np.floor(sample.years + 0.5), 1, ages).astype(int).ravel()
            weight, spent = (
                np.bincount(year_of_life, v.ravel(), ages + 1) for v in (sample.exposure, sample.exposure * sample.rate)
            )
            observed = {
                "observed_running_cost": spent / np.where(weight > 0, weight, np.nan),
                "observed_years": np.bincount(year_of_life, seen.exposure[seen.teaches].ravel(), ages + 1),
            }
        else:
            caveats.append(NO_HISTORY)
        decline = shared["typed"].get("salvage_decline")
        if sales:
            resale = fit_pooled(
                sales, SALVAGE_FORMS, salvage.belief_from(resale if len(self.sales) > 1 else None), self.paper_only
            )
            trends = [replace(trend, is_used=trend.is_used and not decline) for trend in resale.trends]
            fitted.record(
                "salvage",
                trends,
                name,
                "class_and_portfolio" if len(sales) < _THIN_SALES and len(self.sales) > 1 else "class",
            )
        elif not decline:
            caveats.append(BORROWED_SALVAGE if resale else NO_SALVAGE)
        model = ClassModel(
            running=running_cost.running_curve(running, ages, fitted.draws, code not in self.taught),
            salvage=salvage.salvage_curve(resale, decline and decline.value, ages, fitted.draws, not sales),
            revenue=None,
            tilt=running.tilt(np.arange(ages + 1.0)),
            last_year=running.last_year,
            advance=advance,
            caveats=caveats,
            **shared,
        )
        in_service = seen.sample.take(rows)
        if code not in self.taught:  # costs of zero throughout are costs that were not recorded
            in_service = replace(in_service, exposure=np.zeros_like(in_service.exposure))
        own = running_cost.own_curves(running, in_service) | {
            "history_years": seen.exposure[rows].sum(axis=1),
            "cost_scale": (prices.size * seen.workload)[rows],
            "dispersion": running.variation.dispersion / seen.workload[rows],
            "salvage_scale": prices.real[rows],
        }
        self._keep_history(code, rows)
        summary = {
            "history_years": years,
            "sales": np.count_nonzero(sales.exposure) if sales else 0,
            "running_cost_form": running.fits[0].form.name,
            "salvage_form": "classes" if decline else resale.fits[0].form.name if resale else "none",
            "usage_exponent": seen.usage_exponent,
        }
        return model, own, observed, summary

    def _keep_history(self, code: int, rows: Ints) -> None:
        seen, costs, register = self.observed.pop(code), self.portfolio.costs, self.portfolio.register
        assert costs is not None
        asset, period = np.nonzero(seen.exposure[rows])
        at = (rows[asset], period)
        columns = {
            "asset_id": register.ids.take(register.members(code).start + at[0]),
            "year": costs.first_name + period,
            "age_years": seen.sample.years[at] - 0.5,
            "exposure_years": seen.exposure[at],
            "cost": seen.real_cost[at],
        }
        self.fitted.history.append(RESULTS["cost_history"].build(len(asset), columns))


def _average_assets(count: int) -> dict[str, Any]:
    """The fields of `Assets` for assets that are exactly like their class."""
    return {
        "own": np.zeros((count, 3)),
        "own_covariance": np.zeros((count, 2, 2)),
        "seen_at": np.ones(count, dtype=int),
        "credibility": np.zeros(count),
        "dispersion": np.zeros(count),
        "history_years": np.zeros(count),
    }
