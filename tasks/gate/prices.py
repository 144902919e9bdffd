"""Purchase costs, each judged against the spread of its own class. The work is done in logs of real prices."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.price_levels import PriceLevels
from ..portfolio.wording import amounts, either, sentence
from .ledger import Batch

#: A token price, such as 1 for a gift, is at most this amount and under this share of its class's median.
_TOKEN_AMOUNT, _TOKEN_SHARE = 10, 1 / 200
#: Standard deviations from the class's price. Chance puts three prices in a million further out.
_FAR = 4.7
#: Ratios to the class's price that are never questioned: a used or bare unit, and one with a special body.
_LEAST_BELOW, _LEAST_ABOVE = 3, 5
#: How far a class's prices may part from inflation in a year, in logs.
_YEARLY_DRIFT = 0.015
#: In a tight class the standard deviation is at most this, so its price is a fair guess at any member's.
_TIGHT = 0.35
#: Where more than this share of a class lie far to one side, they are a second kind of asset and no slips.
_SECOND_KIND = 0.34
#: Two prices tell nothing of their spread, so they are given this one: a ratio of about 40 is then far.
_SPREAD_OF_TWO = 0.4
#: A few prices may agree by chance. This much doubt is added to the spread of three, and it fades with more.
_DOUBT_OF_THREE = 0.32
#: Prices needed to tell a class's own trend over the vintages.
_TREND_PRICES = 8
#: The quartile of the standard normal distribution.
_QUARTILE = 0.6745


def check_prices(
    batch: Batch, written: Floats, asset_class: Ints, start: Floats, is_used: Bools, levels: PriceLevels
) -> tuple[Floats, Bools]:
    """For each row: its price, NaN where the class's is to be taken, and whether it is odd.

    `is_used` tells the assets that were bought used.
    """
    price = np.where(written > 0, written, np.nan)
    median = _by_class(np.where(batch.alive, price, np.nan), asset_class)
    price[(price <= _TOKEN_AMOUNT) & (price < _TOKEN_SHARE * median)] = np.nan
    batch.flag("unknown_price", np.isnan(price), "purchase_cost", "is no real price, so its class's is taken.")
    if is_used.any():
        real = np.where(batch.alive, price / levels.at(np.nan_to_num(start, nan=float(np.nanmax(start)))), np.nan)
        price[is_used & (real < _by_class(np.where(is_used, np.nan, real), asset_class))] = np.nan

    rows = np.flatnonzero(batch.alive & ~np.isnan(price))
    is_far, is_replaced, usual = np.zeros(len(price), dtype=bool), np.zeros(len(price), dtype=bool), price.copy()
    if len(rows):
        code = asset_class[rows]
        vintage = start[rows] - _by_class(start[rows], code)
        deviation, spread = _deviations(np.log(price[rows] / levels.at(start[rows])), vintage, code)
        is_far[rows], is_replaced[rows] = _judge(deviation, spread, vintage, code)
        usual[rows] /= np.exp(deviation)

    def fault(at: Ints) -> pa.Array:
        remedy = either(
            is_replaced[at],
            ", so that is taken. If it is a rent or a deposit, give the full price; if it is right,",
            ". Check it, or",
        )
        far = sentence("is far from its class's usual price of ", amounts(usual[at]), " in that year")
        return sentence(far, remedy, " give the asset a class of its own.")

    odd = batch.flag("price_outlier", is_far, "purchase_cost", fault)
    odd &= batch.ledger.notes.severity("price_outlier") != "off"
    return np.where(odd & is_replaced, np.nan, price), odd


def _by_class(values: Floats, asset_class: Ints, quantile: float = 0.5) -> Floats:
    """For each row: that quantile of its class's values, NaN aside."""
    groups = pd.Series(values).groupby(asset_class)
    figures = groups.median() if quantile == 0.5 else groups.quantile(quantile)
    return np.asarray(figures.reindex(range(asset_class.max(initial=0) + 1)).to_numpy()[asset_class])


def _deviations(log_price: Floats, vintage: Floats, asset_class: Ints) -> tuple[Floats, Floats]:
    """How far each price lies from its class's, and the class's robust standard deviation.

    A class's prices may follow a trend of their own, which a line through the medians of its older and newer
    halves finds. A price that fits either that line or plain inflation is in order.
    """

    def newer_less_older(values: Floats) -> Floats:
        newer, older = (_by_class(np.where(half, values, np.nan), asset_class) for half in (vintage > 0, vintage <= 0))
        return newer - older

    size = np.bincount(asset_class)[asset_class]
    slope = np.nan_to_num(newer_less_older(log_price) / np.maximum(newer_less_older(vintage), 1))
    detrended = log_price - slope * vintage * (size >= _TREND_PRICES)
    from_level, from_line = (values - _by_class(values, asset_class) for values in (log_price, detrended))
    typical = np.minimum(_by_class(np.abs(from_level), asset_class), _by_class(np.abs(from_line), asset_class))
    spread = np.hypot(typical / _QUARTILE, _DOUBT_OF_THREE * (3 / size) ** 1.5)
    deviation = np.where(np.abs(from_line) < np.abs(from_level), from_line, from_level)
    return deviation, np.where(size > 2, spread, _SPREAD_OF_TWO)


def _judge(deviation: Floats, spread: Floats, vintage: Floats, asset_class: Ints) -> tuple[Bools, Bools]:
    """Which prices are far from their class's, and which of those are far below a tight class."""
    size, is_tight = np.bincount(asset_class)[asset_class], spread <= _TIGHT
    drift = _YEARLY_DRIFT * np.abs(vintage)

    def far_to_one_side(distance: Floats, least_ratio: float) -> Bools:
        # A wide class is often lopsided, so the quartile on this side has a say too.
        lopsided = ~is_tight & (size > 2)
        side_spread = _by_class(distance, asset_class, 0.75) / _QUARTILE if lopsided.any() else spread
        reach = _FAR * np.where(lopsided, np.maximum(spread, side_spread), spread)
        far = distance > np.maximum(reach, np.log(least_ratio) + drift)
        return np.asarray(far & (np.bincount(asset_class, far)[asset_class] <= np.maximum(_SECOND_KIND * size, 1)))

    below = far_to_one_side(-deviation, _LEAST_BELOW)
    return below | far_to_one_side(deviation, _LEAST_ABOVE), below & is_tight
