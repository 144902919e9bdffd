import itertools

import numpy as np
import pytest
from scipy import optimize, sparse

from econlife.solvers.capital_plan import capital_plan


def portfolio(seed, assets, horizon):
    random = np.random.default_rng(seed)
    price, best = random.uniform(10, 100, assets), random.integers(0, horizon, assets)
    delay = price[:, None] * random.uniform(0.005, 0.05, (assets, 1)) * (np.arange(horizon + 1) - best[:, None]) ** 2
    return delay, price, random.integers(2, horizon + 3, assets), 1.03 ** np.arange(horizon), best


def spending(years, price, life, index):
    spend = np.zeros(len(index))
    for first, cost, every in zip(years, price, life, strict=True):
        spend[first::every] += cost * index[first::every]
    return spend


@pytest.mark.parametrize("seed", range(20))
def test_a_small_plan_equals_exhaustive_search(seed):
    delay, price, life, index, best = portfolio(seed, 6, 3)
    budget, deadline, earliest = (
        np.array([150, 110, 130.0]),
        best + np.array([1, 9, 9, 9, 9, 0]),
        np.array([0, 0, 0, 0, 0, best[5]]),
    )
    costs = [
        delay[range(6), years].sum()
        for years in itertools.product(range(4), repeat=6)
        if np.all((earliest <= years) & (years <= deadline)) and np.all(spending(years, price, life, index) <= budget)
    ]
    plan = capital_plan(delay, price, life, budget, index, earliest, deadline)
    assert plan.spend == pytest.approx(spending(plan.year, price, life, index))
    assert np.all(plan.spend <= budget)
    assert plan.overdue.any() == (not costs)
    if costs:
        assert plan.delay_cost == pytest.approx(min(costs)) == pytest.approx(plan.bound, abs=1e-4)


def test_what_is_mandatory_goes_first_and_never_passes_the_budget():
    delay = np.array([[0, 1, 2], [0, 1, 2], [0, 500, 900.0]])
    plan = capital_plan(delay, [60, 60, 40], 9, [70, 100], deadline=[0, 0, 9])
    assert (sorted(plan.year[:2]), plan.year[2], plan.overdue.sum()) == ([0, 1], 1, 1)
    assert capital_plan(delay, [60, 60, 40], 9, 0, deadline=[0, 0, 9]).spend.tolist() == [0, 0]
    assert capital_plan(delay, [60, 60, 40], 9, 160).year.tolist() == [0, 0, 0]


def relaxed_optimum(delay, price, life, budget, index):
    assets, options = delay.shape
    spend = [
        spending([year], [cost], [every], index)
        for cost, every in zip(price, life, strict=True)
        for year in range(options)
    ]
    one_each = sparse.kron(sparse.eye(assets), np.ones((1, options)))
    return optimize.linprog(
        delay.ravel(), np.transpose(spend), np.full(len(index), budget), one_each, np.ones(assets)
    ).fun


@pytest.mark.slow
@pytest.mark.parametrize("alike", [False, True])
def test_a_large_plan_is_near_the_bound_of_the_whole_relaxation(alike):
    delay, price, life, index, _ = portfolio(0, 4000, 6)
    if alike:
        delay, price, life = (np.repeat(values[:4], 1000, axis=0) for values in (delay, price, life))
    budget = 0.1 * price.sum()
    plan = capital_plan(delay, price, life, budget, index)
    assert np.all(spending(plan.year, price, life, index) <= budget)
    assert np.array_equal(plan.year, capital_plan(delay, price, life, budget, index).year)
    whole = relaxed_optimum(delay, price, life, budget, index)
    assert plan.bound <= whole * (1 + 1e-9) <= plan.delay_cost <= 1.01 * plan.bound
