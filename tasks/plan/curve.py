"""What other level budgets would do, and the least that clears the backlog."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from ...solvers.arrays import Floats, pick
from ...solvers.planning.planner import QUICK, SEARCHED, Plan
from ..schema.plan_tables import BudgetCurve
from .capital import Planned, Pot, joined, problems_of
from .outlook import operation_totals
from .workshop import Workshop
from .years import backlog

#: The least clearing budget is found to within this share.
_NEAR = 0.02
#: The curve's points: shares of the lesser of the budget and the clearing budget, and of the way on to the greater.
_CUTS, _RISES = (0.5, 0.7, 0.8, 0.9, 1.0), (1 / 3, 2 / 3, 1.0)
#: It goes on to this multiple of the budget at least.
_MORE = 1.1


@dataclass(frozen=True)
class Curve:
    rows: list[BudgetCurve]
    clearing: Floats
    """By pot."""


def curve_of(base: Planned, known: Sequence[Planned], workshop: Workshop) -> Curve:
    """A plan of `known` stands for a level that it is at, unless it holds to a last plan."""
    planning, pots, given = base.planning, base.pots, base.pots.budget.mean(axis=1)
    problems = problems_of(planning, pots, holds_still=False)
    need = planning.need.totals(planning.need.cost, pots.of, planning.horizon)
    found = workshop.each(
        "the least budget that is enough", [partial(_clearing, *pair) for pair in zip(problems, need, strict=True)]
    )
    clearing = np.array([level for level, _ in found])
    plans = {(at, level): plan for at, (level, plan) in enumerate(found)}
    for planned in known if planning.move_cost is None else ():
        for at, (problem, budget) in enumerate(zip(problems, planned.pots.budget, strict=True)):
            if np.all(budget == budget[0]):
                plans[at, budget[0]] = _plan_in(planned, problem)
                if planned is base:
                    given[at] = budget[0]  # the mean may differ from it by rounding, and would miss this plan
    low, high = np.minimum(given, clearing), np.maximum(given, clearing)
    rises = _RISES if high.sum() > _MORE * given.sum() else _RISES[-1:]
    points = [*(share * low for share in _CUTS), given, *(high - (1 - share) * (high - given) for share in rises)]
    points.append(np.maximum(high, given * _MORE))
    levels = list({round(float(level.sum()), 2): level for level in points}.values())
    lacking = list(dict.fromkeys(key for level in levels for key in enumerate(level) if key not in plans))
    jobs = [partial(problems[at].plan, np.full(planning.horizon, level), QUICK) for at, level in lacking]
    plans |= dict(zip(lacking, workshop.each("the budget curve", jobs), strict=True))
    for lower, higher in pairwise(levels):
        for at, problem in enumerate(problems):
            # More money can cost more delay, where it goes to what is overdue. Here no asset may lose by it.
            if plans[at, higher[at]].delay_cost > (before := plans[at, lower[at]]).delay_cost:
                plans[at, higher[at]] = problem.no_dearer_than(before.year).plan(
                    np.full(planning.horizon, higher[at]), QUICK
                )
    planned_at = (
        joined(problems, [plans[key] for key in enumerate(level)], pots.at(level[:, None])) for level in levels
    )
    return Curve([_row(planned) for planned in planned_at], clearing)


def _plan_in(planned: Planned, problem: Pot) -> Plan:
    year = planned.option[problem.rows]
    cost = float(pick(problem.assets.delay_cost, year).sum())
    return Plan(year, cost, 0.0, planned.is_overdue[problem.rows], np.zeros(0))


def _clearing(problem: Pot, need: Floats) -> tuple[float, Plan]:
    """By bisection, from the need of the dearest year. The end is checked with a fuller search, as a run would make."""
    horizon = len(need)
    is_due = problem.planning.due[problem.rows] < horizon

    def clears(plan: Plan) -> bool:
        return not np.any(is_due & (plan.year == horizon))

    low, high = 0.0, (ample := float(np.ceil(need.max())))
    level = min(need.mean(), high / (1 + _NEAR))
    while high > (1 + _NEAR) * low and high > 1:
        low, high = (low, level) if clears(problem.plan(np.full(horizon, level), QUICK)) else (level, high)
        level = (low + high) / 2 if low else 0.8 * high if high > ample / 3 else high / 8
    high = float(np.ceil(high))
    while not clears(plan := problem.plan(np.full(horizon, high), SEARCHED)) and high < ample:
        high = min(float(np.ceil(high * (1 + _NEAR))), ample)
    return high, plan


def _row(planned: Planned) -> BudgetCurve:
    is_waiting, price = backlog(planned, planned.planning.horizon - 1)
    totals = operation_totals(planned)
    return BudgetCurve(
        budget=planned.pots.budget[:, 0].sum(),
        spend=planned.deals.cost.sum(),
        delay_cost=planned.delay_cost,
        backlog_assets=is_waiting.sum(),
        backlog_cost=price[is_waiting].sum(),
        assets_overdue=planned.is_overdue.sum(),
        upkeep=totals["upkeep"].sum(),
        downtime_hours=totals["downtime_hours"].sum(),
        failures=totals["failures"].sum(),
    )
