"""Rebuild an asset once, now or in a later plan year, and replace it after that."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import ByRow, Floats, Ints, pick
from ...solvers.succession import Succession
from ..fit.options import Options
from .offers import Basis, service_of


@dataclass(frozen=True)
class Rebuilt(ByRow):
    """Costs are over replacing the asset now, and infinite for an asset that lacks the option."""

    price: Floats
    available_in: Ints
    years_gained: Ints
    by_rebuild_year: Floats
    """With the best replacement after it. Also for the years past its maximum age, which a budget may force."""
    by_replace_year: Floats
    """With the best rebuild before it,"""
    rebuild_year: Ints
    """and that rebuild's year."""


def rebuilt_with(basis: Basis, option: Options, keeping_costs: Floats, chain: Succession) -> Rebuilt:
    """`keeping_costs` is X(0), X(1)… against the best annual cost."""
    ages, costs, tax, years = basis.ages, basis.costs, basis.tax, keeping_costs.shape[1] - 1
    discounting = basis.economy.discounting(years)
    year_start = np.append(1, discounting.year_end)
    of_class = basis.fleet.classes.typed.rebuild_years.value[basis.fleet.assets.asset_class]
    gained = np.round(np.nan_to_num(np.where(np.isnan(option.years_gained), of_class, option.years_gained))).astype(int)
    price = np.where(option.kind == "rebuild", option.price + np.nan_to_num(option.one_off_cost), np.inf)
    held = keeping_costs + ages.along(costs.own_salvage, years + 1) * year_start  # until then, and not sold
    by_rebuild_year = np.full((len(price), ages.horizon), np.inf)
    by_replace_year, rebuild_year = np.full(held.shape, np.inf), np.zeros(held.shape, dtype=int)
    for year in range(ages.horizon):
        service = service_of(basis, option, np.maximum(ages.now + year - gained, 0), years - year, own=True)
        excess = np.cumsum((service.running - chain.best_annual_cost[:, None]) * discounting.payment[year:], axis=1)
        sale = tax.sale_share[:, None] * service.resale + ages.along(costs.own_book, years - year, year + 1)
        total = (
            (held[:, year] + tax.kept * price * year_start[year])[:, None] + excess - sale * discounting.year_end[year:]
        )
        total += chain.extra_cost[:, year + 1 :]
        total = np.where(np.arange(1, years - year + 1) <= np.maximum(service.longest, 1)[:, None], total, np.inf)
        by_rebuild_year[:, year] = pick(total, total.argmin(axis=1))
        may_be = (option.available_in <= year) & (year <= ages.years_left) & (service.longest > 0)
        is_better = may_be[:, None] & (total <= by_replace_year[:, year + 1 :])
        np.copyto(by_replace_year[:, year + 1 :], total, where=is_better)
        np.copyto(rebuild_year[:, year + 1 :], year, where=is_better)
    return Rebuilt(price, option.available_in, gained, by_rebuild_year, by_replace_year, rebuild_year)
