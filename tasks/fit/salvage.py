"""Sales as shares of the price, and each class's resale curve."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Bools, Ints
from ...solvers.forecast.resale import Resale, fit_resale
from ..portfolio.histories import Sales
from .money import Money
from .prices import Prices
from .trends import Points

#: How alike the errors of two valuations of one asset are taken to be.
_SAME_ASSET_CORRELATION = 0.5
#: A class's curve is fitted to this many sales at most, evenly spaced.
_MOST_SALES = 4000


@dataclass(frozen=True)
class Salvage:
    resale: Resale
    """With a last class that has no sales, and stands for the portfolio."""
    points: Points
    sales: Ints
    """By class: how many there are."""


def fit_salvage(
    sales: Sales, prices: Prices, is_fitted: Bools, money: Money, now: float, paper_only: bool
) -> Salvage | None:
    """`is_fitted` is by class. Nothing if no such class has a sale."""
    counts = np.bincount(sales.asset_class, minlength=len(is_fitted) + 1) * np.append(is_fitted, False)
    if not counts.any():
        return None
    taken = np.minimum(counts, _MOST_SALES)
    of = np.repeat(np.arange(len(counts)), taken)
    rank = np.arange(len(of)) - (np.cumsum(taken) - taken)[of]
    rows = np.searchsorted(sales.asset_class, of) + rank * (counts - 1)[of] // np.maximum(taken - 1, 1)[of]
    age, time, asset = sales.age[rows], sales.time[rows], sales.asset[rows]
    usual = prices.usual_real(of, now - time + age)
    price = sales.purchase_cost[rows] / money.level(time - age)
    share = np.minimum(sales.value[rows] / money.level(time) / np.where(np.isnan(price), usual, price), 1)
    _, owner, valuations = np.unique(
        np.where(asset >= 0, asset, -1 - np.arange(len(rows))), return_inverse=True, return_counts=True
    )
    weight = 1 / (1 + (valuations[owner] - 1) * _SAME_ASSET_CORRELATION)
    resale = fit_resale(of, age, share, weight, len(counts), paper_only)
    return Salvage(resale, Points(of, age, share, np.ones(len(rows)), owner), counts)
