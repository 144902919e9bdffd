"""How far the saving on the owner's rule may lie from its estimate.

The best of several noisy estimates looks better than it is. So each draw of the classes' curves is treated as if it
were the estimate, and ours as the truth. What its best years and lives then overstate is taken off (Efron's optimism).
An asset's own level needs no such care, since its estimate is shrunk already.
"""

import functools
from collections.abc import Iterable

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..fit.curves import ClassCurves
from ..fit.draws import DRAWS, Draws
from ..fit.fleet import Fleet
from .drawn import SINGLE, OwnDoubt, draw, drawn_years
from .drawn_options import best_challenger
from .given import Given
from .need import GRID, sampled_share
from .owners_rule import Rule

#: However large the portfolio, the doubt about a class's saving is measured on about so many of its assets.
_LEAST_SAMPLED = 8
#: Efron's optimism is that of an estimate that is not shrunk at all, and a class's curve is shrunk in part. With all
#: of it taken off, the claims in `benchmarks/savings.py` are too low; with none, those near the best rule are too high.
_UNSHRUNK_SHARE = 2 / 3
#: The two savings, in the order of their axis.
TIMING, ANNUAL = range(2)


def saving_shares(fleet: Fleet) -> Floats:
    """By class of the register: the share of its assets on which the doubt about its saving is measured."""
    shares = np.ones(fleet.classes.code.max(initial=0) + 1)
    shares[fleet.classes.code] = np.clip(_LEAST_SAMPLED / fleet.class_sizes, sampled_share(len(fleet)), 1)
    return shares


def saving_shifts(given: Given, rule: Rule, curves: ClassCurves, draws: Draws, shares: Floats) -> Floats:
    """By class of the batch, saving and draw: how much more would truly be saved than is estimated."""
    classes, assets, decision = given.fleet.classes, given.fleet.assets, given.decision
    share = shares[classes.code][assets.asset_class]
    rows = np.flatnonzero((assets.lot < share) & ~np.isnan(rule.timing_saving))
    shifts = np.zeros((len(classes), 2, DRAWS))
    if not len(rows):
        return shifts
    rows = rows[np.argsort(given.ages.now[rows], kind="stable")]
    price, rules_year, rules_life = (
        given.costs.price[rows],
        rule.replace_in_years[rows].astype(int),
        rule.life_years[rows].astype(int),
    )
    expected_years = drawn_years(given, rows)
    expected_lives = np.pad(decision.challenger.annual_cost_by_life[rows] / price[:, None], ((0, 0), (1, 0)))

    def errors(own_doubt: OwnDoubt, year: Ints | None, life: Ints | None) -> Floats:
        """By draw, saving and asset."""
        drawn = draw(given, curves, draws, rows, own_doubt)
        annual_costs = list(drawn.annual_costs(own=False))
        challenger = best_challenger(given, curves, rows, functools.reduce(np.minimum, annual_costs))
        by_life = ((np.full(len(rows), at), cost) for at, cost in enumerate(annual_costs, 1))
        timing = _error(drawn.keeping_costs(challenger), expected_years, rules_year, year, drawn.ages.now > 0)
        annual = _error(by_life, expected_lives, rules_life, life, np.zeros(len(rows), dtype=bool))
        return np.stack([timing, annual], axis=1)

    our_year = np.minimum(decision.timing.replace_in_years[rows], given.ages.years_left[rows])
    doubt = errors("independent", our_year, decision.challenger.life_years[rows])
    optimism = 0.0 if classes.is_typed[0] else _UNSHRUNK_SHARE * _mean(errors("none", None, None))
    shift = (doubt - _mean(doubt) - optimism) * price / share[rows]
    np.add.at(shifts, assets.asset_class[rows], np.round(shift.T / GRID) * GRID)
    return shifts


def _error(
    costs: Iterable[tuple[Ints, Floats]], expected: Floats, rules: Ints, ours: Ints | None, may_be_zero: Bools
) -> Floats:
    """By draw and asset: the draw's saving at `ours`, or at the draw's own best, less the estimate of it.

    Each of `costs` is a number of years for the first few assets, and their cost by draw. Zero years cost nothing.
    """
    each = np.arange(len(rules))
    at_rule, at_choice = np.zeros((2, DRAWS, len(rules)), SINGLE)
    choice: Ints = np.full((DRAWS, len(rules)), 0 if ours is None else ours)
    at_choice[:, ~may_be_zero & (ours is None)] = np.inf
    for years, cost in costs:
        some = slice(len(years))
        is_taken = cost < at_choice[:, some] if ours is None else years == ours[some]
        np.copyto(at_rule[:, some], cost, where=years == rules[some])
        np.copyto(at_choice[:, some], cost, where=is_taken)
        np.copyto(choice[:, some], years, where=is_taken)
    return np.asarray(at_rule - at_choice - (expected[each, rules] - expected[each, choice]))


def _mean(by_draw: Floats) -> Floats:
    """Added up in one order, whatever the size of the batch."""
    return np.asarray(functools.reduce(np.add, by_draw) / DRAWS)
