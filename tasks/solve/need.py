"""How far the need for capital moves under each plausible set of curves."""

import numpy as np

from ...solvers.arrays import Floats, Ints
from ..fit.curves import ClassCurves
from ..fit.draws import DRAWS, Draws
from .drawn import draw
from .given import Given
from .uncertainty import best_lives, best_years

#: The shift is measured on a seeded sample of about this many assets.
_SAMPLED_ASSETS = 4000
#: Amounts are cut to this grid, on which sums are exact, so the size of a partition cannot matter.
_GRID = 2.0**-6


def sampled_share(assets: int) -> float:
    return min(_SAMPLED_ASSETS / max(assets, 1), 1.0)


def need_shifts(given: Given, curves: ClassCurves, draws: Draws, share: float) -> Floats:
    """By draw and plan year, in today's money: what would be spent if that draw were the truth, less the need."""
    rows, horizon = np.flatnonzero(given.fleet.assets.lot < share), given.ages.horizon
    if not len(rows):
        return np.zeros((DRAWS, horizon))
    rows = rows[np.argsort(given.ages.now[rows], kind="stable")]
    drawn, price = draw(given, curves, draws, rows, independent=True), given.costs.price[rows] / share
    best, best_life = given.decision.timing.replace_in_years[rows], given.decision.challenger.life_years[rows]
    challenger, life = best_lives(drawn, own=False)
    when = best_years(drawn, challenger, best)[0]
    if_drawn = _spend(when.astype(np.int16), np.maximum(life, 1), price * drawn.price, horizon)
    return if_drawn - _spend(best, best_life, price, horizon)


def _spend(first: Ints, life: Ints, price: Floats, horizon: int) -> Floats:
    """From arrays with the assets on the last axis, to the plan years there."""
    price = np.round(price / _GRID) * _GRID
    return np.stack(
        [np.sum(price * ((first <= year) & ((year - first) % life == 0)), axis=-1) for year in range(horizon)], axis=-1
    )
