"""The capital plan against its bound and against replacing the oldest first, and what a budget adds to a run."""

import tempfile
import time
from pathlib import Path

import numpy as np
from harness import fitted_fleet, process, show, write_study

from econlife.solvers.planning.planner import PROVEN
from econlife.tasks.examples.synthetic import simulate
from econlife.tasks.plan.capital import joined, problems_of
from econlife.tasks.plan.planning import Planning
from econlife.tasks.plan.pots import Pots
from econlife.tasks.plan.terms import Terms
from econlife.tasks.solve.choices import Choices, choices_of
from econlife.tasks.solve.economy import economies
from econlife.tasks.solve.given import Given, batches

#: The budget of each year, as a share of the mean yearly need.
BUDGET_SHARE = 0.85
#: Assets, plan years and departments.
SIZES = ((300, 10, 1), (300, 10, 4), (300, 30, 1), (1_000, 10, 1), (1_000, 30, 1), (100_000, 10, 1))
MONEY = """[budget]
by = "depot"
annual = { North = 650_000, South = 650_000, East = 650_000, Harbour = 650_000 }
[fund]
opening_balance = 6_000_000
"""


def oldest_first(choices, budget, price_index):
    """Each year: successors that fall due, then assets at their maximum age, then the oldest of those due, while
    money lasts.
    """
    horizon = len(budget)
    year, room = np.full(len(choices.age), horizon), budget.copy()
    for now in range(horizon):
        due = np.flatnonzero((year == horizon) & (choices.best <= now))
        for asset in due[np.lexsort((-choices.age[due], choices.years_left[due] > now))]:
            years = slice(now, horizon, choices.successor_life[asset])
            cost = choices.price[asset] * price_index[years]
            if np.all(cost <= room[years]):
                year[asset] = now
                room[years] -= cost
    return year


def problem(assets, horizon, departments, seed=0):
    with tempfile.TemporaryDirectory() as folder:
        settings, _, fitted = fitted_fleet(Path(folder), assets, seed, settings=f"horizon_years = {horizon}")
    economy = economies(fitted.money, settings)["base"]
    choices = Choices.joined([choices_of(Given.of(fitted.fleet[rows], economy)) for rows in batches(fitted.fleet)])
    planning, of = Planning.of(choices, economy, Terms.none(assets)), np.arange(assets) % departments
    pots = Pots(np.arange(departments), of, planning.need.totals(planning.need.cost, of, horizon))
    return planning, pots.at(BUDGET_SHARE * pots.budget.mean(axis=1, keepdims=True))


def plan(planning, pots):
    problems = problems_of(planning, pots)
    return joined(problems, [each.plan(own, PROVEN) for each, own in zip(problems, pots.budget, strict=True)], pots)


def gaps():
    for assets, horizon, departments in SIZES:
        planning, pots = problem(assets, horizon, departments)
        start = time.perf_counter()
        planned = plan(planning, pots)
        figures = {
            "seconds": f"{time.perf_counter() - start:.1f}",
            "above its bound": f"{planned.gap_cost / planned.delay_cost:.2%}",
        }
        if departments == 1:
            year = oldest_first(planning.choices, pots.budget[0], planning.economy.price_index)
            usual = planning.choices.delay_cost[np.arange(assets), year].sum()
            figures["cost of delay saved on oldest first"] = f"{1 - planned.delay_cost / usual:.0%}"
        show(f"{assets:,} assets, {horizon} years, pots: {departments}", figures)


def whole_runs():
    tables = simulate(300, 0).tables
    studies = {"no budget": "", "departments and a fund": MONEY, "those over 30 years": f"horizon_years = 30\n{MONEY}"}
    for flags in ((), ("--direct",)):
        with tempfile.TemporaryDirectory() as folder:
            paths = [write_study(Path(folder) / str(at), tables, text) for at, text in enumerate(studies.values())]
            runs = [
                [process("-m", "econlife", "run", path, "--out", path.parent / "out", *flags)[0] for path in paths]
                for _ in range(2)
            ]
        none, budgeted, long = np.min(runs, axis=0)
        figures = {
            "departments and a fund, over no budget": f"{budgeted / none:.2f}",
            "30 years over 10": f"{long / budgeted:.2f}",
        }
        show(" ".join(["econlife run, 300 assets", *flags]), figures)


if __name__ == "__main__":
    gaps()
    whole_runs()
