"""Replacement under technological advance (Kusaka).

Time runs in periods 0…T, where 0 is the paper's t. A machine bought at u costs I(u) = I·δ^u, runs at
h(u, v) = h·τ^u·ρ^(v−u) in period v, and is then worth I(u)·φ^(v−u). Money is discounted by α a period.
Replacing a machine at j, against keeping it, with the next replacement at s either way, gains

    G(j, s) = (its running cost − a new one's)·Σ (ρα)^r − (I(j) − its value)·(1 − (φα)^(s−j)),   r < s − j

The paper divides through to get η > E. The sign of G says the same, and needs none of its side
conditions: it holds for δ ≤ φ, ρ = φ, ρα = 1 and a new machine that is no cheaper to run.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .arrays import TIE, Bools, Floats, Ints, floats


@dataclass(frozen=True)
class TechnologyProblem:
    """One machine or a batch; the fields broadcast. Costs are paid at the start of a period."""

    price: ArrayLike
    """I(t)."""
    salvage_value: ArrayLike
    """V(k, t): what the old machine sells for now."""
    old_running_cost: ArrayLike
    """h(k, t)."""
    new_running_cost: ArrayLike
    """h(t, t)."""
    discount_factor: ArrayLike
    """α."""
    ageing_factor: ArrayLike
    """ρ."""
    salvage_factor: ArrayLike
    """φ."""
    periods: int
    """T − t + 1."""
    advance_factor: ArrayLike = 1.0
    """τ."""
    price_factor: ArrayLike = 1.0
    """δ."""

    def __post_init__(self) -> None:
        checks.technology_problem(self)


@dataclass(frozen=True)
class Schedule:
    replace_at: Bools
    """Periods 0…T on the last axis."""
    first_replacement: Ints
    """`periods` if there is none."""
    cost: Floats
    """Present value, net of every sale: the old machine's, and the last one's at T + 1."""


@dataclass(frozen=True)
class Criterion:
    decision: NDArray[np.str_]
    """"replace", "keep", or "undecided" where it depends on the later replacements."""
    efficiency: Floats
    """η: the saving per period for each unit of extra investment. NaN where none is needed."""
    keep_below: Floats
    """E₁*."""
    replace_above: Floats
    """E₂*."""
    next_earliest: Ints
    """The first period in which the next replacement may fall: after today's, if the decision is to replace."""
    next_latest: Ints
    """The last such period. Both are `periods` if there can be none."""
    next_is_certain: Bools
    """False if the schedule may also hold no further replacement."""
    u_if_kept: Ints
    """u* when today's decision is to keep: at most one replacement falls in (0, u*]."""
    u_if_replaced: Ints
    v_star: Ints
    """At most one replacement falls in [v*, T]."""
    max_replacements: Ints
    """m, today's included. Where today is undecided, the greater of the two bounds."""


class _Terms:
    """The problem as arrays shaped (periods, machines)."""

    def __init__(self, problem: TechnologyProblem) -> None:
        names = [field.name for field in fields(problem) if field.name != "periods"]
        arrays = [floats(getattr(problem, name)) for name in names]
        self.shape, self.periods = np.broadcast_shapes(*(array.shape for array in arrays)), problem.periods
        price, salvage, old, new, alpha, rho, phi, tau, delta = (np.broadcast_to(a, self.shape).ravel() for a in arrays)

        def powers(base: Floats) -> Floats:
            result = np.empty((problem.periods + 1, len(base)))
            result[0] = 1
            for period in range(problem.periods):
                np.multiply(result[period], base, out=result[period + 1])
            return result

        self.discount, self.ageing, self.worth = powers(alpha), powers(rho), powers(phi)
        self.price, self.new_cost = price * powers(delta), new * powers(tau)
        self.old_cost, self.old_value = old, salvage
        #: For a holding time of 0, 1, 2… periods: Σ(ρα)^r, and (φα)^n.
        self.run, self.resale = np.zeros_like(self.ageing), self.worth * self.discount
        for period in range(problem.periods):
            self.run[period + 1] = self.run[period] + self.ageing[period] * self.discount[period]
        self.lost = 1 - self.resale
        self.tie = TIE * (np.abs(price) + np.abs(old) + np.abs(new))

    def gain(self, cost: Floats, value: Floats, age: int | Ints, period: int | Ints, held: slice | Ints) -> Floats:
        """G for a machine that had this `cost` and `value` `age` periods before."""
        saving = cost * self.ageing[age] - self.new_cost[period]
        outlay = self.price[period] - value * self.worth[age]
        return np.asarray(saving * self.run[held] - outlay * self.lost[held])

    def costs_from(self, period: int, onward: Floats) -> Floats:
        """Of a purchase in `period`, by the time for which it is held, with the least costs from then on."""
        held = slice(1, self.periods - period + 1)
        costs = self.lost[held] * (self.price[period] * self.discount[period])
        costs += self.run[held] * (self.new_cost[period] * self.discount[period])
        costs += onward[period + 1 :]
        return np.asarray(costs)

    def least_costs(self) -> Floats:
        """From a purchase in each period, at time 0."""
        onward = np.zeros((self.periods + 1, len(self.tie)))
        for period in range(self.periods - 1, -1, -1):
            onward[period] = self.costs_from(period, onward).min(axis=0)
        return onward

    def costs_of_old(self, onward: Floats) -> Floats:
        """By the period in which the old machine goes."""
        return np.asarray(self.old_cost * self.run - self.old_value * self.resale + onward)

    def latest_best(self, costs: Floats, period: int) -> Ints:
        is_best = costs <= costs.min(axis=0) + self.tie * self.discount[period]
        steps = np.arange(len(costs), dtype=np.min_scalar_type(len(costs)))[:, None]
        return np.asarray((is_best * steps).max(axis=0), dtype=int)


def technology_schedule(problem: TechnologyProblem) -> Schedule:
    """The exact recursion (equation 2.1). Ties go to the later purchase."""
    terms = _Terms(problem)
    periods, machines = terms.periods, np.arange(len(terms.tie))
    onward = terms.least_costs()
    following = np.full(onward.shape, periods)
    for period in range(periods):
        following[period] = period + 1 + terms.latest_best(terms.costs_from(period, onward), period)
    from_today = terms.costs_of_old(onward)
    cost, first = from_today.min(axis=0), terms.latest_best(from_today, 0)
    replace_at, at = np.zeros(onward.shape, dtype=bool), first
    while np.any(at < periods):
        replace_at[at, machines] = True
        at = following[at, machines]
    return Schedule(
        replace_at[:-1].T.reshape(*terms.shape, periods), first.reshape(terms.shape), cost.reshape(terms.shape)
    )


def first_replacements(problem: TechnologyProblem) -> Ints:
    """Those of `technology_schedule`, with less work."""
    terms = _Terms(problem)
    return terms.latest_best(terms.costs_of_old(terms.least_costs()), 0).reshape(terms.shape)


def technology_criterion(problem: TechnologyProblem) -> Criterion:
    """What can be said without the recursion: today's decision, the next replacement's window, the bound."""
    terms = _Terms(problem)
    periods, last = terms.periods, terms.periods - 1
    old_keep, old_replace, u_old = _outlook(terms, terms.old_cost, terms.old_value)
    new_keep, new_replace, u_new = _outlook(terms, terms.new_cost[0], terms.price[0])
    keep_now, replace_now = old_keep[0], old_replace[0]
    new_keep[0], new_replace[0] = True, False
    possible, certain = (~np.where(replace_now, new_keep, old_keep), np.where(replace_now, new_replace, old_replace))
    latest = np.where(certain.any(axis=0), certain.argmax(axis=0), last - possible[::-1].argmax(axis=0))

    v_star, holds = np.full(len(keep_now), last), np.ones(len(keep_now), dtype=bool)
    for bought in range(last - 1, -1, -1):  # Definition 1
        later = np.arange(bought + 1, periods)
        gain = terms.gain(terms.new_cost[bought], terms.price[bought], later - bought, later, periods - later)
        holds &= (gain < -terms.tie).all(axis=0)
        v_star[holds] = bought

    def later_bound(u: Ints) -> Ints:  # equation 4.13
        overlap = np.where(v_star == 0, 1, 2)
        count = np.where(u == 0, np.maximum(v_star, 1), np.where(u < v_star, v_star - u + 1, overlap))
        return np.where(u == periods, 0, np.minimum(count, last))

    if_kept, if_replaced = later_bound(u_old), later_bound(u_new) + 1
    outlay = terms.price[0] - terms.old_value
    recovery = terms.lost[1:] / terms.run[1:]
    answers: tuple[Any, ...] = (
        np.where(replace_now, "replace", np.where(keep_now, "keep", "undecided")),
        (terms.old_cost - terms.new_cost[0]) / np.where(outlay > 0, outlay, np.nan),
        recovery.min(axis=0),
        recovery.max(axis=0),
        np.where(possible.any(axis=0), possible.argmax(axis=0), periods),
        np.where(possible.any(axis=0), latest, periods),
        certain.any(axis=0),
        u_old,
        u_new,
        v_star,
        np.where(replace_now, if_replaced, np.where(keep_now, if_kept, np.maximum(if_kept, if_replaced))),
    )
    return Criterion(*(answer.reshape(terms.shape) for answer in answers))


def _outlook(terms: _Terms, cost: Floats, value: Floats) -> tuple[Bools, Bools, Ints]:
    """For a machine held from period 0: when the criterion says keep, when replace, and its u* (Definition 2)."""
    periods = terms.periods
    keep, swap = np.zeros((2, periods, len(cost)), dtype=bool)
    no_gain = np.ones((periods + 2, len(cost)), dtype=bool)  # by the time s of the next replacement
    no_gain[-1] = False
    for period in range(periods):
        gain = terms.gain(cost, value, period, period, slice(1, periods - period + 1))
        loses = gain < -terms.tie
        keep[period], swap[period] = loses.all(axis=0), (gain > terms.tie).all(axis=0)
        if period:
            no_gain[period + 1 : -1] &= loses
    u_star = no_gain.argmin(axis=0) - 1
    return keep, swap, np.where(u_star < min(2, periods), 0, u_star)


def technology_sensitivity(problem: TechnologyProblem, field: str, values: Sequence[ArrayLike]) -> list[Schedule]:
    """The exact schedule for each of `values` in place of one field, such as "ageing_factor" or "periods"."""
    checks.technology_sensitivity(problem, field, values)
    return [technology_schedule(replace(problem, **{field: value})) for value in values]  # type: ignore[arg-type]
