"""Assets' costs under every plausible set of curves.

The work is on arrays of draws × assets, a year of life at a time, in single precision: they then stay in the cache.
Amounts are in units of each asset's price.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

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

#: Assets meet the same draws of their own level, so that twins get one answer. For a total over assets the draws must
#: be independent. With none, only the classes' curves are in doubt.
OwnDoubt: TypeAlias = Literal["shared", "independent", "none"]


@dataclass(frozen=True)
class _Product:
    """What is by class, age and draw, times what is by asset."""

    by_class: Floats
    """Shaped (ages, draws, classes)."""
    of: Ints
    by_asset: Floats
    plus: Floats | None = None
    """By age and asset: what is added, and is in no doubt."""

    def at(self, age: int, count: int | None = None) -> Floats:
        """For the first `count` assets."""
        product = np.asarray(self.by_class[age].take(self.of[:count], axis=1) * self.by_asset[..., :count])
        return product if self.plus is None else np.add(product, self.plus[age, :count], out=product)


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
    """Over its estimate, like the next, which is after tax."""
    outlay: Floats
    own_salvage: _Product
    new_salvage: _Product
    _of: Ints
    _running: Floats
    _new_scale: Floats
    """By age and asset: what the class's running cost is multiplied by."""
    _own: _OwnLevels | None
    _own_others: tuple[_Product, ...]
    """The costs besides upkeep, like the next."""
    _new_others: tuple[_Product, ...]
    _offsets: Floats | None
    """By years ahead and asset: what a rebuild, or the wait for an option, adds to X. It is taken as certain."""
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
        for other in self._own_others if own else self._new_others:
            cost += other.at(age, count)
        return cost

    def annual_costs(self, own: bool) -> Iterator[Floats]:
        """Of lives 1, 2…"""
        spent, annuity = self.outlay.copy(), self._payment.cumsum(axis=1)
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
        if self.own_salvage.plus is not None:
            spent += self.own_salvage.plus[now, np.arange(len(now))]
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
            if self._offsets is not None:
                sale -= self._offsets[years, np.arange(count)]
            yield years, np.subtract(spent[:, :count], sale, out=sale)


def draw(given: Given, curves: ClassCurves, draws: Draws, rows: Ints, own_doubt: OwnDoubt = "shared") -> Drawn:
    """`rows` must be in order of age, and `curves` drawn."""
    classes, assets, costs, rate = given.fleet.classes, given.fleet.assets[rows], given.costs[rows], given.economy.rate
    of, is_typed, tax = compact(assets.asset_class), bool(classes.is_typed[0]), given.tax
    is_crisp = rate.upper[0] == rate.upper[3]
    rates = np.array([rate.value]) if is_crisp else draws.of(np.array(rate.upper), "rate")
    factors, sale_share = given.economy.discounting(given.ages.maximum, rates), tax.sale_share[rows].astype(SINGLE)

    def product(by_class: Floats, by_asset: Floats | float, plus: Floats | None = None) -> _Product:
        added = _by_age(plus / costs.price[:, None]) if plus is not None and tax.rate else None
        return _Product(_by_age(by_class), of, (by_asset / costs.price).astype(SINGLE), added)

    others = [product(curves.failure_chance, tax.kept * costs.risk.excess)] if costs.risk.excess.any() else []
    if given.curves.revenue is not None and curves.revenue is not None:
        best = given.curves.revenue[:, given.ages.lives].max(axis=1)
        others.append(product(best[:, None, None] - curves.revenue, tax.kept))
    if (fuel_cost := costs.operating.fuel_cost(tax.kept) * assets.duty.fuel).any():
        others.append(product(draws.rate_curves("fuel", classes.fuel, given.ages.last + 1), fuel_cost))
    own_others, new_others = list(others), list(others)
    if (hour_cost := tax.kept * costs.operating.hour_cost).any():
        hours = draws.rate_curves("downtime", classes.downtime, given.ages.last + 1)
        own_others.append(product(hours, hour_cost * assets.duty.own_downtime))
        new_others.append(product(hours, hour_cost * assets.duty.new_downtime))
    price = _prices(classes, assets, draws)
    own_salvage = product(curves.salvage, sale_share * assets.salvage_scale, costs.own_book)
    new_salvage = product(curves.salvage, sale_share * assets.salvage_scale, costs.new_book)
    new_scale = np.ones_like(costs.new_upkeep) if is_typed else costs.new_upkeep / given.curves.running[of]
    own = None
    if not is_typed and not assets.is_average:
        own = _own_levels(classes, assets, costs, given.curves, curves, draws, own_doubt)
    return Drawn(
        given.ages[rows],
        price,
        price * tax.price_share[rows].astype(SINGLE),
        own_salvage,
        new_salvage if is_typed else replace(new_salvage, by_asset=price * sale_share),
        of,
        _by_age(tax.kept * curves.running),
        _by_age(new_scale / costs.price[:, None]),
        own,
        tuple(own_others),
        tuple(new_others),
        _offsets(given, rows),
        factors.year_end.astype(SINGLE),
        factors.payment.astype(SINGLE),
    )


def drawn_years(given: Given, rows: Ints) -> Floats:
    """The estimate of X as the draws see it: an asset's last year stands also for those that a rebuild opens."""
    decision, years_left = given.decision, given.ages.years_left[rows]
    extra, allowed = decision.keeping_costs[rows], decision.timing.extra_cost[rows]
    from_last_on = np.where(np.arange(extra.shape[1]) >= years_left[:, None], allowed, np.inf).min(axis=1)
    extra[np.arange(len(rows)), years_left], extra[:, 0] = from_last_on, 0
    return np.asarray(extra / given.costs.price[rows, None])


def _offsets(given: Given, rows: Ints) -> Floats | None:
    plain = given.decision.plain_costs[rows] / given.costs.price[rows, None]
    return _by_age(drawn_years(given, rows) - plain) if given.decision.options else None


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
    own_doubt: OwnDoubt,
) -> _OwnLevels:
    forecast, outlook, ages = classes.forecast, assets.outlook, np.arange(expected.running.shape[1])
    assert forecast is not None and outlook is not None
    of = outlook.of
    widening = np.clip(np.mean(np.diff(classes.range_scores) / np.diff(NORMAL_SCORES), axis=(1, 2)), 1, _MOST_WIDENING)
    covariance = np.moveaxis(outlook.covariance, -1, 0) * widening[of, None] ** 2 * (own_doubt != "none")
    root = np.ascontiguousarray(np.moveaxis(np.linalg.cholesky(covariance + 1e-12 * np.eye(3)), 0, -1), SINGLE)
    shift = (assets.lot * 2**20).astype(int) if own_doubt == "independent" else 0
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
