"""After-tax costs, against published problems and against cash flows written out year by year."""

import numpy as np
import pytest
from problems import FORKLIFT, annual_costs, annuity, answer, options_of, problem, tax
from pytest import approx
from studies import assert_same_tables, fleet, review

from econlife import GateError, InputError
from econlife.solvers.tax import MACRS


def test_the_forklift_before_and_after_tax(tmp_path):
    before = problem(tmp_path / "before", 30_000, FORKLIFT, 0.10)
    after = problem(tmp_path / "after", 30_000, FORKLIFT, 0.06, settings=tax(0.4, "macrs-3"))
    assert annual_costs(before) == approx([13_500, 12_964, 12_918, 13_211, 13_766], abs=0.6)
    assert annual_costs(after) == approx([8_100, 7_743, 7_649, 7_800, 8_142], abs=0.6)
    assert answer(before)["economic_life_years"] == answer(after)["economic_life_years"] == 3
    models = after.table("model_results").set_index("model")["annual_cost"]
    assert models[["economic_life", "fuzzy_economic_life"]].tolist() == approx([7_649] * 2, abs=0.6)
    assert after.table("capital_plan")["cost"].unique().tolist() == [30_000]


def test_the_canadian_vehicle(tmp_path):
    never_sold = {"running_cost": [0] * 8, "salvage_value": [0] * 8}
    results = problem(tmp_path, 25_000, never_sold, 0.12, settings=tax(0.43, "pool-0.30-half-year"))
    assert answer(results)["annual_cost"] * annuity(0.12, 8) == approx(17_733, abs=0.5)


def test_lease_or_buy_with_tax_paid_a_year_late(tmp_path):
    results = problem(
        tmp_path,
        500_000,
        {"running_cost": [0] * 4, "salvage_value": [0] * 4},
        0.10,
        settings=tax(0.3, "declining-0.25", "delay_years = 1"),
        options=[{"option": "lease", "kind": "lease", "rent": 160_000, "term_years": 4, "rent_timing": "start"}],
    )
    options = options_of(results)
    assert (options["annual_cost"] * annuity(0.1, 4)).tolist() == approx([394_178, 419_575], abs=1)
    assert options["is_best"].tolist() == [True, False]
    assert options.loc["lease", "break_even_price"] == approx(160_000 * 394_178 / 419_575, abs=1)


def allowances(scheme, years):
    kind, figure = scheme.rsplit("-", 1)
    if kind == "macrs":
        return [*(share / 100 for share in MACRS[int(figure)]), *[0] * years][:years]
    if kind == "straight-line":
        return [(year < int(figure)) / int(figure) for year in range(years)]
    return [float(figure) * (1 - float(figure)) ** year for year in range(years)]


def present_cost(scheme, price, basis, age, years, rate, inflation, t=0.35):
    """In money of the day: of holding a forklift of that age, which cost `basis`, for so many years and selling it."""
    allowed = basis * np.array(allowances(scheme, 600))
    total = 0.0
    for j in range(1, years + 1):
        cash = (1 - t) * FORKLIFT["running_cost"][age + j - 1] * (1 + inflation) ** j
        total += (cash - t * allowed[age + j - 1]) / (1 + rate) ** j
    sale = FORKLIFT["salvage_value"][age + years - 1] * (1 + inflation) ** years
    if scheme.startswith("pool"):  # the allowances go on, less those on the proceeds
        later = allowed[age + years :][:500] - sale * np.array(allowances(scheme, 500))
        net = sale + t * np.sum(later / (1 + rate) ** np.arange(1, 501))
    else:
        net = sale - t * (sale - (basis - allowed[: age + years].sum()))
    return price + total - net / (1 + rate) ** years


@pytest.mark.parametrize("scheme", ["macrs-5", "straight-line-7", "declining-0.30", "pool-0.30"])
def test_each_scheme_under_inflation_is_its_cash_flows(tmp_path, scheme):
    rate, inflation = 0.08, 0.03
    settings = f"future_inflation = {inflation}\n" + tax(0.35, "macrs-15")
    results = problem(tmp_path, 30_000, FORKLIFT, rate, (2,), settings, classes={"depreciation": scheme})
    real = (1 + rate) / (1 + inflation) - 1
    annual = [present_cost(scheme, 30_000, 30_000, 0, n, rate, inflation) / annuity(real, n) for n in range(1, 6)]
    assert annual_costs(results) == approx(annual, rel=1e-6)
    keeping = np.array(
        [present_cost(scheme, 0, 30_000, 2, m, rate, inflation) - min(annual) * annuity(real, m) for m in range(4)]
    )
    assert results.table("keeping_costs")["extra_cost"][:4].tolist() == approx(keeping - keeping.min(), abs=0.05)


@pytest.mark.parametrize("years", MACRS)
def test_the_macrs_tables_are_declining_balance_with_a_switch_to_straight_line(years):
    left, shares = 100.0, []
    for year in range(years + 1):
        declining = left * (1.5 if years == 15 else 2) / years * (1 if year else 0.5)
        shares.append(min(max(declining, left / (years - year + 0.5) * bool(year)), left))
        left -= shares[-1]
    assert MACRS[years] == approx(shares, abs=0.011)


def test_a_price_allowed_at_once_leaves_the_untaxed_cost_less_tax(tmp_path):
    """With no interest, that is."""
    plain = problem(tmp_path / "plain", 30_000, FORKLIFT, 0)
    taxed = problem(tmp_path / "taxed", 30_000, FORKLIFT, 0, settings=tax(0.25, "pool-0.18", "first_year_share = 1"))
    assert annual_costs(taxed) == approx([0.75 * cost for cost in annual_costs(plain)])


@pytest.mark.parametrize("seed", [1, 2])
def test_a_rate_of_zero_changes_nothing(tmp_path, seed):
    inputs = fleet(40, seed)
    assert_same_tables(review(tmp_path / "a", **inputs), review(tmp_path / "b", tax(0, "declining-0.2"), **inputs))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (tax(40, "macrs-5"), "did you mean 0.4"),
        (tax(0.4, "macrs-6"), "macrs-5"),
        (tax(0.4, "declining-30"), "declining-0.30"),
        ("[tax]\nrate = 0.4", "No depreciation is given for unit"),
    ],
)
def test_a_tax_that_cannot_be_meant_is_refused_with_its_remedy(tmp_path, settings, message):
    with pytest.raises((InputError, GateError), match=message):
        problem(tmp_path, 30_000, FORKLIFT, 0.06, settings=settings)
