"""The capital plan: each asset's year, so that the cost of delay is least and no year passes its budget.

    minimise Σ c(i, m)·x(i, m)   with   Σₘ x(i, m) = 1   and   Σ spend(i, m, y)·x(i, m) ≤ budget(y)

Option m < H buys in plan year m, and again each time a successor reaches its life. Option H buys nothing
inside the horizon, so some plan always fits; missing a deadline carries a penalty that outweighs delay.

HiGHS solves the relaxation, by column generation when there are many assets. That gives the bound, and
settles all but a few assets. Those, and the choices that are nearly tied, go to branch and bound. Its
limit is on nodes and not on time, so a plan is the same on every run.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from . import checks
from .arrays import Bools, Floats, Ints, floats, pick

# Up to the first number of assets, the search goes on to a proof. Up to the second, it is over all options.
_PROVEN_ASSETS, _SEARCHED_ASSETS = 25, 70
_DIRECT_ASSETS, _GROUPS = 1500, 64
_OPEN_OPTIONS, _NODES, _GAP, _WIDE_GAP = 120, 1, 0.003, 0.05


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


def purchase_years(year: Ints, successor_life: Ints, horizon: int, first_life: Ints | None = None) -> Bools:
    """For each asset, the plan years in which it or a successor is replaced. The first purchase may last otherwise."""
    since = np.arange(horizon) - year[..., None]
    after_first = since - (successor_life if first_life is None else first_life)[..., None]
    return np.asarray((since == 0) | ((after_first >= 0) & (after_first % successor_life[..., None] == 0)))


@dataclass(frozen=True)
class _Problem:
    cost: Floats
    """Shaped (assets, options); infinite where an option is barred."""
    price: Floats
    life: Ints
    pattern: Floats
    """By kind of life, option and year: what a unit of price spends."""
    first_extra: Floats
    """What the first purchase costs over the later ones."""
    first_pattern: Floats
    """By option and year."""

    def take(self, rows: Ints) -> "_Problem":
        return _Problem(
            self.cost[rows], self.price[rows], self.life[rows], self.pattern, self.first_extra[rows], self.first_pattern
        )

    def charged(self, dual: Floats) -> Floats:
        charged = self.cost + self.price[:, None] * (self.pattern @ dual)[self.life]
        return np.asarray(
            charged + np.outer(self.first_extra, self.first_pattern @ dual) if self.first_extra.any() else charged
        )

    def spend(self, option: Ints, group: Ints | int = 0, groups: int = 1) -> Floats:
        """Shaped (groups, years)."""
        lives, options, years = self.pattern.shape
        prices = np.bincount((group * lives + self.life) * options + option, self.price, groups * lives * options)
        firsts = np.bincount(group * options + option, self.first_extra, groups * options).reshape(groups, -1)
        return np.asarray(prices.reshape(groups, -1) @ self.pattern.reshape(-1, years) + firsts @ self.first_pattern)

    def columns(self, asset: Ints, option: Ints) -> tuple[Floats, sparse.csr_array, Floats]:
        """For some options: their costs, whose they are, and what they spend."""
        owner = np.unique(asset, return_inverse=True)[1]
        one_each = sparse.csr_array((np.ones(len(asset)), (owner, np.arange(len(asset)))))
        return (
            self.cost[asset, option],
            one_each,
            (
                self.price[asset, None] * self.pattern[self.life[asset], option]
                + self.first_extra[asset, None] * self.first_pattern[option]
            ).T,
        )


def capital_plan(
    delay_cost: ArrayLike,
    price: ArrayLike,
    successor_life_years: ArrayLike,
    budget: ArrayLike,
    price_index: ArrayLike = 1.0,
    earliest: ArrayLike = 0,
    deadline: ArrayLike | None = None,
    first_price: ArrayLike | None = None,
    first_life_years: ArrayLike | None = None,
) -> Plan:
    """`delay_cost` is shaped (assets, H + 1), and `budget` and `price_index` hold one figure or H.

    An asset is never replaced before its `earliest` year, and after its `deadline` only if the budget forces it.
    Its first purchase may have a price and a life of its own, as a rebuild has.
    """
    checks.capital_plan(delay_cost, price, successor_life_years, budget, price_index, earliest, deadline)
    if first_price is not None or first_life_years is not None:
        first_figures = (
            price if first_price is None else first_price,
            1 if first_life_years is None else first_life_years,
        )
        checks.capital_plan(delay_cost, *first_figures, budget, price_index, earliest, deadline)
    delay, prices = floats(delay_cost), floats(price)
    horizon = delay.shape[1] - 1
    options, budgets = np.arange(horizon + 1), floats(budget) * np.ones(horizon)
    life, first_life = (
        np.clip(np.broadcast_to(np.asarray(years), len(delay)), 1, horizon)
        for years in (successor_life_years, successor_life_years if first_life_years is None else first_life_years)
    )
    life, buys = _patterns(life, first_life, horizon)
    pattern, first_pattern = buys * floats(price_index), np.eye(horizon + 1, horizon) * floats(price_index)
    first_extra = np.zeros(len(delay)) if first_price is None else floats(first_price) - prices
    late = np.maximum(
        options - np.broadcast_to(horizon if deadline is None else np.asarray(deadline), len(delay))[:, None], 0
    )
    barred = options < np.minimum(np.asarray(earliest), horizon)[..., None]
    worst = delay.max(axis=1)
    penalty = (min(worst.sum(), 30 * worst.max()) + 10 * prices)[:, None]
    unit = float(prices.mean()) or 1.0
    penalty = np.where(penalty > 0, penalty, unit)

    def solve(lateness: Ints) -> tuple[Ints, float]:
        problem = _Problem(
            np.where(barred, np.inf, delay + penalty * lateness) / unit,
            prices / unit,
            life,
            pattern,
            first_extra / unit,
            first_pattern,
        )
        year, bound = _solve(problem, budgets / unit)
        return year, bound * unit

    year, bound = solve(late)
    missed = pick(late, year)
    if missed.any():  # the penalty has blurred the costs: settle who is late, and minimise them again
        second, bound = solve(np.maximum(late - missed[:, None], 0))
        if np.all(pick(late, second) <= missed) and pick(delay, second).sum() < pick(delay, year).sum():
            year = second
    total = float(pick(delay, year).sum())
    return Plan(
        year,
        total,
        float(np.clip(bound, 0, total)),
        pick(late, year) > 0,
        _Problem(delay, prices, life, pattern, first_extra, first_pattern).spend(year)[0],
    )


def _patterns(life: Ints, first_life: Ints, horizon: int) -> tuple[Ints, Bools]:
    """Each asset's kind of life; and by kind, option and year, whether it buys."""
    plain = np.arange(1, horizon + 1)
    differs = first_life != life
    others, among = np.unique(np.column_stack([life, first_life])[differs], axis=0, return_inverse=True)
    kind = life - 1
    kind[differs] = horizon + among.ravel()
    lives, first_lives = (np.append(plain, others[:, at])[:, None] for at in range(2))
    return kind, purchase_years(np.arange(horizon + 1)[None], lives, horizon, first_lives)


def _solve(problem: _Problem, budget: Floats) -> tuple[Ints, float]:
    options = problem.cost.shape[1]
    year = options - 1 - problem.cost[:, ::-1].argmin(axis=1)
    if np.all(problem.spend(year)[0] <= budget * (1 + 1e-12)):
        return year, float(pick(problem.cost, year).sum())
    budget = np.minimum(budget, (problem.price + np.maximum(problem.first_extra, 0)).sum() * problem.pattern.max())
    year, split, dual = _relax(problem, budget)
    charged = problem.charged(dual)
    least = charged.min(axis=1)
    bound = float(least.sum() - dual @ budget)

    every = np.isfinite(problem.cost)
    if len(year) > _SEARCHED_ASSETS:
        regret = charged - least[:, None]
        regret[np.arange(len(year)), year] = np.inf
        is_open = np.repeat(split[:, None], options, axis=1)
        is_open.ravel()[np.argpartition(regret.ravel(), _OPEN_OPTIONS)[:_OPEN_OPTIONS]] = True
        year = _search(problem, budget, year, is_open & every)[0]
        if len(year) > _DIRECT_ASSETS or bound >= (1 - _WIDE_GAP) * pick(problem.cost, year).sum():
            return year, bound
    # A few dear assets in a small budget leave the relaxation far from any plan. A search of all options does better.
    other, proven = _search(problem, budget, year, every)
    is_better = len(year) <= _SEARCHED_ASSETS or pick(problem.cost, other).sum() < pick(problem.cost, year).sum()
    return other if is_better else year, max(bound, proven)


def _search(problem: _Problem, budget: Floats, start: Ints, is_open: Bools) -> tuple[Ints, float]:
    """Branch and bound over the open options, with the other assets held at `start`.

    Gives a plan, and its bound so held.
    """
    year, is_open = start.copy(), is_open.copy()
    rows = np.flatnonzero(is_open.any(axis=1))
    is_open[rows, year[rows]] = is_open[rows, -1] = True
    fixed = np.flatnonzero(~is_open.any(axis=1))
    fixed_cost = float(problem.cost[fixed, year[fixed]].sum())
    room = np.maximum(budget - problem.take(fixed).spend(year[fixed])[0], 0)
    asset, option = np.nonzero(is_open)
    cost, one_each, spend = problem.columns(asset, option)
    # HiGHS may pass a limit by its tolerance. If it does, the limits are drawn in a little.
    for margin in (0, 1e-5, 1e-3):
        found = milp(
            np.append(cost, fixed_cost),  # a last variable held at 1 makes the gap that of the whole plan
            integrality=np.append(np.ones(len(cost)), 0),
            bounds=Bounds(np.append(np.zeros(len(cost)), 1), 1),
            constraints=[
                LinearConstraint(sparse.hstack([one_each, sparse.csr_array((len(rows), 1))]), 1, 1),
                LinearConstraint(np.column_stack([spend, np.zeros(len(room))]), ub=np.maximum(room - margin, 0)),
            ],
            options={"mip_rel_gap": 0, "node_limit": 20_000}
            if len(year) <= _PROVEN_ASSETS
            else {"mip_rel_gap": _GAP, "node_limit": _NODES},
        )
        if found.x is None:
            continue
        chosen = found.x[:-1] > 0.5
        year[asset[chosen]] = option[chosen]
        if np.all(problem.spend(year)[0] <= budget * (1 + 1e-12)):
            return year, 0.0 if margin else float(found.mip_dual_bound)
    return _cut_back(problem, year, budget), 0.0


def _cut_back(problem: _Problem, year: Ints, budget: Floats) -> Ints:
    """The last resort: drop the purchases that matter least until the plan fits."""
    horizon = len(budget)
    while np.any(over := problem.spend(year)[0] > budget * (1 + 1e-12)):
        buys = problem.pattern[problem.life, year][:, over].any(axis=1)
        year[np.where(buys, problem.cost[:, horizon] - pick(problem.cost, year), np.inf).argmin()] = horizon
    return year


def _relax(problem: _Problem, budget: Floats) -> tuple[Ints, Bools, Floats]:
    """An optimum of the relaxation: each asset's main option, which assets it splits, and the budgets' shadow
    prices.
    """
    count = len(problem.price)
    if count <= _DIRECT_ASSETS:
        asset, option = np.nonzero(np.isfinite(problem.cost))
        share, dual, _ = _linear(*problem.columns(asset, option), budget)
        shares = np.zeros(problem.cost.shape)
        shares[asset, option] = share
        return shares.argmax(axis=1), shares.max(axis=1) < 1 - 1e-9, dual

    # A column is a whole group's best answer to one set of shadow prices.
    groups = max(_GROUPS, 4 * len(budget))
    group = np.arange(count) * groups // count
    answers: list[Ints] = [np.full(count, len(budget), dtype=np.int8)]
    costs = [np.bincount(group, problem.cost[:, -1])]
    spends: list[Floats] = [np.zeros((groups, len(budget)))]
    best, best_dual, dual = -np.inf, floats(0 * budget), floats(0 * budget)
    for _ in range(200):
        trial = dual if len(answers) % 4 == 0 else (dual + best_dual) / 2  # steadying the prices halves the rounds
        option = problem.charged(trial).argmin(axis=1)
        answers.append(option.astype(np.int8))
        costs.append(np.bincount(group, pick(problem.cost, option)))
        spends.append(problem.spend(option, group, groups))
        if (value := float(costs[-1].sum() + trial @ (spends[-1].sum(axis=0) - budget))) > best:
            best, best_dual = value, trial
        one_each = sparse.csr_array(sparse.hstack([sparse.eye_array(groups)] * len(answers)))
        size = count / groups
        share, dual, total = _linear(np.concatenate(costs) / size, one_each, np.vstack(spends).T / size, budget / size)
        if total * size - best <= 2e-4 * abs(best) + 1e-9:
            break
    weights = share.reshape(len(answers), groups)
    year = np.zeros(count, dtype=np.int64)
    for at, answer in enumerate(answers):
        np.copyto(year, answer, where=(weights.argmax(axis=0) == at)[group])
    # At most one group a year is split. Solving those again, under what the rest leave, keeps the optimum.
    is_mixed = (weights.max(axis=0) < 1 - 1e-9)[group]
    mixed, whole, split = np.flatnonzero(is_mixed), np.flatnonzero(~is_mixed), np.zeros(count, dtype=bool)
    if len(mixed):
        room = np.maximum(budget - problem.take(whole).spend(year[whole])[0], 0)
        year[mixed], split[mixed], _ = _relax(problem.take(mixed), room)
    return year, split, best_dual


def _linear(cost: Floats, one_each: Any, spend: Floats, budget: Floats) -> tuple[Floats, Floats, float]:
    found = linprog(cost, A_ub=spend, b_ub=budget, A_eq=one_each, b_eq=np.ones(one_each.shape[0]), method="highs-ds")
    if found.x is None or found.fun is None:
        raise RuntimeError(f"HiGHS could not solve the plan's relaxation: {found.message}")
    return found.x, np.maximum(-found.ineqlin.marginals, 0), float(found.fun)
