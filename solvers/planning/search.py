"""From the relaxation to a good plan: a dive that settles the dear assets, and a tabu search that packs the rest."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from .problem import SLACK, Dense
from .relaxation import WHOLE, program_of

#: Besides each asset's best, so many options of least regret are open to the dive, and to the search.
_DIVE_OPTIONS, _SEARCH_OPTIONS = 400, 200
#: In mean prices. Assets that are alike tie by the thousand, and the relaxation needs all their tied options.
_TIED = 1e-6
#: An asset is dear from this multiple of the median. The search mends the rounding of a cheaper one.
_DEAR = 1.5
#: Each step pairs so many promising moves with every other.
_FIRST_MOVES = 16
#: A moved asset rests for two steps, and up to this many more.
_REST = 5
#: The fine on overspending starts at this share of a year's shadow price. It is multiplied at each step: in a year
#: that is overspent, in one that is not, and in all once the plan fits.
_FINE, _RISE, _EASE, _FALL = 0.3, 1.3, 0.995, 0.7
_LEAST_FINE, _MOST_FINE = 1e-6, 1e12


def nearest(regret: Floats, count: int) -> Bools:
    """About so many of the least."""
    return np.asarray(regret <= np.partition(regret.ravel(), min(count, regret.size - 1))[min(count, regret.size - 1)])


def dive(problem: Dense, regret: Floats, known: Ints) -> Ints:
    """Fix the dearest split asset where that costs least, and solve again. The result may overspend a little.

    The options of `known`, a plan that fits, stay open.
    """
    is_open, size = nearest(regret, len(regret) + _DIVE_OPTIONS) | (regret <= _TIED), problem.size
    is_open[np.arange(len(known)), known] = True
    program, asset, option = program_of(problem, is_open)
    dear, shares = _DEAR * np.median(size), np.zeros(problem.cost.shape)

    def cost_with(column: int) -> float:
        program.force(column)
        cost = program.solve()
        program.force(column, False)
        return cost

    while np.isfinite(program.solve()):
        shares[asset, option] = found = program.shares
        split = np.flatnonzero((found > 1 - WHOLE) & (found < WHOLE) & (size[asset] >= dear))
        if not len(split):
            break
        dearest = asset[split[size[asset[split]].argmax()]]
        program.force(min(split[asset[split] == dearest].tolist(), key=cost_with))
    return np.where(shares.any(axis=1), shares.argmax(axis=1), known)


def tabu(problem: Dense, dual: Floats, regret: Floats, start: Ints, steps: int, seed: int) -> Ints | None:
    """The best plan that fits, of those seen. Each step moves one asset or two, and overspending is only fined.

    It takes no more steps than there are moves.
    """
    plan, each, random = start.copy(), np.arange(len(start)), np.random.default_rng(seed)
    promise = regret / np.sqrt(problem.size)[:, None]
    promise[each, plan] = np.inf
    is_open = nearest(promise, _SEARCH_OPTIONS) & np.isfinite(promise)
    is_open[each, plan] = is_open.any(axis=1)
    asset, option = np.nonzero(is_open)
    best, least = (plan.copy(), problem.total(plan)) if problem.fits(plan) else (None, np.inf)
    if not len(asset):
        return best
    cost, spend, moves = problem.cost[asset, option], problem.spend[asset, option], np.arange(len(asset))
    quick_spend = np.ascontiguousarray(spend.T, np.float32)
    taken, rests_until = np.zeros((2, len(plan)), dtype=int)
    taken[asset[option == plan[asset]]] = moves[option == plan[asset]]
    excess, total, fine = problem.excess(plan), problem.total(plan), _FINE * (dual + dual.mean()) + 100 * _LEAST_FINE
    for step, luck in enumerate(random.random((min(steps, len(asset)), len(asset)))):
        present, weight = taken[asset], (dual + fine).astype(np.float32)
        change = quick_spend - quick_spend.take(present, axis=1)
        rise = np.where((rests_until[asset] > step) | (present == moves), np.inf, cost - cost[present])
        after = excess.astype(np.float32)[:, None] + change
        alone = rise + weight @ np.maximum(after, 0)
        if np.isinf(alone[single := alone.argmin()]):
            continue
        first = np.argsort((alone - alone[single] + _LEAST_FINE) * (luck + SLACK))[:_FIRST_MOVES]
        both = after[:, first, None] + change[:, None]
        paired = (weight @ np.maximum(both, 0, out=both).reshape(len(weight), -1)).reshape(len(first), -1)
        paired = np.where(asset[first, None] == asset, np.inf, paired + (rise[first, None] + rise))
        one, other = divmod(int(paired.argmin()), len(asset))
        for move in (single,) if alone[single] <= paired[one, other] else (first[one], other):
            excess += spend[move] - spend[present[move]]
            total += cost[move] - cost[present[move]]
            taken[asset[move]], plan[asset[move]] = move, option[move]
            rests_until[asset[move]] = step + 2 + int(luck[move] * _REST)
        if (is_over := excess > 2 * SLACK).any():
            fine = np.minimum(fine * np.where(is_over, _RISE, _EASE), _MOST_FINE)
            continue
        fine = np.maximum(fine * _FALL, _LEAST_FINE)
        if total < least - SLACK and problem.fits(plan):
            best, least = plan.copy(), total
    return best


def cut_back(problem: Dense, plan: Ints, fitting: Ints) -> Ints:
    """The last resort: move assets to their place in `fitting`, the cheapest relief first, until the plan fits."""
    plan, each = plan.copy(), np.arange(len(plan))
    while not problem.fits(plan) and np.any(plan != fitting):
        excess = np.maximum(problem.excess(plan), 0)
        relief = np.minimum(problem.spend[each, plan] - problem.spend[each, fitting], excess) @ (excess > 0)
        loss = np.maximum(problem.cost[each, fitting] - problem.cost[each, plan], 0) / np.maximum(relief, SLACK)
        asset = np.where(plan != fitting, np.where(relief > 0, loss, np.finfo(float).max), np.inf).argmin()
        plan[asset] = fitting[asset]
    return plan
