"""The plan as a choice of one option for each asset, under a limit for each year."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, pick

#: In mean prices: rounding must not bar a plan that fits exactly.
SLACK = 1e-11


def purchase_years(year: Ints, successor_life: Ints, horizon: int, first_life: Ints) -> Bools:
    """For each asset, the plan years in which it or a successor is replaced. The first purchase may last otherwise."""
    start, first, later = (
        np.minimum(v, horizon).astype(np.int16)[..., None] for v in (year, first_life, successor_life)
    )
    since = np.arange(horizon, dtype=np.int16) - start
    return np.asarray((since == 0) | ((since >= first) & ((since - first) % later == 0)))


def patterns(life: Ints, first_life: Ints, horizon: int) -> tuple[Ints, Bools]:
    """Each asset's kind of life; and by kind, option and year, whether it buys."""
    life, first_life = np.clip(life, 1, horizon), np.clip(first_life, 1, horizon)
    kinds, kind = np.unique(life * (horizon + 1) + first_life, return_inverse=True)
    lives, first_lives = np.divmod(kinds[:, None], horizon + 1)
    return kind, purchase_years(np.arange(horizon + 1)[None], lives, horizon, first_lives)


@dataclass(frozen=True)
class Dense:
    """A problem that is small enough to be written out."""

    cost: Floats
    """By asset and option. Infinite where one is barred."""
    spend: Floats
    """By asset, option and year."""
    limit: Floats

    @property
    def size(self) -> Floats:
        """Each asset's largest payment."""
        return np.asarray(np.maximum(np.abs(self.spend).max(axis=(1, 2)), SLACK))

    def total(self, option: Ints) -> float:
        return float(pick(self.cost, option).sum())

    def excess(self, option: Ints) -> Floats:
        return np.asarray(self.spend[np.arange(len(option)), option].sum(axis=0) - self.limit)

    def fits(self, option: Ints) -> bool:
        return bool(np.all(self.excess(option) <= SLACK))

    def regret(self, dual: Floats) -> Floats:
        """What each option costs over its asset's best, when money has these shadow prices."""
        charged = self.cost + self.spend @ dual
        return np.asarray(charged - charged.min(axis=1, keepdims=True))


@dataclass(frozen=True)
class Problem:
    """A problem of any size. Amounts are in mean prices."""

    cost: Floats
    price: Floats
    kind: Ints
    pattern: Floats
    """By kind of life, option and year: what a unit of price spends."""
    first_extra: Floats
    """By asset and option: what the first purchase costs over the later ones."""
    first_pattern: Floats
    """By option and year."""
    limit: Floats

    def __len__(self) -> int:
        return len(self.price)

    def among(self, rows: Ints, option: Ints) -> "Problem":
        """With the other assets held at `option`."""
        some = replace(
            self, cost=self.cost[rows], price=self.price[rows], kind=self.kind[rows], first_extra=self.first_extra[rows]
        )
        return replace(some, limit=np.maximum(self.limit - self.spend(option)[0] + some.spend(option[rows])[0], 0))

    def dense(self) -> Dense:
        spend = self.price[:, None, None] * self.pattern[self.kind] + self.first_extra[..., None] * self.first_pattern
        return Dense(self.cost, spend, self.limit)

    def charged(self, dual: Floats) -> Floats:
        """Each option's cost, with its money at these shadow prices."""
        charged = (self.pattern @ dual).take(self.kind, axis=0)
        charged *= self.price[:, None]
        charged += self.cost
        if any(self.first_extra.strides):
            charged += self.first_extra * (self.first_pattern @ dual)
        return np.asarray(charged)

    def spend(self, option: Ints, group: Ints | int = 0, groups: int = 1) -> Floats:
        """Shaped (groups, years)."""
        kinds, options, years = self.pattern.shape
        prices = np.bincount((group * kinds + self.kind) * options + option, self.price, groups * kinds * options)
        spend = prices.reshape(groups, -1) @ self.pattern.reshape(-1, years)
        if any(self.first_extra.strides):
            firsts = np.bincount(group * options + option, pick(self.first_extra, option), groups * options)
            spend += firsts.reshape(groups, -1) @ self.first_pattern
        return np.asarray(spend)

    def total(self, option: Ints) -> float:
        return float(pick(self.cost, option).sum())

    def overspent(self, option: Ints) -> Bools:
        """By year."""
        return np.asarray(self.spend(option)[0] > self.limit * (1 + SLACK / 10) + SLACK)
