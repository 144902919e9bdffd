"""From failure records to a class's lifetime and its doubt."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from studies import CURVES, REGISTER, found, gate, review

from econlife.solvers.weibull import SHAPES, fit_weibull, weibull_draws
from econlife.tasks.fit.failures import class_failures
from econlife.tasks.fit.model import Draws


def records(age, failed, entry=0):
    return pd.DataFrame({"asset_class": "van", "age_years": age, "failed": np.array(failed, int), "entry": entry})


def lifetime(folder, *columns):
    gated = gate(folder, lifetimes=records(*columns))
    return class_failures(gated.portfolio.lifetimes, 0, None, 150, Draws(0))[0], gated


@pytest.mark.parametrize(("step", "shape"), [(1, 0.8), (0.25, 0.7), (1, 3.0)])
def test_ages_rounded_down_are_fitted_as_intervals(tmp_path, step, shape):
    random = np.random.default_rng(0)
    life, entry = 8 * random.weibull(shape, 300), random.choice([0, 2, 5], 300)
    life, entry = life[life > entry], entry[life > entry]
    age, failed = np.floor(np.minimum(life, entry + 7) / step) * step, life < entry + 7

    def loss(logs):
        alive = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1])).sf
        return -np.sum(np.log((alive(age) - failed * alive(age + step)) / alive(entry)))

    slow = optimize.minimize(loss, [0, 2], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10}).x
    failures, gated = lifetime(tmp_path, age, failed, entry)
    assert (failures.shape, failures.scale) == pytest.approx(np.exp(slow), rel=1e-5)
    assert (failures.note, gated.row_counts["lifetimes"]["used"]) == ("", len(age))
    assert any(f"n + {step}" in row["message"] for row in found(gated, "assumption"))


def test_the_draws_agree_with_a_grid_over_the_likelihood():
    age, failed = np.array([11.0, 12, 3, 5, 8, 9, 10, 10]), np.arange(8) < 2
    shape, scale = np.geomspace(0.5, 150, 300)[:, None], np.geomspace(8, 100, 3000)
    law = stats.weibull_min(shape[..., None], scale=scale[:, None])
    # A prior that is flat in the log of scale^−shape is, in log scale, proportional to the shape.
    weight = (shape * np.exp(np.where(failed, law.logpdf(age), law.logsf(age)).sum(axis=-1))).clip(0)
    shapes, scales = weibull_draws(age, failed, 0, 0, stats.qmc.Sobol(2, rng=0).random(4096))
    shares = [0.05, 0.5, 0.95]
    for drawn, grid, mass in ((shapes, shape[:, 0], weight.sum(axis=1)), (scales, scale, weight.sum(axis=0))):
        assert np.quantile(drawn, shares) == pytest.approx(
            np.interp(shares, mass.cumsum() / mass.sum(), grid), rel=0.03
        )


def test_two_failures_leave_the_lifetime_in_doubt(tmp_path):
    failures, _ = lifetime(tmp_path, [11, 12, 3, 5, 8, 9, 10, 10], np.arange(8) < 2)
    low, high = np.quantile(failures.chance.draws[:, 12], [0.05, 0.95])
    assert low < 0.35 < failures.chance.value[12] < 0.9 < high
    assert "2 failures" in failures.note


@pytest.mark.parametrize("count", [3, 8, 40])
def test_failures_at_one_age_give_the_steepest_lifetime(tmp_path, count):
    failures, _ = lifetime(tmp_path, [14] * count + [3, 9], [1] * count + [0, 0])
    assert (failures.shape, failures.scale) == pytest.approx((SHAPES[1], 14), rel=1e-3)
    assert "one age" in failures.note
    assert np.ptp(failures.chance.draws[:, 14]) > 0.15
    assert np.median(failures.chance.draws[:, 15]) > 0.99
    assert np.all((failures.chance.draws >= 0) & (failures.chance.draws <= 1))


def test_a_unit_about_to_reach_the_age_at_which_all_failed_goes_now(tmp_path):
    results = review(
        tmp_path,
        assets=REGISTER + "old,van,2020-01-01,600\n",
        curves=CURVES.split("\n")[0] + "\n" + "".join(f"van,{age},20,0\n" for age in range(1, 21)),
        classes="asset_class,failure_cost\nvan,9000\n",
        lifetimes=records([7] * 5, [1] * 5),
    )
    assert results.table("recommendations")["replace_in_years"].tolist() == [0]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (([5, 9, 15, 21, 40, 50, 55, 60], [1] * 4 + [0] * 4, [4, 8, 14, 20, 25, 30, 35, 40]), "`entry_age_years`"),
        (([9, 9, 4], [1, 1, 0]), "2 failures only, at one age"),
        (([0, 0, 0], [1, 1, 1]), "very start of life"),
        (([0, 0, 0, 6], [1, 1, 1, 0]), "very start of life"),
    ],
)
def test_why_no_lifetime_can_be_fitted(tmp_path, columns, words):
    assert words in lifetime(tmp_path, *columns)[0]


def test_a_fine_step_gives_the_exact_fit():
    age = 10 * np.random.default_rng(1).weibull(2, 50)
    shape, _, scale = stats.weibull_min.fit(age, floc=0)
    fit = fit_weibull(age, True, step_years=1e-6)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
