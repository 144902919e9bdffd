"""What the capital plan needs to know of each asset."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...solvers.arrays import ByRow, Floats, Ints, pick
from .given import Given


@dataclass(frozen=True)
class Choices(ByRow):
    position: Ints
    """In the register."""
    age: Ints
    price: Floats
    best: Ints
    years_left: Ints
    successor_life: Ints
    delay_cost: Floats
    """X over its least, for each plan year and then for the best year past the horizon."""

    @staticmethod
    def joined(parts: Sequence["Choices"]) -> "Choices":
        return Choices(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Choices)))


def choices_of(given: Given) -> Choices:
    decision, timing, horizon = given.decision, given.decision.timing, given.ages.horizon
    extra = decision.keeping_costs[:, : horizon + 1].copy()
    later = timing.extra_cost[:, horizon:].min(axis=1)
    extra[:, horizon] = np.where(np.isfinite(later), later, extra[:, horizon])
    return Choices(
        position=given.fleet.assets.position,
        age=given.ages.now,
        price=given.costs.price,
        best=timing.replace_in_years,
        years_left=given.ages.years_left,
        successor_life=decision.challenger.life_years,
        delay_cost=np.maximum(extra - pick(timing.extra_cost, timing.replace_in_years)[:, None], 0),
    )
