"""Several challengers, some of which are not yet on the market.

The best has annual cost A*. Until it can be had, a replacement in year m starts a chain of other purchases, which
costs more than A* a year by

    G(m) = min over the challengers on offer and their lives n of   (A(n) − A*)·Σ w(1…n)·D(m) + G(m + n)

From the year in which the best is on offer, G is zero. So replacing after m years costs X(m) + G(m) − G(0).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import TIE, Floats, Ints, latest_minimum, pick
from .discounting import Discounting


@dataclass(frozen=True)
class Succession:
    best_annual_cost: Floats
    """A*, by asset. The others are by asset and year of replacement."""
    extra_cost: Floats
    """G(m) − G(0)."""
    challenger: Ints
    life_years: Ints


def succession(
    annual_costs: Sequence[Floats], available_in: Sequence[Ints], discounting: Discounting, years: int, scale: Floats
) -> Succession:
    """Each challenger's `annual_costs` are by asset and life, and infinite where it cannot be had so.

    The first is on offer now, and wins a tie. `scale` is an amount of each asset's size.
    """
    least, challenger, life = _least(annual_costs, scale)
    longest = max(costs.shape[1] for costs in annual_costs)
    extra = np.zeros((len(scale), years + 1 + longest))
    challengers, lives = (np.repeat(values[:, None], years + 1, axis=1) for values in (challenger, life))
    year_start, annuity = np.append(1, discounting.year_end), discounting.payment.cumsum()
    for year in range(min(max(int(when.max()) for when in available_in), years + 1) - 1, -1, -1):
        chains = [
            np.where((when <= year)[:, None], costs - least[:, None], np.inf)
            * annuity[: costs.shape[1]]
            * year_start[year]
            + extra[:, year + 1 : year + 1 + costs.shape[1]]
            for costs, when in zip(annual_costs, available_in, strict=True)
        ]
        extra[:, year], challengers[:, year], lives[:, year] = _least(chains, scale)
    return Succession(least, extra[:, : years + 1] - extra[:, :1], challengers, lives)


def _least(costs: Sequence[Floats], scale: Floats) -> tuple[Floats, Ints, Ints]:
    """Over the challengers and their lives: the cost, the challenger and the life."""
    at = np.column_stack([latest_minimum(each, scale) for each in costs])
    least = np.column_stack([pick(each, at[:, which]) for which, each in enumerate(costs)])
    first = np.argmax(least <= (least.min(axis=1) + TIE * scale)[:, None], axis=1)
    return pick(least, first), first, at[np.arange(len(first)), first] + 1
