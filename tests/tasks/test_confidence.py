"""A weak answer must say that it is weak. Each test spoils a fleet whose answers are otherwise `high`."""

import numpy as np
import pandas as pd
import pytest
from studies import NO_INFLATION, REGISTER, exact_fleet, fleet, review, rules

STARTS = [2010 + i % 15 for i in range(45)]
SALES = "asset_class,age_years,value\n" + "".join(f"van,{n},{8500 * 0.85**n:.0f}\n" for n in range(1, 15))


def sound(years=range(2016, 2026)):
    random = np.random.default_rng(0)
    return exact_fleet(lambda _, n: (100 + 200 * n) * random.uniform(0.95, 1.05), STARTS, years) | {"salvage": SALES}


def answers(folder, settings="", **inputs):
    results = review(folder, NO_INFLATION + settings, **inputs)
    return results, results.table("recommendations").set_index("asset_id").fillna({"caveats": ""})


def test_a_sound_fleet_earns_high_confidence(tmp_path):
    _, assets = answers(tmp_path, **sound())
    assert set(assets["confidence_level"]) == {"high"}
    assert set(assets["caveats"]) == {""}


def test_a_history_that_ended_years_ago_is_a_caveat_on_every_answer(tmp_path):
    _, assets = answers(tmp_path, "max_age_years = 14", **sound(range(2012, 2020)))
    assert assets["caveats"].str.contains("ends 6 years before").all()
    assert "high" not in set(assets["confidence_level"])


def test_costs_that_are_mostly_zero_give_low_confidence(tmp_path):
    inputs = sound()
    inputs["maintenance"]["cost"] *= np.random.default_rng(1).random(len(inputs["maintenance"])) < 0.2
    _, assets = answers(tmp_path, **inputs)
    assert assets["caveats"].str.contains("cost zero").all()
    assert set(assets["confidence_level"]) == {"low"}


def test_sales_above_the_price_give_low_confidence(tmp_path):
    sales = "asset_class,age_years,value\n" + "".join(f"van,{n},{40_000 - 1000 * n}\n" for n in range(1, 15))
    results, assets = answers(tmp_path, **sound() | {"salvage": sales})
    assert set(assets["confidence_level"]) == {"low"}
    assert results.table("class_summary")["economic_life_years"][0] > 5


def test_a_finding_on_a_row_lowers_its_own_asset_alone(tmp_path):
    inputs = sound()
    rows = inputs["maintenance"].astype({"cost": object})
    rows.loc[(rows["asset_id"] == "van3") & (rows["year"] == 2020), "cost"] = "see invoice"
    _, assets = answers(tmp_path, **inputs | {"maintenance": pd.concat([rows, rows.query("asset_id == 'van4'")[:1]])})
    assert assets.index[assets["confidence_level"] != "high"].tolist() == ["van3"]
    assert "unreadable" in assets.loc["van3", "caveats"]
    assert "counted once" in assets.loc["van4", "caveats"]


def test_an_asset_far_dearer_than_its_like_may_owe_it_to_its_duty(tmp_path):
    inputs = sound()
    inputs["maintenance"].loc[inputs["maintenance"]["asset_id"] == "van9", "cost"] *= 4
    asset = answers(tmp_path, **inputs)[1].loc["van9"]
    assert (asset["action"], asset["confidence_level"]) == ("replace_now", "low")
    assert "duty" in asset["caveats"]


@pytest.mark.parametrize(("retired_at", "is_far"), [(24, True), (11, False)])
def test_a_life_far_from_the_owners_is_set_beside_it(tmp_path, retired_at, is_far):
    inputs = sound()
    assets = pd.DataFrame(
        [row.split(",") for row in inputs["assets"].splitlines()[1:]], columns=REGISTER.strip().split(",")
    )
    gone = [
        (f"old{i}", "van", f"{2004 + i % 10 - retired_at}-01-01", 10_000, f"{2004 + i % 10}-06-01") for i in range(90)
    ]
    inputs["assets"] = pd.concat([assets, pd.DataFrame(gone, columns=[*assets, "retired_date"])])
    results, assets = answers(tmp_path, **inputs)
    assert results.table("class_summary")["owner_life_years"][0] == pytest.approx(retired_at + 0.5, abs=1)
    assert ("far_from_practice" in rules(results)) == is_far
    assert (set(assets["confidence_level"]) == {"low"}) == is_far
    assert assets["caveats"].str.contains("the owner has retired them at about").all() == is_far


def pumps(lifetimes):
    return {
        "assets": REGISTER + "".join(f"P{age},pump,{2026 - age}-01-01,10000\n" for age in (3, 10, 11)),
        "curves": "asset_class,age_years,running_cost,salvage_value\n"
        + "".join(f"pump,{n},400,0\n" for n in range(1, 26)),
        "classes": "asset_class,failure_cost\npump,90000\n",
        "lifetimes": "asset_class,age_years,failed\n" + "".join(f"pump,{age},{failed}\n" for age, failed in lifetimes),
    }


def test_a_lifetime_from_two_failures_is_doubted(tmp_path):
    _, assets = answers(tmp_path, **pumps([(11, 1), (12, 1), *((age, 0) for age in range(2, 11))]))
    assert assets["caveats"].str.contains("2 failures").all()
    assert "high" not in set(assets["confidence_level"])
    assert assets.loc["P10", "next_year_cost_high"] > 2 * assets.loc["P10", "next_year_cost_low"]


def test_a_failure_cost_that_cannot_be_counted_is_not_dropped_in_silence(tmp_path):
    results, assets = answers(tmp_path, **pumps([(age, 0) for age in range(2, 11)]))
    assert "failure_cost_not_counted" in rules(results)
    assert set(assets["confidence_level"]) == {"low"}


def test_the_age_models_comparable_cost_counts_running_cost(tmp_path):
    results, _ = answers(tmp_path, "discount_rate = 0", **pumps([(age, 1) for age in range(6, 20)]))
    models = results.table("model_results").query("asset_id == 'P3'").set_index("model")
    weibull = models.loc["weibull_age_replacement"]
    assert weibull["comparable_annual_cost"] == pytest.approx(weibull["annual_cost"] + 400, rel=0.03)
    assert models.loc["economic_life", "comparable_annual_cost"] == models.loc["economic_life", "annual_cost"]


@pytest.mark.slow
def test_the_needs_range_narrows_with_the_history(tmp_path):
    inputs, widths = fleet(300, yearly=True, usage=False), []
    for first_year in (2016, 2025):
        history = inputs["maintenance"].query("year >= @first_year")
        need = review(tmp_path / str(first_year), **inputs | {"maintenance": history}).table("plan_summary").iloc[0]
        assert need["need_low"] < need["need"] < need["need_high"]
        widths.append(need["need_high"] / need["need_low"])
    assert widths[0] < widths[1]
