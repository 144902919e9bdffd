"""Departments, commitments, the fund, the curve, and a plan that holds still."""

import datetime as dt
import itertools

import numpy as np
import pytest
from problems import FORKLIFT, problem
from studies import CURVES, REGISTER, review, rules

from econlife import GateError, InputError
from econlife.tasks.report.explain import explain_text
from econlife.tasks.report.summary import summary_text

HEADER = REGISTER.replace("cost", "cost,replacement_cost,Dept")
COMMITMENTS = "asset_id,kind,year,price,reason\n"
STUDY = "discount_rate = 0.15\nfuture_inflation = 0.1\nhorizon_years = {}\n"
#: Ages and departments. A van's economic life is four years, and its maximum age ten.
FLEET = [(1, "Fire"), (3, "Roads"), (5, "Fire"), (6, "roads"), (2, "Roads")]


def register(fleet=FLEET, prices=(1000,) * 9):
    rows = (f"a{at},van,{2025 - age}-12-01,900,{prices[at]},{dept}\n" for at, (age, dept) in enumerate(fleet))
    return HEADER + "".join(rows)


def planned(folder, settings="", horizon=5, **inputs):
    return review(folder, STUDY.format(horizon) + settings, **({"assets": register(), "curves": CURVES} | inputs))


def years_of(results):
    return results.table("recommendations").set_index("asset_id")["planned_year"].fillna(0).astype(int).to_dict()


def said(results, rule):
    return " ".join(results.table("quality_issues").query("rule == @rule")["message"])


def slow_best(results, fleet, budgets, commitments, carry_over, add_proceeds, horizon):
    """The least cost of delay over every plan, from the published costs of each year."""
    keeping = results.table("keeping_costs").set_index(["asset_id", "replace_in_years"])
    delay, resale = keeping["extra_cost"].to_dict(), keeping["salvage_value"].to_dict()
    assets = results.table("recommendations").set_index("asset_id").to_dict("index")
    total = 0
    for department, budget in budgets.items():
        own, costs = [f"a{at}" for at, (_, name) in enumerate(fleet) if name == department], []
        for years in itertools.product(range(horizon + 1), repeat=len(own)):
            spend, cost = np.zeros(horizon), 0
            for asset, year in zip(own, years, strict=True):
                kind, named, price = commitments.get(asset, (None, 0, None))
                if year < named or (kind in ("ordered", "retire") and year != named):
                    cost = np.inf
                elif kind == "retire":
                    spend[year] -= add_proceeds * resale[asset, year] * 1.1**year
                else:
                    cost += delay[asset, year]
                    life = assets[asset]["challenger_life_years"]
                    for when in range(year, horizon, life):
                        paid = price if price and when == year else assets[asset]["replacement_cost"] * 1.1**when
                        sold = resale[asset, year] if when == year else 570 - 30 * life
                        spend[when] += paid - add_proceeds * sold * 1.1**when
            if np.all(np.cumsum(spend - budget) <= 1e-3 if carry_over else spend <= budget + 1e-3):
                costs.append(cost)
        total += min(costs)
    return total


@pytest.mark.parametrize("seed", range(8))
def test_a_small_plan_equals_exhaustive_search_and_keeps_to_each_budget(tmp_path, seed):
    random, horizon, carry_over, add_proceeds = np.random.default_rng(seed), 4, seed % 2, seed // 2 % 2
    fleet = [(int(age), "AB"[at % 2]) for at, age in enumerate(random.integers(2, 6, 8))]
    budgets = {name: random.integers(1300, 2300, horizon) for name in "AB"}
    commitments = {"a0": ("ordered", 1, 1250), "a1": ("not_before", 2, None), "a3": ("retire", 1, None)}
    settings = (
        f'[budget]\nby = "dept"\ncarry_over = {str(bool(carry_over)).lower()}\n'
        f"add_proceeds = {str(bool(add_proceeds)).lower()}\n"
        f"annual = {{ A = {budgets['A'].tolist()}, B = {budgets['B'].tolist()} }}\n"
        "[fund]\nopening_balance = 1234.56\ninterest = 0.037\n"
    )
    rows = "".join(
        f"{asset},{kind},{2026 + year},{price or ''},\n" for asset, (kind, year, price) in commitments.items()
    )
    assets = register(fleet, random.integers(800, 1200, 8))
    results = planned(tmp_path, settings, horizon, assets=assets, commitments=COMMITMENTS + rows)
    best = slow_best(results, fleet, budgets, commitments, carry_over, add_proceeds, horizon)
    assert results.table("plan_summary")["delay_cost"][0] == pytest.approx(best) and best > 0

    plan, departments = (
        results.table("capital_plan"),
        results.table("plan_departments").set_index(["department", "year"]),
    )
    spend = plan.groupby(["department", "year"])["cost"].sum().reindex(departments.index, fill_value=0)
    assert spend.tolist() == pytest.approx(departments["spend"].tolist())
    assert (spend <= departments["available"] + 1e-6).all()
    assert departments["carried_in"].any() == carry_over

    cents = (results.table("fund_years").set_index("year").drop(columns=["run_id", "as_of", "is_dry"]) * 100).round()
    assert (cents.eval("opening_balance + interest + charges + sales - purchases") == cents["closing_balance"]).all()
    assert cents["opening_balance"].tolist() == [123456, *cents["closing_balance"][:-1]]
    assert cents["purchases"].sum() == pytest.approx(100 * plan["cost"].sum(), abs=horizon)

    curve = results.table("budget_curve")
    assert curve["budget"].is_monotonic_increasing and (curve["delay_cost"].diff().dropna() <= 1e-9).all()
    assert curve["backlog_assets"].iloc[-1] == 0


def test_the_examples_curve_falls_and_meets_its_plan(example):
    curve, plan = example.table("budget_curve"), example.table("plan_summary").iloc[0]
    assert (curve["delay_cost"].diff().dropna() <= 0).all() and curve["upkeep"].iloc[0] > curve["upkeep"].iloc[-1]
    budget = example.table("plan_years")["budget"][0]
    assert curve.set_index("budget")["delay_cost"][budget] == pytest.approx(plan["delay_cost"])
    assert example.table("plan_departments").eval("spend <= available + 1e-6").all()
    outlook, assets = example.table("outlook").query("scenario == 'base'"), example.table("recommendations")
    assert outlook[["upkeep", "downtime_hours", "failures", "co2_tonnes"]].gt(0).all().all()
    assert outlook["downtime_hours"].iloc[0] < assets["next_year_downtime_hours"].sum()


def test_the_clearing_budget_clears_and_less_does_not(tmp_path):
    def with_budget(amount):
        return planned(tmp_path, f"[budget]\nannual = {amount}", horizon=4)

    clearing = with_budget(1200).table("plan_summary")["clearing_budget"][0]
    left = [with_budget(clearing * share).table("plan_years")["backlog_assets"].iloc[-1] for share in (1, 0.97)]
    assert left[0] == 0 < left[1]


def test_a_department_with_no_budget_is_named_and_buys_nothing(tmp_path):
    results = planned(tmp_path, '[budget]\nby = "Dept"\nannual = { FIRE = 9000, Raods = 9000 }')
    assert "Roads (3 assets)" in said(results, "no_budget")
    assert "Did you mean 'Roads'" in said(results, "idle_budget")
    assert set(results.table("capital_plan")["department"]) == {"Fire"}
    assert results.table("plan_years")["budget"].tolist() == [9000] * 5
    assert results.table("plan_departments").query("department == 'Roads'")["backlog_assets"].iloc[-1] == 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("annual = { Fire = 1 }", 'by = "department"'),
        ('by = "Dpt"\nannual = { Fire = 1 }', "Did you mean 'Dept'"),
        ('by = "Dept"\nannual = { Fire = [1, 2] }', "budget.annual.Fire has 2 figures"),
        ('by = "Dept"\nannual = { Fire = "much" }', "for Fire, write an amount"),
        ('by = "Dept"\nannual = { Parks = 1 }', "departments are Fire, Roads"),
    ],
)
def test_a_budget_that_cannot_be_meant(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        planned(tmp_path, f"[budget]\n{settings}")


def test_commitments_are_obeyed_and_priced(tmp_path):
    assets = (
        register() + "undated,van,,900,1000,Fire\n" + "".join(f"b{n},van,2025-12-01,900,1000,Fire\n" for n in range(20))
    )
    rows = (
        "a0,Ordered,2026,1500,PO 7\na2,not "
        "before,2028,,grant\na3,retire,2027,300,\nundated,ordered,,700,\nzz,ordered,2026,5,\n"
    )
    results = planned(
        tmp_path, "[budget]\nannual = [2000, 9e9, 9e9, 9e9, 9e9]", assets=assets, commitments=COMMITMENTS + rows
    )
    assert {key: years_of(results)[key] for key in ("a0", "a2", "a3")} == {"a0": 2026, "a2": 2028, "a3": 0}
    first = results.table("capital_plan").query("year == 2026")
    assert dict(zip(first["asset_id"], first["cost"], strict=True)) == {"a0": 1500, "undated": 700}
    assert "for 2026 by 200: a0, undated" in said(results, "over_committed")
    assert "not in the register: zz. commitments.csv, row 6" in said(results, "stray_commitment")
    extra = results.table("keeping_costs").set_index(["asset_id", "replace_in_years"])["extra_cost"]
    priced = results.table("commitments").set_index("asset_id")
    assert priced["extra_cost"][:3].tolist() == pytest.approx([extra["a0", 0], extra["a2", 2], extra["a3", 1]])
    assert priced.loc["a0", ["best_year", "price_difference", "reason"]].tolist() == [2029, 500, "PO 7"]
    assert "Commitment: ordered 2026 (PO 7)" in explain_text(results, "a0")


def test_an_order_stands_where_its_successors_cannot_be_paid(tmp_path):
    results = planned(tmp_path, "[budget]\nannual = 0", commitments=COMMITMENTS + "a0,ordered,2026,,\n")
    assert results.table("capital_plan")[["asset_id", "year", "cost"]].values.tolist() == [["a0", 2026, 1000]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a0,bought,2026,,\n", "row 2.*none of ordered"),
        ("a0,not_before,,,\n", "needs its year"),
        ("a0,retire,2026,,\na0,ordered,2026,,\n", "another row"),
    ],
)
def test_a_commitment_that_cannot_be_meant_stops_the_run(tmp_path, rows, message):
    with pytest.raises(GateError, match=message):
        planned(tmp_path, commitments=COMMITMENTS + rows)


def test_a_cancelled_order_is_not_obeyed_in_silence(tmp_path):
    rows = "asset_id,kind,year,price,Status\na0,ordered,FY2027,1200,Open\na1,ordered,FY2029,1100,Cancelled\n"
    results = planned(tmp_path, commitments=rows)
    assert results.table("commitments")[["asset_id", "year"]].values.tolist() == [["a0", 2027]]
    assert "column Status is 'Cancelled'" in said(results, "cancelled")


def test_no_commitments_yet(tmp_path):
    assert years_of(planned(tmp_path / "a", commitments=COMMITMENTS)) == years_of(planned(tmp_path / "b"))


def test_the_outlook_follows_the_plan(tmp_path):
    results = problem(
        tmp_path, 30_000, FORKLIFT, 0.1, ages=(1,), settings="horizon_years = 6\n[budget]\npinned = { a1 = 2029 }"
    )
    life, costs = results.table("recommendations")["challenger_life_years"].item(), FORKLIFT["running_cost"]
    outlook = results.table("outlook")
    assert outlook["upkeep"].tolist() == [*costs[1:4], *(costs[year % life] for year in range(3))]
    assert outlook["failures"].isna().all()


def test_the_plan_follows_the_owners_budget_year(tmp_path):
    settings = "as_of = 2026-03-31\nbudget_year_start_month = 7\n"
    commitments = COMMITMENTS + "a0,ordered,2027-08-15,,\na1,ordered,2027-06-15,,\n"
    results = planned(tmp_path, settings, commitments=commitments, classes="asset_class,lead_time_months\nvan,2\n")
    assert results.table("plan_years")[["year", "starts_on"]].iloc[0].tolist() == [2027, dt.date(2026, 7, 1)]
    assert (years_of(results)["a0"], years_of(results)["a1"]) == (2028, 2027)
    assert results.table("recommendations").set_index("asset_id")["order_by"]["a3"] == dt.date(2026, 5, 1)


@pytest.mark.parametrize(("currency", "shown"), [("£", "£1,000"), ("CHF", "CHF 1,000")])
def test_amounts_carry_the_currency(tmp_path, currency, shown):
    results = planned(tmp_path, f'currency = "{currency}"')
    assert shown in summary_text(results) and shown in explain_text(results, "a2")
    assert results.table("recommendations")["reason"].str.contains(currency).all()


def test_a_plan_holds_still_unless_a_move_saves_more_than_the_threshold(tmp_path):
    free = planned(tmp_path / "free")
    extra = free.table("keeping_costs").set_index(["asset_id", "replace_in_years"])["extra_cost"]
    near, far = extra["a0", 2], extra["a2", 3]
    assert 0 < near < far and (years_of(free)["a0"], years_of(free)["a2"]) == (2029, 2026)
    last_plan = "asset_id,planned_year\na0,2028\na2,2029\ngone,2026\n"
    results = planned(tmp_path / "held", f"[budget]\nmove_threshold = {(near + far) / 2000}", last_plan=last_plan)
    assert years_of(results) == years_of(free) | {"a0": 2028}
    (change,) = results.table("changes").to_dict("records")
    assert [change[key] for key in ("asset_id", "change", "previous_planned_year", "planned_year")] == [
        "a2",
        "plan",
        2029,
        2026,
    ]
    assert f"the move saves {far:.0f}" in change["why"]


def test_a_run_takes_its_own_last_result_as_the_last_plan(tmp_path):
    last_plan = ("out/latest/recommendations.parquet", None)
    first, second, cut = (
        planned(tmp_path, f"[budget]\nannual = {amount}", last_plan=last_plan) for amount in (2300, 2300, 1500)
    )
    assert "no_last_plan" in rules(first) and rules(second) == rules(first) - {"no_last_plan"}
    assert years_of(second) == years_of(first) and second.table("changes").empty
    moved = {asset for asset, year in years_of(cut).items() if year != years_of(second)[asset]}
    assert set(cut.table("changes")["asset_id"]) == moved != set()
    assert cut.table("changes")["why"].str.startswith("The budget").all()


def fund_charge(folder, price, life, age, fund):
    """An asset that costs nothing to run is kept to its maximum age."""
    free = {"running_cost": [0] * life, "salvage_value": [0] * life}
    results = problem(folder, price, free, 0.05, ages=(age,), settings=f"[fund]\n{fund}")
    return results.table("fund_charges").iloc[0], results.table("fund_years")


def test_hawaiis_reserve(tmp_path):
    assert fund_charge(tmp_path / "a", 100_000, 50, 30, "")[0]["charge"] == pytest.approx(5_000)
    assert fund_charge(tmp_path / "b", 100_000, 50, 31, "")[0]["fully_funded_balance"] == pytest.approx(62_000)


@pytest.mark.parametrize(("balance", "charge"), [(0, 3474), (10_000, 2050)])
def test_a_fund_with_interest_reaches_its_need(tmp_path, balance, charge):
    row, ledger = fund_charge(tmp_path, 48_000, 10, 0, f"interest = 0.07\nopening_balance = {balance}")
    assert round(row["charge"]) == charge
    assert ledger["closing_balance"].iloc[-1] == pytest.approx(48_000, abs=0.2)


def test_a_fund_runs_dry_and_successors_pay_in(tmp_path):
    row, ledger = fund_charge(tmp_path, 9_000, 3, 3, "opening_balance = 1000")
    assert (row["charge"], row["shortfall"]) == (0, 8_000)
    assert ledger["closing_balance"].tolist()[:4] == [-5_000, -2_000, 1_000, -5_000]
    assert ledger["is_dry"].tolist()[:3] == [True, True, False]
