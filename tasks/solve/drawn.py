"""Assets' costs under every plausible set of curves.

The work is on arrays of draws × assets, a year of life at a time, in single precision: they then stay in the cache.
Amounts are in units of each asset's price.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, Ints, compact
from ...solvers.forecast.ranges import NORMAL_SCORES
from ..fit.curves import ClassCurves
from ..fit.draws import DRAWS, Draws
from ..fit.fleet import Assets, Classes
from ..fit.prices import PRICE_SOURCES
from .ages import Ages
from .costs import Costs
from .given import Given

SINGLE = np.float32
#: Where past outcomes fell further from their forecasts than the model expects, its doubt about each asset's own level
#: is widened by as much, up to this factor.
_MOST_WIDENING = 2.5


@dataclass(frozen=True)
class _Product:
    """What is by class, age and draw, times what is by asset."""

    by_class: Floats
    """Shaped (ages, draws, classes)."""
    of: Ints
    by_asset: Floats

    def at(self, age: int, count: int | None = None) -> Floats:
        """For the first `count` assets."""
        return np.asarray(self.by_class[age].take(self.of[:count], axis=1) * self.by_asset[..., :count])


@dataclass(frozen=True)
class _OwnLevels:
    """The log of each asset's own level has three parts, by draw and asset."""

    level: Floats
    slope: Floats
    passing: Floats
    tilt: Floats
    """By age and asset, like the next two."""
    still_passing: Floats
    median: Floats
    """What the class's curve is multiplied by if all three parts are zero."""

    def scale(self, age: int, count: int | None, with_spell: bool) -> Floats:
        log_level = self.slope[:, :count] * self.tilt[age, :count]
        log_level += self.level[:, :count]
        if with_spell:
            log_level += self.passing[:, :count] * self.still_passing[age, :count]
        scale = np.exp(log_level, out=log_level)
        scale *= self.median[age, :count]
        return np.asarray(scale)


@dataclass(frozen=True)
class Drawn:
    """Some assets, youngest first."""

    ages: Ages
    price: Floats
    """Over its estimate."""
    own_salvage: _Product
    new_salvage: _Product
    _of: Ints
    _running: Floats
    _new_scale: Floats
    """By age and asset: what the class's running cost is multiplied by."""
    _own: _OwnLevels | None
    _besides_upkeep: tuple[_Product, ...]
    _year_end: Floats
    """By draw, or one for all, and year, like the next."""
    _payment: Floats

    def running_cost(self, age: int, own: bool, count: int | None = None, with_spell: bool = False) -> Floats:
        """Of the first `count` assets."""
        curve = self._running[age].take(self._of[:count], axis=1)
        if own and self._own:
            cost = self._own.scale(age, count, with_spell)
            cost *= curve
        else:
            cost = curve * self._new_scale[age, :count]
        for other in self._besides_upkeep:
            cost += other.at(age, count)
        return cost

    def annual_costs(self, own: bool) -> Iterator[Floats]:
        """Of lives 1, 2…"""
        spent, annuity = self.price.copy(), self._payment.cumsum(axis=1)
        for year in range(self.ages.maximum):
            cost = self.running_cost(year + 1, own)
            cost *= self._payment[:, year, None]
            spent += cost
            sale = self.new_salvage.at(year + 1)
            sale *= self._year_end[:, year, None]
            annual = np.subtract(spent, sale, out=sale)
            annual *= 1 / annuity[:, year, None]
            yield annual

    def keeping_costs(self, challenger: Floats) -> Iterator[tuple[Ints, Floats]]:
        """X against the challenger's annual cost, from a year ahead to the maximum age.

        Each step is one age. It gives the years until then and X, for the assets that are younger today.
        """
        now = self.ages.now
        spent = self.own_salvage.by_class[now, :, self.own_salvage.of].T * self.own_salvage.by_asset
        spent = np.ascontiguousarray(spent)
        for age in range(now[0] + 1, self.ages.maximum + 1):
            count = int(np.searchsorted(now, age))
            years = age - now[:count]
            cost = self.running_cost(age, True, count, with_spell=True)
            cost -= challenger[:, :count]
            cost *= self._payment.take(years - 1, axis=1)
            spent[:, :count] += cost
            sale = self.own_salvage.at(age, count)
            sale *= self._year_end.take(years - 1, axis=1)
            yield years, np.subtract(spent[:, :count], sale, out=sale)


def draw(given: Given, curves: ClassCurves, draws: Draws, rows: Ints, independent: bool = False) -> Drawn:
    """`rows` must be in order of age, and `curves` drawn.

    Assets meet the same draws of their own level, so that twins get one answer. For a total over assets they must be
    `independent`.
    """
    classes, assets, costs, rate = given.fleet.classes, given.fleet.assets[rows], given.costs[rows], given.economy.rate
    of, is_typed = compact(assets.asset_class), bool(classes.is_typed[0])
    is_crisp = rate.upper[0] == rate.upper[3]
    rates = np.array([rate.value]) if is_crisp else draws.of(np.array(rate.upper), "rate")
    factors = given.economy.discounting(given.ages.maximum, rates)

    def product(by_class: Floats, by_asset: Floats | float) -> _Product:
        return _Product(_by_age(by_class), of, (by_asset / costs.price).astype(SINGLE))

    besides_upkeep = [product(curves.failure_chance, costs.risk.excess)] if costs.risk.excess.any() else []
    if given.curves.revenue is not None and curves.revenue is not None:
        best = given.curves.revenue[:, given.ages.lives].max(axis=1)
        besides_upkeep.append(product(best[:, None, None] - curves.revenue, 1.0))
    price, own_salvage = _prices(classes, assets, draws), product(curves.salvage, assets.salvage_scale)
    new_scale = np.ones_like(costs.new_upkeep) if is_typed else costs.new_upkeep / given.curves.running[of]
    has_own_level = not is_typed and not assets.is_average
    return Drawn(
        given.ages[rows],
        price,
        own_salvage,
        own_salvage if is_typed else _Product(own_salvage.by_class, of, price),
        of,
        _by_age(curves.running),
        _by_age(new_scale / costs.price[:, None]),
        _own_levels(classes, assets, costs, given.curves, curves, draws, independent) if has_own_level else None,
        tuple(besides_upkeep),
        factors.year_end.astype(SINGLE),
        factors.payment.astype(SINGLE),
    )


def _by_age(values: Floats) -> Floats:
    """With the axes reversed."""
    return np.ascontiguousarray(values.T, SINGLE)


def _prices(classes: Classes, assets: Assets, draws: Draws) -> Floats:
    typed = classes.typed.replacement_cost
    estimated = np.exp((draws.normal("price") * assets.price_doubt).astype(SINGLE))
    as_typed = _by_age(draws.of(typed.points, "price") / typed.value[:, None])[:, compact(assets.asset_class)]
    return np.where(assets.price_source == PRICE_SOURCES.index("classes"), as_typed, estimated)


def _own_levels(
    classes: Classes,
    assets: Assets,
    costs: Costs,
    expected: ClassCurves,
    drawn: ClassCurves,
    draws: Draws,
    independent: bool,
) -> _OwnLevels:
    forecast, outlook, ages = classes.forecast, assets.outlook, np.arange(expected.running.shape[1])
    assert forecast is not None and outlook is not None
    of = outlook.of
    widening = np.clip(np.mean(np.diff(classes.range_scores) / np.diff(NORMAL_SCORES), axis=(1, 2)), 1, _MOST_WIDENING)
    covariance = np.moveaxis(outlook.covariance, -1, 0) * widening[of, None] ** 2
    root = np.ascontiguousarray(np.moveaxis(np.linalg.cholesky(covariance + 1e-12 * np.eye(3)), 0, -1), SINGLE)
    shift = (assets.lot * 2**20).astype(int) if independent else 0
    normal = draws.normal("own").T.astype(SINGLE)[:, (np.arange(DRAWS)[:, None] + shift) % DRAWS]
    level, slope, passing = (
        np.asarray(sum(root[part, at] * normal[at] for at in range(part + 1))) for part in range(3)
    )
    # If the class's curve is too high where this asset was seen, its own level is too low by as much as it tells.
    deviations = np.log(drawn.running / expected.running[:, None]).astype(SINGLE).swapaxes(0, 1).reshape(DRAWS, -1)
    seen_at = np.minimum(np.rint(outlook.seen_at).astype(int), ages[-1])
    level -= outlook.credibility.astype(SINGLE) * deviations.take(of[:, 0] * len(ages) + seen_at, axis=1)
    tilt = forecast.tilt(of, np.maximum(ages, 1))
    lasting = covariance[:, 0, :1] + tilt * (2 * covariance[:, 0, 1:2] + tilt * covariance[:, 1, 1:2])
    median = costs.own_upkeep.cost / expected.running[of[:, 0]] / costs.price[:, None] * np.exp(-lasting / 2)
    years_on = np.maximum(outlook.years_since[:, None] + (ages - assets.age[:, None] - 1), 0)
    still_passing = np.exp(_by_age(years_on * np.log(forecast.scatter.persistence[of])))
    return _OwnLevels(level, slope, passing, _by_age(tilt), still_passing, _by_age(median))
