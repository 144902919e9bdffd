"""Each asset's options side by side, with the price at which each would break even."""

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints, Texts, latest_minimum, pick
from ..fit.options import Options
from ..schema.decision_tables import Options as OptionRows
from .answer import Detail
from .decision import NONE
from .given import Given
from .offers import Offer, offer_of
from .rebuilding import Rebuilt


def option_rows(given: Given) -> list[Detail]:
    """For the assets whose class has any, with like with like first."""
    decision = given.decision
    has_options = np.any([option.kind != "" for option in decision.options], axis=0)
    if not has_options.any():
        return []
    like = decision.options[0].blank("buy")
    offers = {NONE: (like, offer_of(given, like, given.ages.maximum))}
    offers |= {at: (decision.options[at], offer) for at, offer in enumerate(decision.offers) if offer}
    least = {at: offer.annual_cost.min(axis=1) for at, (_, offer) in offers.items()}
    details = []
    for at, (option, offer) in offers.items():
        is_best = decision.successor.slot == at
        next_best = np.min(
            [np.full(len(is_best), np.inf), *(cost for other, cost in least.items() if other != at)], axis=0
        )
        rival = np.where(is_best, next_best, decision.successor.annual_cost)
        details.append(_purchase(given, option, offer, is_best, rival, has_options & np.isfinite(least[at])))
    details += [_rebuild(given, at, rebuilt) for at, rebuilt in enumerate(decision.rebuilds) if rebuilt]
    return details


def _detail(rows: Bools, name: Texts, kind: Texts, is_best: Bools, life: Ints | Floats, **amounts: Floats) -> Detail:
    own = {column: values[rows] for column, values in amounts.items()}
    table = OptionRows(option=name[rows], kind=kind[rows], is_best=is_best[rows], life_years=life[rows], **own)
    return Detail(table, np.flatnonzero(rows))


def _purchase(given: Given, option: Options, offer: Offer, is_best: Bools, rival: Floats, rows: Bools) -> Detail:
    """Each life's annual cost is linear in the price, so the dearest price that any life can bear breaks even."""
    can_be = np.isfinite(offer.annual_cost) & np.isfinite(rival)[:, None] & (offer.per_price > 0)
    room = np.where(can_be, rival[:, None], 0) - np.where(can_be, offer.annual_cost, 0)
    room = np.divide(room, offer.per_price, out=np.full(room.shape, -np.inf), where=can_be).max(axis=1)
    at = np.where(
        is_best, given.decision.successor.life_years - 1, latest_minimum(offer.annual_cost, given.costs.price)
    )
    annual_cost = pick(offer.annual_cost, np.minimum(at, offer.annual_cost.shape[1] - 1))
    return _detail(
        rows,
        option.name,
        option.kind,
        is_best,
        at + 1,
        annual_cost=annual_cost,
        price=offer.price,
        break_even_price=offer.price + room,
    )


def _rebuild(given: Given, slot: int, rebuilt: Rebuilt) -> Detail:
    decision, option = given.decision, given.decision.options[slot]
    years, year_start = np.arange(rebuilt.by_replace_year.shape[1]), np.append(1, decision.discounting.year_end)
    without = np.where(years <= given.ages.years_left[:, None], decision.unrebuilt_costs, np.inf).min(axis=1)
    may_be = (years[: given.ages.horizon] <= given.ages.years_left[:, None]) & (
        years[: given.ages.horizon] >= rebuilt.available_in[:, None]
    )
    room = np.where(may_be, (without[:, None] - rebuilt.by_rebuild_year) / year_start[: given.ages.horizon], -np.inf)
    end = rebuilt.by_replace_year.argmin(axis=1)
    extra, start = pick(rebuilt.by_replace_year, end), rebuilt.rebuild_year[np.arange(len(end)), end]
    annuity = decision.discounting.payment.cumsum()[np.maximum(end, 1) - 1]
    is_possible = np.where(np.isfinite(extra), 1, np.nan)
    return _detail(
        option.kind == "rebuild",
        option.name,
        option.kind,
        decision.rebuild.slot == slot,
        (end - start) * is_possible,
        annual_cost=decision.best_annual_cost + extra / annuity,
        price=option.price,
        break_even_price=(option.price + room.max(axis=1) / given.tax.kept) * is_possible,
    )
