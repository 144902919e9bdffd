import numpy as np
import pandas as pd
import pytest
from studies import NO_INFLATION, exact_fleet, fleet, gate, review, rules, write_study

from econlife.tasks.check import backtest
from econlife.tasks.check.scores import METHODS, by_method
from econlife.tasks.fit.money import constant_money
from econlife.tasks.fit.step import history_of
from econlife.tasks.study.loading import load_study


def forecasts(folder, **inputs):
    gated, settings = gate(folder, **inputs), load_study(write_study(folder, **inputs)).settings
    past = history_of(gated.portfolio, constant_money(gated.portfolio, settings)[0], seed=0)
    return backtest.run_backtest(past, paper_only=False)


@pytest.mark.slow
def test_on_a_synthetic_fleet_it_beats_the_simple_rules_and_its_ranges_hold(tmp_path):
    table = review(tmp_path, **fleet(400, yearly=True, usage=False)).table("backtest")
    whole = table[table["asset_class"].isna()]
    assert whole.pivot(index="years_ahead", columns="method", values="error").idxmin(axis=1).to_dict() == dict.fromkeys(
        (1, 2, 3), "econlife"
    )
    assert whole.query("method == 'econlife'")["range_held"].tolist() == pytest.approx([0.9] * 3, abs=0.04)
    assert table.query("method != 'econlife'")["range_held"].isna().all()
    by_class = table.dropna(subset="asset_class").groupby(["years_ahead", "method"])["forecasts"].sum()
    assert by_class.to_dict() == whole.set_index(["years_ahead", "method"])["forecasts"].to_dict()


def test_the_simple_rules_are_scored_as_by_hand(tmp_path):
    random = np.random.default_rng(0)
    inputs = exact_fleet(lambda _, n: (200 + 100 * n) * random.uniform(0.5, 1.5), range(2004, 2016))
    cost = inputs["maintenance"].pivot(index="asset_id", columns="year", values="cost")
    rows = []
    for origin in range(2020, 2024):
        past = cost.loc[:, :origin]
        known = {
            "same as last year": past[origin],
            "own three years": past.iloc[:, -3:].mean(axis=1),
            "class mean": past.to_numpy().mean(),
            "weight": 1 / (past.mean(axis=1) + 0.1 * past.to_numpy().mean()),
        }
        rows.append(pd.DataFrame(known | {"outcome": cost[origin + 2]}))
    rows = pd.concat(rows)
    table = review(tmp_path, NO_INFLATION, **inputs).table("backtest")
    table = table.query("asset_class == 'van' and years_ahead == 2").set_index("method")
    for rule in METHODS[1:4]:
        error = np.sqrt(np.average((rows[rule] - rows["outcome"]) ** 2, weights=rows["weight"]))
        bias = rows[rule].sum() / rows["outcome"].sum() - 1
        assert table.loc[rule, ["forecasts", "error", "bias"]].tolist() == pytest.approx([48, error, bias], rel=1e-3)


def test_no_forecast_sees_the_years_that_it_is_scored_on(tmp_path):
    inputs = fleet(60, yearly=True)
    before = forecasts(tmp_path, **inputs)
    for name, column in (("maintenance", "cost"), ("usage", "usage")):
        inputs[name].loc[inputs[name]["year"] == 2025, column] *= 2
    after = forecasts(tmp_path, **inputs)
    np.testing.assert_allclose(by_method(before), by_method(after), rtol=1e-6)
    assert after.outcome.sum() > before.outcome.sum()


@pytest.mark.slow
def test_a_large_history_is_scored_on_a_sample_that_keeps_the_small_classes(tmp_path, monkeypatch):
    inputs = fleet(600, yearly=True, usage=False)
    whole = np.bincount(forecasts(tmp_path, **inputs).asset_class)
    monkeypatch.setattr(backtest, "_SCORED_ASSETS", 400)
    share = np.bincount(forecasts(tmp_path, **inputs).asset_class) / whole
    assert share[whole.argmax()] < 0.5 < share[whole.argmin()]


def test_where_a_simple_rule_does_better_the_forecast_leans_on_it_and_the_confidence_falls(tmp_path):
    """Old assets cost more than young ones, but none gets dearer: each year's saving hides its ageing."""
    random, starts = np.random.default_rng(1), [2000 + i % 16 for i in range(96)]
    inputs = exact_fleet(lambda i, _: 300 * 1.15 ** (2016 - starts[i]) * random.uniform(0.97, 1.03), starts)
    inputs["maintenance"]["cost"] *= np.where(inputs["maintenance"]["year"] < 2021, 0.8, 1) ** (
        2021 - inputs["maintenance"]["year"]
    )
    results = review(tmp_path, NO_INFLATION, **inputs)
    summary, assets = results.table("class_summary").iloc[0], results.table("recommendations").set_index("asset_id")
    assert summary["lean_on_rules"] + summary["lean_on_no_ageing"] > 0.5
    assert "weak_backtest" in rules(results)
    assert "high" not in set(assets["confidence_level"])
    last_year = inputs["maintenance"].query("year == 2025").set_index("asset_id")["cost"]
    assert (assets["next_year_cost"] / last_year).median() == pytest.approx(1, abs=0.04)


def test_a_short_history_is_said_to_be_untested(tmp_path, cli):
    inputs = exact_fleet(lambda i, n: 200 + 100 * n + i, range(2005, 2024), years=[2024, 2025])
    results = review(tmp_path, NO_INFLATION, **inputs)
    assert results.table("backtest").empty
    assert results.table("recommendations")["caveats"].str.contains("too short to test").all()
    status, _, errors = cli("backtest", tmp_path / "study.toml")
    assert status != 0
    assert "spans 2" in errors


def test_the_command_scores_as_many_years_as_asked(tmp_path, cli):
    study = write_study(tmp_path, **fleet(60, yearly=True))
    text = cli("backtest", study, "--years", 4)[1]
    assert "Year 4 ahead" in text
    assert "Year 5 ahead" not in text
    assert "at least 1" in cli("backtest", study, "--years", 0)[2]
