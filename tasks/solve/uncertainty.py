"""Take each decision again under every plausible set of curves."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, Ints
from ...solvers.forecast.ranges import NORMAL_SCORES
from ..fit.model import DRAWS
from ..fit.prices import PRICE_SOURCES
from .batch import Batch

# The work is on arrays of assets × draws, a year at a time, in single precision: they then stay in the cache.
_SINGLE = np.float32
#: Where past outcomes fell further from their forecasts than the model expects, its doubt about each asset's own level
#: is widened by as much, up to this factor.
_MOST_WIDENING = 2.5


@dataclass(frozen=True)
class Uncertainty:
    confidence: Floats
    replace_in_years: Floats
    """Like the next two: the ends of the 90% range, shaped (2, assets)."""
    life_years: Floats
    annual_cost: Floats


def range_of(draws: Floats) -> Floats:
    """The ends of the 90% range of the last axis, on a new first axis."""
    cut = round(0.05 * draws.shape[-1] - 0.5)
    return np.moveaxis(np.sort(draws, axis=-1)[..., [cut, -1 - cut]], -1, 0).astype(float)


class Drawn:
    """A batch's curves under each draw, shaped (assets, draws), in units of each asset's price."""

    def __init__(self, batch: Batch, independent: bool = False) -> None:
        """Assets meet the same draws of their own level, so that twins get one answer. For a total over assets they
        must be `independent`.
        """
        model, assets, draws = batch.model, batch.assets, batch.draws
        self.batch, price = batch, batch.price[:, None]
        factors = batch.economy.discounting(batch.years_ahead, draws.of(batch.economy.rate, "rate"))
        self.year_end, self.payment, self.annuity = (
            np.ascontiguousarray(v.T, _SINGLE)
            for v in (factors.year_end, factors.payment, factors.payment.cumsum(axis=1))
        )
        lost = batch.best_revenue - model.revenue.draws if model.revenue else None
        self.running, self.salvage, self.chance = (
            np.ascontiguousarray(c.draws.T, _SINGLE) for c in (model.running, model.salvage, batch.chance)
        )
        self.lost = None if lost is None else np.ascontiguousarray(lost.T, _SINGLE)
        self.price = _price_draws(batch)
        scales = (np.ones(len(batch)), batch.risk, assets.salvage_scale, batch.new_salvage_scale)
        self.unit, self.risk, self.own_worth, self.new_worth = ((s[:, None] / price).astype(_SINGLE) for s in scales)
        self.new_worth = self.new_worth * (1 if model.is_typed else self.price)
        self.has_risk = bool(batch.risk.any())
        #: By age: what the class's curve is multiplied by, shaped (ages, assets, 1).
        scale = np.ones_like(batch.new_upkeep) if model.is_typed else batch.new_upkeep / model.running.value
        self.new_scale = (scale / price).T[..., None].astype(_SINGLE, order="C")
        self.own = None if model.is_typed or assets.is_average else _OwnLevels(batch, independent)

    def running_cost(self, age: int | Ints, own: bool, years_ahead: int | None = None) -> Floats:
        """At one age, or at one for each asset. A passing spell counts only where `years_ahead` is given."""
        rows = slice(None) if isinstance(age, int) else np.arange(len(age))
        scale = self.own.scale(age, rows, years_ahead) if own and self.own else self.new_scale[age, rows]
        cost = scale * self.running[age]
        if self.has_risk:
            cost += self.risk * self.chance[age]
        return np.asarray(cost if self.lost is None else cost + self.unit * self.lost[age])

    def annual_costs(self, own: bool) -> Floats:
        """Shaped (lives, assets, draws)."""
        costs = np.empty((self.batch.model.max_age, *self.price.shape), _SINGLE)
        spent = self.price.copy()
        for year, annual in enumerate(costs):
            spent += self.running_cost(year + 1, own) * self.payment[year]
            np.subtract(spent, self.new_worth * (self.salvage[year + 1] * self.year_end[year]), out=annual)
            annual /= self.annuity[year]
        return costs

    def keeping_costs(self, challenger: Floats) -> Floats:
        """X, shaped (years, assets, draws), against the challenger's annual cost under each draw."""
        batch, age, left = self.batch, self.batch.assets.age, self.batch.years_left
        extra = np.zeros((int(left.max()) + 1, *challenger.shape), _SINGLE)
        spent = self.own_worth * self.salvage[age]
        for year in range(len(extra) - 1):
            at = np.minimum(age + year + 1, len(self.running) - 1)
            spent += (self.running_cost(at, True, year) - challenger) * self.payment[year]
            np.subtract(spent, self.own_worth * self.salvage[at] * self.year_end[year], out=extra[year + 1])
            extra[year + 1, left <= year] = np.inf
        if len(extra) > 1:
            batch.not_while_new(np.moveaxis(extra, 0, -1))
        return extra


def _price_draws(batch: Batch) -> Floats:
    """Over the estimate, shaped (assets, draws)."""
    assets, typed = batch.assets, batch.model.typed.get("replacement_cost")
    estimated = np.exp(assets.price_doubt[:, None] * batch.draws.normal("price")[:, 0])
    as_typed = batch.draws.of(typed, "price") / typed.value if typed else 1.0
    return np.where(assets.price_source[:, None] == PRICE_SOURCES.index("classes"), as_typed, estimated).astype(_SINGLE)


class _OwnLevels:
    """Each asset's own level under each draw."""

    def __init__(self, batch: Batch, independent: bool) -> None:
        model, forecast, outlook = batch.model, batch.model.forecast, batch.assets.outlook
        assert forecast is not None and outlook is not None
        widening = np.clip(np.mean(np.diff(model.range_scores) / np.diff(NORMAL_SCORES)), 1, _MOST_WIDENING)
        covariance = np.moveaxis(outlook.covariance, -1, 0) * widening**2
        root = np.linalg.cholesky(covariance + 1e-12 * np.eye(3)).astype(_SINGLE)
        shift = (batch.assets.lot * 2**20).astype(int)[:, None] if independent else 0
        normal = batch.draws.normal("own").T.astype(_SINGLE)[:, (np.arange(DRAWS) + shift) % DRAWS]
        self.level, self.slope, self.passing = (
            sum(root[:, part, at, None] * normal[at] for at in range(part + 1)) for part in range(3)
        )
        # If the class's curve is too high where this asset was seen, its own level is too low by as much as it tells.
        seen = batch.class_deviations.T[np.minimum(np.rint(outlook.seen_at).astype(int), model.ages[-1])]
        self.level = (self.level - outlook.credibility[:, None] * seen).astype(_SINGLE)
        tilt = forecast.tilt(np.maximum(model.ages, 1))
        self.tilt, self.persistence = tilt.astype(_SINGLE), _SINGLE(forecast.scatter.persistence)
        self.passing = self.passing * (self.persistence**outlook.years_since).astype(_SINGLE)[:, None]
        lasting = covariance[:, 0, :1] + tilt * (2 * covariance[:, 0, 1:2] + tilt * covariance[:, 1, 1:2])
        median = batch.own.cost / model.running.value / batch.price[:, None] * np.exp(-lasting / 2)
        self.median = median.T[..., None].astype(_SINGLE, order="C")

    def scale(self, age: int | Ints, rows: slice | Ints, years_ahead: int | None) -> Floats:
        log_level = self.level + self.slope * self.tilt[age][..., None]
        if years_ahead is not None:
            log_level += self.passing * self.persistence**years_ahead
        return np.asarray(np.exp(log_level, out=log_level) * self.median[age, rows])


def least_of(values: Floats) -> tuple[Floats, Floats]:
    """The least value on the first axis, and the last position that ties with it."""
    least = values.min(axis=0)
    limit, position = least + _SINGLE(1e-6), np.zeros(least.shape, np.uint8)
    for at in range(1, len(values)):
        np.maximum(position, (values[at] <= limit).view(np.uint8) * np.uint8(at), out=position)
    return least, position.astype(_SINGLE)


def uncertainty(batch: Batch) -> Uncertainty:
    drawn, best = Drawn(batch), batch.timing.replace_in_years
    annual_cost, life = least_of(drawn.annual_costs(own=True))
    extra = drawn.keeping_costs(drawn.annual_costs(own=False).min(axis=0))
    least, when = least_of(extra)
    chosen = extra[best, np.arange(len(batch))]
    if len(extra) > batch.horizon:  # "keep" stands if any year past the horizon will do
        chosen = np.where(best[:, None] >= batch.horizon, extra[batch.horizon :].min(axis=0), chosen)
    confidence = np.mean(chosen - least <= batch.economy.study.window_tolerance + 1e-5, axis=1)
    return Uncertainty(confidence, range_of(when), range_of(life) + 1, range_of(annual_cost) * batch.price)
