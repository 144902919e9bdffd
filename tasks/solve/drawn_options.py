"""The best option's annual cost under every plausible set of curves."""

import numpy as np

from ...solvers.arrays import Floats, Ints, pick
from ..fit.curves import ClassCurves
from .decision import NONE
from .drawn import SINGLE
from .given import Given


def best_challenger(given: Given, curves: ClassCurves, rows: Ints, like: Floats) -> Floats:
    """By draw and asset, in units of its price. `like` is that of a new one of the class's own kind.

    An option keeps its life, and its upkeep and resale move with its class's curves.
    """
    decision, price = given.decision, given.costs.price[rows]
    if not decision.options:
        return like
    successor, best = decision.successor, decision.best_annual_cost[rows]
    is_option = successor.slot[rows] != NONE
    # Where the best is still to come, the like one's doubt stands for that of the option.
    as_like = like - ((decision.challenger.annual_cost[rows] - best) / price).astype(SINGLE)
    if successor.offer is None or not is_option.any():
        return as_like
    offer, life, of = successor.offer[rows], successor.life_years[rows], given.fleet.assets.asset_class[rows]
    factors, last = given.economy.discounting(offer.running.shape[1]), given.ages.last
    scale = price * factors.payment.cumsum()[life - 1]
    running, salvage = (
        np.ascontiguousarray(
            np.divide(drawn, mean[:, None], out=np.ones_like(drawn), where=mean[:, None] != 0).swapaxes(0, 1) - 1,
            SINGLE,
        )
        for drawn, mean in ((curves.running, given.curves.running), (curves.salvage, given.curves.salvage))
    )
    sale = (pick(offer.resale, life - 1) * factors.year_end[life - 1] / scale).astype(SINGLE)
    cost = (best / price).astype(SINGLE) - sale * salvage[:, of, np.minimum(offer.first_age + life, last)]
    for year in range(int(life[is_option].max())):
        weight = (offer.upkeep[:, year] * factors.payment[year] * (year < life) / scale).astype(SINGLE)
        cost += weight * running[:, of, np.minimum(offer.first_age + year + 1, last)]
    is_on_offer_now = offer.available_in == 0
    return np.where(is_option, np.where(is_on_offer_now, np.minimum(cost, like), cost), as_like)
