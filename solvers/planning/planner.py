"""Each asset's year, so that the cost of delay is least and no year passes its budget.

    minimise Σ c(i, m)·x(i, m)   with   Σₘ x(i, m) = 1   and   Σ spend(i, m, y)·x(i, m) ≤ budget(y)

Option m < H buys in plan year m, and again each time a successor reaches its life. Option H buys nothing inside the
horizon, so some plan always fits; missing a deadline carries a penalty that outweighs delay. Where unspent money
carries over, both sides of the limit are running totals.

The relaxation gives shadow prices and a bound. They settle most assets, and a search settles the rest. Every limit is
on steps and not on time, so a plan is the same on every run.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, ByRow, Floats, Ints, pick
from .problem import Dense, Problem, patterns
from .proof import prove
from .relaxation import DENSE_ASSETS, Relaxed, relax, relax_dense
from .search import cut_back, dive, tabu

#: Up to so many assets in all, branch and bound can go on to the end.
FEW_ASSETS = 25
#: Of a larger problem, so many assets with the closest second choice are searched.
_CORE_ASSETS = 1000
#: The search stops this near the bound.
_CLOSE = 0.001
#: A proof is not worth its time once the gap is under this many assets' share of the cost, or outside these limits.
_PROOF_ASSETS, _LEAST_GAP, _MOST_GAP = 4, 0.002, 0.015
#: Where the gap stays this many times wider, HiGHS searches too.
#: On few assets or many years, that seldom repays its seconds.
_WIDE, _MORE_NODES, _MANY_ASSETS, _FEW_OPTIONS = 1.25, 10, 200, 16


@dataclass(frozen=True)
class Effort:
    rounds: int
    steps: int
    """Of the search, in each round."""
    nodes: int = 0
    """Of branch and cut. With one, only cuts tighten the bound."""


QUICK, SEARCHED, PROVEN, EXACT = Effort(1, 100), Effort(4, 200), Effort(6, 200, 1), Effort(1, 60, 20_000)


@dataclass(frozen=True)
class Assets(ByRow):
    """Amounts are in today's money."""

    delay_cost: Floats
    """By asset and option."""
    price: Floats
    """What each later purchase takes from the budget, and how long it lasts."""
    life: Ints
    first_price: Floats
    """The same for the first. The price is by asset and option, or has one column for all."""
    first_life: Ints
    earliest: Ints
    deadline: Ints


@dataclass(frozen=True)
class Plan:
    year: Ints
    """The plan year of each asset's replacement; the horizon if there is none."""
    delay_cost: float
    bound: float
    """No plan costs less, if it may be no later for any overdue asset."""
    overdue: Bools
    spend: Floats
    """By plan year."""


def plan_of(
    assets: Assets, budget: Floats, price_index: Floats, carry_over: bool, effort: Effort, start: Ints | None = None
) -> Plan:
    """A year's budget is negative where more than all of it is spoken for. The plan is no worse than a `start` that
    fits.
    """
    delay, options = assets.delay_cost, np.arange(len(budget) + 1)
    scale = np.maximum(np.abs(assets.price), np.abs(assets.first_price).max(axis=1))
    unit = float(scale.mean()) or 1.0
    late = np.maximum(options - assets.deadline[:, None], 0)
    is_barred = (options < np.minimum(assets.earliest, len(budget))[:, None]) | np.isinf(delay)
    worst = delay.max(axis=1, where=~is_barred, initial=0)
    penalty = min(worst.sum(), 30 * worst.max()) + 10 * scale
    penalty = np.where(penalty > 0, penalty, unit)[:, None]
    by_year = _problem(assets, np.where(is_barred, np.inf, delay + penalty * late) / unit, budget, price_index, unit)
    problem = _with_limits(by_year, carry_over)
    latest = len(budget) - is_barred[:, ::-1].argmin(axis=1)
    fitting = latest if start is None or not problem.overspent(latest).any() else start
    year, bound = _solve(problem, fitting, start, effort, late)
    if (missed := pick(late, year)).any():  # the penalty has blurred the costs: settle who is late, and minimise again
        no_later = np.where(is_barred | (late > missed[:, None]), np.inf, delay) / unit
        year, bound = _solve(replace(problem, cost=no_later), year, year, effort)
    total = float(pick(delay, year).sum())
    return Plan(
        year, total, float(np.clip(bound * unit, 0, total)), pick(late, year) > 0, by_year.spend(year)[0] * unit
    )


def _problem(assets: Assets, cost: Floats, budget: Floats, price_index: Floats, unit: float) -> Problem:
    horizon = len(budget)
    kind, buys = patterns(assets.life, assets.first_life, horizon)
    extra = (assets.first_price - assets.price[:, None]) / unit
    first_extra = np.broadcast_to(extra if extra.any() else 0.0, cost.shape)
    first_pattern = np.eye(horizon + 1, horizon) * price_index
    return Problem(cost, assets.price / unit, kind, buys * price_index, first_extra, first_pattern, budget / unit)


def _with_limits(problem: Problem, carry_over: bool) -> Problem:
    if carry_over:
        totals = {name: getattr(problem, name).cumsum(axis=-1) for name in ("pattern", "first_pattern", "limit")}
        problem = replace(problem, **totals)
    most = (np.abs(problem.price) + np.abs(problem.first_extra).max(axis=1)).sum() * problem.pattern.max()
    return replace(problem, limit=np.clip(problem.limit, 0, most + 1))


def _solve(
    problem: Problem, fitting: Ints, start: Ints | None, effort: Effort, late: Ints | None = None
) -> tuple[Ints, float]:
    """A plan and a bound. `fitting` is any plan that fits. No proof is spent on a plan that is `late`."""
    options = problem.cost.shape[1]
    free = options - 1 - problem.cost[:, ::-1].argmin(axis=1)
    if not problem.overspent(free).any():
        return free, problem.total(free)
    best = fitting
    if start is not None and not problem.overspent(start).any() and problem.total(start) <= problem.total(fitting):
        best = start
    relaxed = relax(problem, fitting)
    charged = problem.charged(relaxed.dual)
    bound = float(charged.min(axis=1).sum() - relaxed.dual @ problem.limit)
    if len(problem) > DENSE_ASSETS:
        return _search_core(problem, relaxed, charged, best, fitting, bound, effort), bound
    dense = problem.dense()
    best = _search(dense, relaxed.dual, best, fitting, bound, effort)
    gap = 0.0 if effort == EXACT else float(np.clip(_PROOF_ASSETS / len(best), _LEAST_GAP, _MOST_GAP))
    is_moot = late is not None and effort != EXACT and late[np.arange(len(best)), best].any()
    if not effort.nodes or is_moot or bound >= (1 - gap) * dense.total(best):
        return best, bound
    regret = dense.regret(relaxed.dual)
    best, proven = prove(dense, best, regret, bound, gap, effort.nodes)
    if len(best) >= _MANY_ASSETS and options <= _FEW_OPTIONS and proven < (1 - _WIDE * gap) * dense.total(best):
        best, again = prove(dense, best, regret, bound, gap, _MORE_NODES)
        proven = max(proven, again)
    return best, proven


def _search_core(
    problem: Problem, relaxed: Relaxed, charged: Floats, best: Ints, fitting: Ints, bound: float, effort: Effort
) -> Ints:
    two_least = np.partition(charged, 1, axis=1)
    closeness = np.where(relaxed.is_split, -1, two_least[:, 1] - two_least[:, 0])
    # Assets that are alike tie in their thousands. A scrambled order spreads the core over them.
    order = np.random.default_rng(0).permutation(len(best))
    core = np.sort(order[np.argsort(closeness[order], kind="stable")[:_CORE_ASSETS]])
    plan, dense = relaxed.option.copy(), problem.among(core, relaxed.option).dense()
    outside = problem.total(plan) - dense.total(plan[core])
    plan[core] = _search(dense, relax_dense(dense).dual, fitting[core], fitting[core], bound - outside, effort, outside)
    is_better = not problem.overspent(plan).any() and problem.total(plan) < problem.total(best)
    return plan if is_better else best


def _search(
    problem: Dense, dual: Floats, best: Ints, fitting: Ints, bound: float, effort: Effort, outside: float = 0.0
) -> Ints:
    """`outside` is the cost of the assets that are settled already."""
    regret = problem.regret(dual)
    start = dive(problem, regret, fitting)
    for seed in range(effort.rounds):
        found = tabu(problem, dual, regret, start, effort.steps, seed)
        if found is None:
            found = tabu(problem, dual, regret, cut_back(problem, start, fitting), effort.steps, seed)
        if found is not None and (problem.total(found) < problem.total(best) - 1e-9 or not problem.fits(best)):
            best = found
        if problem.total(best) - bound <= _CLOSE * (problem.total(best) + outside):
            break
        start = best
    return best
