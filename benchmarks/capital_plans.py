"""The capital plan against its bound, and against replacing the oldest first under the same budget."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import fitted_fleet, show

from econlife.tasks.plan.capital import FREE, make_plan
from econlife.tasks.solve.choices import Choices, choices_of
from econlife.tasks.solve.economy import economies
from econlife.tasks.solve.given import Given, batches

#: The budget of each year, as a share of the mean yearly need.
BUDGET_SHARE = 0.85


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


def problem(assets, seed=0):
    with tempfile.TemporaryDirectory() as folder:
        settings, _, fitted = fitted_fleet(Path(folder), assets, seed)
    economy = economies(fitted.money, settings)["base"]
    choices = Choices.joined([choices_of(Given.of(fitted.fleet[rows], economy)) for rows in batches(fitted.fleet)])
    pins = np.full(assets, FREE)
    return (choices, replace(economy, budget=[BUDGET_SHARE * make_plan(choices, economy, pins).need.mean()]), pins)


def main():
    for assets in (1_000, 100_000):
        choices, economy, pins = problem(assets)
        start = time.perf_counter()
        planned = make_plan(choices, economy, pins)
        seconds, plan = time.perf_counter() - start, planned.plan
        usual = choices.delay_cost[np.arange(assets), oldest_first(choices, planned.budget, economy.price_index)].sum()
        figures = {
            "above its bound": f"{1 - plan.bound / plan.delay_cost:.3%}",
            "cost of delay saved on oldest first": f"{1 - plan.delay_cost / usual:.1%}",
            "assets overdue": plan.overdue.sum(),
            "seconds": f"{seconds:.1f}",
        }
        show(f"Capital plan: {assets:,} assets, {BUDGET_SHARE:.0%} of the need", figures)


if __name__ == "__main__":
    main()
