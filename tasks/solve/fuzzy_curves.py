"""The curves as type-2 numbers: as typed, or an estimate spread by the doubt about it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...solvers.arrays import Floats, Ints, compact
from ...solvers.fuzzy_numbers import Type2, dttrt_weights
from ..fit.curves import ClassCurves, typed_points
from ..fit.fleet import Fleet
from ..fit.prices import PRICE_SOURCES
from .ages import at_ages
from .costs import Costs
from .taxes import Tax

#: An estimate as a type-2 number: the upper trapezoid spans its 90% interval, and the lower its 60% one.
_POINTS = ndtri([[0.05, 0.35, 0.65, 0.95], [0.2, 0.4, 0.6, 0.8]])
_HEIGHTS = (1.0, 1.0, 0.8, 0.8)
_PART_WEIGHTS = dttrt_weights(_HEIGHTS).reshape(2, 4) / dttrt_weights(_HEIGHTS).reshape(2, 4).sum(axis=1, keepdims=True)
#: The doubt about the log of a running cost is cut to the first, and that about a resale value to the second.
_MOST_DOUBT, _MOST_SALVAGE_DOUBT = 2.0, 0.7


@dataclass(frozen=True)
class FuzzyCurves:
    """Methods take ages shaped (assets, any) or (any,), and give the first `points` points on a new last axis.

    All are after tax.
    """

    fleet: Fleet
    costs: Costs
    expected: ClassCurves
    drawn: ClassCurves
    tax: Tax

    @property
    def best_revenue(self) -> Floats:
        return self.tax.kept * self.costs.best_revenue

    @property
    def _of(self) -> Ints:
        return compact(self.fleet.assets.asset_class)[:, None]

    def price(self) -> Type2:
        assets, typed = self.fleet.assets, self.fleet.classes.typed.replacement_cost
        shape = (typed.points / typed.value[:, None])[assets.asset_class]
        is_typed = assets.price_source[:, None] == PRICE_SOURCES.index("classes")
        return Type2(self.costs.outlay[:, None] * np.where(is_typed, shape, 1), tuple(typed.heights[0].tolist()))

    def heights(self, name: str) -> tuple[float, ...]:
        """Of a column of `curves`."""
        return typed_points(self.fleet.classes[:1], name).heights if self.fleet.classes.is_typed[0] else _HEIGHTS

    def running(self, ages: Ints, own: bool, points: int = 8) -> Floats:
        """With failure risk, downtime, fuel and carbon, but not lost revenue."""
        operating, kept = self.costs.operating, self.tax.kept
        hours, fuel = (
            at_ages(curve, ages) for curve in (operating.own_hours if own else operating.new_hours, operating.fuel)
        )
        upkeep, others = self._upkeep_and_risk(ages, own, points), operating.cost(hours, fuel, kept)
        return kept * upkeep + others[..., None] if self.tax.rate or others.any() else upkeep

    def salvage(self, ages: Ints, own: bool, points: int = 8) -> Floats:
        resale, book = self._resale(ages, own, points), self.costs.own_book if own else self.costs.new_book
        return self.tax.sale_share[:, None, None] * resale + at_ages(book, ages)[..., None] if self.tax.rate else resale

    def _upkeep_and_risk(self, ages: Ints, own: bool, points: int) -> Floats:
        classes, outlook, upkeep = self.fleet.classes, self.fleet.assets.outlook, self.costs.own_upkeep
        risk = at_ages(self.costs.risk.yearly, ages)
        if classes.is_typed[0] or classes.forecast is None or outlook is None:
            return self._typed("running_cost", ages, points) + risk[..., None]
        if own:
            variance = at_ages(upkeep.level_variance, ages) + classes.forecast.curve_variance(outlook, ages)
        else:
            variance = np.mean(np.log(self.drawn.running / self.expected.running[:, None]) ** 2, axis=1)[self._of, ages]
        centre = at_ages(upkeep.cost if own else self.costs.new_upkeep, ages)
        return np.moveaxis(centre * _spread(np.minimum(np.sqrt(variance), _MOST_DOUBT), points) + risk, 0, -1)

    def _resale(self, ages: Ints, own: bool, points: int) -> Floats:
        if self.fleet.classes.is_typed[0]:
            return self._typed("salvage_value", ages, points)
        value = self.expected.salvage
        doubt = np.minimum(self.drawn.salvage.std(axis=1) / np.maximum(value, 1e-9), _MOST_SALVAGE_DOUBT)
        shares = np.minimum(value * _spread(doubt, points), 1).reshape(points, -1)
        scale = self.fleet.assets.salvage_scale if own else self.costs.price
        own_shares: Floats = shares.take(self._of * value.shape[1] + ages, axis=1)
        return np.moveaxis(scale[:, None] * own_shares, 0, -1)

    def revenue(self, ages: Ints, points: int = 8) -> Floats | None:
        return None if self.expected.revenue is None else self.tax.kept * self._typed("revenue", ages, points)

    def _typed(self, name: str, ages: Ints, points: int) -> Floats:
        return typed_points(self.fleet.classes, name).points[self._of, ages, :points]


def _spread(doubt: Floats, points: int) -> Floats:
    """Lognormal factors at the points, on a new first axis. Each trapezoid ranks as 1: doubt widens a figure and does
    not move it.
    """
    factors = np.exp(_POINTS[: points // 4, :, None, None] * doubt)
    for part, weights in zip(factors, _PART_WEIGHTS, strict=False):
        part /= sum(weight * point for weight, point in zip(weights, part, strict=True))
    return np.asarray(factors.reshape(points, *doubt.shape))
