"""A plan's money by year: for each pot, for each department and in all."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.findings import Notebook
from ..portfolio.wording import money
from ..schema.plan_tables import PlanDepartments, PlanSummary, PlanYears
from ..solve.uncertainty import range_of
from ..study.errors import some_of
from .capital import Planned
from .outlook import mean_ages
from .pots import Departments

#: Less than this is rounding, and no shortfall.
_HALF_CENT = 0.005


def backlog(planned: Planned, year: int) -> tuple[Bools, Floats]:
    """Which assets are past their year and still wait, after that year's purchases; and every asset's price then."""
    planning = planned.planning
    return (planning.due <= year) & (year < planned.year), planning.choices.first_price * planning.economy.price_index[
        year
    ]


def _by_group(values: Floats | Bools, of: Ints) -> Floats:
    return np.bincount(of[: len(values)], values, int(of.max()) + 1).astype(float)


def _activity(planned: Planned, of: Ints) -> dict[str, Floats]:
    """The columns that both tables have, by group and plan year."""
    planning, deals, horizon = planned.planning, planned.deals, planned.planning.horizon
    counts, costs = np.zeros((2, int(of.max()) + 1, horizon))
    for year in range(horizon):
        is_waiting, price = backlog(planned, year)
        counts[:, year], costs[:, year] = _by_group(is_waiting, of), _by_group(price * is_waiting, of)
    return {
        "need": planning.need.totals(planning.need.cost, of, horizon),
        "spend": deals.totals(deals.cost, of, horizon),
        "purchases": deals.totals(deals.is_purchase, of, horizon),
        "committed": planning.settled.totals(planning.settled.cost, of, horizon),
        "proceeds": deals.totals(deals.proceeds, of, horizon),
        "backlog_assets": counts,
        "backlog_cost": costs,
    }


@dataclass(frozen=True)
class Accounts:
    """By pot and plan year."""

    activity: dict[str, Floats]
    carried_in: Floats
    available: Floats
    shortfall: Floats

    @property
    def overspent(self) -> Floats:
        return np.maximum(self.activity["spend"] - self.available, 0)


def accounts_of(planned: Planned) -> Accounts:
    planning, pots, deals = planned.planning, planned.pots, planned.deals
    activity, rules = _activity(planned, pots.of), planning.economy.settings.budget
    income, carried_in = pots.budget + activity["proceeds"] * rules.add_proceeds, np.zeros(pots.budget.shape)
    if rules.carry_over and pots.is_limited:
        carried_in[:, 1:] = np.cumsum(income - activity["spend"], axis=1)[:, :-1]
    # A year must pay for its orders, for successors that fall due, and for what has reached its deadline.
    year = np.append(planned.year, np.full(len(pots.of) - len(planned.year), -1))[deals.asset]
    is_forced = np.append(planning.deadline <= planned.year, np.ones(len(pots.of) - len(planned.year), dtype=bool))
    mandatory = deals.totals(deals.cost * ((deals.when > year) | is_forced[deals.asset]), pots.of, planning.horizon)
    for at, index in enumerate(planning.economy.price_index if planned.is_overdue.any() else ()):
        is_stuck = (planning.deadline <= at) & (at < planned.year)
        mandatory[:, at] += _by_group(planning.choices.first_price * index * is_stuck, pots.of)
    shortfall = mandatory - np.maximum(income + carried_in, 0)
    return Accounts(activity, carried_in, income + carried_in, np.where(shortfall > _HALF_CENT, shortfall, 0))


def name_shortfalls(planned: Planned, accounts: Accounts, ids: list[str], notes: Notebook) -> None:
    """`ids` are those of `planning.settled`."""
    study, pots, settled = planned.planning.economy.study, planned.pots, planned.planning.settled

    def whose(pot: int, year: int) -> str:
        return f"{'' if pots.is_shared else f'{pots.names[pot]} in '}{study.first_plan_year + year}"

    for pot, year in np.argwhere((accounts.overspent > _HALF_CENT) & (accounts.activity["committed"] > 0)).tolist():
        own = np.flatnonzero(settled.is_purchase & (pots.of[settled.asset] == pot) & (settled.when == year))
        over = money(accounts.overspent[pot, year], study.currency)
        message = (
            f"The commitments pass the budget for {whose(pot, year)} by {over}: "
            f"{some_of((ids[at] for at in own), 20)}. "
            "The plan obeys them. Raise that budget, or move one."
        )
        notes.caution("over_committed", "commitments", message)
    if planned.is_overdue.any():
        short = [
            f"{whose(pot, year)} is short by {money(accounts.shortfall[pot, year], study.currency)}"
            for year, pot in np.argwhere(accounts.shortfall.T).tolist()
        ]
        message = f"The budget leaves {planned.is_overdue.sum():,} of the assets past their maximum age or pin"
        notes.caution("budget_shortfall", "study", f"{message}: {some_of(short, 10)}." if short else f"{message}.")


def need_ranges(planned: Planned, shifts: Floats) -> tuple[Floats, Floats, Floats]:
    """The need and the ends of its range, by plan year and then in all. `shifts` is by draw and plan year."""
    planning = planned.planning
    need = planning.need.by_year(planning.need.cost, planning.horizon)
    draws = np.maximum(need + shifts * planning.economy.price_index, 0)
    need, (low, high) = np.append(need, need.sum()), range_of(np.column_stack([draws, draws.sum(axis=1)]))
    return need, np.minimum(low, need), np.maximum(high, need)


def year_rows(planned: Planned, accounts: Accounts, shifts: Floats) -> PlanYears:
    study, (_, low, high) = planned.planning.economy.study, need_ranges(planned, shifts)
    years = study.first_plan_year + np.arange(study.horizon_years)
    starts = np.array([study.budget_year_start(year) for year in years.tolist()], dtype="datetime64[D]")
    return PlanYears(
        year=years,
        budget=planned.pots.budget.sum(axis=0),
        need_low=low[:-1],
        need_high=high[:-1],
        shortfall=accounts.shortfall.sum(axis=0),
        mean_age_years=mean_ages(planned),
        starts_on=starts if study.budget_year_start_month else None,
        carried_in=accounts.carried_in.sum(axis=0),
        available=accounts.available.sum(axis=0),
        **{name: values.sum(axis=0) for name, values in accounts.activity.items()},
    )


def department_rows(
    planned: Planned, accounts: Accounts, departments: Departments, clearing: Floats
) -> PlanDepartments:
    study, pots = planned.planning.economy.study, planned.pots

    def own(values: Floats) -> Floats | None:
        return None if pots.is_shared else values

    return PlanDepartments(
        department=np.repeat(departments.names, study.horizon_years),
        year=study.first_plan_year + np.tile(np.arange(study.horizon_years), len(departments.names)),
        budget=own(pots.budget),
        carried_in=own(accounts.carried_in),
        available=own(accounts.available),
        shortfall=own(accounts.shortfall),
        clearing_budget=own(np.repeat(clearing, study.horizon_years)),
        **(_activity(planned, departments.of) if pots.is_shared else accounts.activity),
    )


def summary_row(planned: Planned, budget_factor: float, shifts: Floats, clearing: Floats) -> PlanSummary:
    choices, cost, (need, low, high) = planned.planning.choices, planned.delay_cost, need_ranges(planned, shifts)
    gap_cost = min(planned.gap_cost, cost)
    is_moved = choices.is_replaced & (planned.year != np.minimum(choices.best, planned.planning.horizon))
    return PlanSummary(
        budget_factor=budget_factor,
        spend=planned.deals.cost.sum(),
        delay_cost=cost,
        delay_cost_bound=cost - gap_cost,
        gap=gap_cost / cost if cost > 1e-9 * choices.price.mean() else 0.0,
        assets_moved=is_moved.sum(),
        assets_overdue=planned.is_overdue.sum(),
        need=need[-1],
        need_low=low[-1],
        need_high=high[-1],
        clearing_budget=clearing.sum(),
    )
