"""Several challengers, leases, rebuilds and repairs."""

import functools

import numpy as np
import pandas as pd
import pytest
from problems import FORKLIFT, annuity, answer, options_of, problem, tax
from pytest import approx
from studies import assert_same_tables, fleet, review

from econlife import GateError

#: Park's inspection machine. The defender is a year old, and that first year is no part of the problem.
DEFENDER = {"running_cost": [9e4, 2000, 3500, 5000, 6500, 8000], "salvage_value": [5000, 4000, 3000, 2000, 1000, 0]}
CHALLENGER = {"running_cost": [2000 + 800 * n for n in range(5)], "salvage_value": [6000 * 0.85**n for n in range(5)]}


def inspection(folder, *more, **keys):
    options = [{"option": "new", "price": 10_000}, *more]
    return problem(folder, 50_000, DEFENDER, 0.15, (1,), options=options, curves={"new": CHALLENGER}, **keys)


def test_the_inspection_machines_repair_limit(tmp_path, cli):
    results = inspection(tmp_path)
    asset, extra = answer(results, 1), results.table("keeping_costs")["extra_cost"].to_numpy()
    assert (asset["repair_limit"], asset["challenger_annual_cost"]) == approx((2354, 5826), abs=0.6)
    assert (asset["replace_in_years"], asset["challenger_life_years"], asset["best_option"]) == (2, 4, "new")
    gains = extra[0] - extra[1:6]
    assert gains == approx([1805, 2354, 1943, 814, -838], abs=0.6)
    overhauled = [5826.2 + (1200 - gain) / annuity(0.15, years) for years, gain in enumerate(gains, 1)]
    assert overhauled == approx([5130, 5116, 5500, 5961, 6434], abs=1)

    def verdict(quote):
        return " ".join(cli("explain", "a1", "--out", tmp_path / "out", "--repair", quote)[1].split())

    assert (
        "Pay the 1,200: that is 1,154 under its repair limit of 2,354. Repaired, it is best kept until 2028"
        in verdict(1200)
    )
    assert "Do not pay the 4,200: that is 1,846 over" in verdict("4,200")
    assert "both cost the same" in verdict(2354)
    with pytest.raises(SystemExit):
        verdict("4.200")


def test_the_challengers_annual_costs(tmp_path):
    results = problem(tmp_path, 10_000, CHALLENGER, 0.15)
    assert results.table("cost_curves")["annual_cost"].dropna().tolist() == approx(
        [7500, 6151, 5857, 5826, 5897], abs=0.6
    )


def test_two_types(tmp_path):
    a, b = (
        {"running_cost": [first + rise * n for n in range(8)], "salvage_value": [0] * 8}
        for first, rise in ((1000, 10_000), (2000, 4000))
    )
    results = problem(tmp_path, 45_000, a, 0, (1,), options=[{"option": "B", "price": 50_000}], curves={"B": b})
    options, asset = options_of(results, 1), answer(results, 1)
    assert options[["life_years", "annual_cost"]].to_numpy().tolist() == [[3, approx(26_000)], [5, approx(20_000)]]
    assert asset["age_years"] + asset["replace_in_years"] == 2
    plan = results.table("capital_plan")
    assert plan[["year", "cost", "option"]].to_numpy().tolist() == [[2027, 50_000, "B"], [2032, 50_000, "B"]]


def test_a_used_one_starts_at_its_own_price_and_age(tmp_path):
    results = problem(tmp_path, 30_000, FORKLIFT, 0.1, options=[{"option": "used", "price": 12_000, "age_years": 2}])
    one_year = 12_000 * 1.1 + 7000 - 12_750
    assert options_of(results).loc["used", ["life_years", "annual_cost"]].tolist() == [1, approx(one_year)]


def test_a_lease_costs_the_budget_only_its_one_off_cost(tmp_path):
    lease = {
        "option": "lease",
        "kind": "lease",
        "rent": 5000,
        "term_years": 2,
        "rent_timing": "end",
        "one_off_cost": 300,
    }
    results = problem(tmp_path, 30_000, FORKLIFT, 0.1, (4,), options=[lease])
    annual_cost = 5000 + (300 + 3000 / 1.1 + 4500 / 1.21) / annuity(0.1, 2)
    assert answer(results, 4)["challenger_annual_cost"] == approx(annual_cost)
    assert results.table("capital_plan")["cost"].tolist() == [300] * 5


@pytest.mark.parametrize("settings", ["", tax(0.3, "macrs-5")])
def test_a_repair_at_the_limit_leaves_the_owner_indifferent(tmp_path, settings):
    """A rebuild that changes nothing is a repair. So its worth, over having to sell, is what keeping saves."""
    kept = 0.7 if settings else 1
    whole = problem(tmp_path / "a", 30_000, FORKLIFT, 0.1, (1, 2, 3, 5), settings)
    broken = problem(tmp_path / "b", 30_000, FORKLIFT, 0.1, (1, 2, 3, 5), settings, {"broken_value_share": 0.6})
    for age in (1, 2, 3):
        extra = whole.table("keeping_costs").query(f"asset_id == 'a{age}'")["extra_cost"].to_numpy()
        sell_unrepaired = extra[0] + kept * 0.4 * FORKLIFT["salvage_value"][age - 1]
        assert kept * answer(broken, age)["repair_limit"] + np.nanmin(extra[1:]) == approx(sell_unrepaired)
    assert answer(broken, 5)["repair_limit"] == 0


def slowly(price, own, options, age, rate, years=400):
    """The least present cost for ever, by recursion: of each year of replacement, with and without a rebuild."""
    step, last = 1 / (1 + rate), len(own["running_cost"])

    def holding(start, count, factor=1):
        running = sum(factor * own["running_cost"][start + j] * step ** (j + 1) for j in range(count))
        return running, own["salvage_value"][start + count - 1] * step**count

    @functools.cache
    def chain(year):
        if year >= years:
            return 0
        costs = []
        for option in [{"price": price}, *(o for o in options if o.get("kind") != "rebuild")]:
            if option.get("available_from", 0) <= 2026 + year:
                for life in range(1, last + 1):
                    running, sale = holding(0, life, option.get("running_cost_factor", 1))
                    costs.append(option["price"] + running - sale + step**life * chain(year + life))
        return min(costs)

    for year in range(years, -1, -1):
        chain(year)
    plans = {}
    for m in range(last - age + 1):
        running, sale = holding(age, m)
        plans[None, m] = running - sale + step**m * chain(m)
        for option in (o for o in options if o.get("kind") == "rebuild"):
            younger = max(age + m - option["years_gained"], 0)
            for after in range(1, last - younger + 1):
                more, sale = holding(younger, after)
                plans[m, m + after] = running + step**m * (
                    option["price"] + more - sale + step**after * chain(m + after)
                )
    return plans


@pytest.mark.parametrize("seed", range(8))
def test_rebuilds_and_options_still_to_come_equal_a_plain_recursion(tmp_path, seed):
    random = np.random.default_rng(seed)
    own = {
        "running_cost": np.cumsum(random.integers(200, 900, 9)).tolist(),
        "salvage_value": np.round(6000 * random.uniform(0.6, 0.8) ** np.arange(1, 10)).tolist(),
    }
    options = [
        {
            "option": "next",
            "price": int(random.integers(9, 13)) * 1000,
            "running_cost_factor": 0.5,
            "available_from": 2026 + seed % 5,
        },
        {"option": "overhaul", "kind": "rebuild", "price": int(random.integers(15, 60)) * 100, "years_gained": 3},
    ]
    results = problem(tmp_path, 10_000, own, 0.08, (2, 5, 8), options=options)
    for age in (2, 5, 8):
        plans, asset = slowly(10_000, own, options, age, 0.08), answer(results, age)
        rebuild, replace = min(plans, key=plans.get)
        assert asset["replace_in_years"] == replace
        assert pd.isna(asset["rebuild_year"]) if rebuild is None else asset["rebuild_year"] == 2026 + rebuild
        assert (asset["action"] == "rebuild") == (rebuild == 0)
        if rebuild is not None:
            first = results.table("capital_plan").query(f"asset_id == 'a{age}'").iloc[0]
            assert first[["year", "cost", "is_rebuild"]].tolist() == [2026 + rebuild, options[1]["price"], True]


@pytest.fixture(scope="module")
def inputs():
    return fleet(60, 3)


def with_options(folder, inputs, settings="", **columns):
    classes = inputs["classes"]["asset_class"]
    return review(
        folder, settings, **inputs, options=pd.DataFrame({"asset_class": classes, "option": "other", **columns})
    )


@pytest.mark.parametrize("settings", ["", tax(0.3, "declining-0.25")])
def test_an_option_equal_to_the_classs_own_changes_nothing(tmp_path, inputs, settings):
    plain, same = review(tmp_path / "a", settings, **inputs), with_options(tmp_path / "b", inputs, settings)
    assert_same_tables(plain, same, but=("options", "quality_issues"))
    options = same.table("options")
    assert options.groupby("asset_id")["annual_cost"].agg(np.ptp).max() < 1e-6
    assert options.query("is_best")["option"].isna().all()


@pytest.mark.parametrize("dearer", [{"one_off_cost": 50}, {"running_cost_factor": 1.02}, {"salvage_factor": 0.97}])
def test_a_dearer_option_never_becomes_the_best(tmp_path, inputs, dearer):
    assert with_options(tmp_path, inputs, **dearer).table("recommendations")["best_option"].isna().all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "option",
    [
        {"price": 40_000, "running_cost_factor": 0.6},
        {"price": 25_000, "age_years": 3},
        {"kind": "lease", "rent": 9000, "term_years": 5},
        {"kind": "rebuild", "price": 9000, "years_gained": 4},
    ],
)
def test_at_its_break_even_price_an_option_changes_sides(tmp_path, inputs, option):
    def sedan(name, **change):
        options = pd.DataFrame([{"asset_class": "Sedan", "option": "other", **option, **change}])
        rows = review(tmp_path / name, tax(0.25, "macrs-5"), **inputs, options=options).table("options")
        return rows.query("option == 'other'").set_index("asset_id")["break_even_price" if not change else "is_best"]

    even, column = sedan("first").sort_values(), "rent" if "rent" in option else "price"
    asset, price = even.index[len(even) // 2], even.iloc[len(even) // 2]
    assert sedan("under", **{column: round(price - 2)})[asset]
    assert not sedan("over", **{column: round(price + 2)})[asset]


@pytest.mark.slow
def test_no_result_depends_on_the_size_of_a_partition(tmp_path, inputs):
    options = pd.DataFrame(
        [
            {"asset_class": "Sedan", "option": "lease", "kind": "lease", "rent": 4500, "term_years": 4},
            {"asset_class": "Pickup", "option": "hybrid", "price": 52_000, "running_cost_factor": 0.7},
            {"asset_class": "Backhoe", "option": "overhaul", "kind": "rebuild", "price": 15_000, "years_gained": 5},
        ]
    )
    runs = [
        review(tmp_path / str(size), f"{tax(0.2, 'pool-0.3')}[run]\npartition_size = {size}", **inputs, options=options)
        for size in (7, 5000)
    ]
    assert_same_tables(*runs)
    assert set(runs[0].table("recommendations")["best_option"].dropna()) == {"lease", "hybrid", "overhaul"}


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"kind": "lease"}, "row 2, column rent.* a lease needs its yearly rent"),
        ({"kind": "rebuild", "years_gained": 2}, "row 2, column price.* a rebuild needs its price"),
        ({"kind": "rebuild", "price": 100}, "row 2, column years_gained.* would change nothing"),
        ({"kind": "hire"}, "row 2, column kind"),
        ({"rent": 100}, "row 2, column rent.* has no meaning"),
        ({"age_years": 2}, "a used one needs its own price"),
        ({"age_years": 5, "price": 100}, "maximum age"),
        ({"price": 100, "one_off_cost": -200}, "a grant above the price"),
        ({"fuel_per_use": 0.3}, r"Add \[inputs.usage\]"),
    ],
)
def test_a_contradiction_names_its_row_and_its_remedy(tmp_path, option, message):
    with pytest.raises(GateError, match=message):
        problem(tmp_path, 30_000, FORKLIFT, 0.1, options=[{"option": "other", **option}])


def test_an_option_needs_a_known_class_and_a_curve_needs_a_known_option(tmp_path, inputs):
    with pytest.raises(
        GateError, match=r"row 2, column asset_class: 'Sedans' is not a class of the register. Did you mean"
    ):
        review(tmp_path / "a", **inputs, options="asset_class,option\nSedans,electric\n")
    with pytest.raises(GateError, match="'new' is no option of this class"):
        problem(tmp_path / "b", 30_000, FORKLIFT, 0.1, curves={"new": FORKLIFT})
