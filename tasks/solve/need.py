"""How far the need for capital moves under each plausible set of curves."""

import numpy as np

from ...solvers.arrays import Floats, Ints
from ..fit.fitted import Fitted
from ..fit.model import DRAWS
from .batch import Batch
from .uncertainty import Drawn, least_of

#: The shift is measured on a seeded sample of about this many assets.
_SAMPLED_ASSETS = 4000
#: Amounts are cut to this grid, on which sums are exact, so the size of a partition cannot matter.
_GRID = 2.0**-6


def sampled_share(fitted: Fitted) -> float:
    return min(_SAMPLED_ASSETS / max(sum(len(entry.assets) for entry in fitted.classes), 1), 1.0)


def need_shifts(batch: Batch, share: float) -> Floats:
    """By draw and plan year, in today's money: what would be spent if that draw were the truth, less the need."""
    rows = np.flatnonzero(batch.assets.lot < share)
    if not len(rows):
        return np.zeros((DRAWS, batch.horizon))
    if len(rows) < len(batch):
        batch = Batch(batch.model, batch.assets[rows], batch.economy, batch.draws, batch.settings)
    drawn, price = Drawn(batch, independent=True), batch.price[:, None] / share
    challenger, last_year = least_of(drawn.annual_costs(own=False))
    when = least_of(drawn.keeping_costs(challenger))[1]
    best = (batch.timing.replace_in_years[:, None], batch.challenger.life_years[:, None])
    return _spend(when.astype(int), last_year.astype(int) + 1, price * drawn.price, batch.horizon) - _spend(
        *best, price, batch.horizon
    )


def _spend(first: Ints, life: Ints, price: Floats, horizon: int) -> Floats:
    """From arrays by asset and draw."""
    price = np.round(price / _GRID) * _GRID
    return np.stack(
        [np.sum(price * ((first <= year) & ((year - first) % life == 0)), axis=0) for year in range(horizon)], axis=1
    )
