"""The owner's rule and points beside our answer, what the change saves, lead times and idle assets."""

import datetime as dt

import pandas as pd
import pytest
from problems import FORKLIFT, annuity, answer, problem
from pytest import approx
from studies import NO_INFLATION, REGISTER, review

from econlife.tasks.report.summary import summary_text

LONG_LIVED = {"running_cost": [500 * n for n in range(1, 21)], "salvage_value": [0] * 20}


def test_the_forklift_loses_847_a_year_under_a_rule_of_five(tmp_path):
    results = problem(tmp_path, 30_000, FORKLIFT, 0.1, (3,), "[budget]\npinned = { a3 = 2027 }", {"rule_age_years": 5})
    savings = results.table("savings").query("asset_class.isna()").set_index("policy")
    one_more = 12_750 + (10_000 - 9750 - 12_918.4) / 1.1
    two_more = 12_750 + 10_000 / 1.1 + (13_000 - 7125) / 1.21 - 12_918.4 * annuity(0.1, 2)
    assert savings["annual_saving"].tolist() == approx([847] * 2, abs=0.6)
    assert savings["timing_saving"].tolist() == approx([two_more, two_more - one_more], abs=0.2)
    assert savings["timing_saving_low"].tolist() == approx(savings["timing_saving_high"].tolist(), abs=0.2)
    assert answer(results, 3)["rule_year"] == 2028
    assert (
        summary_text(results).split("\n\n")[1].startswith("Against your rule, the recommended years save about 4,280")
    )
    assert "save about 4,280" in (results.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rule", "years"),
    [
        ({"rule_age_years": 8, "rule_meter": 175_000, "rule_join": "and"}, [2032, 2038]),
        ({"rule_age_years": 5, "rule_meter": 100_000, "rule_join": "or"}, [2027, 2028]),
        ({"rule_meter": 100_000}, [2027, 2031]),
    ],
)
def test_or_takes_the_earlier_date_and_and_the_later(tmp_path, rule, years):
    usage = "asset_id,year,usage\n" + "".join(
        f"a{age},{2025 - back},{miles}\n" for age, miles in ((2, 35_000), (3, 12_000)) for back in range(age)
    )
    results = problem(tmp_path, 30_000, LONG_LIVED, 0.05, (2, 3), classes=rule, usage=usage)
    assert [answer(results, age)["rule_year"] for age in (2, 3)] == years
    assert [answer(results, age)["meter"] for age in (2, 3)] == approx([70_000, 36_000])


def test_with_no_rule_it_is_the_age_at_which_assets_went(tmp_path):
    retired = "".join(f"old{at},unit,{2005 + at}-01-01,30000,{2012 + at}-01-01\n" for at in range(10))
    assets = REGISTER.strip() + ",retired_date\na2,unit,2024-01-01,30000,\n" + retired
    results = problem(tmp_path, 30_000, LONG_LIVED, 0.05, assets=assets)
    assert answer(results, 2)["rule_year"] == 2031
    assert results.table("savings")["rule"][1] == "7 years, as its retired assets went"
    assert problem(tmp_path / "none", 30_000, LONG_LIVED, 0.05).table("savings").empty


def test_new_brightons_pickup_scores_29(tmp_path):
    assets = REGISTER.strip() + ",meter,service,condition\n015,pickup,2013-01-01,15560,48219,3,3\n"
    orders = pd.DataFrame(
        {"asset_id": "015", "year": range(2013, 2026), "cost": 7747 / 13, "downtime_hours": 0.025 * 8760}
    )
    asset = review(tmp_path, NO_INFLATION, assets=assets, maintenance=orders).table("recommendations").iloc[0]
    assert (asset["points"], asset["points_band"]) == (29, "urgent")
    steps = NO_INFLATION + "[points]\nmeter_per_point = 16000\nbands = [20, 28, 35]"
    asset = review(tmp_path, steps, assets=assets, maintenance=orders).table("recommendations").iloc[0]
    assert (asset["points"], asset["points_band"]) == (27, "good")


def test_an_order_goes_out_its_lead_time_before_the_year_and_never_in_the_past(tmp_path):
    results = problem(tmp_path, 30_000, FORKLIFT, 0.1, (1, 4), classes={"lead_time_months": 14})
    assert answer(results, 1)["replace_year"] == 2028
    assert abs(answer(results, 1)["order_by"] - dt.date(2026, 11, 1)) <= dt.timedelta(1)
    assert answer(results, 4)["order_by"] == dt.date(2025, 12, 31)


def test_an_idle_asset_is_pooled_or_sold_and_gets_no_successor(tmp_path):
    usage = "asset_id,year,usage\na3,2025,900\na4,2025,9000\n"
    results = problem(tmp_path, 30_000, FORKLIFT, 0.1, (3, 4), classes={"min_yearly_use": 3000}, usage=usage)
    idle, busy = answer(results, 3), answer(results, 4)
    assert (idle["action"], idle["under_used"], busy["action"], busy["under_used"]) == (
        "pool_or_sell",
        True,
        "replace_now",
        False,
    )
    assert idle["cost_per_use"] == approx(10_000 / 900)
    assert set(results.table("capital_plan")["asset_id"]) == {"a4"}
    assert "pool or sell: 1" in summary_text(results)
