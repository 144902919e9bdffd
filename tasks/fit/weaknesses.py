"""Where a fit is weak in ways that its draws cannot see."""

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Bools, Floats, pick
from ...solvers.forecast.forecaster import Forecaster
from ..schema.fit_tables import ClassSummary
from .caveats import LOW, MEDIUM, Caveat, Caveats
from .fleet import Classes, Fleet
from .prices import PRICE_SOURCES
from .running_cost import RunningCosts
from .salvage import Salvage

NO_RISE = Caveat("its class's cost does not rise with age", LOW)
FALLS = Caveat("its class's cost falls after a peak, perhaps because old assets are used less", LOW)
NO_HISTORY = Caveat("its class has no cost history, so the portfolio's curve is used", LOW)
THIN = Caveat("its class has little history", MEDIUM)
SCANT = Caveat("its class has next to no history", LOW)
ONE_YEAR = Caveat("ageing is inferred from comparing assets, not from following them", MEDIUM)
NO_SALVAGE = Caveat("resale value is taken as zero", MEDIUM)
BORROWED_SALVAGE = Caveat("resale value is taken from other classes", MEDIUM)
RISK_LEFT_OUT = Caveat("its class's `failure_cost` is not counted, for want of a lifetime", LOW)
#: Asset-years under which a class has next to no history, and little.
_SCANT_YEARS, THIN_YEARS = 8, 40
#: A curve rises if it ends a tenth above its lowest, and falls if it ends 15% below an earlier peak.
_RISE, _FALL = 1.1, 0.85
#: Its shape is judged where the records span at least this many years of age, at so many points.
_SHAPE_YEARS, _SHAPE_POINTS = 2, 50

NO_PRICE = Caveat("its price is unknown", MEDIUM)
_NO_OWN_HISTORY = Caveat("it has no cost history of its own", MEDIUM)
_LOOKS_DEAR = Caveat("it looks dear on under two years of history", LOW)
_MAY_BE_DUTY = Caveat("it costs over twice what its like do, and if its duty is the cause, so will a new one", LOW)
#: An asset looks dear from this factor on its class's cost, and has little history under this many years.
_DEAR, _LITTLE_YEARS = 1.15, 2
#: From this factor, and with no `usage` to tell, its duty or its kind is as likely a cause as its condition.
_FAR_DEARER = 2.0


def with_weaknesses(fleet: Fleet, costs: RunningCosts | None, salvage: Salvage | None, summary: ClassSummary) -> Fleet:
    has_own_cost = np.bincount(fleet.assets.asset_class, ~np.isnan(fleet.assets.duty.failure_cost), len(fleet.classes))
    of_classes = _of_lifetimes(fleet.classes, has_own_cost > 0, _of_curves(fleet.classes, costs, salvage))
    of_assets = _of_assets(fleet, summary)
    return Fleet(replace(fleet.classes, caveats=of_classes), replace(fleet.assets, caveats=of_assets))


def _of_curves(classes: Classes, costs: RunningCosts | None, salvage: Salvage | None) -> Caveats:
    if costs is None:
        return classes.caveats
    years, is_fitted = costs.recorded_years.sum(axis=1)[classes.code], ~classes.is_typed
    has_history, lacks_decline = is_fitted & (years > 0), is_fitted & ~classes.typed.salvage_decline.is_given
    falls, never_rises = (holds[classes.code] for holds in _shapes(costs.forecaster))
    caveats = (
        classes.caveats.adding(NO_HISTORY, is_fitted & ~has_history)
        .adding(SCANT, has_history & (years < _SCANT_YEARS))
        .adding(THIN, has_history & (years >= _SCANT_YEARS) & (years < THIN_YEARS))
        .adding(ONE_YEAR, has_history & costs.forecaster.is_snapshot[classes.code])
        .adding(FALLS, has_history & falls)
        .adding(NO_RISE, has_history & never_rises & ~falls)
    )
    if salvage is None:
        return caveats.adding(NO_SALVAGE, lacks_decline)
    return caveats.adding(BORROWED_SALVAGE, lacks_decline & (salvage.sales[classes.code] == 0))


def _shapes(forecaster: Forecaster) -> tuple[Bools, Bools]:
    """By class: within its records, the curve falls after a peak; and it does not rise."""
    first, last = (np.maximum(end, 1) for end in (forecaster.curves.span.first, forecaster.curves.span.last))
    curve: Floats = forecaster.curves.at(
        np.arange(len(first))[:, None], np.linspace(first, last, _SHAPE_POINTS, axis=1)
    )
    peak, before_peak = curve.max(axis=1), pick(np.minimum.accumulate(curve, axis=1), curve.argmax(axis=1))
    is_long = last - first >= _SHAPE_YEARS
    falls = (curve[:, -1] < _FALL * peak) & (peak > _RISE * before_peak)
    return is_long & falls, is_long & (curve[:, -1] < _RISE * curve.min(axis=1))


def _of_lifetimes(classes: Classes, has_cost: Bools, caveats: Caveats) -> Caveats:
    failures = classes.failures
    weak = np.flatnonzero(has_cost & failures.is_known & (failures.note != ""))
    texts = [note[0].lower() + note[1:].rstrip(". ").replace(". ", ": ") for note in failures.note[weak]]
    return caveats.adding(RISK_LEFT_OUT, has_cost & ~failures.is_known).adding_own(
        weak, [Caveat(text, MEDIUM) for text in texts]
    )


def _of_assets(fleet: Fleet, summary: ClassSummary) -> Caveats:
    assets, forecast = fleet.assets, fleet.classes.forecast
    caveats = assets.caveats.adding(NO_PRICE, assets.price_source == PRICE_SOURCES.index("class_median"))
    if forecast is None or assets.outlook is None:
        return caveats
    is_fitted = ~fleet.classes.is_typed[assets.asset_class]
    lacks_usage = np.isnan(np.asarray(summary.usage_exponent))[assets.asset_class]
    level = forecast.own_path(assets.outlook, assets.outlook.years_ahead(1)).own_level[:, 0]
    return (
        caveats.adding(_NO_OWN_HISTORY, is_fitted & (assets.history_years == 0) & (assets.age > 0))
        .adding(_LOOKS_DEAR, is_fitted & (level > _DEAR) & (assets.history_years < _LITTLE_YEARS))
        .adding(_MAY_BE_DUTY, is_fitted & lacks_usage & (level > _FAR_DEARER))
    )
