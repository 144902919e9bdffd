import numpy as np
import pytest

from econlife.solvers.defender import replacement_timing
from econlife.solvers.discounting import Discounting, discount_factors
from econlife.solvers.economic_life import economic_life, six_cases

N = np.arange(1.0, 11)
RUNNING = 124.57 + 60.89 * N + 29.73 * np.log10(N)
SALVAGE = 570 - 30 * N
PERCENT = 1.429 + 0.449 * N + 0.003 / N
NOMINAL = discount_factors(0.15, 10, 0, "start")


def factor(time, rate, inflation):
    """The slow twin of the discount factors: one year, or part of one, at a time."""
    value, year = 1.0, 0
    while time > 1e-12:
        value *= ((1 + inflation[year]) / (1 + rate)) ** min(time, 1)
        time, year = time - 1, year + 1
    return value


def test_the_six_published_cases_reproduce_to_the_cent():
    v = 1 / (1 + (15 - PERCENT) / (1 + PERCENT) / 100)
    cases = six_cases(1000, RUNNING, SALVAGE, Discounting(v**N, v ** (N - 1)), NOMINAL)
    assert [case.life_years for case in cases] == [4, 4, 4, 6, 6, 6]
    assert [round(float(case.annual_cost), 2) for case in cases] == [440.90, 501.65, 424.55, 525.46, 555.26, 518.51]


def test_the_six_cases_with_the_correct_real_rate():
    cases = six_cases(1000, RUNNING, SALVAGE, discount_factors(0.15, 10, PERCENT / 100, "start"), NOMINAL)
    assert [case.life_years for case in cases] == [4, 4, 4, 6, 6, 6]
    assert [round(float(case.annual_cost), 2) for case in cases] == [489.06, 501.65, 424.55, 548.74, 555.26, 518.51]


@pytest.mark.parametrize(("timing", "paid"), [("start", 0), ("middle", 0.5), ("end", 1)])
@pytest.mark.parametrize("rate", [0.08, 0.0, -0.01])
def test_a_batch_agrees_with_a_loop(timing, paid, rate):
    random = np.random.default_rng(1)
    inflation, price = random.uniform(0, 0.06, 12), random.uniform(500, 2000, 20)
    running = np.cumsum(random.uniform(-10, 70, (20, 12)), axis=1) + 130
    salvage = price[:, None] * random.uniform(0.6, 0.9, (20, 1)) ** np.arange(13)
    limit, factors = random.integers(1, 13, 20), discount_factors(rate, 12, inflation, timing)
    best = economic_life(price, running, salvage[:, 1:], factors, limit)
    when = replacement_timing(running, salvage, 600.0, factors, limit)
    w = [factor(j + paid, rate, inflation) for j in range(12)]
    for i in range(20):
        annual, extra = [], [0.0]
        for n in range(1, limit[i] + 1):
            net = sum(running[i, j] * w[j] for j in range(n)) - salvage[i, n] * factor(n, rate, inflation)
            annual.append((price[i] + net) / sum(w[:n]))
            extra.append(salvage[i, 0] + net - 600 * sum(w[:n]))
        assert (best.life_years[i], best.annual_cost[i]) == (np.argmin(annual) + 1, pytest.approx(min(annual)))
        m = int(np.argmin(extra))
        assert when.replace_in_years[i] == m
        deferral = extra[m + 1] - extra[m] if m < limit[i] else np.nan
        assert when.deferral_cost[i] == pytest.approx(deferral, nan_ok=True)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_scaling_money_changes_no_decision(scale):
    assert economic_life(1000 * scale, RUNNING * scale, SALVAGE * scale, NOMINAL).life_years == 4


def test_a_cost_that_still_falls_is_a_limit_and_not_an_optimum():
    best = economic_life(1000, [RUNNING, RUNNING[::-1]], SALVAGE, NOMINAL)
    assert best.at_max_age.tolist() == [False, True]


def test_a_defender_like_the_challenger_goes_at_the_economic_life():
    best = economic_life(1000, RUNNING, SALVAGE, NOMINAL)
    years = [
        replacement_timing(RUNNING[a:], SALVAGE[a - 1 :], best.annual_cost, NOMINAL).replace_in_years for a in (1, 3, 6)
    ]
    assert years == [3, 1, 0]


def test_the_window_holds_the_years_within_the_tolerance():
    # X = 0, -30, -40, -35, -5
    when = replacement_timing([70, 90, 105, 130], np.zeros(5), 100, discount_factors(0, 4), tolerance=6)
    assert (when.replace_in_years, when.window_start, when.window_end, when.deferral_cost) == (2, 2, 3, 5)
