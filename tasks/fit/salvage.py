"""What an asset sells for, by age, as a share of its price."""

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ..gate.side_tables import Sales
from .model import Curve, Draws
from .money import Money
from .pooled import Belief, Pooled
from .prices import Prices
from .samples import Sample

_SPREAD = np.diag([0.15**2, 0.1**2])
_VALUATIONS_PER_ASSET = 12
_MISFIT = 0.04
#: What an asset is taken to fetch the day after it is bought, where no early sale tells.
_WHEN_NEW = 0.85


def sales_sample(sales: Sales | None, asset_class: int, prices: Prices, money: Money, now: float) -> Sample | None:
    rows = np.flatnonzero(sales.asset_class == asset_class) if sales else np.zeros(0, dtype=int)
    if sales is None or not len(rows) or np.isnan(prices.size).all():
        return None
    age, time, asset = sales.age[rows], sales.time[rows], sales.asset[rows]
    price = sales.purchase_cost[rows] / money.level(time - age)
    price = np.where(np.isnan(price), prices.usual_real(now - time + age), price)
    share = np.minimum(sales.value[rows] / money.level(time) / price, 1)
    # Valuations of one asset are that asset's periods. If there are many, the latest count.
    owner = np.unique(np.where(asset >= 0, asset, -1 - np.arange(len(rows))), return_inverse=True)[1]
    period = pd.Series(owner).groupby(owner).cumcount(ascending=False).to_numpy()
    kept = period < _VALUATIONS_PER_ASSET
    years, rate, exposure = np.zeros((3, owner.max() + 1, period[kept].max() + 1))
    at = (owner[kept], period[kept])
    years[at], rate[at], exposure[at] = age[kept], share[kept], 1
    return Sample(years, rate, exposure, np.zeros(len(years)), np.ones(len(years)))


def belief_from(portfolio_fit: Pooled | None) -> Belief:
    """Sales seldom cover the early years. There, all that is known is that a new asset is worth nearly its price."""

    def doubt(years: Floats, _: float) -> Floats:
        return np.column_stack(
            [np.full(len(years), 0.2), 0.08 * years, 0.15 * np.sqrt(years), np.diag(0.1 + 0.03 * years)]
        )

    if portfolio_fit is None:
        return Belief(lambda years: _WHEN_NEW * 0.86**years, doubt, _SPREAD)
    fit = portfolio_fit.fits[0]
    return Belief(lambda years: np.clip(fit(years), 0.02, 1), doubt, _SPREAD, portfolio_fit)


def salvage_curve(pooled: Pooled | None, decline: float | None, ages: int, draws: Draws, borrowed: bool) -> Curve:
    """Between zero and the price, and never rising with age. A typed `decline` overrides the fit."""
    years, misfit = np.arange(ages + 1.0), draws.normal("misfit")[:, 2:]
    if decline is not None or pooled is None:
        value = np.zeros(ages + 1) if decline is None else (1 - decline) ** years
        return Curve(value, np.tile(value, (len(misfit), 1)))
    first, young = pooled.first_year, draws.normal("young")
    at = np.append(years, first)
    curves = pooled.draws(at, draws.normal("salvage"), draws.share("salvage_form"))
    curves = curves * np.exp(misfit * (_MISFIT + 0.05 * borrowed * at))

    def bridged(curve: Floats, new: Floats | float, bend: Floats | float) -> Floats:
        # No form can be trusted below the youngest sale: one that overshoots would have new assets sold at a profit.
        # The value falls geometrically instead, from near the price. The form has a say only if sales come early.
        youngest, trust = np.clip(curve[..., -1:], 1e-3, 1), np.exp(-((first / 3) ** 2))
        start = np.clip(trust * curve[..., :1] + (1 - trust) * new, youngest, 1)
        bridge = start * (youngest / start) ** (np.minimum(years / max(first, 1e-9), 1) ** bend)
        return np.minimum.accumulate(np.minimum(np.where(years < first, bridge, curve[..., :-1]), 1), axis=-1)

    doubtful = bridged(curves, _WHEN_NEW + 0.07 * young[:, :1], np.exp(0.15 * young[:, 1:]))
    return Curve(bridged(pooled.fits[0](at), _WHEN_NEW, 1.0), doubtful)
