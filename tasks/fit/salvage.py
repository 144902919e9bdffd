"""Sales as shares of the price, and each class's resale curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Bools, Floats
from ...solvers.forecast.resale import WHEN_NEW, Resale, fit_resale
from ..portfolio.histories import Sales
from .model import Curve, Draws
from .money import Money
from .prices import Prices
from .trends import Points

#: How alike the errors of two valuations of one asset are taken to be.
_SAME_ASSET_CORRELATION = 0.5
#: A class's curve is fitted to this many sales at most, evenly spaced.
_MOST_SALES = 4000
#: No form is exactly right, by about this share.
_MISFIT = 0.04
#: The doubt about `WHEN_NEW`, and about the log of the power with which value falls from there.
_WHEN_NEW_DOUBT, _BEND_DOUBT = 0.07, 0.15
#: Sales younger than about this many years show what a new asset is worth.
_EARLY_YEARS = 3.0
#: Book values are written off over about this many years, often after a pause.
_WRITE_OFF_YEARS = 6


@dataclass(frozen=True)
class Salvage:
    resale: Resale
    """With a last class that has no sales, and stands for the portfolio."""
    points: Points
    sales: Floats
    """By class: how many there are."""


def fit_salvage(
    sales: Sales, prices: Sequence[Prices], is_fitted: Bools, money: Money, now: float, paper_only: bool
) -> Salvage | None:
    """`is_fitted` is by class. Nothing if no such class has a sale."""
    counts = np.bincount(sales.asset_class, minlength=len(prices) + 1) * np.append(is_fitted, False)
    if not counts.any():
        return None
    starts = np.searchsorted(sales.asset_class, np.arange(len(prices)))
    by_class = {
        code: starts[code] + np.linspace(0, counts[code] - 1, min(counts[code], _MOST_SALES)).astype(int)
        for code in np.flatnonzero(counts).tolist()
    }
    rows = np.concatenate(list(by_class.values()))
    age, time, asset = sales.age[rows], sales.time[rows], sales.asset[rows]
    usual = np.concatenate(
        [prices[code].usual_real(now - sales.time[at] + sales.age[at]) for code, at in by_class.items()]
    )
    price = sales.purchase_cost[rows] / money.level(time - age)
    share = np.minimum(sales.value[rows] / money.level(time) / np.where(np.isnan(price), usual, price), 1)
    _, owner, valuations = np.unique(
        np.where(asset >= 0, asset, -1 - np.arange(len(rows))), return_inverse=True, return_counts=True
    )
    weight = 1 / (1 + (valuations[owner] - 1) * _SAME_ASSET_CORRELATION)
    resale = fit_resale(sales.asset_class[rows], age, share, weight, len(counts), paper_only)
    return Salvage(resale, Points(sales.asset_class[rows], age, share, np.ones(len(rows)), owner), counts)


def typed_salvage(decline: float | None, ages: int, draws: Draws) -> Curve:
    """With no `decline`, there is no resale value."""
    value = np.zeros(ages + 1) if decline is None else (1 - decline) ** np.arange(ages + 1.0)
    return Curve(value, np.tile(value, (len(draws.share("salvage")), 1)))


def salvage_curve(resale: Resale, code: int, ages: int, draws: Draws) -> Curve:
    """Between zero and the price, and never rising with age."""
    years, first, young = np.arange(ages + 1.0), float(resale.span.first[code]), draws.normal("young")
    at = np.append(years, first)
    curve = resale.forms.of_class(code).at(at[None])[0]
    factors = draws.curve_factors("salvage_curve", resale.covariance[code], at)

    def bridged(curve: Floats, new: Floats | float, bend: Floats | float) -> Floats:
        # No form can be trusted below the youngest sale: one that overshoots would have new assets sold at a profit.
        # The value falls geometrically instead, from near the price. The form has a say only if sales come early.
        youngest, trust = np.clip(curve[..., -1:], 1e-3, 1), np.exp(-((first / _EARLY_YEARS) ** 2))
        start = np.clip(trust * curve[..., :1] + (1 - trust) * new, youngest, 1)
        bridge = start * (youngest / start) ** (np.minimum(years / max(first, 1e-9), 1) ** bend)
        value = np.minimum(np.where(years < first, bridge, curve[..., :-1]), 1)
        return np.minimum.accumulate(_steepest_at_first(value), axis=-1)

    doubtful = bridged(
        curve * factors * np.exp(_MISFIT * draws.normal("misfit")[:, 2:]),
        WHEN_NEW + _WHEN_NEW_DOUBT * young[:, :1],
        np.exp(_BEND_DOUBT * young[:, 1:]),
    )
    return Curve(bridged(curve, WHEN_NEW, 1.0), doubtful)


def _steepest_at_first(value: Floats) -> Floats:
    """By age 0…n. No market lets an asset lose less in its first years than in the next few, but book values do, and
    it would then pay to replace everything each year.
    """
    early = value[..., 1 : _WRITE_OFF_YEARS + 1]
    ages = np.arange(1, early.shape[-1] + 1)
    loss_a_year = np.maximum.accumulate(((1 - early) / ages)[..., ::-1], axis=-1)[..., ::-1]
    return np.concatenate([value[..., :1], 1 - loss_a_year * ages, value[..., _WRITE_OFF_YEARS + 1 :]], axis=-1)
