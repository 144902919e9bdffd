"""The curves of some classes of one family, over the ages 0…n: as estimated, and under each draw."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast.outlook import ClassForecast
from ...solvers.forecast.resale import WHEN_NEW, Resale
from ...solvers.fuzzy_numbers import Type2
from .draws import DRAWS, Draws
from .fleet import Classes

#: No model is exactly right. A running cost's level, and its slope across the class's ages, may be off by about the
#: first share, and a resale value by the second.
_MISFIT, _RESALE_MISFIT = 0.03, 0.04
#: A decision rests on the shop rates of about this many years ahead.
_DECIDING_YEARS = 3
#: The doubt about `WHEN_NEW`, and about the log of the power with which value falls from there.
_WHEN_NEW_DOUBT, _BEND_DOUBT = 0.07, 0.15
#: Sales younger than about this many years show what a new asset is worth.
_EARLY_YEARS = 3.0
#: Book values are written off over about this many years, often after a pause.
_WRITE_OFF_YEARS = 6
#: By column of `curves`: the draws that it takes.
_TYPED_DRAWS = {"running_cost": "running", "salvage_value": "salvage", "revenue": "misfit"}


@dataclass(frozen=True)
class ClassCurves:
    """Shaped (classes, ages), or if drawn (classes, draws, ages).

    Fitted curves are shares of the price, for a new asset at the mean workload. Typed ones are money.
    """

    running: Floats
    salvage: Floats
    failure_chance: Floats
    revenue: Floats | None


def expected_curves(classes: Classes) -> ClassCurves:
    ages, chance = np.arange(classes.last_age[0] + 1), classes.failures.chance(classes.last_age[0])[:, 0]
    if classes.is_typed[0]:
        running, salvage, revenue = (_typed(classes, name, "value") for name in _TYPED_DRAWS)
        return ClassCurves(running, salvage, chance, None if np.isnan(revenue).any() else revenue)
    assert classes.forecast is not None
    running = classes.forecast.curve(np.arange(len(classes))[:, None], np.maximum(ages, 1))
    return ClassCurves(running, _salvage(classes, None)[:, 0], chance, None)


def drawn_curves(classes: Classes, expected: ClassCurves, draws: Draws) -> ClassCurves:
    chance = classes.failures.chance(classes.last_age[0], drawn=True)
    if classes.is_typed[0]:
        running, salvage, revenue = (
            draws.of(_typed(classes, name, "points"), use).mT for name, use in _TYPED_DRAWS.items()
        )
        return ClassCurves(running, salvage, chance, None if expected.revenue is None else revenue)
    assert classes.forecast is not None
    factors = _running_factors(classes.forecast, classes.last_age[0], draws)
    return ClassCurves(expected.running[:, None] * factors, _salvage(classes, draws), chance, None)


def typed_points(classes: Classes, name: str) -> Type2:
    """A column of `curves`, shaped (classes, ages, 8)."""
    heights = getattr(classes.typed_curves[0], name).heights.min(axis=0)
    return Type2(_typed(classes, name, "points"), tuple(heights.tolist()))


def _typed(classes: Classes, name: str, part: str) -> Floats:
    """Past the last row its figure repeats: the plan needs a cost for an asset that it cannot replace in time."""
    row = np.arange(classes.last_age[0] + 1) - 1
    return np.stack(
        [getattr(getattr(each, name), part).take(row, axis=0, mode="clip") for each in classes.typed_curves]
    )


def _running_factors(forecast: ClassForecast, last_age: int, draws: Draws) -> Floats:
    years, misfit = np.maximum(np.arange(last_age + 1), 1), draws.normal("misfit")
    level_doubt = np.sqrt(_MISFIT**2 + _DECIDING_YEARS * forecast.step_variance)
    tilt = forecast.tilt(np.arange(len(forecast.table))[:, None, None], years)
    log_misfit = level_doubt * misfit[:, :1] + _MISFIT * misfit[:, 1:2] * tilt
    return np.asarray(
        draws.curve_factors("running_curve", forecast.curve_covariance, years.astype(float)) * np.exp(log_misfit)
    )


def _salvage(classes: Classes, draws: Draws | None) -> Floats:
    """Shaped (classes, draws or 1, ages). A typed decline overrides the fit. With neither, there is no resale value."""
    years, decline = np.arange(classes.last_age[0] + 1.0), classes.typed.salvage_decline
    none = np.zeros((len(classes), DRAWS if draws else 1, len(years)))
    fitted = _resale(classes.resale, years, draws) if classes.resale else none
    return np.where(decline.is_given[:, None, None], (1 - decline.value[:, None, None]) ** years, fitted)


def _resale(resale: Resale, years: Floats, draws: Draws | None) -> Floats:
    """Between zero and the price, and never rising with age."""
    at = np.column_stack([np.tile(years, (len(resale.span.first), 1)), resale.span.first])
    curve, first = resale.forms.at(at)[:, None], resale.span.first[:, None, None]
    new, bend = np.array(WHEN_NEW), np.array(1.0)
    if draws:
        young, misfit = draws.normal("young"), np.exp(_RESALE_MISFIT * draws.normal("misfit")[:, 2:])
        curve = curve * draws.curve_factors("salvage_curve", resale.covariance, at) * misfit
        new, bend = WHEN_NEW + _WHEN_NEW_DOUBT * young[:, :1], np.exp(_BEND_DOUBT * young[:, 1:])
    # No form can be trusted below the youngest sale: one that overshoots would have new assets sold at a profit.
    # The value falls geometrically instead, from near the price. The form has a say only if sales come early.
    youngest, trust = np.clip(curve[..., -1:], 1e-3, 1), np.exp(-((first / _EARLY_YEARS) ** 2))
    start = np.clip(trust * curve[..., :1] + (1 - trust) * new, youngest, 1)
    bridge = start * (youngest / start) ** (np.minimum(years / np.maximum(first, 1e-9), 1) ** bend)
    value = np.minimum(np.where(years < first, bridge, curve[..., :-1]), 1)
    return np.minimum.accumulate(_steepest_at_first(value), axis=-1)


def _steepest_at_first(value: Floats) -> Floats:
    """By age 0…n. No market lets an asset lose less in its first years than in the next few, but book values do, and
    it would then pay to replace everything each year.
    """
    early = value[..., 1 : _WRITE_OFF_YEARS + 1]
    ages = np.arange(1, early.shape[-1] + 1)
    loss_a_year = np.maximum.accumulate(((1 - early) / ages)[..., ::-1], axis=-1)[..., ::-1]
    return np.concatenate([value[..., :1], 1 - loss_a_year * ages, value[..., _WRITE_OFF_YEARS + 1 :]], axis=-1)
