"""A quantity that goes with age, such as hours out of service or fuel a mile.

    expected amount = exposure × class curve(year of life) × the asset's own level

The log of a class's curve has a value for each year of life, with a penalty on its bends and a slope that is drawn
toward the portfolio's. It is fitted by quasi-likelihood, with variance φ·mean. So exact records are followed
exactly, and lumpy ones are smoothed to a trend. Own levels are gamma variables about 1, with their spread estimated.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import ByRow, Floats, Ints, floats

#: Older records count as of this year of life.
_OLDEST = 50
#: A curve's slope is taken between these years of life.
_SLOPE_FROM, _SLOPE_TO = 1, 9
#: With fewer degrees of freedom, φ is partly the usual one.
_TELLING_FREEDOM = 10
_LEAST_DISPERSION, _ROUNDS, _NEWTON_STEPS = 1e-7, 4, 8


@dataclass(frozen=True)
class Expectations:
    """Before any record, in logs."""

    slope: float
    """The standard deviation of the portfolio's yearly slope. A class's departs by half of that."""
    bend: float
    dispersion: float
    """φ, for amounts in units of the class's mean."""
    level_spread: float


@dataclass(frozen=True)
class Rates(ByRow):
    """By class."""

    curve: Floats
    """By year of life from 0, which repeats the first. Zero for a class with no record."""
    level_error: Floats
    slope_error: Floats
    """Of the log of the curve at `centre`, and of its yearly slope."""
    centre: Floats

    @staticmethod
    def none(classes: int, ages: int) -> "Rates":
        return Rates(np.zeros((classes, ages)), *np.zeros((3, classes)))


def fit_rates(
    asset_class: Ints,
    year_of_life: Floats,
    amount: Floats,
    exposure: Floats,
    shape: tuple[int, int],
    usual: Expectations,
) -> tuple[Rates, Floats]:
    """The records are shaped (assets, periods), and `shape` is that of the curves. Gives each asset's level too."""
    classes, assets = shape[0], len(asset_class)
    asset, period = np.nonzero(exposure > 0)
    of, age = asset_class[asset], np.clip(np.floor(year_of_life[asset, period] + 0.5).astype(int), 1, _OLDEST) - 1
    mean = np.bincount(of, amount[asset, period], classes) / np.maximum(
        np.bincount(of, exposure[asset, period], classes), 1e-300
    )
    if not np.any(mean > 0):
        return Rates.none(*shape), np.ones(assets)
    # In units of the class's mean for a usual exposure, so that classes can be pooled.
    usual_exposure = np.bincount(of, exposure[asset, period], classes) / np.maximum(
        np.bincount(of, minlength=classes), 1
    )
    rows = np.flatnonzero(mean[of] > 0)
    asset, period, of, age = asset[rows], period[rows], of[rows], age[rows]
    seen, weight = (values[asset, period] / usual_exposure[of] for values in (amount, exposure))
    seen, ages = np.maximum(seen, 0) / mean[of], max(int(age.max()) + 1, _SLOPE_TO)

    def by_age(values: Floats) -> Floats:
        return floats(np.bincount(of * ages + age, values, classes * ages)).reshape(classes, ages)

    totals, level = by_age(seen), floats(np.ones(assets))
    free_curve = (totals / np.maximum(by_age(weight), 1e-300))[of, age]
    dispersion = _dispersion(asset, of, seen, weight * free_curve, np.count_nonzero(totals, axis=1), usual.dispersion)
    for _ in range(_ROUNDS):
        precision = 1 / dispersion[:, None]
        observed, exposed = totals * precision, by_age(weight * level[asset]) * precision
        pooled = _curves(observed.sum(axis=0)[None], exposed.sum(axis=0)[None], 0.0, usual.slope, usual.bend)
        slope = float(pooled[0, _SLOPE_TO - 1] - pooled[0, _SLOPE_FROM - 1]) / (_SLOPE_TO - _SLOPE_FROM)
        log_curve = _curves(observed, exposed, slope, usual.slope / 2, usual.bend)
        expected = weight * np.exp(log_curve[of, age])
        level, spread = _levels(asset, seen / dispersion[of], expected / dispersion[of], assets, usual.level_spread)

    information, years = np.maximum(observed.sum(axis=1), 1e-9), np.arange(1, ages + 1)
    centre = observed @ years / information
    members = np.bincount(asset_class[np.unique(asset)], minlength=classes)
    level_variance = 1 / information + spread**2 / np.maximum(members, 1)
    age_variance = np.sum(observed * (years - centre[:, None]) ** 2, axis=1) / information
    slope_precision = age_variance / level_variance + (2 / usual.slope) ** 2
    last = np.where(exposed > 0, years, 1).max(axis=1)
    curve = mean[:, None] * _carried_on(np.exp(log_curve), last, shape[1])
    return Rates(curve, np.minimum(np.sqrt(level_variance), 1), slope_precision**-0.5, centre), level


def _dispersion(asset: Ints, of: Ints, seen: Floats, expected: Floats, ages_seen: Ints, usual: float) -> Floats:
    """By class: the scatter about each asset's own level, on a curve that is free at every age."""
    classes = len(ages_seen)
    own = expected * (np.bincount(asset, seen) / np.maximum(np.bincount(asset, expected), 1e-300))[asset]
    squares = np.bincount(of, (seen - own) ** 2 / np.maximum(own, 1e-300), classes)
    first_rows = np.flatnonzero(np.diff(asset, prepend=-1))
    freedom = np.bincount(of, own > 0, classes) - np.bincount(of[first_rows], own[first_rows] > 0, classes) - ages_seen
    squares, freedom = squares * (freedom > 0), np.maximum(freedom, 0)

    def filled_up(squares: Floats, freedom: Floats, otherwise: Floats | float) -> Floats:
        lacking = np.maximum(_TELLING_FREEDOM - freedom, 0)
        return np.asarray((squares + lacking * otherwise) / (freedom + lacking))

    overall = filled_up(np.asarray(squares.sum()), np.asarray(freedom.sum()), usual)
    return np.maximum(filled_up(floats(squares), floats(freedom), overall), _LEAST_DISPERSION)


def _curves(observed: Floats, exposed: Floats, slope: float, slope_doubt: float, bend: float) -> Floats:
    """The log curves, by Newton's method. Both records are in units of information."""
    ages = np.eye(observed.shape[1])
    bends, rise = (
        np.diff(ages, 2, axis=0) / bend,
        (ages[_SLOPE_TO - 1] - ages[_SLOPE_FROM - 1]) / (_SLOPE_TO - _SLOPE_FROM),
    )
    penalty = bends.T @ bends + np.outer(rise, rise) / slope_doubt**2 + 1e-6 * ages
    log_curve = np.zeros_like(observed)
    for _ in range(_NEWTON_STEPS):
        expected = exposed * np.exp(log_curve)
        gradient = observed - expected - log_curve @ penalty + rise * slope / slope_doubt**2
        step = np.linalg.solve(penalty + expected[:, :, None] * ages, gradient[..., None])[..., 0]
        log_curve = log_curve + np.clip(step, -1, 1)
    return log_curve


def _levels(asset: Ints, seen: Floats, expected: Floats, assets: int, usual: float) -> tuple[Floats, float]:
    own_seen, own_expected = (np.bincount(asset, values, assets) for values in (seen, expected))
    known = own_expected > 0
    noise = 1 / own_expected[known]
    weight = 1 / (noise + usual**2) ** 2
    excess = (own_seen[known] * noise - 1) ** 2 - noise
    variance = max(float((weight @ excess + usual**-2) / (weight.sum() + usual**-4)), 1e-6)
    return floats((1 / variance + own_seen) / (1 / variance + own_expected)), variance**0.5


def _carried_on(curve: Floats, last: Ints, ages: int) -> Floats:
    """By year of life from 0. Past its last record a curve goes on in a straight line, and never falls."""
    rows, years = np.arange(len(curve))[:, None], np.maximum(np.arange(ages), 1)
    end, before = curve[rows, last[:, None] - 1], curve[rows, np.maximum(last[:, None] - 2, 0)]
    ahead = end + np.maximum(end - before, 0) * (years - last[:, None])
    return np.asarray(np.where(years <= last[:, None], curve[:, np.minimum(years, curve.shape[1]) - 1], ahead))
