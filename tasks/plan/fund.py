"""The replacement fund: each asset's charge, and the ledger."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import pick
from ...solvers.fund import ledger, level_charge
from ..portfolio.decided import NOT_BEFORE
from ..portfolio.findings import Notebook
from ..portfolio.wording import money
from ..schema.plan_tables import FundCharges, FundYears
from ..study.settings import FundSection
from .capital import Planned
from .pots import Departments, names_at


def fund_rows(
    planned: Planned, fund: FundSection, recommendations: pa.Table, departments: Departments, notes: Notebook
) -> tuple[FundCharges, FundYears]:
    planning, choices, terms = planned.planning, planned.planning.choices, planned.planning.terms
    horizon, study, is_charged = planning.horizon, planning.economy.study, choices.is_replaced
    past_the_plan = np.maximum(np.where(terms.are(None, NOT_BEFORE), choices.best, 0), np.maximum(terms.year, horizon))
    years = np.where(planned.year < horizon, planned.year, past_the_plan)
    index = planning.economy.price_levels(
        int(max(years.max(), horizon) + max(choices.first_life.max(), choices.successor_life.max())) + 1
    )
    price = np.where(planning.is_ordered & ~np.isnan(terms.price), terms.price, choices.first_price * index[years])
    need = (price - pick(planning.first_resale, planned.year) * index[years]) * is_charged
    life = choices.age + years
    fully_funded = choices.first_price * np.where(life > 0, choices.age / np.maximum(life, 1), 1) * is_charged
    weight = fully_funded if fully_funded.any() else choices.first_price * is_charged
    balance = fund.opening_balance * weight / (weight.sum() or 1)
    charge = level_charge(need, years, fund.interest, balance)

    charges, second = np.zeros(horizon), years + choices.first_life
    for year in range(horizon):
        is_first_life = year < second
        cycle = np.where(is_first_life, choices.first_life, choices.successor_life)
        ends = np.where(is_first_life, second, year + cycle - (year - second) % cycle)
        later = level_charge((choices.price - planning.later_resale) * index[ends], cycle, fund.interest)
        charges[year] = np.where(year < years, charge, later * is_charged).sum()
    deals, count = planned.deals, len(years)
    sales, purchases = deals.by_year(deals.proceeds, horizon), deals.by_year(deals.cost, horizon)
    book = ledger(fund.opening_balance, fund.interest, charges, sales, purchases)
    if (is_dry := book.closing < 0).any():
        deepest = money(-book.closing.min() / 100, study.currency)
        message = (
            f"The fund runs dry in {study.first_plan_year + is_dry.argmax()}. "
            f"At its lowest, in {study.first_plan_year + book.closing.argmin()}, it lacks {deepest}."
        )
        notes.caution("fund_dry", "study", message)
    each = FundCharges(
        asset_id=recommendations["asset_id"][:count],
        asset_class=recommendations["asset_class"][:count],
        department=names_at(departments, np.arange(count)),
        year=np.where(is_charged, study.first_plan_year + years, np.nan),
        years_left=np.where(is_charged, years, np.nan),
        need=need,
        balance=balance,
        fully_funded_balance=fully_funded,
        charge=charge,
        shortfall=np.maximum(need - balance, 0) * (years == 0),
    )
    return each, FundYears(
        year=study.first_plan_year + np.arange(horizon),
        opening_balance=book.opening / 100,
        interest=book.interest / 100,
        charges=book.charges / 100,
        sales=book.sales / 100,
        purchases=book.purchases / 100,
        closing_balance=book.closing / 100,
        is_dry=is_dry,
    )
