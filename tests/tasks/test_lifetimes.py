"""From failure records to a class's lifetime and its doubt."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from studies import CURVES, REGISTER, found, gate, review

from econlife.solvers.lifetimes import SHAPES, Likelihood, Records, fit_lifetimes, lifetime_draws
from econlife.solvers.weibull import fit_weibull
from econlife.tasks.fit.draws import Draws
from econlife.tasks.fit.failures import fit_failures
from econlife.tasks.fit.typed import Figures


def records(age, failed, entry=0):
    return pd.DataFrame({"asset_class": "van", "age_years": age, "failed": np.array(failed, int), "entry": entry})


def lifetime(folder, *columns):
    gated = gate(folder, lifetimes=records(*columns))
    return fit_failures(gated.portfolio.lifetimes, Figures.of([None, None]), Draws(0))[0][:1], gated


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
    assert (*failures.shape, *failures.scale) == pytest.approx(np.exp(slow), rel=1e-5)
    assert (failures.note[0], gated.row_counts["lifetimes"]["used"]) == ("", len(age))
    assert any(f"n + {step}" in row["message"] for row in found(gated, "assumption"))


def test_the_draws_agree_with_a_grid_over_the_likelihood():
    age, failed = np.array([11.0, 12, 3, 5, 8, 9, 10, 10]), np.arange(8) < 2
    shape, scale = np.geomspace(0.5, 150, 300)[:, None], np.geomspace(8, 100, 3000)
    law = stats.weibull_min(shape[..., None], scale=scale[:, None])
    # A prior that is flat in the log of scale^−shape is, in log scale, proportional to the shape.
    weight = (shape * np.exp(np.where(failed, law.logpdf(age), law.logsf(age)).sum(axis=-1))).clip(0)
    likelihood = Likelihood(Records(np.zeros(8, int), age, failed, np.zeros(8)), np.zeros(1))
    shapes, scales = lifetime_draws(likelihood, fit_lifetimes(likelihood), stats.qmc.Sobol(2, rng=0).random(4096))
    shares = [0.05, 0.5, 0.95]
    for drawn, grid, mass in ((shapes, shape[:, 0], weight.sum(axis=1)), (scales, scale, weight.sum(axis=0))):
        assert np.quantile(drawn, shares) == pytest.approx(
            np.interp(shares, mass.cumsum() / mass.sum(), grid), rel=0.03
        )


def test_two_failures_leave_the_lifetime_in_doubt(tmp_path):
    failures, _ = lifetime(tmp_path, [11, 12, 3, 5, 8, 9, 10, 10], np.arange(8) < 2)
    low, high = np.quantile(failures.chance(150, drawn=True)[0, :, 12], [0.05, 0.95])
    assert low < 0.35 < failures.chance(150)[0, 0, 12] < 0.9 < high
    assert "2 failures" in failures.note[0]


@pytest.mark.parametrize("count", [3, 8, 40])
def test_failures_at_one_age_give_the_steepest_lifetime(tmp_path, count):
    failures, _ = lifetime(tmp_path, [14] * count + [3, 9], [1] * count + [0, 0])
    assert (*failures.shape, *failures.scale) == pytest.approx((SHAPES[1], 14), rel=1e-3)
    assert "one age" in failures.note[0]
    (draws,) = failures.chance(150, drawn=True)
    assert np.ptp(draws[:, 14]) > 0.15
    assert np.median(draws[:, 15]) > 0.99
    assert np.all((draws >= 0) & (draws <= 1))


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
    failures, _ = lifetime(tmp_path, *columns)
    assert not failures.is_known[0]
    assert words in failures.note[0]


def test_groups_fitted_together_get_what_each_gets_alone():
    random = np.random.default_rng(2)
    group, step = np.repeat(np.arange(8), 25), np.tile([0.0, 1.0], 4)
    life = random.uniform(5, 20, 8)[group] * random.weibull(random.uniform(0.8, 6, 8)[group])
    age, failed = np.where(step[group], np.floor(np.minimum(life, 18)), np.minimum(life, 18)), life < 18
    fits = fit_lifetimes(Likelihood(Records(group, age, failed, np.zeros(200)), step))
    for at in range(8):
        own, dead = age[group == at], failed[group == at]
        data = (
            stats.CensoredData(interval=np.column_stack([own, own + 1])[dead], right=own[~dead])
            if step[at]
            else stats.CensoredData(own[dead], right=own[~dead])
        )
        shape, _, scale = stats.weibull_min.fit(data, floc=0)
        assert (fits.shape[at], fits.scale[at]) == pytest.approx((shape, scale), rel=1e-3)


def test_a_fine_step_gives_the_exact_fit():
    age = 10 * np.random.default_rng(1).weibull(2, 50)
    shape, _, scale = stats.weibull_min.fit(age, floc=0)
    fit = fit_weibull(age, True, step_years=1e-6)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
