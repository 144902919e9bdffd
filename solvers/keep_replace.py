"""Keep or replace over a finite horizon, with interval type-2 money (Çakır and Ulukan).

With revenue r, running cost c, salvage s and price p, at stage i and age t:

    f(i, t) = max { keep:    r(t) − c(t) + f(i + 1, t + 1),
                    replace: s(t) − p + r(0) − c(0) + f(i + 1, 1) },      f(N + 1, t) = s(t)

Every policy is scored by DTtrT at the heights common to all inputs. That score is linear, so the
recursion runs on scores, and the fuzzy value is rebuilt along each optimal policy.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .arrays import TIE, Bools, Floats, Ints, floats, weighted_sum
from .discounting import Discounting
from .fuzzy_numbers import Type2, common_heights, dttrt_weights

Money: TypeAlias = Type2 | ArrayLike


@dataclass(frozen=True)
class Machine:
    """A machine's coming years, on the last axis. Each field is crisp or a `Type2`."""

    running_cost: Money
    """c of its next n years."""
    salvage_value: Money
    """s today and at the end of each of those years: n + 1 values."""
    revenue: Money = 0.0

    def __post_init__(self) -> None:
        checks.machine(self.running_cost, self.salvage_value, self.revenue)


@dataclass(frozen=True)
class KeepReplace:
    value: Floats
    """Net income of the best policy: DTtrT scaled back to money. For crisp input, the present value."""
    keep_value: Floats
    """The same if the first decision is to keep; −infinity where that is not allowed."""
    replace_value: Floats
    replace_in_years: Ints
    """The first replacement of the policy that keeps longest; the horizon if it has none."""
    capped: Bools
    """More policies tie than `max_policies`."""
    policy_asset: Ints
    """One entry per optimal policy: the position of its asset in the flattened batch."""
    policy: NDArray[np.str_]
    """Such as "RKKR". An asset's policies are adjacent, in alphabetical order."""
    fuzzy_value: Type2
    """Of each policy."""


@dataclass(frozen=True)
class _Flows:
    """Signed cash flows, shaped (years, assets) as scores or (years, assets, 8) as points."""

    old_income: Floats
    old_sale: Floats
    new_income: Floats
    new_sale: Floats
    purchase: Floats


def keep_replace(
    price: Money,
    incumbent: Machine,
    successor: Machine,
    horizon_years: int,
    discounting: Discounting | None = None,
    years_left: ArrayLike | None = None,
    max_age_years: ArrayLike | None = None,
    max_policies: int = 16,
) -> KeepReplace:
    """All optimal policies of one asset, or of a batch on the leading axes.

    The incumbent must go after `years_left` years and a successor at `max_age_years`, or where their
    curves end. `discounting` serves the whole batch; without it nothing is discounted, as in the paper.
    """
    checks.keep_replace(
        price, incumbent, successor, horizon_years, discounting, years_left, max_age_years, max_policies
    )
    ones = np.ones(horizon_years)
    factors = (discounting or Discounting(ones, ones)).first(horizon_years)
    start, pay = np.concatenate([[1.0], factors.year_end]), factors.payment
    curves = [getattr(machine, field.name) for machine in (incumbent, successor) for field in fields(Machine)]
    fuzzy = [figure for figure in (price, *curves) if isinstance(figure, Type2)]
    heights = common_heights(*fuzzy)
    shape = np.broadcast_shapes(
        *(_shape(each) for each in (price, years_left, max_age_years) if each is not None),
        *(_shape(c)[:-1] for c in curves),
    )
    old_limit, new_limit = _limit(incumbent, years_left, shape), _limit(successor, max_age_years, shape)
    if np.any(new_limit < 1):
        raise ValueError("a successor must last at least a year")

    flows = _flows(price, incumbent, successor, horizon_years, shape, as_points=bool(fuzzy))
    weights = dttrt_weights(heights) / dttrt_weights(heights).sum()
    scores = _each(flows, lambda points: weighted_sum(points, weights)) if fuzzy else flows
    keep, replace, may_keep, may_replace = _recurse(scores, start, pay, old_limit, new_limit)
    asset, replaced, capped = _tied_policies(may_keep, may_replace, max_policies)
    value = np.maximum(keep, replace)
    points = _along(flows, asset, replaced, start, pay) if fuzzy else np.repeat(value[asset, None], 8, axis=1)
    first = replaced[np.flatnonzero(np.diff(asset, prepend=-1))]
    return KeepReplace(
        value=value.reshape(shape),
        keep_value=keep.reshape(shape),
        replace_value=replace.reshape(shape),
        replace_in_years=np.where(first.any(axis=1), first.argmax(axis=1), horizon_years).reshape(shape),
        capped=capped.reshape(shape),
        policy_asset=asset,
        policy=policy_letters(replaced),
        fuzzy_value=Type2(points, heights),
    )


def policy_letters(replaced: Bools) -> NDArray[np.str_]:
    """From (policies, years) to one word a policy, such as "RKKR"."""
    letters = np.ascontiguousarray(np.where(replaced, np.uint32(ord("R")), np.uint32(ord("K"))))
    return letters.view(f"U{replaced.shape[1]}")[:, 0]


def _shape(figure: Money) -> tuple[int, ...]:
    return figure.points.shape[:-1] if isinstance(figure, Type2) else np.shape(figure)


def _limit(machine: Machine, given: ArrayLike | None, shape: tuple[int, ...]) -> Ints:
    years = _shape(machine.running_cost)[-1:]
    if not years or _shape(machine.salvage_value)[-1:] not in ((), (years[0] + 1,)):
        raise ValueError("n years of running_cost need n + 1 salvage values, the first of them today's")
    return np.broadcast_to(np.minimum(years[0], years[0] if given is None else given), shape).ravel()


def _each(flows: _Flows, change: Callable[[Floats], Any]) -> _Flows:
    return _Flows(*(change(getattr(flows, field.name)) for field in fields(flows)))


def _flows(price: Money, old: Machine, new: Machine, stages: int, shape: tuple[int, ...], as_points: bool) -> _Flows:
    def laid_out(figure: Money, years: int, sign: int = 1) -> Floats:
        if isinstance(figure, Type2):
            array = (figure if sign > 0 else -figure).points
        else:
            array = sign * floats(figure)[..., None]
        if years == 0 or array.ndim == 1:
            array = array[..., None, :]
        # Years past a curve's end are never reached, so any filler will do.
        array = array[..., np.minimum(np.arange(max(years, 1)), array.shape[-2] - 1), :] if array.size else np.zeros(1)
        array = np.broadcast_to(array, (*shape, max(years, 1), 8 if as_points else 1))
        array = np.moveaxis(array.reshape(-1, *array.shape[-2:]), 1, 0)
        return array if as_points else np.ascontiguousarray(array[..., 0])

    def income(machine: Machine) -> Floats:
        return laid_out(machine.revenue, stages) + laid_out(machine.running_cost, stages, -1)

    old_sale, new_sale = (laid_out(machine.salvage_value, stages + 1) for machine in (old, new))
    return _Flows(income(old), old_sale, income(new), new_sale, laid_out(price, 0, -1))


def _recurse(
    flows: _Flows, start: Floats, pay: Floats, old_limit: Ints, new_limit: Ints
) -> tuple[Floats, Floats, Bools, Bools]:
    """Backward pass. State 0 is the incumbent and state a ≥ 1 a successor of age a."""
    stages, assets = flows.new_income.shape
    size = np.abs(flows.purchase[0]) + np.abs(flows.old_income).max(axis=0) + np.abs(flows.new_income).max(axis=0)
    may_keep, may_replace = np.zeros((2, stages, stages, assets), dtype=bool)
    value = flows.new_sale * start[stages]
    value[0] = flows.old_sale[stages] * start[stages]
    new_income = np.where(np.arange(stages)[:, None] < new_limit, flows.new_income, -np.inf)
    for stage in range(stages - 1, -1, -1):
        states = stage + 1
        keep = new_income[:states] * pay[stage] + value[1 : states + 1]
        buy = flows.purchase[0] * start[stage] + keep[0]
        replace = flows.new_sale[:states] * start[stage] + buy
        keep[0] = np.where(stage < old_limit, flows.old_income[stage] * pay[stage] + value[0], -np.inf)
        replace[0] = flows.old_sale[stage] * start[stage] + buy
        value = np.maximum(keep, replace)
        tied = value - TIE * size * start[stage]
        may_keep[stage, :states], may_replace[stage, :states] = keep >= tied, replace >= tied
    return keep[0], replace[0], may_keep, may_replace


def _tied_policies(may_keep: Bools, may_replace: Bools, most: int) -> tuple[Ints, Bools, Bools]:
    """Forward pass over every optimal branch. Each ends in a policy, so the cap can be applied on the way."""
    stages, _, assets = may_keep.shape
    asset, state = np.arange(assets), np.zeros(assets, dtype=int)
    replaced, capped = np.zeros((assets, stages), dtype=bool), np.zeros(assets, dtype=bool)
    for stage in range(stages):
        keep, choice = may_keep[stage, state, asset], may_replace[stage, state, asset]
        if np.any(keep & choice):
            # A path with neither choice has figures that are not finite. It goes on as "keep".
            path, side = np.nonzero(np.stack([keep | ~choice, choice], axis=1))
            within = np.arange(len(path)) - np.searchsorted(asset[path], asset[path]) < most
            capped[asset[path[~within]]] = True
            path, choice = path[within], side[within] == 1
            asset, state, replaced = asset[path], state[path], replaced[path]
        replaced[:, stage] = choice
        state = np.where(choice, 1, state + (state > 0))
    return asset, replaced, capped


def _along(flows: _Flows, asset: Ints, replaced: Bools, start: Floats, pay: Floats) -> Floats:
    """Add up the fuzzy cash flows of each policy."""
    stages = replaced.shape[1]
    total, state = np.zeros((len(asset), 8)), np.zeros(len(asset), dtype=int)

    def sale(stage: int, rows: Ints) -> Floats:
        at, age = asset[rows], state[rows]
        return np.where(age[:, None] == 0, flows.old_sale[stage, at], flows.new_sale[age, at])

    for stage in range(stages):
        rows = np.flatnonzero(replaced[:, stage])
        total[rows] += (sale(stage, rows) + flows.purchase[0, asset[rows]]) * start[stage]
        old = (state == 0) & ~replaced[:, stage]
        state[rows] = 0
        total += np.where(old[:, None], flows.old_income[stage, asset], flows.new_income[state, asset]) * pay[stage]
        state += ~old
    return np.asarray(total + sale(stages, np.arange(len(asset))) * start[stages])
