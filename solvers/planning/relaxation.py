"""The plan with assets that may be split. Its optimum gives the shadow prices of money, and a bound."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, pick
from .problem import Dense, Problem
from .program import Program

#: Up to so many assets, the program is written out. Past that, its columns are generated.
DENSE_ASSETS = 1500
_LEAST_GROUPS, _MOST_ROUNDS = 64, 300
#: Column generation stops this near its bound.
_NEAR = 2e-4
WHOLE = 1 - 1e-7


@dataclass(frozen=True)
class Relaxed:
    option: Ints
    """Each asset's main one."""
    is_split: Bools
    dual: Floats


def program_of(problem: Dense, is_open: Bools) -> tuple[Program, Ints, Ints]:
    """Over the open options. With each column's asset and option."""
    asset, option = np.nonzero(is_open & np.isfinite(problem.cost))
    program = Program(len(problem.cost), problem.limit)
    program.add(asset, problem.cost[asset, option], problem.spend[asset, option])
    return program, asset, option


def relax_dense(problem: Dense) -> Relaxed:
    program, asset, option = program_of(problem, np.isfinite(problem.cost))
    shares = np.zeros(problem.cost.shape)
    if np.isinf(program.solve()):  # only by rounding. Prices of zero still give a true bound
        return Relaxed(problem.cost.argmin(axis=1), np.ones(len(shares), dtype=bool), np.zeros(len(problem.limit)))
    shares[asset, option] = program.shares
    return Relaxed(shares.argmax(axis=1), shares.max(axis=1) < WHOLE, program.dual)


def relax(problem: Problem, fitting: Ints) -> Relaxed:
    """`fitting` is any plan that fits. A column is a whole group's best answer to one set of shadow prices."""
    count, years = len(problem), len(problem.limit)
    if count <= DENSE_ASSETS:
        return relax_dense(problem.dense())
    groups = max(_LEAST_GROUPS, 4 * years)
    group, size = np.arange(count) * groups // count, count / groups
    program, answers = Program(groups, problem.limit / size), list[Ints]()

    def add(option: Ints) -> tuple[Floats, Floats]:
        cost, spend = np.bincount(group, pick(problem.cost, option)), problem.spend(option, group, groups)
        answers.append(option.astype(np.int8))
        program.add(np.arange(groups), cost / size, spend / size)
        return cost.astype(float), spend

    add(fitting)
    sample = np.arange(0, count, -(-2 * count // DENSE_ASSETS))
    small = problem.among(sample, fitting).dense()
    dual = best_dual = relax_dense(Dense(small.cost, small.spend, problem.limit * len(sample) / count)).dual
    best = -np.inf
    for at in range(_MOST_ROUNDS):
        trial = dual if at % 8 == 7 else 0.2 * dual + 0.8 * best_dual  # steadying the prices saves most of the rounds
        cost, spend = add(problem.charged(trial).argmin(axis=1))
        if (value := float(cost.sum() + trial @ (spend.sum(axis=0) - problem.limit))) > best:
            best, best_dual = value, trial
        total, dual = program.solve() * size, program.dual
        if total - best <= _NEAR * abs(best) + 1e-9:
            break
    weights = program.shares.reshape(len(answers), groups)
    option = np.zeros(count, dtype=np.int64)
    for at, answer in enumerate(answers):
        np.copyto(option, answer, where=(weights.argmax(axis=0) == at)[group])
    # At most one group a year is split. Solving those again, under what the rest leave, keeps the optimum.
    mixed, is_split = np.flatnonzero((weights.max(axis=0) < WHOLE)[group]), np.zeros(count, dtype=bool)
    if len(mixed):
        again = relax(problem.among(mixed, option), fitting[mixed])
        option[mixed], is_split[mixed] = again.option, again.is_split
    return Relaxed(option, is_split, best_dual)
