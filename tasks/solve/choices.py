"""What the capital plan needs to know of each asset."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...solvers.arrays import Bools, ByRow, Floats, Ints, Texts, pick
from .decision import NONE, names_of
from .given import Given
from .owners_rule import rule_of


@dataclass(frozen=True)
class Choices(ByRow):
    position: Ints
    """In the register."""
    age: Ints
    asset_class: Ints
    """Its code in the register."""
    price: Floats
    """Of its successor."""
    option: Texts
    """That one's name. None for like with like."""
    best: Ints
    """The best year of its first purchase, which may be a rebuild."""
    earliest: Ints
    years_left: Ints
    successor_life: Ints
    delay_cost: Floats
    """X over its least, for each plan year and then for the best year past the horizon."""
    rebuild_option: Texts
    rebuild_price: Floats
    """NaN where none is recommended."""
    years_rebuilt: Ints
    """From its rebuild to its replacement, or zero."""
    lead_months: Floats
    is_replaced: Bools
    """An asset that is too little used is not."""
    timing_saving: Floats
    annual_saving: Floats

    @property
    def first_price(self) -> Floats:
        return np.where(self.years_rebuilt > 0, self.rebuild_price, self.price)

    @property
    def first_life(self) -> Ints:
        return np.where(self.years_rebuilt > 0, self.years_rebuilt, self.successor_life)

    @property
    def replace_in_years(self) -> Ints:
        return self.best + self.years_rebuilt

    @staticmethod
    def joined(parts: Sequence["Choices"]) -> "Choices":
        return Choices(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Choices)))


def choices_of(given: Given) -> Choices:
    decision, timing, horizon = given.decision, given.decision.timing, given.ages.horizon
    extra = decision.keeping_costs[:, : horizon + 1].copy()
    later = timing.extra_cost[:, horizon:].min(axis=1)
    extra[:, horizon] = np.where(np.isfinite(later), later, extra[:, horizon])
    successor, rebuild, assets = decision.successor, decision.rebuild, given.fleet.assets
    best, rebuild_price, is_rebuilt = timing.replace_in_years, np.full(len(extra), np.nan), rebuild.slot != NONE
    earliest = successor.offer.available_in * (successor.slot != NONE) if successor.offer else 0 * best
    if rebuild.costs:
        never = np.maximum(decision.unrebuilt_costs[:, horizon], rebuild.costs.by_rebuild_year.min(axis=1))
        extra = np.where(is_rebuilt[:, None], np.column_stack([rebuild.costs.by_rebuild_year, never]), extra)
        best, earliest = (
            np.where(is_rebuilt, rebuild.year, best),
            np.where(is_rebuilt, rebuild.costs.available_in, earliest),
        )
        rebuild_price = np.where(is_rebuilt, rebuild.costs.price, np.nan)
    is_replaced, rule = ~assets.duty.is_under_used, rule_of(given)
    delay_cost = np.maximum(extra - pick(timing.extra_cost, timing.replace_in_years)[:, None], 0)
    return Choices(
        position=assets.position,
        age=given.ages.now,
        asset_class=given.fleet.classes.code[assets.asset_class],
        price=successor.capital * is_replaced,
        option=names_of(decision, successor.slot),
        best=np.where(is_replaced, best, horizon),
        earliest=np.where(is_replaced, earliest, horizon),
        years_left=np.where(is_replaced, given.ages.years_left, horizon),
        successor_life=successor.life_years,
        delay_cost=delay_cost * is_replaced[:, None],
        rebuild_option=names_of(decision, rebuild.slot),
        rebuild_price=rebuild_price,
        years_rebuilt=(timing.replace_in_years - best) * is_replaced,
        lead_months=given.fleet.classes.typed.lead_time_months.value[assets.asset_class],
        is_replaced=is_replaced,
        timing_saving=rule.timing_saving,
        annual_saving=rule.annual_saving,
    )
