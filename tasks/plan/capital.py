"""The capital plan: one problem for each pot."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints, pick
from ...solvers.planning.planner import EXACT, FEW_ASSETS, QUICK, Assets, Effort, Plan, plan_of
from .planning import Deals, Planning
from .pots import Pots


@dataclass(frozen=True)
class Planned:
    planning: Planning
    pots: Pots
    option: Ints
    gap_cost: float
    """How much a better plan could save at most."""

    @cached_property
    def year(self) -> Ints:
        """Of each asset's first purchase, or the horizon."""
        return np.where(self.planning.is_ordered, self.planning.earliest, self.option)

    @property
    def replace_year(self) -> Ints:
        """That of its replacement, which may follow a rebuild."""
        return np.asarray(np.minimum(self.year + self.planning.choices.years_rebuilt, self.planning.horizon))

    @property
    def named_year(self) -> Floats:
        """The same by its name, and NaN past the horizon."""
        study = self.planning.economy.study
        return np.where(self.replace_year < study.horizon_years, study.first_plan_year + self.replace_year, np.nan)

    @cached_property
    def delay_costs(self) -> Floats:
        return np.asarray(pick(self.planning.choices.delay_cost, self.year) * self.planning.choices.is_replaced)

    @property
    def delay_cost(self) -> float:
        return float(self.delay_costs.sum())

    @property
    def is_overdue(self) -> Bools:
        return np.asarray(self.year > self.planning.deadline)

    @cached_property
    def deals(self) -> Deals:
        return self.planning.deals(self.option)


@dataclass(frozen=True)
class Pot:
    """One pot's problem, for any budget."""

    planning: Planning
    rows: Ints
    assets: Assets
    spoken_for: Floats
    """By plan year."""
    start: Ints | None = None

    def plan(self, budget: Floats, effort: Effort) -> Plan:
        economy = self.planning.economy
        if not len(self.rows):
            return Plan(self.rows, 0.0, 0.0, self.rows > 0, np.zeros_like(budget))
        effort = EXACT if len(self.planning.due) <= FEW_ASSETS and effort != QUICK else effort
        left, carry_over = budget - self.spoken_for, economy.settings.budget.carry_over
        return plan_of(self.assets, left, economy.price_index, carry_over, effort, self.start)

    def no_dearer_than(self, year: Ints) -> "Pot":
        """With each asset's options cut to those that cost no more than this one."""
        delay = self.assets.delay_cost
        barred = np.where(delay > pick(delay, year)[:, None], np.inf, delay)
        return replace(self, assets=replace(self.assets, delay_cost=barred), start=year)


def problems_of(planning: Planning, pots: Pots, holds_still: bool = True) -> list[Pot]:
    settled, assets, start = planning.settled, planning.assets, None
    net = settled.cost - settled.proceeds * planning.economy.settings.budget.add_proceeds
    spoken_for, of = settled.totals(net, pots.of, planning.horizon), pots.of[: len(planning.due)]
    if holds_still and planning.move_cost is not None:
        assets = replace(assets, delay_cost=assets.delay_cost + planning.move_cost)
        is_open = (np.arange(planning.horizon + 1) >= planning.earliest[:, None]) & (planning.move_cost == 0)
        start = np.where(is_open, assets.delay_cost, np.inf).argmin(axis=1)
        start = np.where(is_open.any(axis=1), start, planning.due)
    if len(spoken_for) == 1:
        return [Pot(planning, np.arange(len(of)), assets, spoken_for[0], start)]
    members = np.split(np.argsort(of, kind="stable"), np.bincount(of, minlength=len(spoken_for)).cumsum()[:-1])
    return [
        Pot(planning, rows, assets[rows], own, None if start is None else start[rows])
        for rows, own in zip(members, spoken_for, strict=True)
    ]


def joined(problems: list[Pot], plans: list[Plan], pots: Pots) -> Planned:
    planning = problems[0].planning
    option = np.zeros(len(planning.due), dtype=int)
    for problem, plan in zip(problems, plans, strict=True):
        option[problem.rows] = plan.year
    return Planned(planning, pots, option, sum(plan.delay_cost - plan.bound for plan in plans))
