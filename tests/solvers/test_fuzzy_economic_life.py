import itertools

import numpy as np
import pytest

from econlife.solvers.discounting import discount_factors
from econlife.solvers.economic_life import economic_life
from econlife.solvers.fuzzy_economic_life import annual_cost_range, fuzzy_economic_life
from econlife.tasks.examples.papers import paper_figures

PAPER = paper_figures()["biswas"]
EXAMPLE = (PAPER["price"], PAPER["running_cost"], PAPER["salvage_value"], PAPER["discount_rate"])


def test_table_1():
    best = fuzzy_economic_life(*EXAMPLE, cost_timing="start")
    assert best.annual_cost_by_life == pytest.approx(
        [3613.53, 3250.55, 3011.90, 2897.18, 2851.00, 2859.78, 2881.76], abs=0.006
    )
    assert best.life_years == 5


def test_table_2_and_the_cut_factors():
    salvage = np.array(PAPER["salvage_value"])
    salvage[5] = (780, 800, 850, 900)
    best = fuzzy_economic_life(*EXAMPLE[:2], salvage, EXAMPLE[3], cost_timing="start")
    assert (best.life_years, best.annual_cost) == (6, pytest.approx(2829.28, abs=0.006))
    cut = fuzzy_economic_life(*EXAMPLE[:3], 1 / np.array([0.92, 0.91, 0.90, 0.89]) - 1, cost_timing="start")
    assert cut.annual_cost_by_life[1] == pytest.approx(3272.86, abs=0.006)


def test_the_true_support_in_year_5():
    low, high = annual_cost_range(*EXAMPLE, cost_timing="start")
    assert (low[4], high[4]) == pytest.approx((2707.3, 2993.9), abs=0.06)


@pytest.mark.parametrize("alpha", [0, 0.4, 1])
def test_the_range_agrees_with_a_search_of_corners_and_rates(alpha):
    def cut(p):
        return p[0] + alpha * (p[1] - p[0]), p[3] - alpha * (p[3] - p[2])

    price, running, salvage, rate = EXAMPLE
    costs = [
        (c + f1 + f2 / (1 + r) - s / (1 + r) ** 2) / (1 + 1 / (1 + r))
        for c, f1, f2, s in itertools.product(cut(price), cut(running[0]), cut(running[1]), cut(salvage[1]))
        for r in np.linspace(*cut(rate), 200)
    ]
    low, high = annual_cost_range(*EXAMPLE, cost_timing="start", alpha=alpha)
    assert (low[1], high[1]) == pytest.approx((min(costs), max(costs)))


def test_a_batch_agrees_with_four_point_arithmetic_in_a_loop():
    random = np.random.default_rng(2)
    price, rate = np.sort(random.uniform(900, 1100, (10, 4))), np.sort(random.uniform(-0.02, 0.1, (10, 4)))
    running = np.sort(random.uniform(0.8, 1.2, (10, 9, 4))) * 60 * np.arange(1, 10)[:, None]
    salvage = np.sort(random.uniform(0.9, 1.1, (10, 9, 4))) * 600 * 0.8 ** np.arange(9)[:, None]
    best = fuzzy_economic_life(price, running, salvage, rate, cost_timing="start")
    for i, n in itertools.product(range(10), range(1, 10)):
        v = 1 / (1 + rate[i, ::-1])
        top = price[i] - (salvage[i, n - 1] * v**n)[::-1] + sum(running[i, j] * v**j for j in range(n))
        assert best.annual_cost_by_life[i, n - 1] == pytest.approx(np.mean(top / sum(v**j for j in range(n))[::-1]))
    scaled = fuzzy_economic_life(price * 1e7, running * 1e7, salvage * 1e7, rate, cost_timing="start")
    assert scaled.life_years.tolist() == best.life_years.tolist()


def test_crisp_input_gives_the_crisp_answer():
    running, salvage = np.array(PAPER["running_cost"])[:, :1], np.array(PAPER["salvage_value"])[:, :1]
    fuzzy = fuzzy_economic_life(6000, running, salvage, 0.1, 0.03)
    crisp = economic_life(6000, running[:, 0], salvage[:, 0], discount_factors(0.1, 7, 0.03))
    assert fuzzy.annual_cost_by_life == pytest.approx(crisp.annual_cost_by_life)


def test_a_triangle_is_a_trapezoid_with_one_peak():
    triangle = fuzzy_economic_life([5000, 6000, 8000], *EXAMPLE[1:])
    assert triangle.annual_cost == fuzzy_economic_life([5000, 6000, 6000, 8000], *EXAMPLE[1:]).annual_cost
    with pytest.raises(ValueError, match="least to greatest"):
        fuzzy_economic_life([8000, 6000, 5000], *EXAMPLE[1:])
