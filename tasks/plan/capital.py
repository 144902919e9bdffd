"""The capital plan and its tables."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints, pick
from ...solvers.capital_plan import Plan, capital_plan, purchase_years
from ...solvers.checks import unchecked
from ..portfolio.findings import Notebook
from ..schema.plan_tables import CapitalPlan, PlanSummary, PlanYears
from ..solve.choices import Choices
from ..solve.economy import Economy
from ..solve.recommend import order_by
from ..solve.uncertainty import range_of
from ..study.settings import Settings

#: In `pins`, an asset with no pin.
FREE = -1


@dataclass(frozen=True)
class Planned:
    choices: Choices
    economy: Economy
    pins: Ints
    budget: Floats
    """Infinite where there is none."""
    plan: Plan

    @property
    def deadline(self) -> Ints:
        return np.where(self.pins == FREE, self.choices.years_left, self.pins)

    def buys(self, year: Ints) -> Bools:
        """By asset and plan year, like the next."""
        return purchase_years(year, self.choices.successor_life, len(self.budget), self.choices.first_life)

    def prices(self, year: Ints) -> Floats:
        """In money of the day. Up to `year`, that of its first purchase."""
        is_first = np.arange(len(self.budget)) <= year[:, None]
        return np.asarray(
            np.where(is_first, self.choices.first_price[:, None], self.choices.price[:, None])
            * self.economy.price_index
        )

    def spending(self, year: Ints) -> Floats:
        return np.asarray(self.buys(year) * self.prices(year))

    @property
    def replace_year(self) -> Ints:
        """The plan year of each asset's replacement, which may follow a rebuild. At most the horizon."""
        return np.asarray(np.minimum(self.plan.year + self.choices.years_rebuilt, len(self.budget)))

    @property
    def need(self) -> Floats:
        return np.asarray(self.spending(np.where(self.pins == FREE, self.choices.best, self.pins)).sum(axis=0))


def pins_of(ids: pa.ChunkedArray, settings: Settings, notes: Notebook) -> Ints:
    """The plan year to which each asset is pinned. A scheduled review outlives its pins, so none is an error."""
    pins, study = np.full(len(ids), FREE), settings.study
    pinned = settings.budget.pinned
    positions = pc.index_in(pa.array(pinned, pa.string()), ids.combine_chunks()).to_pylist() if pinned else []
    for (asset, year), position in zip(pinned.items(), positions, strict=True):
        if position is None:
            notes.caution(
                "pin",
                "study",
                f"budget.pinned names {asset!r}, which is not an asset in service with an answer. The pin is ignored.",
            )
            continue
        if year < (study.as_of + dt.timedelta(1)).year:  # the rest of this year lies in the first plan year
            notes.caution(
                "pin",
                "study",
                f"Asset {asset} is pinned to {year}, which has passed. It is planned for {study.first_plan_year}.",
            )
        pins[position] = np.clip(year - study.first_plan_year, 0, study.horizon_years)
    return pins


def make_plan(choices: Choices, economy: Economy, pins: Ints, budget_factor: float = 1.0) -> Planned:
    horizon = economy.study.horizon_years
    budget = np.array(economy.budget or [np.inf])[:horizon] * np.ones(horizon) * budget_factor
    deadline = np.where(pins == FREE, choices.years_left, pins)
    with unchecked():  # where all is leased, every price is zero
        plan = capital_plan(
            choices.delay_cost,
            choices.price,
            choices.successor_life,
            budget,
            economy.price_index,
            np.where(pins == FREE, choices.earliest, pins),
            deadline,
            choices.first_price,
            choices.first_life,
        )
    return Planned(choices, economy, pins, budget, plan)


def purchase_rows(planned: Planned, recommendations: pa.Table) -> CapitalPlan:
    choices, year = planned.choices, planned.plan.year
    spending = planned.spending(year)
    when, asset = np.nonzero(planned.buys(year).T)
    first = when == year[asset]
    is_rebuild = first & (choices.years_rebuilt[asset] > 0)
    number = np.where(
        is_rebuild, 0, (when - (year + choices.years_rebuilt)[asset]) // choices.successor_life[asset] + 1
    )
    return CapitalPlan(
        asset_id=recommendations["asset_id"].take(asset),
        asset_class=recommendations["asset_class"].take(asset),
        year=planned.economy.study.first_plan_year + when,
        cost=spending[asset, when],
        purchase_number=number,
        years_from_best=(year - choices.best)[asset] * first,
        delay_cost=pick(choices.delay_cost, year)[asset] * first,
        is_pinned=(planned.pins != FREE)[asset] & first,
        is_overdue=planned.plan.overdue[asset] & first,
        option=np.where(is_rebuild, choices.rebuild_option[asset], choices.option[asset]),
        is_rebuild=is_rebuild,
        order_by=order_by(planned.economy.study.as_of, when, np.where(is_rebuild, np.nan, choices.lead_months[asset])),
    )


def need_draws(planned: Planned, shifts: Floats) -> Floats:
    """The need by draw and plan year, in money of the day."""
    return np.maximum(planned.need + shifts * planned.economy.price_index, 0)


def _with_range(need: Floats, draws: Floats) -> tuple[Floats, Floats]:
    """`draws` has them on its first axis."""
    low, high = range_of(draws)
    return np.minimum(low, need), np.maximum(high, need)


def year_rows(planned: Planned, needs: Floats, notes: Notebook) -> PlanYears:
    choices, plan, study = planned.choices, planned.plan, planned.economy.study
    years, year = np.arange(study.horizon_years), plan.year[:, None]
    spending, prices = planned.spending(plan.year), planned.prices(plan.year)
    waiting = (choices.best[:, None] <= years) & (years < year)
    replaced = planned.replace_year[:, None]
    age = np.where(years < replaced, choices.age[:, None] + years, (years - replaced) % choices.successor_life[:, None])
    # A year must pay for what has reached its deadline and is not yet replaced, and for successors that fall due.
    due = (planned.deadline[:, None] <= years) & (years <= year)
    mandatory = np.sum(prices * due + spending * (years > year), axis=0)
    shortfall = np.where((due & (years < year)).any(axis=0), np.maximum(mandatory - planned.budget, 0), 0)
    if plan.overdue.any():
        short = ", ".join(
            f"{study.first_plan_year + at} is short by {shortfall[at]:,.0f}" for at in np.flatnonzero(shortfall)
        )
        message = f"The budget leaves {plan.overdue.sum():,} of the assets past their maximum age or pin"
        notes.caution("budget_shortfall", "study", f"{message}: {short}." if short else f"{message}.")
    low, high = _with_range(planned.need, needs)
    return PlanYears(
        year=study.first_plan_year + years,
        budget=planned.budget,
        need=planned.need,
        need_low=low,
        need_high=high,
        spend=plan.spend,
        purchases=planned.buys(plan.year).sum(axis=0),
        backlog_assets=waiting.sum(axis=0),
        backlog_cost=(prices * waiting).sum(axis=0),
        shortfall=shortfall,
        mean_age_years=age.mean(axis=0),
    )


def summary_row(planned: Planned, budget_factor: float, needs: Floats) -> PlanSummary:
    plan, need = planned.plan, planned.need.sum()
    low, high = _with_range(need, needs.sum(axis=1))
    return PlanSummary(
        budget_factor=budget_factor,
        spend=plan.spend.sum(),
        delay_cost=plan.delay_cost,
        delay_cost_bound=plan.bound,
        gap=1 - plan.bound / plan.delay_cost if plan.delay_cost > 1e-9 * planned.choices.price.mean() else 0.0,
        assets_moved=int(np.count_nonzero(plan.year != np.minimum(planned.choices.best, len(planned.budget)))),
        assets_overdue=plan.overdue.sum(),
        need=need,
        need_low=low,
        need_high=high,
    )
