"""The fitted model, ready for use: it runs each asset's own history through the filter."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, ByRow, Floats, Ints
from .cost_model import CostModel, Frame, tilt
from .curves import Curves, class_curves
from .estimation import Estimate, estimate
from .outlook import ClassForecast, Outlook
from .own_level import Filtered, filter_levels, pass_through
from .panel import Panel

#: A class's allowance for crashes is half its own, and half the portfolio's, at this many asset-years.
_OWN_LOADING_YEARS = 300.0
#: One year adds no more than this many prices to that allowance. More is a slip of the pen.
_MOST_PRICES = 1.0
#: With under this many years an asset, a class's history is a snapshot, and an asset's own year counts for a quarter.
_SNAPSHOT_YEARS, _SNAPSHOT_TRUST = 1.5, 0.25
#: Scatter measured on few years is often too low. As with Student's t, an outcome's variance is raised for that: it
#: doubles at this many asset-years, about as many as the fit spends on its own parameters.
_DOUBLING_YEARS = 10.0


@dataclass(frozen=True)
class Standing(ByRow):
    """Where each asset stands on the day of the review."""

    age: Ints
    """In whole years."""
    log_use: Floats
    """What it and its successor are taken to do from now on."""
    meter_lead: Floats
    rebuilds: Floats
    years_since: float
    """From the middle of the last period to the middle of next year."""


@dataclass(frozen=True)
class Forecaster:
    fit: Estimate
    curves: Curves
    loading: Floats
    """By class: the factor that adds back, as an average over all assets, what the filter cut off the dearest years."""
    is_snapshot: Bools
    """By class: the history is too short to follow its assets."""
    fitted_years: float
    """The asset-years behind the fit."""

    def outlook(self, panel: Panel, standing: Standing) -> Outlook:
        model, of = self.fit.model, panel.asset_class
        # With about one year an asset, a bad asset cannot be told from a bad year. Selling on that evidence cannot be
        # undone, while waiting brings a second year of it.
        panel = replace(panel, exposure=panel.exposure * np.where(self.is_snapshot, _SNAPSHOT_TRUST, 1)[of, None])
        terms, filtered = model.terms(panel), _filter(model, self.curves, panel)
        # How much of an error in the class's curve the asset's level makes up for, and at which age it does.
        errors = np.stack([np.ones_like(terms.wear), panel.years.T], axis=-1)
        taken_up = pass_through(errors, filtered.gain, terms.tilt, terms.scatter.persistence)[1]
        next_tilt = tilt(standing.age + 1.0, model.frame.mean_year[of], model.frame.tilt_years[of])
        left = terms.scatter.persistence**standing.years_since
        credibility, seen_at = (taken_up[0] + taken_up[1] * next_tilt[:, None] + taken_up[2] * left[:, None]).T
        effects = model.effects
        log_scale = effects.size_exponent[of] * panel.log_size + effects.use_exponent[of] * standing.log_use
        return Outlook(
            asset_class=of,
            age=standing.age,
            scale=(model.frame.usual_price * self.loading)[of] * np.exp(log_scale),
            pace=1 + effects.meter_share[of] * np.expm1(standing.log_use),
            wear_lead=effects.meter_share[of] * standing.meter_lead - model.rebuild_years[of] * standing.rebuilds,
            log_selection=model.log_selection(panel, terms.selection),
            level_variance=terms.scatter.level_variance,
            state=filtered.state,
            covariance=filtered.covariance,
            years_since=np.full(len(panel), standing.years_since),
            credibility=np.clip(credibility, 0, 1),
            seen_at=np.clip(seen_at / np.maximum(credibility, 1e-3), 1, standing.age + 1),
        )

    def average_new(self, code: Ints, price: Floats) -> Outlook:
        """Of new assets at these prices and the mean workload, which are known to be exactly like their classes."""
        model, zero = self.fit.model, np.zeros(len(price))
        usual = model.frame.usual_price[code]
        return Outlook(
            asset_class=code,
            age=zero.astype(int),
            scale=usual * self.loading[code] * (price / usual) ** model.effects.size_exponent[code],
            pace=zero + 1,
            wear_lead=zero,
            log_selection=zero,
            level_variance=zero,
            state=np.zeros((3, len(price))),
            covariance=np.zeros((3, 3, len(price))),
            years_since=zero + 1,
            credibility=zero,
            seen_at=zero + 1,
        )

    def by_class(self) -> ClassForecast:
        frame = self.fit.model.frame
        return ClassForecast(
            self.curves.table,
            self.fit.model.scatter,
            frame.mean_year,
            frame.tilt_years,
            frame.usual_cost,
            self.curves.covariance,
            *self.fit.calendar_variances(),
            1 + _DOUBLING_YEARS / max(self.fitted_years, _DOUBLING_YEARS),
        )


def forecaster(panel: Panel, frame: Frame, paper_only: bool, start: Forecaster | None = None) -> Forecaster:
    fit = estimate(panel, frame, start.fit if start else None)
    curves = class_curves(fit, panel, paper_only)
    classes = len(frame.usual_price)
    years = panel.class_years(classes)
    is_snapshot = years < _SNAPSHOT_YEARS * np.bincount(panel.asset_class, panel.weight, classes)
    return Forecaster(fit, curves, _loading(fit.model, curves, panel), is_snapshot, float(years.sum()))


def _filter(model: CostModel, curves: Curves, panel: Panel) -> Filtered:
    terms = model.terms(panel)
    log_expected = np.log(curves.at(panel.asset_class, terms.wear)) + terms.log_others
    rate, exposure = (
        np.ascontiguousarray(values.T) for values in (panel.rate / model.frame.usual_cost, panel.exposure)
    )
    return filter_levels(rate, log_expected, exposure, terms.tilt, panel.is_start.T, terms.scatter)


def _loading(model: CostModel, curves: Curves, panel: Panel) -> Floats:
    filtered, classes = _filter(model, curves, panel), len(curves.table)
    expected = np.exp(filtered.log_mean.T) * model.frame.usual_cost
    counted = expected * (1 + filtered.surprise.T)
    most = _MOST_PRICES * (model.frame.usual_price[panel.asset_class] * np.exp(panel.log_size))[:, None]
    cut = np.clip(panel.rate - counted, -most, most) * (filtered.surprise.T != 0)
    own = panel.class_totals(cut, classes) / np.maximum(panel.class_totals(counted, classes), 1e-300)
    years = panel.class_years(classes)
    own = np.clip(own, -0.5, 1)
    shared = np.sum(own * years) / years.sum()
    return np.asarray(1 + shared + (own - shared) * years / (years + _OWN_LOADING_YEARS))
