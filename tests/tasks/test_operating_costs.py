"""Downtime, fuel and carbon."""

import numpy as np
import pandas as pd
from problems import FORKLIFT, annual_costs, answer, options_of, problem, tax
from pytest import approx
from studies import NO_INFLATION, REGISTER, exact_fleet, review, rules

DOWN = FORKLIFT | {"downtime_hours": [20, 40, 80, 140, 220]}
DIESEL = {"fuel_price": 4, "co2_per_fuel": 10.18}
MILES = "asset_id,year,usage,fuel\na2,2024,12000,1500\na2,2025,12000,1500\n"


def test_downtime_shortens_the_forklifts_life(tmp_path):
    results = problem(tmp_path, 30_000, DOWN, 0.1, classes={"downtime_cost": 50})
    assert annual_costs(results) == approx([14_500, 14_440, 15_157, 16_475, 18_298], abs=0.6)
    assert answer(results)["economic_life_years"] == 2


def test_an_assets_own_cost_of_downtime_stands_in_for_its_classs(tmp_path):
    assets = REGISTER.strip() + ",downtime_cost\na0,unit,2025-12-01,30000,\na1,unit,2025-12-01,30000,0\n"
    results = problem(tmp_path, 30_000, DOWN, 0.1, classes={"downtime_cost": 50}, assets=assets)
    assert [answer(results, at)["annual_cost"] for at in (0, 1)] == approx([14_440, 12_918], abs=0.6)


def test_fuel_and_carbon_move_the_annual_cost_and_no_decision_or_budget(tmp_path):
    plain = problem(tmp_path / "a", 30_000, FORKLIFT, 0.1, (2,))
    fuelled = problem(tmp_path / "b", 30_000, FORKLIFT, 0.1, (2,), "carbon_price = 50", DIESEL, usage=MILES)
    asset = answer(fuelled, 2)
    columns = ["next_year_fuel_cost", "next_year_co2_tonnes", "next_year_carbon_cost"]
    assert asset[columns].tolist() == approx([6000, 15.27, 763.5], rel=1e-4)
    assert asset["challenger_annual_cost"] - answer(plain, 2)["challenger_annual_cost"] == approx(6763.5, rel=1e-4)
    for table, column in (("keeping_costs", "extra_cost"), ("plan_years", "spend")):
        assert fuelled.table(table)[column].tolist() == approx(
            plain.table(table)[column].tolist(), abs=0.5, nan_ok=True
        )


def test_tax_relieves_fuel_and_not_carbon(tmp_path):
    settings = "carbon_price = 50\n" + tax(0.4, "macrs-3")
    results = problem(tmp_path, 30_000, FORKLIFT, 0.06, (2,), settings, DIESEL, usage=MILES)
    assert answer(results, 2)["challenger_annual_cost"] == approx(7649 + 0.6 * 6000 + 763.5, abs=1)


def test_an_electric_option_pays_at_the_busier_workload_alone(tmp_path):
    usage = "asset_id,year,usage\na1,2025,4000\na2,2025,24000\n"
    electric = {"option": "electric", "one_off_cost": 9000, "fuel_per_use": 0.5, "fuel_price": 0.2, "co2_per_fuel": 0}
    classes = DIESEL | {"fuel_per_use": 0.125}
    results = problem(tmp_path, 30_000, FORKLIFT, 0, (1, 2), classes=classes, options=[electric], usage=usage)
    for age, miles in ((1, 4000), (2, 24_000)):
        options = options_of(results, age)
        assert options.loc["like", "annual_cost"] == approx((30_000 + 7500 - 16_875) / 2 + 0.5 * miles)
        assert options.loc["electric", "annual_cost"] == approx((39_000 + 24_500 - 9750) / 4 + 0.1 * miles)
        assert options["is_best"].tolist() == [age == 1, age == 2]


def test_a_history_of_downtime_gives_its_trend_and_each_assets_level(tmp_path):
    random, starts = np.random.default_rng(0), np.repeat(np.arange(2010, 2024), 12)
    inputs = exact_fleet(lambda _, n: 500 + 100 * n, starts)
    orders, level = inputs["maintenance"], random.gamma(6, 1 / 6, len(starts))
    number = orders["asset_id"].str[3:].astype(int)
    orders["downtime_hours"] = 4 * random.poisson((2 + 1.5 * (orders["year"] - starts[number] + 1)) * level[number])
    results = review(tmp_path, NO_INFLATION, **inputs, classes="asset_class,downtime_cost\nvan,30\n")
    assets = results.table("recommendations").set_index("asset_id").loc[[f"van{at}" for at in range(len(starts))]]
    truth = 4 * (2 + 1.5 * (2027 - starts)) * level
    assert assets["next_year_downtime_hours"].sum() == approx(truth.sum(), rel=0.05)
    assert np.std(np.log(assets["next_year_downtime_hours"] / truth)) < 0.5 * np.std(np.log(level))
    assert assets["next_year_downtime_cost"].tolist() == approx((30 * assets["next_year_downtime_hours"]).tolist())


def test_fuel_for_a_mile_follows_its_trend_with_age(tmp_path):
    starts = np.arange(2012, 2025)
    inputs = exact_fleet(lambda _, n: 500 + 100 * n, starts)
    usage = inputs["maintenance"][["asset_id", "year"]].assign(usage=10_000)
    usage["fuel"] = 1000 * 1.02 ** (usage["year"] - starts[usage["asset_id"].str[3:].astype(int)])
    results = review(tmp_path, NO_INFLATION, **inputs, usage=usage, classes="asset_class,fuel_price\nvan,2\n")
    assets = results.table("recommendations")
    assert assets["next_year_fuel_cost"].tolist() == approx((2000 * 1.02 ** assets["age_years"]).tolist(), rel=0.02)


def test_a_figure_that_can_do_nothing_is_named(tmp_path):
    results = problem(tmp_path, 30_000, FORKLIFT, 0.1, classes={"downtime_cost": 50})
    assert "unused_setting" in rules(results)
    assert pd.isna(answer(results)["next_year_downtime_cost"])


def test_with_no_sales_a_class_loses_value_at_its_given_rate(tmp_path):
    inputs = exact_fleet(lambda _, n: 500 + 100 * n, [2018, 2020, 2022])
    assets = review(tmp_path, NO_INFLATION, **inputs, classes="asset_class,value_loss_rate\nvan,0.2\n").table(
        "recommendations"
    )
    assert assets["salvage_value"].tolist() == approx((10_000 * 0.8 ** assets["age_years"]).tolist())
