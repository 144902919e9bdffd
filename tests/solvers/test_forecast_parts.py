"""Each part of the forecast against a slow, independent twin."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, interpolate, stats

from econlife.solvers.forecast import leaning, ranges, splines
from econlife.solvers.forecast.own_level import Scatter, filter_levels, level_ahead, pass_through
from econlife.solvers.forecast.pooling import Evidence, Ways, pool
from econlife.solvers.forecast.resale import fit_resale
from econlife.solvers.forecast.survivors import retired_share, selection


def test_the_splines_are_scipys():
    random = np.random.default_rng(0)
    coefficients, years = random.normal(size=(1, splines.SIZE)), random.uniform(0, 150, 200)
    step = splines.PEAKS[1] - splines.PEAKS[0]
    peer = interpolate.BSpline(np.arange(-3, splines.SIZE + 1) * step, coefficients[0], 3)
    curve = np.zeros(200, dtype=int)
    assert splines.value(coefficients, curve, years) == pytest.approx(peer(np.log1p(years)))
    assert splines.basis(years) @ coefficients[0] == pytest.approx(peer(np.log1p(years)))
    assert splines.slope(coefficients, curve, years) == pytest.approx(peer(np.log1p(years), 1) / (1 + years))


@pytest.mark.parametrize("seed", range(3))
def test_pooling_equals_one_large_normal_model(seed):
    random, classes, size = np.random.default_rng(seed), 4, 3
    roots = random.normal(size=(classes, size, size)) * np.array([1, 3, 0.2, 0])[:, None, None]
    information = roots @ roots.mT
    score = (information @ random.normal(size=(classes, size, 1)))[..., 0]
    shared, own = (Ways(random.normal(size=(size, 4)), random.uniform(0.1, 2, 4)) for _ in range(2))
    usual = random.normal(size=size)
    prior = np.kron(np.ones((classes, classes)), shared.covariance) + np.kron(np.eye(classes), own.covariance)
    precision = np.linalg.inv(prior)
    blocks = [slice(at * size, (at + 1) * size) for at in range(classes)]
    for block, own_information in zip(blocks, information, strict=True):
        precision[block, block] += own_information
    covariance = np.linalg.inv(precision)
    mean = covariance @ (np.linalg.solve(prior, np.tile(usual, classes)) + score.ravel())

    pooled = pool(Evidence(information, score), usual, shared, own)
    assert pooled.mean.ravel() == pytest.approx(mean)
    assert pooled.covariance == pytest.approx(np.array([covariance[block, block] for block in blocks]))


def scatter(level=0.0, slope=0.0, passing=0.0, dispersion=1.0, power=1.0):
    return Scatter(*(np.array([value]) for value in (level, slope, passing, 0.7, dispersion, power, 0.0, 1e6)))


def run_filter(rate, expected, settings, tilt=0.0, exposure=1.0):
    ones = np.ones_like(rate, dtype=float)
    return filter_levels(rate, np.log(expected) * ones, exposure * ones, tilt * ones, ones < 0, settings)


def test_for_poisson_counts_the_filter_is_the_gamma_posterior():
    random, shape = np.random.default_rng(1), 2.0
    expected = np.linspace(0.2, 3, 12)[:, None]
    counts = random.poisson(expected * random.gamma(shape, 1 / shape, 50))
    settings = scatter(level=np.log1p(1 / shape))
    filtered = run_filter(counts, expected, settings)
    log_mean, variance = level_ahead(filtered.state, filtered.covariance, settings, np.zeros(50), np.ones(50))
    assert np.exp(log_mean) == pytest.approx((shape + counts.sum(axis=0)) / (shape + expected.sum()), rel=1e-3)
    assert np.expm1(variance) == pytest.approx(1 / (shape + counts.sum(axis=0)), rel=1e-3)


def test_for_small_scatter_the_filter_is_generalised_least_squares():
    random, years, unit = np.random.default_rng(2), np.arange(9), 1e-3
    tilt = np.linspace(-1, 1, 9)
    covariance = unit * (1 + 0.5 * np.outer(tilt, tilt) + 2 * 0.7 ** np.abs(years[:, None] - years))
    seen = np.array([0, 1, 2, 4, 5])  # a year in between is unknown
    deviation = random.normal(0, 0.02, 6)
    weights = np.linalg.solve(covariance[np.ix_(seen, seen)] + unit * np.eye(5), covariance[seen, 8])
    settings = scatter(unit, 0.5 * unit, 2 * unit, dispersion=unit, power=2.0)
    filtered = run_filter(1 + deviation[:, None], 1.0, settings, tilt[:6, None], np.isin(years[:6], seen)[:, None])
    log_mean, variance = level_ahead(filtered.state, filtered.covariance, settings, tilt[8:], np.array([3.0]))
    assert np.expm1(log_mean) == pytest.approx(weights @ deviation[seen], abs=5e-4)
    assert variance == pytest.approx(covariance[8, 8] - weights @ covariance[seen, 8], rel=0.02)


def test_the_worked_van_in_the_docs_is_current():
    settings = replace(scatter(0.3**2, passing=0.2**2, dispersion=0.4**2, power=2.0), persistence=np.array([0.8]))
    filtered = run_filter(np.array([[1.1], [1.5], [1.9]]), 1.0, settings)
    soon, later, lasting = np.exp(
        level_ahead(filtered.state, filtered.covariance, settings, 0, np.array([1, 5, 99]))[0]
    )
    page = (Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8")
    assert f"| {soon:.2f} |" in page
    assert f"{later:.2f} after five years and {lasting:.2f} in the end" in page


def test_what_passes_through_the_filter_is_its_derivative():
    settings, tilt = scatter(0.01, 0.004, 0.01, dispersion=0.01, power=2.0), np.linspace(-1, 1, 6)[:, None]
    change = np.random.default_rng(3).normal(size=(6, 1))
    base, moved = (run_filter(np.ones((6, 1)), np.exp(step * change), settings, tilt) for step in (0, 1e-6))
    left, _ = pass_through(change[..., None], base.gain, tilt, settings.persistence)
    assert left[..., 0] == pytest.approx((moved.log_mean - base.log_mean) / 1e-6, abs=0.03)


@pytest.mark.parametrize(("kappa", "score"), [(0.4, -1.0), (0.4, 1.5), (-0.3, 0.2)])
def test_the_survivors_correction_agrees_with_quadrature(kappa, score):
    def mean_above(values):
        return integrate.quad(lambda z: values(z) * stats.norm.pdf(z), score, 12)[0] / stats.norm.sf(score)

    found = selection(np.array([kappa]), np.array([score]), np.array([False]))
    assert np.exp(found.log_factor) == pytest.approx(mean_above(lambda z: np.exp(-kappa * z - kappa**2 / 2)))
    assert found.variance == pytest.approx(kappa**2 * stats.truncnorm.var(score, 12))


def test_the_share_retired_allows_for_a_register_that_lists_recent_retirements_only():
    random = np.random.default_rng(4)
    start, life = random.uniform(1980, 2025, 40_000), 12 * random.weibull(3, 40_000)
    listed = start + life > 2018
    start, life = start[listed], life[listed]
    age = np.minimum(life, 2025 - start)
    share = retired_share(np.zeros(len(age), dtype=int), start, age, age == life, 1)[0]
    assert share[:17] == pytest.approx(stats.weibull_min.cdf(np.arange(17), 3, scale=12), abs=0.02)


def test_with_many_sales_resale_is_statsmodels_quasi_likelihood_fit():
    random = np.random.default_rng(5)
    age = random.uniform(1, 14, 4000)
    share = 0.8 * 0.84**age * random.gamma(25, 1 / 25, 4000)
    peer = sm.GLM(share, sm.add_constant(age), sm.families.Tweedie(var_power=1.5)).fit()
    ours = fit_resale(np.zeros(4000, dtype=int), age, share, np.ones(4000), 1, paper_only=False)
    years = np.array([2.0, 7, 13])
    assert ours.forms.at(years[None])[0] == pytest.approx(peer.predict(sm.add_constant(years)), rel=0.015)


@pytest.mark.parametrize("understated", [1, 3])
def test_calibrated_ranges_hold_nine_in_ten_though_the_variance_is_wrong(understated):
    random, rows = np.random.default_rng(6), 20_000
    forecast, variance, zero = random.uniform(100, 900, rows), random.uniform(0.05, 0.3, rows), np.zeros(rows, int)
    past, future = random.gamma(1 / variance, forecast * variance, (2, rows))
    scores = ranges.calibrate(forecast, variance / understated, past, zero, zero, (1, 1))[0, 0]
    low, high = ranges.outcome_range(forecast, variance / understated, scores)
    assert [np.mean(future < low), np.mean(future > high)] == pytest.approx([0.05, 0.05], abs=0.01)


@pytest.mark.parametrize(("truth", "variance", "expected"), [(0.4, 0.1, 0.4), (-0.4, 0.1, 0), (0.4, 30, 0)])
def test_the_lean_finds_a_rules_share_unless_it_is_negative_or_costs_are_rare(truth, variance, expected):
    random, rows = np.random.default_rng(7), 5000
    gaps = random.normal(size=(rows, 2))
    errors, ones = truth * gaps[:, 0] + random.normal(0, 0.5, rows), np.ones(rows)
    weights = leaning.lean_weights(gaps, errors, ones, variance * ones, np.arange(rows), np.zeros(rows, int), 1)
    assert weights[0] == pytest.approx([expected, 0], abs=0.02)


def test_the_lean_fades_after_the_years_that_it_was_tested_on():
    factor = leaning.faded(np.array([[0.9, 0.8, 0.5]]), np.array([[-1, 0, 1, 2, 3, 4, 20]]))
    assert factor[0] == pytest.approx([1, 1, 0.9, 0.8, 0.5, 0.7, 1], abs=1e-3)
