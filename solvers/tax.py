"""Tax, folded into the price and the resale value, so that every model can count it.

With tax rate t, allowance d(j) and book value B(n), an asset kept n years costs, in money of the day,

    C + Σ ((1 − t)·F(j) − t·d(j))·D(j) − (S(n) − t·(S(n) − B(n)))·D(n)

Let V(n) be the value at age n of all the allowances still to come. Those of years 1…n are worth V(0) − V(n)·D(n).
So this is the untaxed cost of an asset with price C − t·V(0), running cost (1 − t)·F and resale value
(1 − t)·S + t·(B − V). A pool that stays open has that form too, with no B.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .arrays import Floats

#: Percent of the cost allowed in each year, with the half-year convention (IRS Publication 946, table A-1).
MACRS = {
    3: (33.33, 44.45, 14.81, 7.41),
    5: (20, 32, 19.2, 11.52, 11.52, 5.76),
    7: (14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46),
    10: (10, 18, 14.4, 11.52, 9.22, 7.37, 6.55, 6.55, 6.56, 6.55, 3.28),
    15: (5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95),
}
#: Books are kept for this many years, which no curve passes.
BOOK_YEARS = 400
SCHEMES = '"macrs-5" (or 3, 7, 10, 15), "straight-line-7", "declining-0.30", "pool-0.30" or "pool-0.30-half-year"'


@dataclass(frozen=True)
class Scheme:
    kind: str
    figure: float
    """Years, or the yearly rate."""
    has_half_year_rule: bool = False

    @staticmethod
    def of(text: str) -> "Scheme":
        plain = re.sub(r"[\s_]+", "-", text.strip().lower())
        match = re.fullmatch(r"(macrs|straight-line|declining|pool)-([0-9]*\.?[0-9]+)(-half-year)?", plain)
        if not match or (match[3] and match[1] != "pool"):
            raise ValueError(f"write {SCHEMES}")
        kind, figure = match[1], float(match[2])
        if kind in ("declining", "pool") and not 0 < figure <= 1:
            raise ValueError(f'its rate is a fraction above zero, as in "{kind}-0.30"')
        if (kind == "macrs" and figure not in MACRS) or (kind == "straight-line" and not 1 <= figure <= BOOK_YEARS):
            raise ValueError(f"write {SCHEMES}")
        return Scheme(kind, figure, bool(match[3]))


@dataclass(frozen=True)
class Folded:
    """What is left after tax of one unit of price, and of one unit of resale value."""

    price: float
    sale: float
    book: Floats
    """t·(B − V) by age from 0, for each unit of price. It is fixed in money of the day of the purchase."""


def allowances(scheme: Scheme) -> Floats:
    """As shares of the price, in years 1…`BOOK_YEARS`."""
    years = np.arange(BOOK_YEARS)
    if scheme.kind == "macrs":
        table = np.array(MACRS[int(scheme.figure)]) / 100
        return np.pad(table, (0, BOOK_YEARS - len(table)))
    if scheme.kind == "straight-line":
        return np.asarray(np.clip(scheme.figure - years, 0, 1) / scheme.figure)
    return np.asarray(scheme.figure * (1 - scheme.figure) ** years)


@lru_cache(256)
def fold(scheme: Scheme, tax_rate: float, discount_rate: float, first_year_share: float = 0.0) -> Folded:
    """`discount_rate` is nominal, after tax and not negative. `first_year_share` of the price is allowed at once."""
    step = 1 / (1 + discount_rate)
    if scheme.kind == "pool":
        relief = scheme.figure / (discount_rate + scheme.figure)
        entering = relief * ((1 + discount_rate / 2) * step if scheme.has_half_year_rule else 1)
        allowed = first_year_share * step + (1 - first_year_share) * entering
        return Folded(1 - tax_rate * allowed, 1 - tax_rate * relief, np.zeros(BOOK_YEARS + 1))
    yearly = allowances(scheme) * (1 - first_year_share)
    yearly[0] += first_year_share
    book = np.maximum(1 - np.append(0, yearly.cumsum()), 0)
    to_come = book.copy()
    for age in range(BOOK_YEARS - 1, -1, -1):
        to_come[age] = (yearly[age] + to_come[age + 1]) * step
    return Folded(float(1 - tax_rate * to_come[0]), 1 - tax_rate, tax_rate * (book - to_come))
