"""Take each decision again under every plausible set of curves."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.shrinkage import log_variance
from .batch import Batch

# The work is on arrays of assets × draws, a year at a time, in single precision: they then stay in the cache.
_SINGLE = np.float32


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

    def __init__(self, batch: Batch) -> None:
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
        typed = model.typed.get("replacement_cost")
        spread = draws.of(typed, "price") / typed.value if typed else np.ones(1)
        self.price = np.where(assets.price_source[:, None] == 1, spread, 1).astype(_SINGLE)
        scales = (np.ones(len(batch)), batch.risk, assets.cost_scale, assets.salvage_scale, batch.new_salvage_scale)
        self.unit, self.risk, self.new_scale, self.own_worth, self.new_worth = (
            (s[:, None] / price).astype(_SINGLE) for s in scales
        )
        self.has_risk = bool(batch.risk.any())

        covariance, normal = assets.own_covariance, draws.normal("own")
        first = np.sqrt(covariance[:, 0, :1])
        shared = covariance[:, 0, 1:] / np.maximum(first, 1e-150)
        second = np.sqrt(np.maximum(covariance[:, 1, 1:] - shared**2, 0))
        # If the class's curve is too high where this asset was seen, its own level is too low by as much as it tells.
        seen = batch.class_deviations.T[np.minimum(assets.seen_at, len(model.tilt) - 1)]
        self.level = (first * normal[:, 0] - assets.credibility[:, None] * seen).astype(_SINGLE)
        self.slope = (shared * normal[:, 0] + second * normal[:, 1]).astype(_SINGLE)
        self.tilt = model.tilt.astype(_SINGLE)
        self.median_scale = (batch.own_scale / price * np.exp(-log_variance(covariance, model.tilt) / 2)).astype(
            _SINGLE
        )

    def running_cost(self, age: int | np.ndarray, own: bool) -> Floats:
        """At one age, or at one for each asset."""
        scale = self.new_scale
        if own:
            scale = np.exp(self.level + self.slope * self.tilt[age][..., None])
            scale *= self.median_scale[np.arange(len(scale)), age][:, None]
        cost = scale * self.running[age]
        if self.has_risk:
            cost += self.risk * self.chance[age]
        return np.asarray(cost if self.lost is None else cost + self.unit * self.lost[age])

    def annual_costs(self, own: bool) -> Floats:
        """Shaped (lives, assets, draws)."""
        costs = np.empty((self.batch.model.max_age, *self.level.shape), _SINGLE)
        spent = np.broadcast_to(self.price, self.level.shape).copy()
        for year, annual in enumerate(costs):
            spent += self.running_cost(year + 1, own) * self.payment[year]
            np.subtract(spent, self.new_worth * (self.salvage[year + 1] * self.year_end[year]), out=annual)
            annual /= self.annuity[year]
        return costs


def _least(values: Floats) -> tuple[Floats, Floats]:
    """The least value on the first axis, and the last position that ties with it."""
    least = values.min(axis=0)
    limit, position = least + _SINGLE(1e-6), np.zeros(least.shape, np.uint8)
    for at in range(1, len(values)):
        np.maximum(position, (values[at] <= limit).view(np.uint8) * np.uint8(at), out=position)
    return least, position.astype(_SINGLE)


def uncertainty(batch: Batch) -> Uncertainty:
    drawn, age, left, best = Drawn(batch), batch.assets.age, batch.years_left, batch.timing.replace_in_years
    challenger = drawn.annual_costs(own=False).min(axis=0)
    annual_cost, life = _least(drawn.annual_costs(own=True))

    extra = np.zeros((int(left.max()) + 1, *challenger.shape), _SINGLE)
    spent = drawn.own_worth * drawn.salvage[age]
    for year in range(len(extra) - 1):
        at = np.minimum(age + year + 1, len(drawn.tilt) - 1)
        spent += (drawn.running_cost(at, own=True) - challenger) * drawn.payment[year]
        np.subtract(spent, drawn.own_worth * drawn.salvage[at] * drawn.year_end[year], out=extra[year + 1])
        extra[year + 1, left <= year] = np.inf
    if len(extra) > 1:
        batch.not_while_new(np.moveaxis(extra, 0, -1))
    least, when = _least(extra)
    chosen = extra[best, np.arange(len(batch))]
    if len(extra) > batch.horizon:  # "keep" stands if any year past the horizon will do
        chosen = np.where(best[:, None] >= batch.horizon, extra[batch.horizon :].min(axis=0), chosen)
    confidence = np.mean(chosen - least <= batch.economy.study.window_tolerance + 1e-5, axis=1)
    return Uncertainty(confidence, range_of(when), range_of(life) + 1, range_of(annual_cost) * batch.price)
