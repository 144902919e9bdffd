import itertools
from dataclasses import replace

import numpy as np
import pytest

from econlife.solvers.technology import (
    TechnologyProblem,
    technology_criterion,
    technology_schedule,
    technology_sensitivity,
)
from econlife.tasks.examples.papers import kusaka_problem, paper_figures

TABLE_2 = kusaka_problem(paper_figures()["kusaka"])
CASE = replace(TABLE_2, price=5000)


def times(replace_at):
    return (23 + np.flatnonzero(replace_at)).tolist()


def test_table_2():
    rule, exact = technology_criterion(TABLE_2), technology_schedule(TABLE_2)
    assert rule.decision.tolist() == ["replace"] * 5 + ["undecided", "keep"]
    assert rule.efficiency == pytest.approx(
        [0.395161, 0.348341, 0.311441, 0.159436, 0.103376, 0.093512, 0.036549], abs=1e-6
    )
    assert (rule.keep_below[0], rule.replace_above[0]) == pytest.approx((0.036920, 0.093619), abs=1e-5)
    assert (23 + rule.u_if_replaced[:6]).tolist() == [29, 32, 35, 55, 55, 55]
    assert (23 + rule.u_if_kept[5:]).tolist() == [23, 55]
    assert (23 + rule.v_star).tolist() == [36, 34, 32, 23, 23, 23, 23]
    assert rule.max_replacements.tolist() == [9, 4, 3, 1, 1, 1, 0]
    assert 23 + rule.next_latest[1] == 39
    assert [times(row) for row in exact.replace_at] == [[23, 29, 38], [23, 27, 37], [23, 35], [23], [23], [23], []]
    assert exact.cost == pytest.approx([26641.1, 27482.8, 28278.9, 34319.2, 39104.0, 40539.4, 63595.9], abs=0.06)


@pytest.mark.parametrize(
    ("field", "value", "if_1200", "if_1500_or_2455"),
    [
        ("ageing_factor", 0.974, [], [23]),
        ("ageing_factor", 0.98726, [], [23]),
        ("ageing_factor", 1.0, [30], [23]),
        ("ageing_factor", 1.01227, [30, 38], [23, 27, 37]),
        ("ageing_factor", 1.02411, [29, 34, 42], [23, 24, 26, 29, 34, 42]),
        ("advance_factor", 0.974, [30, 38], [23, 25, 29, 38]),
        ("advance_factor", 0.98726, [33], [23, 35]),
        ("advance_factor", 1.0, [29], [23]),
        ("advance_factor", 1.01227, [23], [23]),
        ("advance_factor", 1.02411, [23], [23]),
        ("price_factor", 1.0, [30, 36, 44], [23, 26, 30, 36, 44]),
        ("price_factor", 1.01227, [30, 39], [23, 29, 39]),
        ("price_factor", 1.02411, [33], [23, 34]),
        ("salvage_factor", 0.8254, [33], [23, 36]),
        *[("salvage_factor", value, [33], [23, 35]) for value in (0.86596, 0.89112, 0.90852, 0.92106)],
        ("periods", 12, [30], [23, 26]),  # from here on, Table 4
        ("periods", 16, [30], [23, 28]),
        ("periods", 20, [30], [23, 30]),
        ("periods", 24, [31], [23, 32]),
        ("periods", 28, [30, 35], [23, 26, 35]),
        ("periods", 32, [30, 38], [23, 27, 37]),
        ("periods", 36, [30, 40], [23, 28, 39]),
        ("periods", 40, [30, 41], [23, 29, 41]),
    ],
)
def test_tables_3_and_4(field, value, if_1200, if_1500_or_2455):
    (exact,) = technology_sensitivity(replace(CASE, old_running_cost=[1200, 1500, 2455]), field, [value])
    assert [times(row) for row in exact.replace_at] == [if_1200, if_1500_or_2455, if_1500_or_2455]


def random_problems(count, periods):
    random = np.random.default_rng(8)
    alpha, rho, phi, tau, delta = (
        random.uniform(*r, count) for r in [(0.85, 1.02), (0.8, 1.3), (0.5, 0.98), (0.8, 1.1), (0.8, 1.1)]
    )
    rho[::7], delta[1::7], phi[2::7], rho[3::7] = phi[::7], phi[1::7], 0, 1 / alpha[3::7]
    money = [random.uniform(*r, count) for r in [(500, 2000), (0, 900), (50, 900), (50, 400)]]
    return [*money, alpha, rho, phi, np.full(count, periods), tau, delta]


def problem_of(columns):
    return TechnologyProblem(*columns[:7], int(columns[7][0]), *columns[8:])


def test_the_schedule_agrees_with_enumeration():
    columns = random_problems(28, 7)
    exact = technology_schedule(problem_of(columns))
    for i, (price, salvage, old, new, alpha, rho, phi, _, tau, delta) in enumerate(zip(*columns, strict=True)):
        costs = {}
        for plan in itertools.product([False, True], repeat=7):
            running, worth, total = old, salvage, 0
            for t, buy in enumerate(plan):
                if buy:
                    total += (price * delta**t - worth) * alpha**t
                    running, worth = new * tau**t, price * delta**t
                total += running * alpha**t
                running, worth = running * rho, worth * phi
            costs[plan] = total - worth * alpha**7
        assert exact.cost[i] == pytest.approx(min(costs.values())) == costs[tuple(exact.replace_at[i])]


@pytest.mark.parametrize("periods", [1, 2, 3, 12])
def test_the_criterion_window_and_bound_never_contradict_the_schedule(periods):
    columns = random_problems(4000, periods)
    rule, exact = technology_criterion(problem_of(columns)), technology_schedule(problem_of(columns))
    assert exact.replace_at[rule.decision == "replace", 0].all()
    assert not exact.replace_at[rule.decision == "keep", 0].any()
    assert np.all(exact.replace_at.sum(axis=1) <= rule.max_replacements)
    later = exact.replace_at.copy()
    later[rule.decision == "replace", 0] = False
    happens, when = later.any(axis=1), later.argmax(axis=1)
    assert happens[rule.next_is_certain].all()
    assert np.all((rule.next_earliest <= when) & (when <= rule.next_latest) | ~happens)
    scaled = technology_schedule(problem_of([money * 1e6 for money in columns[:4]] + columns[4:]))
    assert np.array_equal(scaled.replace_at, exact.replace_at)
