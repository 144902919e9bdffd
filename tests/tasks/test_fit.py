import numpy as np
import pandas as pd
import pytest
from studies import COSTS, NO_INFLATION, REGISTER, class_curve, exact_fleet, fleet, review, rules

from econlife.tasks.examples.synthetic import KINDS
from econlife.tasks.fit import running_cost


def test_the_papers_tables_give_its_least_squares_trends(tmp_path):
    sales = "asset_class,age_years,value\n" + "".join(f"van,{n},{570 - 30 * n}\n" for n in range(1, 11))
    percent = "year,percent\n" + "".join(
        f"{2016 + i},{p}\n" for i, p in enumerate([1.8, 2.3, 2.7, 3.2, 3.6, 4.1, 4.5, 5.0, 5.4, 5.9])
    )
    inputs = exact_fleet(lambda _, n: COSTS[n - 1], [2016], price=1000)
    results = review(
        tmp_path / "a", NO_INFLATION + "discount_rate = 0.15\ncost_timing = 'start'", salvage=sales, **inputs
    )
    trends = results.table("trends").query("method == 'least_squares'").groupby("series")["coefficient"].apply(list)
    assert trends["running_cost"] == pytest.approx([0.125313, 0.061602, 0.022598], abs=1e-6)
    assert trends["salvage"] == pytest.approx([0.57, 0.03])
    case = results.table("economic_life_cases").set_index("case").loc[2]
    assert (case["life_years"], case["annual_cost"]) == (4, pytest.approx(501.65, rel=0.003))
    inflation = review(tmp_path / "b", inflation=percent, **inputs).table("trends").query("series == 'inflation'")
    assert inflation["coefficient"].tolist() == pytest.approx([0.013868, 0.004494, -0.000287], abs=1e-6)


def test_history_is_restated_in_todays_money(tmp_path):
    starts = range(2010, 2025)
    inputs = exact_fleet(lambda i, n: (200 + 100 * n) / 1.1 ** (2025 - (starts[i] + n - 1)), starts)
    inputs["assets"] = REGISTER + "".join(
        f"van{i},van,{start}-01-01,{10_000 / 1.1 ** (2025 - start)}\n" for i, start in enumerate(starts)
    )
    results = review(
        tmp_path, inflation="year,percent\n" + "".join(f"{year},10\n" for year in range(2000, 2026)), **inputs
    )
    assert class_curve(results)[[1, 8, 25]].tolist() == pytest.approx([300, 1000, 2700], rel=1e-3)
    assert results.table("recommendations")["replacement_cost"].to_numpy() == pytest.approx(10_000)


@pytest.mark.slow
def test_another_form_takes_over_only_where_it_predicts_better(tmp_path):
    inputs = exact_fleet(lambda _, n: 200 * 1.25**n, range(2012, 2025))
    results = review(tmp_path / "best", NO_INFLATION, **inputs)
    curve = class_curve(results)
    assert curve[12] == pytest.approx(200 * 1.25**12, rel=0.01)
    assert np.diff(curve[16:]) == pytest.approx(np.diff(curve[16:])[0])  # past the data, a straight line
    assert class_curve(results, "beyond_data")[[12, 20]].tolist() == [False, True]
    assert {"paper", "exponential"} <= set(results.table("trends")["form"])
    assert (
        review(tmp_path / "paper", NO_INFLATION + "[fit]\nforms = 'paper'", **inputs).table("class_summary")[
            "running_cost_form"
        ][0]
        == "paper"
    )
    line = review(tmp_path / "line", NO_INFLATION, **exact_fleet(lambda _, n: 200 + 90 * n, range(2012, 2025)))
    assert line.table("class_summary")["running_cost_form"][0] == "paper"


def test_ageing_is_learnt_within_assets_when_only_good_old_ones_remain(tmp_path):
    starts = [2004 + i % 20 for i in range(120)]
    results = review(
        tmp_path, NO_INFLATION, **exact_fleet(lambda i, n: (200 + 100 * n) * (0.6 if starts[i] < 2012 else 1), starts)
    )
    assert class_curve(results)[18] == pytest.approx(2000, rel=0.12)  # the old assets themselves show 1,200


def test_old_and_new_are_compared_at_the_same_workload(tmp_path):
    random = np.random.default_rng(0)
    starts = [2008 + i % 18 for i in range(200)]
    miles = [20_000 * 0.85 ** (2025 - start) * random.uniform(0.6, 1.4) for start in starts]
    inputs = exact_fleet(lambda i, n: miles[i] * (0.05 + 0.01 * n), starts, years=[2025])
    assert "cost_does_not_rise" in rules(review(tmp_path / "a", NO_INFLATION, **inputs))
    results = review(
        tmp_path / "b", NO_INFLATION, usage=inputs["maintenance"].assign(usage=miles).drop(columns="cost"), **inputs
    )
    assert "cost_does_not_rise" not in rules(results)
    assert class_curve(results)[15] / class_curve(results)[5] == pytest.approx(2, rel=0.03)


def test_a_dear_asset_gets_its_own_curve_and_one_crash_does_not(tmp_path):
    random = np.random.default_rng(1)
    inputs = exact_fleet(
        lambda i, n: (200 + 100 * n) * random.uniform(0.8, 1.2) * (2 if i == 0 else 9 if (i, n) == (1, 5) else 1),
        [2016] * 60,
    )
    assets = review(tmp_path, NO_INFLATION, **inputs).table("recommendations").set_index("asset_id")
    assert assets.loc["van0", "cost_vs_class"] > 1.5
    assert assets.loc["van1", "cost_vs_class"] < 1.3
    assert assets.loc["van0", "replace_in_years"] < assets.loc["van2", "replace_in_years"]


def test_a_thin_class_borrows_and_says_so(tmp_path):
    random = np.random.default_rng(4)
    inputs = exact_fleet(lambda _, n: (200 + 100 * n) * random.uniform(0.5, 1.5), range(2008, 2025))
    inputs["assets"] += "new,bus,2024-01-01,10000\nbare,tram,2020-01-01,10000\nfree,gift,2020-01-01,0\n"
    inputs["maintenance"] = pd.concat(
        [inputs["maintenance"], pd.DataFrame({"asset_id": "new", "year": [2024, 2025], "cost": [330, 360]})]
    )
    results = review(tmp_path, NO_INFLATION, **inputs)
    curves = results.table("cost_curves").set_index(["asset_class", "age_years"])["running_cost"]
    assert curves["bus", 5] == pytest.approx(700, rel=0.35)
    assert curves["tram", 10] == pytest.approx(1200, rel=0.15)
    assets = results.table("recommendations").set_index("asset_id")
    assert (assets.loc["bare", "confidence_level"], assets.loc["free", "action"]) == ("low", "no_answer")
    assert set(results.table("trends").query("asset_class == 'bus' and is_used")["pooled_at"]) == {
        "class_and_portfolio"
    }


def test_one_year_of_one_age_gives_no_answer(tmp_path):
    assets = review(tmp_path, **exact_fleet(lambda i, n: 500 + i, [2020] * 5, years=[2025])).table("recommendations")
    assert assets["reason"].str.contains("ageing cannot be seen").all()


@pytest.mark.slow
def test_a_synthetic_fleets_curves_are_recovered_from_all_assets_or_a_sample(tmp_path, monkeypatch):
    inputs = fleet(1200, kinds=KINDS[:1], yearly=True, usage=False, spread=(0.3, 0.0))
    del inputs["classes"], inputs["lifetimes"]
    curves = []
    for most in (10**6, 8000):
        monkeypatch.setattr(running_cost, "_FITTED_CELLS", most)
        results = review(tmp_path / str(most), **inputs)
        curves.append(class_curve(results)[2:12].to_numpy() / 32_000)
    assert curves[0] == pytest.approx(KINDS[0].running(np.arange(3, 13)) * np.exp(0.3**2 / 2), rel=0.08)
    assert curves[1] == pytest.approx(curves[0], rel=0.06)
    salvage = class_curve(results, "salvage_value").to_numpy() / 32_000
    assert salvage[:14] == pytest.approx(KINDS[0].salvage(np.arange(1, 15)), abs=0.04)
    assert np.all(np.diff(salvage) <= 0)


def test_a_newer_vintage_that_is_cheaper_to_run_gives_tau(tmp_path):
    random, starts = np.random.default_rng(2), [2016 + i % 8 for i in range(160)]
    results = review(
        tmp_path,
        NO_INFLATION,
        **exact_fleet(lambda i, n: (200 + 100 * n) * 0.95 ** (starts[i] - 2020) * random.uniform(0.9, 1.1), starts),
    )
    assert results.table("technology")["advance_factor"][0] == pytest.approx(0.95, abs=0.01)


def test_with_no_noise_each_assets_own_level_is_found(tmp_path):
    levels = [0.4, 1, 3] * 8
    results = review(tmp_path, NO_INFLATION, **exact_fleet(lambda i, n: (200 + 100 * n) * levels[i], [2016] * 24))
    costs = results.table("recommendations").set_index("asset_id")["next_year_cost"]
    assert costs[["van0", "van1", "van2"]].tolist() == pytest.approx([520, 1300, 3900], rel=0.01)


def test_one_dear_year_alone_does_not_sell_a_young_asset(tmp_path):
    random, starts = np.random.default_rng(5), [2023] + [2008 + i % 18 for i in range(200)]
    inputs = exact_fleet(
        lambda i, n: (200 + 100 * n) * (8 if i == 0 else random.lognormal(0, 0.6)), starts, years=[2025]
    )
    asset = review(tmp_path, NO_INFLATION, **inputs).table("recommendations").set_index("asset_id").loc["van0"]
    assert 1 < asset["cost_vs_class"] < 1.5
    assert asset["replace_in_years"] > 0
