"""What the capital plan needs to know of each asset."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from ...solvers.arrays import Bools, ByRow, Floats, Ints, Texts, pick
from .decision import NONE, names_of
from .given import Given
from .operations import Operation, own_operation, rebuilt_operation, successor_operation
from .owners_rule import rule_of

T = TypeVar("T", bound=ByRow)
#: The choices of a whole portfolio are held at once, so they are kept small.
_YEARS = np.int32


@dataclass(frozen=True)
class Choices(ByRow):
    position: Ints
    """In the register."""
    age: Ints
    asset_class: Ints
    """Its code in the register."""
    price: Floats
    """Of its successor."""
    like_price: Floats
    """Of a new one of its own kind, which tells its size also where the successor is leased."""
    option: Texts
    """The successor's name. None for like with like."""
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
    unrebuilt_delay_cost: Floats
    """Like `delay_cost`, with no rebuild. One column of zeros where no asset is rebuilt."""
    resale: Floats
    """Before tax, in the years of `delay_cost`."""
    successor_resale: Floats
    """At the end of its life."""
    own: Operation
    rebuilt: Operation
    successor: Operation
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
        return _joined(parts)


def _joined(parts: Sequence[T]) -> T:
    def join(pieces: list[Any]) -> Any:
        if isinstance(pieces[0], ByRow):
            return _joined(pieces)
        widest = max(piece.shape[1:] for piece in pieces)
        return np.concatenate([np.broadcast_to(piece, (len(piece), *widest)) for piece in pieces])

    return replace(parts[0], **{f.name: join([getattr(part, f.name) for part in parts]) for f in fields(parts[0])})


def choices_of(given: Given) -> Choices:
    decision, timing, horizon = given.decision, given.decision.timing, given.ages.horizon
    extra = decision.keeping_costs[:, : horizon + 1].copy()
    later = timing.extra_cost[:, horizon:].min(axis=1)
    extra[:, horizon] = np.where(np.isfinite(later), later, extra[:, horizon])
    successor, rebuild, assets = decision.successor, decision.rebuild, given.fleet.assets
    best, rebuild_price, is_rebuilt = timing.replace_in_years, np.full(len(extra), np.nan), rebuild.slot != NONE
    earliest = successor.offer.available_in * (successor.slot != NONE) if successor.offer else 0 * best
    least, unrebuilt = pick(timing.extra_cost, timing.replace_in_years)[:, None], np.zeros((len(extra), 1))
    if rebuild.costs:
        unrebuilt = np.maximum(decision.unrebuilt_costs[:, : horizon + 1] - least, 0)
        never = np.maximum(decision.unrebuilt_costs[:, horizon], rebuild.costs.by_rebuild_year.min(axis=1))
        extra = np.where(is_rebuilt[:, None], np.column_stack([rebuild.costs.by_rebuild_year, never]), extra)
        best, earliest = (
            np.where(is_rebuilt, rebuild.year, best),
            np.where(is_rebuilt, rebuild.costs.available_in, earliest),
        )
        rebuild_price = np.where(is_rebuilt, rebuild.costs.price, np.nan)
    rule, values, ages = rule_of(given), given.costs.before_tax, given.ages
    resale = ages.along(values.own_salvage, horizon + 1).astype(np.float32)
    resale[:, horizon] = pick(values.own_salvage, np.minimum(ages.now + np.maximum(best, horizon), ages.last))
    successor_resale = pick(values.new_salvage, np.minimum(successor.life_years, ages.last))
    if successor.offer:
        of_option = pick(successor.offer.sale_price, successor.life_years - 1)
        successor_resale = np.where(successor.slot == NONE, successor_resale, of_option)
    return Choices(
        position=assets.position,
        age=ages.now.astype(_YEARS),
        asset_class=given.fleet.classes.code[assets.asset_class],
        price=successor.capital,
        like_price=given.costs.price,
        option=names_of(decision, successor.slot),
        best=best.astype(_YEARS),
        earliest=earliest.astype(_YEARS),
        years_left=ages.years_left.astype(_YEARS),
        successor_life=successor.life_years.astype(_YEARS),
        delay_cost=np.maximum(extra - least, 0),
        rebuild_option=names_of(decision, rebuild.slot),
        rebuild_price=rebuild_price,
        years_rebuilt=(timing.replace_in_years - best).astype(_YEARS),
        lead_months=given.fleet.classes.typed.lead_time_months.value[assets.asset_class],
        is_replaced=~assets.duty.is_under_used,
        unrebuilt_delay_cost=unrebuilt,
        resale=resale,
        successor_resale=successor_resale,
        own=own_operation(given),
        rebuilt=rebuilt_operation(given),
        successor=successor_operation(given),
        timing_saving=rule.timing_saving,
        annual_saving=rule.annual_saving,
    )
