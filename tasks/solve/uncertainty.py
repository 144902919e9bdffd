"""Take each decision again under every plausible set of curves."""

import functools
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, Ints
from ..fit.curves import ClassCurves
from ..fit.draws import Draws
from .drawn import SINGLE, Drawn, draw
from .drawn_options import best_challenger
from .given import Given

#: Costs within this share of the price tie, in single precision.
_TIE = SINGLE(1e-6)


@dataclass(frozen=True)
class Uncertainty:
    confidence: Floats
    replace_in_years: Floats
    """Like the others: the ends of the 90% range, shaped (2, assets)."""
    life_years: Floats
    annual_cost: Floats
    keeping_cost: Floats
    """Of the least X from a year ahead on."""


def range_of(draws: Floats | Ints, axis: int = 0) -> Floats:
    """The ends of the 90% range along an axis, on a new first axis."""
    ordered = np.ascontiguousarray(np.moveaxis(draws, axis, -1), draws.dtype if draws.dtype.kind == "f" else SINGLE)
    cut = round(0.05 * draws.shape[axis] - 0.5)
    return np.moveaxis(np.sort(ordered)[..., [cut, -1 - cut]], -1, 0).astype(float)


class _Least:
    """The least of a series of costs by draw and asset, and the last year that ties with it."""

    def __init__(self, at_zero: Floats) -> None:
        self.cost, self.year = at_zero, np.zeros(at_zero.shape, np.uint8)

    def offer(self, year: Ints | int, cost: Floats) -> None:
        """For as many of the first assets as `cost` covers. Their years must rise from one offer to the next."""
        least, latest = self.cost[:, : cost.shape[1]], self.year[:, : cost.shape[1]]
        np.minimum(least, cost, out=least)
        np.maximum(latest, (cost - _TIE <= least).view(np.uint8) * np.asarray(year, np.uint8), out=latest)


def best_lives(drawn: Drawn, own: bool) -> tuple[Floats, Ints]:
    """By draw and asset: the least annual cost, and its life."""
    best = _Least(np.full_like(drawn.price, np.inf))
    for life, cost in enumerate(drawn.annual_costs(own), 1):
        best.offer(life, cost)
    return best.cost, best.year


def best_years(drawn: Drawn, challenger: Floats, recommended: Ints) -> tuple[Ints, Floats, Floats]:
    """By draw and asset: the best year to replace it, what the recommended year costs over that one, and the least
    cost of keeping it a year or more.
    """
    recommended, kept = np.minimum(recommended, drawn.ages.years_left), np.full_like(challenger, np.inf)
    horizon = drawn.ages.horizon
    # An asset under half a year old is not sold at once.
    best = _Least(np.zeros_like(challenger) + np.where(drawn.ages.now == 0, np.inf, 0).astype(SINGLE))
    chosen = np.zeros_like(challenger) + np.where(recommended == 0, 0, np.inf).astype(SINGLE)
    for years, extra in drawn.keeping_costs(challenger):
        best.offer(years, extra)
        np.minimum(kept[:, : len(years)], extra, out=kept[:, : len(years)])
        # "Keep" stands if any year past the horizon will do.
        stands = np.minimum(years, horizon) == np.minimum(recommended[: len(years)], horizon)
        extra += np.where(stands, 0, np.inf).astype(SINGLE)
        np.minimum(chosen[:, : len(years)], extra, out=chosen[:, : len(years)])
    return best.year, chosen - best.cost, kept


def uncertainty(given: Given, curves: ClassCurves, draws: Draws) -> Uncertainty:
    """`curves` are drawn."""
    by_age = np.argsort(given.ages.now, kind="stable")
    drawn, back = draw(given, curves, draws, by_age), np.argsort(by_age)
    annual_cost, life = best_lives(drawn, own=True)
    challenger = best_challenger(given, curves, by_age, functools.reduce(np.minimum, drawn.annual_costs(own=False)))
    when, regret, kept = best_years(drawn, challenger, given.decision.timing.replace_in_years[by_age])
    return Uncertainty(
        np.mean(regret <= given.economy.study.window_tolerance + 1e-5, axis=0)[back],
        range_of(when)[:, back],
        range_of(life)[:, back],
        range_of(annual_cost)[:, back] * given.costs.price,
        range_of(kept)[:, back] * given.costs.price,
    )
