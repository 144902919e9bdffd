import numpy as np
import pytest
from peers import relife_optimal_age
from scipy import integrate, optimize, stats

from econlife.solvers.fuzzy_age_replacement import credibility_age_replacement, expected_cost, fuzzy_age_replacement
from econlife.solvers.spsa import simulation_weights
from econlife.solvers.weibull import fit_weibull, weibull_age_replacement


def by_quadrature(points, failure, planned, age):
    """Equation 18, integrated numerically."""

    def below(t):
        return np.interp(t, points, [0, 0.5, 0.5, 1])

    integral = integrate.quad(
        lambda t: below(t) / t**2, min(points[0], age), age, points=[p for p in points if p < age]
    )[0]
    return failure * integral + ((failure - planned) * below(age) + planned) / age


def random_units(count):
    random = np.random.default_rng(5)
    return np.sort(random.uniform(0.5, 20, (count, 4))), random.uniform(110, 1500, count)


def test_example_1_has_an_age_and_an_infinite_cost():
    best = fuzzy_age_replacement([0, 4, 7, 15], 1000, 300)
    assert (best.age_years, best.annual_cost) == (7, np.inf)


def test_example_2_through_its_credibility_function():
    def below(age):
        return np.sqrt(age - 9) / 6

    best = credibility_age_replacement(below, (9, 45), 200, 30)
    assert (best.age_years, best.annual_cost) == pytest.approx((9, 30 / 9))
    assert credibility_age_replacement(below, (9, 45), 200, 30, "spsa").age_years == pytest.approx(9, abs=0.05)
    published = 200 * integrate.quad(lambda t: below(t) / t**2, 9, 17.0023)[0] + (170 * below(17.0023) + 30) / 17.0023
    assert published == pytest.approx(9.333, abs=1e-3)


def test_the_better_of_two_local_minima():
    best = fuzzy_age_replacement([1, 4, 7, 15], 1000, 300)
    assert (best.age_years, best.annual_cost) == pytest.approx((2.1, 240.323), abs=5e-4)
    assert expected_cost([1, 4, 7, 15], 1000, 300, 7) == pytest.approx(252.478, abs=5e-4)


def test_the_exact_solver_agrees_with_quadrature():
    lifetime, failure = random_units(15)
    best = fuzzy_age_replacement(lifetime, failure, 100)
    for points, cost, age, annual in zip(lifetime, failure, best.age_years, best.annual_cost, strict=True):
        assert annual == pytest.approx(by_quadrature(points, cost, 100, age))
        assert annual <= min(by_quadrature(points, cost, 100, t) for t in np.linspace(0.3, 21, 60)) + 1e-6
        general = credibility_age_replacement(
            lambda t, p=points: np.interp(t, p, [0, 0.5, 0.5, 1]), points[[0, 3]], cost, 100
        )
        assert general.annual_cost == pytest.approx(annual, rel=1e-5)
    assert fuzzy_age_replacement(lifetime, failure * 1e6, 1e8).age_years == pytest.approx(best.age_years)


def test_spsa_lands_near_the_exact_optimum_and_repeats():
    lifetime, failure = random_units(200)
    exact, found = (
        fuzzy_age_replacement(lifetime, failure, 100),
        fuzzy_age_replacement(lifetime, failure, 100, "spsa"),
    )
    assert np.all(expected_cost(lifetime, failure, 100, found.age_years) < 1.01 * exact.annual_cost)
    assert found.annual_cost == pytest.approx(exact.annual_cost, rel=0.02)
    assert fuzzy_age_replacement(lifetime[3], failure[3], 100, "spsa").age_years == found.age_years[3]


def test_simulation_weights_of_a_discrete_variable():
    assert simulation_weights(np.array([0.4, 1, 0.2, 0.6])) == pytest.approx([0.2, 0.5, 0, 0.3])


@pytest.mark.parametrize("method", ["exact", "spsa"])
def test_awkward_fuzzy_units(method):
    best = fuzzy_age_replacement([[8, 8, 8, 8], [2, 4, 7, 15], [8, 8, 8, 8]], [500, 100, 80], 100, method)
    assert best.age_years.tolist() == [8, np.inf, np.inf]
    assert best.annual_cost == pytest.approx([12.5, by_quadrature([2, 4, 7, 15], 100, 100, 15), 10])


def weibull_cost(shape, scale, failure, planned, rate, age):
    life = stats.weibull_min(shape, scale=scale)
    failures = integrate.quad(lambda t: np.exp(-rate * t) * life.pdf(t), 0, age)[0]
    years = integrate.quad(lambda t: np.exp(-rate * t - (t / scale) ** shape), 0, age)[0]
    return (failure * failures + planned * np.exp(-rate * age) * life.sf(age)) / years


def test_the_transformer_policy():
    best = weibull_age_replacement(3.46597, 81.4432, [5, 10, 20], 1, 0.04)
    assert best.age_years == pytest.approx([51.317, 38.902, 30.396], abs=1e-3)
    assert best.annual_cost == pytest.approx([0.0144965, 0.0219318, 0.0311530], abs=2e-7)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # relife's own
@pytest.mark.parametrize("rate", [0.0, 0.05])
def test_a_weibull_batch_agrees_with_relife(rate):
    random = np.random.default_rng(6)
    shape, scale, failure = random.uniform(1.6, 6, 12), random.uniform(5, 60, 12), random.uniform(3, 20, 12)
    best = weibull_age_replacement(shape, scale, failure, 1, rate)
    expected = [
        float(np.squeeze(relife_optimal_age(*unit, 1.0, rate))) for unit in zip(shape, scale, failure, strict=True)
    ]
    assert best.age_years == pytest.approx(expected, rel=1e-4)
    assert weibull_age_replacement(shape, scale, failure * 1e7, 1e7, rate).age_years == pytest.approx(best.age_years)


@pytest.mark.parametrize(
    "unit", [(1.2, 10, 3, 1, -0.02), (50, 12, 1.5, 1, 0.03), (2, 10, 1000, 1, 0), (3, 80, 1.3, 1, 0.01)]
)
def test_hard_weibull_units_agree_with_quadrature(unit):
    best = weibull_age_replacement(*unit)
    age = float(best.age_years)
    assert best.annual_cost == pytest.approx(weibull_cost(*unit, age), rel=1e-5)
    assert best.annual_cost <= min(weibull_cost(*unit, age * k) for k in (0.5, 0.98, 1.02, 1.3)) * (1 + 1e-9)


@pytest.mark.parametrize("unit", [(1, 10, 5, 1, 0), (0.6, 10, 5, 1, 0.05), (3, 10, 1, 1, 0.05), (1.02, 10, 1.1, 1, 0)])
def test_run_to_failure(unit):
    best = weibull_age_replacement(*unit)
    assert best.run_to_failure
    assert best.annual_cost == pytest.approx(weibull_cost(*unit, 600 if unit[0] <= 1.1 else 60), rel=1e-4)


def test_the_fit_agrees_with_a_direct_search_of_the_likelihood():
    random = np.random.default_rng(7)
    life, entry = 20 * random.weibull(3, 900), random.uniform(0, 15, 900)
    life, entry = life[life > entry], entry[life > entry]
    age, failed = np.minimum(life, entry + 10), life < entry + 10

    def loss(logs):
        law = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return -np.sum(np.where(failed, law.logpdf(age), law.logsf(age)) - law.logsf(entry))

    slow = optimize.minimize(loss, [1, 3], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10}).x
    fit = fit_weibull(age, failed, entry)
    assert (fit.shape, fit.scale) == pytest.approx(np.exp(slow), rel=1e-5)
    steps = 1e-3 * np.eye(2)
    hessian = [
        [(loss(slow + a + b) - loss(slow + a - b) - loss(slow - a + b) + loss(slow - a - b)) / 4e-6 for a in steps]
        for b in steps
    ]
    assert fit.covariance == pytest.approx(np.linalg.inv(hessian), rel=1e-3)


def test_tied_lifetimes_and_no_failures():
    assert fit_weibull([9, 9, 9], [1, 1, 1]).at_limit
    with pytest.raises(ValueError, match="no failure"):
        fit_weibull([3, 9], [0, 0])


def test_the_fit_of_rtes_power_transformers():
    from relife.datasets import load_power_transformer

    units = load_power_transformer()
    fit = fit_weibull(units["time"], units["event"], units["entry"])
    assert (fit.shape, fit.scale) == pytest.approx((3.46597, 81.4432), rel=2e-6)
