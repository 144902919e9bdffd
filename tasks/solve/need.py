"""How far the need for capital moves under each plausible set of curves."""

import numpy as np

from ...solvers.arrays import Floats, Ints
from ..fit.curves import ClassCurves
from ..fit.draws import DRAWS, Draws
from .decision import NONE
from .drawn import draw
from .drawn_options import best_challenger
from .given import Given
from .uncertainty import best_lives, best_years

#: The shift is measured on a seeded sample of about this many assets.
_SAMPLED_ASSETS = 4000
#: Amounts are cut to this grid, on which sums are exact, so the size of a partition cannot matter.
GRID = 2.0**-6


def sampled_share(assets: int) -> float:
    return min(_SAMPLED_ASSETS / max(assets, 1), 1.0)


def need_shifts(given: Given, curves: ClassCurves, draws: Draws, share: float) -> Floats:
    """By draw and plan year, in today's money: what would be spent if that draw were the truth, less the need."""
    assets, decision, horizon = given.fleet.assets, given.decision, given.ages.horizon
    rows = np.flatnonzero((assets.lot < share) & ~assets.duty.is_under_used & (decision.rebuild.slot == NONE))
    if not len(rows):
        return np.zeros((DRAWS, horizon))
    rows = rows[np.argsort(given.ages.now[rows], kind="stable")]
    drawn, price = draw(given, curves, draws, rows, "independent"), decision.successor.capital[rows] / share
    best, best_life = decision.timing.replace_in_years[rows], decision.successor.life_years[rows]
    (like, life), is_like = best_lives(drawn, own=False), decision.successor.slot[rows] == NONE
    when = best_years(drawn, best_challenger(given, curves, rows, like), best)[0]
    life, drawn_price = np.where(is_like, np.maximum(life, 1), best_life), np.where(is_like, drawn.price, 1)
    if_drawn = _spend(when.astype(np.int16), life, price * drawn_price, horizon)
    return if_drawn - _spend(best, best_life, price, horizon)


def _spend(first: Ints, life: Ints, price: Floats, horizon: int) -> Floats:
    """From arrays with the assets on the last axis, to the plan years there."""
    price = np.round(price / GRID) * GRID
    return np.stack(
        [np.sum(price * ((first <= year) & ((year - first) % life == 0)), axis=-1) for year in range(horizon)], axis=-1
    )
