"""Assets of one class with their curves in money. Each model's adapter starts from this."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri

from ...solvers.arrays import Floats, Ints, weighted_sum
from ...solvers.defender import Timing, best_timing, keeping_costs
from ...solvers.discounting import Discounting
from ...solvers.economic_life import EconomicLife, economic_life
from ...solvers.forecast.leaning import faded
from ...solvers.forecast.outlook import Path
from ...solvers.fuzzy_numbers import Type2, dttrt_weights
from ..fit.model import DRAWS, Assets, ClassModel, Curve, Draws, Failures
from ..study.settings import Settings
from .economy import Economy

#: An estimate as a type-2 number: the upper trapezoid spans its 90% interval, and the lower its 60% one.
_POINTS = ndtri([0.05, 0.35, 0.65, 0.95, 0.2, 0.4, 0.6, 0.8])
_HEIGHTS = (1.0, 1.0, 0.8, 0.8)
_PART_WEIGHTS = dttrt_weights(_HEIGHTS).reshape(2, 4) / dttrt_weights(_HEIGHTS).reshape(2, 4).sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Answer:
    """One model's result for a batch. Each field is an array, or one value for all."""

    life_years: Any = np.nan
    replace_in_years: Any = np.nan
    annual_cost: Any = np.nan
    reason: Any = ""
    status: str = "ok"
    details: dict[str, tuple[Ints | None, dict[str, Any]]] = field(default_factory=dict)
    """By result table: whose each row is (nothing for one row an asset), and the columns."""
    may_lack_cost: bool = False
    comparable_annual_cost: Any = None
    """With every cost counted, if `annual_cost` leaves some out."""


def not_applicable(reason: str) -> Answer:
    return Answer(reason=reason, status="not_applicable")


class Batch:
    """Curves are shaped (assets, ages 0…n). "Own" is the asset in service, and "new" its successor."""

    def __init__(self, model: ClassModel, assets: Assets, economy: Economy, draws: Draws, settings: Settings) -> None:
        self.model, self.assets, self.economy, self.draws, self.settings = (model, assets, economy, draws, settings)
        self.horizon = economy.study.horizon_years
        self.years_ahead = max(model.max_age, self.horizon + 1)
        self.years_left = np.maximum(model.max_age - assets.age, 0)
        self.lives = slice(1, model.max_age + 1)
        self.price = assets.price * economy.price_factor
        self.tolerance = economy.study.window_tolerance * self.price
        self.discounting: Discounting = economy.discounting(self.years_ahead)
        planned, failure = model.typed.get("planned_cost"), model.typed.get("failure_cost")
        self.planned_cost = np.full(len(assets), planned.value) if planned else self.price
        self.failure_cost = failure.value if failure else None
        has_risk = self.failure_cost is not None and isinstance(model.failures, Failures)
        #: What a failure costs over a planned replacement, and its chance in each year of life.
        self.risk = np.maximum((self.failure_cost or 0) - self.planned_cost, 0) * has_risk
        zero = np.zeros_like(model.running.value)
        self.chance = (
            model.failures.chance if isinstance(model.failures, Failures) else Curve(zero, np.tile(zero, (DRAWS, 1)))
        )
        #: Expected upkeep, and the doubt about the log of the asset's own level.
        self.new_upkeep, self.own = _upkeep(model, assets)
        self.new_salvage_scale = np.ones(len(assets)) if model.is_typed else self.price
        self.failure_risk = self.risk[:, None] * self.chance.value
        #: To the cost models, revenue that age loses is a cost.
        self.best_revenue = float(model.revenue.value[self.lives].max()) if model.revenue else 0.0
        self.lost_revenue = self.best_revenue - model.revenue.value if model.revenue else zero
        self.own_running = self.own.cost + self.failure_risk + self.lost_revenue
        self.new_running = self.new_upkeep + self.failure_risk + self.lost_revenue
        self.own_salvage = assets.salvage_scale[:, None] * model.salvage.value
        self.new_salvage = self.new_salvage_scale[:, None] * model.salvage.value
        self.challenger: EconomicLife = self.life_of(self.new_running)
        #: X(0), X(1)…, also past the maximum age.
        self.keeping_costs = self.not_while_new(
            keeping_costs(
                self.ahead(self.own_running, self.years_ahead, 1),
                self.ahead(self.own_salvage, self.years_ahead + 1),
                self.challenger.annual_cost,
                self.discounting,
            )
        )
        self.timing: Timing = best_timing(self.keeping_costs, self.years_left, self.price, self.tolerance)

    def __len__(self) -> int:
        return len(self.assets)

    def life_of(self, running: Floats) -> EconomicLife:
        """Of an asset bought today with these running costs."""
        return economic_life(self.price, running[:, self.lives], self.new_salvage[:, self.lives], self.discounting)

    def ahead(self, curve: Floats, count: int, start: int = 0) -> Floats:
        """`count` values of each asset's curve, from `start` years after its age."""
        return np.asarray(curve[np.arange(len(self))[:, None], self.ages_ahead(count, start)])

    def ages_ahead(self, count: int, start: int = 0) -> Ints:
        return np.asarray(np.minimum(self.assets.age[:, None] + np.arange(start, start + count), self.model.ages[-1]))

    def not_while_new(self, extra: Floats) -> Floats:
        """An asset under half a year old is not sold at once, whatever its curve says that it would fetch."""
        new = self.assets.age == 0
        extra[new, ..., 0] = np.maximum(extra[new, ..., 0], extra[new, ..., 1])
        return extra

    @cached_property
    def class_deviations(self) -> Floats:
        """The log of each draw of a fitted class's running cost over its estimate."""
        return np.asarray(np.log(self.model.running.draws / self.model.running.value))

    def own_doubt(self, ages: Ints) -> Floats:
        """The standard deviation of the log of its expected running cost."""
        forecast, outlook = self.model.forecast, self.assets.outlook
        assert forecast is not None and outlook is not None
        return np.sqrt(
            self.own.level_variance[np.arange(len(self))[:, None], ages] + forecast.curve_variance(outlook, ages)
        )

    def fuzzy_price(self) -> Type2:
        typed = self.model.typed.get("replacement_cost")
        if typed is None:
            return Type2(np.repeat(self.price[:, None], 8, axis=1))
        shape = np.array(typed.upper + typed.lower) / typed.value
        return Type2(self.price[:, None] * np.where(self.assets.price_source[:, None] == 1, shape, 1), typed.heights)

    def fuzzy_running(self, ages: Ints, own: bool, points: int = 8) -> tuple[Floats, tuple[float, ...]]:
        """The first `points` points, and the heights, at `ages`. With failure risk, but not lost revenue."""
        curve, rows = self.model.running, np.arange(len(self))[:, None]
        risk = self.failure_risk[rows, ages][..., None]
        if curve.points is not None:
            return curve.points[ages, :points] + risk, curve.heights
        upkeep = (self.own.cost if own else self.new_upkeep)[rows, ages]
        doubt = self.own_doubt(ages) if own else np.sqrt(np.mean(self.class_deviations**2, axis=0))[ages]
        return upkeep[..., None] * _spread(doubt, points) + risk, _HEIGHTS

    def fuzzy_salvage(self, ages: Ints, own: bool, points: int = 8) -> tuple[Floats, tuple[float, ...]]:
        curve = self.model.salvage
        if curve.points is not None:
            return curve.points[ages, :points], curve.heights
        doubt = np.minimum(curve.draws.std(axis=0) / np.maximum(curve.value, 1e-9), 0.7)
        shares = np.minimum(curve.value[:, None] * _spread(doubt, points), 1)
        return (self.assets.salvage_scale if own else self.price)[:, None, None] * shares[ages], _HEIGHTS


def _upkeep(model: ClassModel, assets: Assets) -> tuple[Floats, Path]:
    """Of each asset's successor, and its own."""
    if model.forecast is None or assets.outlook is None:
        typed = np.broadcast_to(model.running.value, (len(assets), len(model.ages)))
        return typed, Path(typed, np.ones_like(typed), np.zeros_like(typed))
    years = np.maximum(model.ages, 1)
    new = model.forecast.new_cost(assets.outlook, years)
    if assets.is_average:
        return new, Path(new, np.ones_like(new), np.zeros_like(new))
    own = model.forecast.own_path(assets.outlook, years)
    return new, replace(own, cost=own.cost * faded(assets.lean, years - assets.age[:, None]))


def _spread(doubt: Floats, points: int) -> Floats:
    """Lognormal factors at the points, scaled so that each trapezoid ranks as 1: doubt widens a figure and does not
    move it.
    """
    factors = np.exp(np.minimum(doubt, 2)[..., None] * _POINTS[:points]).reshape(*doubt.shape, -1, 4)
    return np.asarray(factors / weighted_sum(factors, _PART_WEIGHTS[: points // 4])[..., None]).reshape(
        *doubt.shape, points
    )
