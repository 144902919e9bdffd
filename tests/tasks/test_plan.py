import pytest
from studies import CURVES, REGISTER, review

ASSETS = REGISTER.replace("cost", "cost,replacement_cost") + "".join(
    f"a{age},van,{2025 - age}-12-01,900,1000\n" for age in (1, 7, 10, 11)
)
STUDY = "discount_rate = 0.15\nfuture_inflation = 0.1\nhorizon_years = 5\n"


def planned(tmp_path, settings="", assets=ASSETS):
    return review(tmp_path, STUDY + settings, assets=assets, curves=CURVES)


def test_with_no_budget_the_plan_is_the_need_with_second_replacements(tmp_path):
    results = planned(tmp_path)
    plan = results.table("capital_plan")
    assert plan.groupby("asset_id")["year"].apply(list).to_dict() == {
        "a1": [2029],
        "a7": [2026, 2030],
        "a10": [2026, 2030],
        "a11": [2026, 2030],
    }
    assert plan["cost"].tolist() == pytest.approx((1000 * 1.1 ** (plan["year"] - 2026)).tolist())
    years = results.table("plan_years")
    assert years["spend"].tolist() == years["need"].tolist() == pytest.approx([3000, 0, 0, 1331, 3 * 1464.1])
    assert years["mean_age_years"].tolist() == [0.25, 1.25, 2.25, 2.25, 0.25]


def test_a_budget_below_what_is_mandatory_says_which_year_is_short(tmp_path):
    results = planned(tmp_path, "[budget]\nannual = [1500, 2500, 2500, 2500, 2500]")
    years = results.table("plan_years")
    assert (years["spend"] <= years["budget"]).all()
    assert years["shortfall"].tolist() == [500, 0, 0, 0, 0]
    assert years["backlog_assets"].tolist()[:2] == [2, 0]
    assert results.table("capital_plan")["is_overdue"].sum() == 1
    assert (
        "2026 is short by 500" in results.table("quality_issues").query("rule == 'budget_shortfall'")["message"].item()
    )
    assert results.table("plan_summary")["budget_factor"].tolist() == [1, 0.9, 1.1]


def test_pins(tmp_path):
    results = planned(tmp_path, "[budget]\npinned = { a1 = 2026, a7 = 2028, a10 = 2020, nobody = 2027 }")
    assert results.table("recommendations").set_index("asset_id")["planned_year"].to_dict() == {
        "a1": 2026,
        "a10": 2026,
        "a11": 2026,
        "a7": 2028,
    }
    extra = results.table("keeping_costs").set_index(["asset_id", "replace_in_years"])["extra_cost"]
    assert results.table("plan_summary")["delay_cost"].item() == pytest.approx(extra["a1", 0] + extra["a7", 2])
    assert len(results.table("quality_issues").query("rule == 'pin'")) == 2


def test_a_scenario_equals_a_study_with_its_settings(tmp_path):
    results = planned(tmp_path / "a", "[scenarios.dear]\nprice_change = 0.9\n[scenarios.tight]\nannual_budget = 2100")
    scenarios, changes = results.table("scenarios").set_index("scenario"), results.table("scenario_changes")
    for name, alone in {
        "dear": planned(tmp_path / "b", assets=ASSETS.replace(",1000", ",1900")),
        "tight": planned(tmp_path / "c", "[budget]\nannual = 2100"),
    }.items():
        assert scenarios.loc[name, "spend"] == pytest.approx(alone.table("capital_plan")["cost"].sum())
        base, other = (
            r.table("recommendations").set_index("asset_id")["planned_year"].fillna(0) for r in (results, alone)
        )
        assert set(changes[changes["scenario"] == name]["asset_id"]) == set(base.index[base != other]) != set()


def test_what_changed_since_the_last_run(tmp_path):
    first = planned(tmp_path)
    assert first.table("changes").empty
    assets = ASSETS.replace("a1,van,2024", "a1,van,2023").replace("a7,van,2018", "a7,van,2024").replace("a11,", "b,")
    changes = planned(tmp_path, assets=assets).table("changes")
    assert dict(zip(changes["asset_id"], changes["change"], strict=True)) == {
        "a1": "year",
        "a7": "action",
        "a11": "removed",
        "b": "added",
    }
    assert set(changes["previous_run_id"]) == {first.run_id}
