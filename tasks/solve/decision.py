"""Defender against its challengers: the decision that is recommended."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from ...solvers.arrays import TIE, Bools, ByRow, Floats, Ints, Texts, pick
from ...solvers.defender import Timing, best_timing, keeping_costs
from ...solvers.discounting import Discounting
from ...solvers.economic_life import EconomicLife, annual_costs, least_annual_cost
from ...solvers.succession import Succession, succession
from ..fit.options import Options
from .offers import Basis, Offer, longest_typed, offer_of
from .rebuilding import Rebuilt, rebuilt_with

T = TypeVar("T", bound=ByRow)
#: In place of an option's slot: like with like, or no rebuild.
NONE = -1


@dataclass(frozen=True)
class Successor:
    """What takes each asset's place in its best year."""

    slot: Ints
    life_years: Ints
    annual_cost: Floats
    capital: Floats
    offer: Offer | None = None
    """For each asset whose slot is not `NONE`."""


@dataclass(frozen=True)
class Rebuild:
    slot: Ints
    year: Ints
    """`NONE`, like the slot, where no rebuild pays."""
    costs: Rebuilt | None = None


@dataclass(frozen=True)
class Decision:
    challenger: EconomicLife
    """Of a new one of the class's own kind."""
    twin: EconomicLife
    """Of an asset bought today that would cost what this one does."""
    best_annual_cost: Floats
    """A*, over every option."""
    plain_costs: Floats
    """X(0), X(1)… against A*, as if that could be had at any time and nothing were rebuilt."""
    unrebuilt_costs: Floats
    """With the wait for an option counted."""
    keeping_costs: Floats
    """With the best rebuild too. All three go on past the maximum age."""
    timing: Timing
    discounting: Discounting
    successor: Successor
    rebuild: Rebuild
    options: tuple[Options, ...] = ()
    """By slot, like the next two."""
    offers: tuple[Offer | None, ...] = ()
    rebuilds: tuple[Rebuilt | None, ...] = ()


def decide(basis: Basis) -> Decision:
    costs, ages, economy, classes = basis.costs, basis.ages, basis.economy, basis.fleet.classes
    years, discounting = ages.years_ahead, economy.discounting(ages.years_ahead)
    challenger, twin = (
        least_annual_cost(
            annual_costs(costs.outlay, running[:, ages.lives], costs.new_salvage[:, ages.lives], discounting), None
        )
        for running in (costs.new_running, costs.own_running)
    )
    options = tuple(classes.options.slot(at, basis.fleet.assets.asset_class) for at in range(classes.options.slots))
    longest = max([ages.maximum, *map(longest_typed, options)])
    offers = tuple(_offer(basis, option, longest) for option in options)
    slots = np.array([NONE, *(at for at, offer in enumerate(offers) if offer)])
    given = [offer for offer in offers if offer]
    chain = succession(
        [challenger.annual_cost_by_life, *(offer.annual_cost for offer in given)],
        [np.zeros(len(ages.now), dtype=int), *(offer.available_in for offer in given)],
        economy.discounting(max(longest, years)),
        years,
        challenger.annual_cost_by_life[:, 0],
    )
    own_running, own_salvage = ages.along(costs.own_running, years, 1), ages.along(costs.own_salvage, years + 1)
    plain = keeping_costs(own_running, own_salvage, chain.best_annual_cost, discounting)
    unrebuilt = plain + chain.extra_cost
    # An asset under half a year old is not sold at once, whatever its curve says that it would fetch.
    unrebuilt[:, 0] = np.where(ages.now == 0, np.maximum(unrebuilt[:, 0], unrebuilt[:, 1]), unrebuilt[:, 0])
    rebuilds = tuple(rebuilt_with(basis, o, plain, chain) if np.any(o.kind == "rebuild") else None for o in options)
    extra, years_left, rebuild = _with_best_rebuild(unrebuilt, ages.years_left, rebuilds, costs.price)
    timing = best_timing(extra, years_left, costs.price, economy.study.window_tolerance * costs.price)
    if rebuild.costs:
        year = np.take_along_axis(rebuild.costs.rebuild_year, timing.replace_in_years[:, None], 1)[:, 0]
        rebuild = replace(rebuild, year=np.where(rebuild.slot == NONE, NONE, year))
    successor = _successor(chain, timing.replace_in_years, challenger, costs.price, given)
    return Decision(
        challenger,
        twin,
        chain.best_annual_cost,
        plain,
        unrebuilt,
        extra,
        timing,
        discounting,
        replace(successor, slot=slots[successor.slot]),
        rebuild,
        options,
        offers,
        rebuilds,
    )


def names_of(decision: Decision, slot: Ints) -> Texts:
    """Of the option in each asset's slot, or None."""
    names = np.array([*(option.name for option in decision.options), np.full(len(slot), None)], dtype=object)
    return np.asarray(names[slot, np.arange(len(slot))])


def _offer(basis: Basis, option: Options, years: int) -> Offer | None:
    """One that comes after every year that a decision looks at has no say in it."""
    if not np.isin(option.kind, ("buy", "lease")).any():
        return None
    is_in_sight = option.available_in <= basis.ages.years_ahead
    return offer_of(basis, replace(option, kind=np.where(is_in_sight, option.kind, "")), years)


def _one_each(candidates: Sequence[T], which: Ints) -> T:
    """For each row, that of the candidate that `which` names."""
    rows = np.arange(len(which))
    names = (field.name for field in fields(candidates[0]))
    return replace(
        candidates[0], **{n: np.stack([getattr(each, n) for each in candidates])[which, rows] for n in names}
    )


def _successor(
    chain: Succession, when: Ints, challenger: EconomicLife, price: Floats, offers: Sequence[Offer]
) -> Successor:
    """Its slot counts the offers from 1."""
    rows = np.arange(len(when))
    which, life = chain.challenger[rows, when], chain.life_years[rows, when]
    like_cost = pick(challenger.annual_cost_by_life, np.where(which == 0, life - 1, 0))
    if not which.any():
        return Successor(which, life, like_cost, price)
    offer = _one_each(offers, np.maximum(which - 1, 0))
    annual_cost = np.where(which == 0, like_cost, pick(offer.annual_cost, life - 1))
    return Successor(which, life, annual_cost, np.where(which == 0, price, offer.capital), offer)


def _with_best_rebuild(
    extra: Floats, years_left: Ints, rebuilds: Sequence[Rebuilt | None], scale: Floats
) -> tuple[Floats, Ints, Rebuild]:
    """X and the years left, as they are for an asset that a rebuild pays for."""
    none, years = np.full(len(extra), NONE), np.arange(extra.shape[1])
    slots, given = np.array([at for at, each in enumerate(rebuilds) if each]), [each for each in rebuilds if each]
    if not given:
        return extra, years_left, Rebuild(none, none)
    which = np.argmin([each.by_replace_year.min(axis=1) for each in given], axis=0)
    best, allowed = _one_each(given, which), np.where(years <= years_left[:, None], extra, np.inf)
    pays: Bools = best.by_replace_year.min(axis=1) < allowed.min(axis=1) - 2 * TIE * scale
    either = np.minimum(allowed, best.by_replace_year)
    longer = np.where(np.isfinite(either), years, 0).max(axis=1)
    extra = np.where(pays[:, None] & np.isfinite(either), either, extra)
    return extra, np.where(pays, longer, years_left), Rebuild(np.where(pays, slots[which], NONE), none, best)
