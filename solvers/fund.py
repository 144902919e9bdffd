"""A replacement fund.

With n years left, a balance b and a need T in money of that day, the level charge at each year's end is

    (T − b·(1 + g)ⁿ) / (1 + (1 + g) + … + (1 + g)ⁿ⁻¹)

for a fund that earns g, and never below zero. With n = 0 there is no charge, and T − b is a shortfall.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints


def level_charge(need: Floats, years: Ints, interest: float, balance: Floats | float = 0.0) -> Floats:
    growth = (1 + interest) ** np.arange(years.max(initial=0) + 1)
    saved_per_unit = np.append(np.inf, growth.cumsum())[years]
    return np.asarray(np.maximum(need - balance * growth[years], 0) / saved_per_unit)


@dataclass(frozen=True)
class Ledger:
    """By year, in whole cents."""

    opening: Floats
    interest: Floats
    charges: Floats
    sales: Floats
    purchases: Floats
    closing: Floats


def ledger(opening_balance: float, rate: float, charges: Floats, sales: Floats, purchases: Floats) -> Ledger:
    cents = np.round(100 * np.array([charges, sales, purchases]))
    balances, interest = [round(100 * opening_balance)], []
    for net in cents[0] + cents[1] - cents[2]:
        interest.append(round(balances[-1] * rate))
        balances.append(balances[-1] + interest[-1] + int(net))
    opening, earned, closing = (np.array(values, dtype=float) for values in (balances[:-1], interest, balances[1:]))
    return Ledger(opening, earned, cents[0], cents[1], cents[2], closing)
