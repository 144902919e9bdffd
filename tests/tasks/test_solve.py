import io

import numpy as np
import pandas as pd
import pytest
from studies import COSTS, CURVES, NO_INFLATION, ORDERS, REGISTER, assert_same_tables, exact_fleet, fleet, review

from econlife.tasks.solve import models
from econlife.tasks.solve.answer import Answer

PAPER = "discount_rate = 0.15\nfuture_inflation = 0\ncost_timing = 'start'\n"
AGES = (0, 1, 3, 4, 7, 10, 14)
VANS = REGISTER.replace("cost", "cost,replacement_cost") + "".join(
    f"a{age},van,{2025 - age}-12-01,900,1000\n" for age in AGES
)
COST_MODELS = ["economic_life", "fuzzy_economic_life", "keep_replace", "technology"]


def by_model(results, column):
    return results.table("model_results").pivot(index="asset_id", columns="model", values=column)


def test_typed_curves_agree_with_the_formula_by_hand(tmp_path):
    results = review(tmp_path, PAPER, assets=VANS, curves=CURVES)
    v, salvage = 1 / 1.15, [570 - 30 * n for n in range(11)]
    best = min(
        (1000 - salvage[n] * v**n + sum(COSTS[j] * v**j for j in range(n))) / sum(v**j for j in range(n))
        for n in range(1, 11)
    )
    assets = results.table("recommendations").set_index("asset_id")
    assert assets["challenger_annual_cost"].to_numpy() == pytest.approx(best)
    assert assets.loc[[f"a{age}" for age in AGES], "replace_in_years"].tolist() == [4, 3, 1, 0, 0, 0, 0]
    assert assets.loc["a7", "deferral_cost"] == pytest.approx(salvage[7] - salvage[8] * v + COSTS[7] - best)
    assert assets.loc[["a10", "a14"], "deferral_cost"].isna().all()
    assert assets.loc["a14", "reason"] == "Replace now: at age 14 it has reached the maximum age of 10."
    assert (
        assets.loc["a7", "reason"]
        == f"Replace now: another year would cost about 712 in upkeep and lost value, against {best:.0f} a year "
        "for a new one."
    )
    assert (assets["confidence"] == 1).all()
    assert by_model(results, "annual_cost")["fuzzy_economic_life"].to_numpy() == pytest.approx(best)


def test_typed_curves_need_no_backtest_of_a_history_beside_them(tmp_path):
    results = review(tmp_path, PAPER, curves=CURVES, maintenance=ORDERS)
    assert (len(results.table("backtest")), len(results.table("recommendations"))) == (0, 3)


def test_a_crisp_policys_value_is_the_present_value_of_net_income(tmp_path):
    curves = CURVES.replace("value\n", "value,revenue\n").replace("0\n", "0,900\n")
    policies = (
        review(tmp_path, PAPER + "horizon_years = 2", assets=VANS, curves=curves)
        .table("policies")
        .query("model == 'keep_replace'")
    )
    row = policies.set_index("asset_id").loc["a7"]
    assert (row["policy"], row["value"]) == (
        "RK",
        pytest.approx(360 - 1000 + 900 - 187.5 + (900 - 259.5) / 1.15 + 510 / 1.15**2),
    )


def test_typed_fuzzy_figures_reach_the_fuzzy_models(tmp_path):
    running = [
        (1100, 1150, 1200, 1270),
        (1300, 1360, 1400, 1450),
        (1500, 1580, 1600, 1650),
        (1800, 1840, 1850, 1870),
        (2000, 2030, 2050, 2070),
        (2350, 2400, 2460, 2500),
    ]
    salvage = [
        (3800, 3900, 3950, 4000),
        (2600, 2650, 2700, 2760),
        (1900, 1950, 2000, 2060),
        (1450, 1470, 1480, 1500),
        (950, 980, 1000, 1050),
        (550, 570, 590, 600),
    ]
    results = review(
        tmp_path,
        'discount_rate = "(0.08, 0.09, 0.10, 0.12)"\nfuture_inflation = 0\ncost_timing = "start"',
        assets=REGISTER + "m,van,2024-01-01,0\n",
        curves=pd.DataFrame(
            {
                "asset_class": "van",
                "age_years": range(1, 7),
                "running_cost": map(str, running),
                "salvage_value": map(str, salvage),
            }
        ),
        classes="asset_class,replacement_cost,lifetime,failure_cost,planned_cost\n"
        'van,"(5900, 5950, 6050, 6100)","(1, 4, 7, 15)",300,300\n',
    )
    assert by_model(results, "annual_cost").loc["m", "fuzzy_economic_life"] == pytest.approx(2851.00, abs=0.006)
    assert results.table("fuzzy_costs").loc[0, ["support_low", "support_high"]].tolist() == pytest.approx(
        [2707.3, 2993.9], abs=0.06
    )


def test_each_awkward_class_gets_an_answer_or_a_reason(tmp_path):
    classes = {
        "typed": '"(1, 4, 7, 15)",1000,300',
        "from_zero": '"(0, 4, 7, 15)",1000,300',
        "cheap_failure": '"(1, 4, 7, 15)",200,300',
        "no_cost": '"(1, 4, 7, 15)",,',
        "no_failure": ",1000,300",
        "tied": ",1000,300",
        "infant": ",1000,300",
        "falling": ",,",
    }
    rows = CURVES.split("\n", 1)[1]
    falling = "".join(f"falling,{n},{500 - 20 * n},0\n" for n in range(1, 11))
    lifetimes = (
        "no_failure,9,0\n" * 5
        + "tied,9,1\n" * 5
        + "".join(f"infant,{age},1\n" for age in (0.01, 0.1, 0.3, 1, 4, 15, 60))
    )
    results = review(
        tmp_path,
        PAPER,
        assets=REGISTER + "".join(f"{name},{name},2025-01-01,1000\n" for name in classes),
        curves=CURVES.split("\n")[0]
        + "\n"
        + "".join(falling if name == "falling" else rows.replace("van", name) for name in classes),
        classes="asset_class,lifetime,failure_cost,planned_cost\n"
        + "".join(f"{name},{row}\n" for name, row in classes.items()),
        lifetimes="asset_class,age_years,failed\n" + lifetimes,
    )
    status, reason, life, cost = (
        by_model(results, column) for column in ("status", "reason", "life_years", "annual_cost")
    )
    fuzzy, weibull = "fuzzy_age_replacement", "weibull_age_replacement"
    assert (status[COST_MODELS] == "ok").all(axis=None)
    assert (life.loc["typed", fuzzy], cost.loc["typed", fuzzy]) == pytest.approx((2.1, 240.323), abs=1e-3)
    assert (life.loc["from_zero", fuzzy], np.isnan(cost.loc["from_zero", fuzzy])) == (7, True)
    for name, model, state, words in [
        ("from_zero", fuzzy, "ok", "infinite"),
        ("cheap_failure", fuzzy, "ok", "run to failure"),
        ("cheap_failure", weibull, "ok", "run to failure"),
        ("no_cost", weibull, "not_applicable", "`failure_cost`"),
        ("no_failure", weibull, "not_applicable", "no failure"),
        ("tied", fuzzy, "ok", "one age"),
        ("infant", weibull, "ok", "shape ≤ 1"),
        ("falling", fuzzy, "not_applicable", "`lifetimes`"),
        ("falling", "economic_life", "ok", "not an optimum"),
    ]:
        assert (status.loc[name, model], words in reason.loc[name, model]) == (state, True), (name, model)
    assets = results.table("recommendations").set_index("asset_id")
    # Having lived one year, it fails in the next with credibility 1/6, at 700 over a planned replacement.
    assert assets.loc["typed", "next_year_cost"] - assets.loc["no_cost", "next_year_cost"] == pytest.approx(700 / 6)


@pytest.mark.parametrize("rates", [(0.03, 0.03), (0.01, 0.06)])
def test_a_real_rate_of_zero_or_less(tmp_path, rates):
    results = review(
        tmp_path,
        "discount_rate = {}\nfuture_inflation = {}\n[models]\nfuzzy_age_method = 'spsa'".format(*rates),
        **fleet(40),
    )
    assert (results.table("model_results")["status"] == "ok").all()
    cases = results.table("economic_life_cases").pivot(index="asset_id", columns="case", values="annual_cost")
    assert np.allclose(cases[1], cases[3]) == (rates[0] == rates[1])


@pytest.mark.slow
def test_scaling_all_money_changes_no_decision(tmp_path):
    inputs, money = fleet(60), ("purchase_cost", "cost", "value", "failure_cost")
    scaled = {name: table.assign(**{c: table[c] * 1024 for c in money if c in table}) for name, table in inputs.items()}
    small, large = review(tmp_path / "a", **inputs), review(tmp_path / "b", **scaled)
    assert by_model(small, "replace_in_years").equals(by_model(large, "replace_in_years"))
    columns = ["replace_in_years", "window_start_year", "confidence_level"]
    assert small.table("recommendations")[columns].equals(large.table("recommendations")[columns])


def test_a_failing_model_or_asset_stops_no_other(tmp_path, monkeypatch):
    monkeypatch.setitem(models.MODELS, "keep_replace", lambda x, _: 1 / 0)
    monkeypatch.setitem(models.MODELS, "technology", lambda x, _: Answer(5, 1, np.where(x.ages.now == 3, np.inf, 9.0)))
    status = by_model(review(tmp_path, PAPER, assets=VANS, curves=CURVES), "status")
    assert set(status["keep_replace"]) == {"failed"}
    assert status.index[status["technology"] == "failed"].tolist() == ["a3"]
    assert set(status["economic_life"]) == {"ok"}


def test_a_model_that_fails_on_one_class_answers_for_the_others(tmp_path, monkeypatch):
    def fails_on_cranes(given, fuzzy):
        assert "crane" not in list(given.fleet.classes.name)
        return sound(given, fuzzy)

    sound, names = models.MODELS["keep_replace"], ["bus", "car", "crane", "tug", "van"]
    monkeypatch.setitem(models.MODELS, "keep_replace", fails_on_cranes)
    header, rows = CURVES.split("\n", 1)
    results = review(
        tmp_path,
        PAPER,
        assets=REGISTER + "".join(f"{name},{name},2022-01-01,1000\n" for name in names),
        curves=header + "\n" + "".join(rows.replace("van", name) for name in names),
    )
    status = by_model(results, "status")
    assert status["keep_replace"].to_dict() == dict.fromkeys(names, "ok") | {"crane": "failed"}
    assert set(status["economic_life"]) == {"ok"}


@pytest.mark.slow
def test_hundreds_of_small_classes_find_the_curve_that_they_share(tmp_path):
    random = np.random.default_rng(3)
    starts = random.integers(2006, 2022, 750)
    inputs = exact_fleet(lambda _, year: 300 * year * random.gamma(25, 1 / 25), starts)
    register = pd.read_csv(io.StringIO(inputs["assets"]))
    inputs["assets"] = register.assign(asset_class=[f"model {at % 250}" for at in range(len(starts))])
    results = review(tmp_path / "whole", NO_INFLATION, **inputs)
    curves = results.table("cost_curves").query("3 <= age_years <= 12")
    assert curves["asset_class"].nunique() == 250
    assert np.quantile(np.abs(curves["running_cost"] / (300 * curves["age_years"]) - 1), 0.95) < 0.15
    assert_same_tables(results, review(tmp_path / "cut", NO_INFLATION + "[run]\npartition_size = 170", **inputs))


def test_on_the_example_the_models_are_close_where_theory_says(example):
    assets = example.table("recommendations").set_index("asset_id").query("action != 'no_answer'")
    years, cost, agrees = (
        by_model(example, column).loc[assets.index] for column in ("replace_in_years", "annual_cost", "agrees")
    )
    assert (assets["models_compared"] == 6).all()
    assert assets["models_agreeing"].tolist() == agrees.sum(axis=1).tolist()
    assert cost["fuzzy_economic_life"].to_numpy() == pytest.approx(cost["economic_life"].to_numpy(), rel=0.002)
    assert np.median(np.abs(cost["technology"] / cost["keep_replace"] - 1)) < 0.05
    assert (agrees[COST_MODELS].astype(bool).mean() > 0.7).all()
    assert (years["weibull_age_replacement"] < assets["replace_in_years"]).mean() < 0.05


def test_each_assets_curves_on_request(tmp_path):
    results = review(tmp_path, "[output]\nasset_curves = true", **fleet(30))
    curves, assets = (
        results.table("cost_curves").dropna(subset="asset_id"),
        results.table("recommendations").set_index("asset_id"),
    )
    assert curves.groupby("asset_id")["annual_cost"].min()[assets.index].to_numpy() == pytest.approx(
        assets["annual_cost"].to_numpy()
    )
    assert (curves["running_cost_low"] < curves["running_cost_high"]).all()


def test_far_from_its_horizon_the_recursion_finds_the_recommended_year(tmp_path):
    results = review(tmp_path, "horizon_years = 50\nfuture_inflation = 0.02", **fleet(60))
    recommended = results.table("recommendations").set_index("asset_id")["replace_in_years"]
    assert (by_model(results, "replace_in_years")["keep_replace"] - recommended).abs().max() <= 1
