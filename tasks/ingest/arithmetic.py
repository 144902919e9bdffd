"""Whether one column is the sum or the product of others, whatever they are called."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...solvers.arrays import Bools, Floats
from ..schema import vocabulary
from .formulas import Term
from .profiles import MOST, Profile

#: Every sum of up to this many columns is tried, on this many rows.
_MOST_PARTS, _TRIED_ROWS = 10, 300
#: Each figure may be rounded to the cent, and a total by this share.
_CENT, _ROUNDING = 0.011, 0.002
_FEWEST_ROWS = 2
#: A column named "Repair" or "Parts" that never reaches this holds a flag, a code or a count.
_LEAST_AMOUNT = 20


def agree(left: Floats, right: Floats, figures: int = 1) -> Bools:
    return np.asarray(np.abs(left - right) <= _CENT * figures + _ROUNDING * np.abs(left))


def made_of(total: Floats, pool: Sequence[Profile], including: Profile | None = None) -> list[Term]:
    """The product of two, or the sum of the most, columns of `pool` that gives `total`. Empty if none does."""
    rows = np.flatnonzero(np.nan_to_num(total) != 0)[:_TRIED_ROWS]
    pool = [each for each in pool if np.nan_to_num(each.numbers[rows]).any()]
    pool = sorted(pool, key=lambda each: (each is not including, not is_money(each), each.header))[:_MOST_PARTS]
    if len(rows) < _FEWEST_ROWS or len(pool) < 2 or (including and including not in pool):
        return []
    total, values = total[rows], np.nan_to_num([each.numbers[rows] for each in pool])
    for left, right in combinations(range(len(pool)), 2):
        is_wanted = including in (None, pool[left], pool[right])
        if is_wanted and np.mean(agree(total, values[left] * values[right])) >= MOST:
            return [Term((pool[left].at, pool[right].at))]
    signs = np.array([sign_of(each) for each in pool])
    is_in = (np.arange(2 ** len(pool))[:, None] >> np.arange(len(pool))) & 1
    is_in = is_in[(is_in.sum(axis=1) > 1) & (is_in[:, 0] == 1 if including else True)]
    fit = agree(total, (is_in * signs) @ values, len(pool)).mean(axis=1)
    best = np.lexsort((is_in.sum(axis=1), fit))[-1]
    return [Term((pool[at].at,), float(signs[at])) for at in np.flatnonzero(is_in[best])] if fit[best] >= MOST else []


def sign_of(column: Profile) -> float:
    """How it enters a cost: a credit that is written as a positive amount is taken off."""
    return -1.0 if column.is_named(vocabulary.CREDIT) and np.nansum(column.numbers) > 0 else 1.0


def is_money(column: Profile) -> bool:
    """Spent on its row, by its header or its signs."""
    named = (vocabulary.MONEY, vocabulary.RESOURCE, vocabulary.KIND_OF_WORK, vocabulary.CREDIT, vocabulary.TAX)
    if column.is_named(vocabulary.NOT_SPENT, vocabulary.USE, vocabulary.QUANTITY, r"count|days|time|date|year|\bnum"):
        return False
    if not (column.holds_numbers and (column.is_named(*named) or column.has_currency_sign)):
        return False
    is_code = not column.is_named(vocabulary.MONEY) and np.nanmax(np.abs(column.numbers)) < _LEAST_AMOUNT
    return not is_code
