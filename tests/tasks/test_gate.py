import numpy as np
import pandas as pd
import pytest
from studies import ASSETS, CURVES, ORDERS, REGISTER, fleet, found, gate

from econlife.tasks.study.errors import InputError

RETIRED = (
    ASSETS.replace("cost\n", "cost,retired_date\n").replace("000\n", "000,\n") + "04,van,2010-01-01,20000,2022-01-01\n"
)


@pytest.mark.parametrize(
    ("inputs", "rule", "rows", "effect"),
    [
        ({"assets": ASSETS + "04,van,soon,100\n"}, "unreadable", [5], "set_aside"),
        ({"assets": ASSETS + "04,,2015,30000\n"}, "missing_value", [5], "set_aside"),
        ({"assets": ASSETS + "04,van,2015,-5\n"}, "out_of_range", [5], "set_aside"),
        ({"assets": ASSETS + "04,van,1850,30000\n"}, "out_of_range", [5], "set_aside"),
        ({"assets": ASSETS + "01, VAN.,2015-01-01,30000\n"}, "duplicate_row", [5], "left_out"),
        ({"assets": ASSETS + "01,van,2016-01-01,30000\n"}, "conflicting_rows", [2, 5], "set_aside"),
        ({"assets": ASSETS + "04,van,2015,0\n05,van,2015,\n06,van,2015,1\n"}, "unknown_price", [5, 6, 7], "kept"),
        ({"assets": ASSETS + "04,van,2015,3000000\n"}, "price_outlier", [5], "kept"),
        ({"assets": RETIRED.replace("2022", "2009")}, "dates_out_of_order", [5], "set_aside"),
        ({"maintenance": ORDERS + "99,2022-01-05,5\n"}, "unknown_asset", [5], "set_aside"),
        ({"maintenance": ORDERS + "03,2018-01-05,5\n"}, "before_service", [5], "set_aside"),
        ({"assets": RETIRED, "maintenance": ORDERS + "04,2024-01-05,5\n"}, "after_retirement", [5], "left_out"),
        ({"maintenance": ORDERS + "02,2022-06-20,1200\n"}, "repeated_order", [5], "kept"),
        (
            {"maintenance": "WO,asset_id,date,cost\n1,01,2022-06-20,90\n2,01,2022-06-20,90\n1,01,2022-06-20,90\n"},
            "duplicate_order",
            [4],
            "left_out",
        ),
        (
            {"maintenance": "asset_id,year,cost\n01,2024,90\n01,2025,80\n01,2025,80\n"},
            "duplicate_order",
            [4],
            "left_out",
        ),
        (
            {"maintenance": "asset_id,year,cost\n01,2024,90\n01,2025,80\n01,2025,70\n"},
            "conflicting_rows",
            [3, 4],
            "set_aside",
        ),
        (
            {"maintenance": ORDERS + "".join(f"01,2023-01-{d},200\n" for d in range(10, 30)) + "01,2023-02-05,90000\n"},
            "cost_outlier",
            [25],
            "kept",
        ),
        ({"salvage": "asset_id,date,value\n01,2024-01-05,45000\n"}, "salvage_above_price", [2], "kept"),
        ({"classes": "asset_class,max_age_years\nvan,12\nvna,12\n"}, "unknown_class", [3], "left_out"),
        ({"classes": "asset_class,max_age_years\nvan,12.5\n"}, "out_of_range", [2], "set_aside"),
        ({"classes": "asset_class,price_change\nvan,3\n"}, "out_of_range", [2], "set_aside"),
        ({"classes": 'asset_class,replacement_cost\nvan,"(3, 2, 1)"\n'}, "unreadable", [2], "set_aside"),
        ({"curves": CURVES.replace("van,10,", "van,11,")}, "broken_curve", list(range(2, 12)), "set_aside"),
        (
            {"lifetimes": "asset_class,age_years,failed,entry\nvan,5,yes,6\nvan,5,0E+00,\nvan,6,no,\n"},
            "dates_out_of_order",
            [2],
            "set_aside",
        ),
    ],
)
def test_each_rule_lists_its_rows(tmp_path, inputs, rule, rows, effect):
    gated = gate(tmp_path, **inputs)
    findings = found(gated, rule)
    assert rule == "unreadable" or not found(gated, "unreadable")
    assert [(row["row"], row["effect"]) for row in findings] == [(number, effect) for number in rows]
    assert findings[0]["message"].startswith(f"{findings[0]['table']}.csv, row {rows[0]}")


def test_every_bad_row_is_listed_however_many(tmp_path):
    gated = gate(tmp_path, maintenance=ORDERS + "01,2022-01-05,\n" * 700)
    assert [row["row"] for row in found(gated, "missing_value")] == list(range(5, 705))


def test_credits_count_and_later_records_are_counted_out(tmp_path):
    gated = gate(tmp_path, maintenance=ORDERS + "02,2022-07-01,(200)\n01,2026-01-01,5\n")
    assert gated.portfolio.costs.amount[1].sum() == 1000
    assert gated.row_counts["maintenance"]["left_out_as"] == {"after as_of": 1}
    assert not gated.findings.stops


def test_ids_that_lost_their_zeros_match_only_if_one_asset_fits(tmp_path):
    gated = gate(
        tmp_path,
        assets=ASSETS + "003,van,2015,30000\n",
        maintenance="asset_id,date,cost\n1,2024-01-05,50\n2.0,2024-03-05,70\n3,2024-05-05,90\n",
    )
    assert dict(
        zip(gated.portfolio.register.ids.to_pylist(), gated.portfolio.costs.amount.sum(axis=1), strict=True)
    ) == {"003": 0, "01": 50, "02": 70, "03": 0}
    assert [row["asset_id"] for row in found(gated, "unknown_asset")] == ["3"]


def test_part_years_count_by_exposure_and_quiet_years_cost_zero(tmp_path):
    orders = "asset_id,date,cost\n" + "".join(
        f"A,{day.date()},100\n" for day in pd.date_range("2022-01-01", "2025-03-31", freq="3D")
    )
    assets = REGISTER + "A,van,2015-01-01,90000\nB,van,2023-10-01,90000\n"
    costs = gate(
        tmp_path, "as_of = 2025-03-31", assets=assets, maintenance=orders + "B,2025-02-02,40\n"
    ).portfolio.costs
    assert costs.exposure == pytest.approx(np.array([[1, 1, 1, 0.25], [0, 0.25, 1, 0.25]]))
    assert costs.amount[1].tolist() == [0, 0, 0, 40]
    later = gate(tmp_path, assets=assets, maintenance=orders).portfolio.costs
    assert later.exposure[0, -1] == pytest.approx(0.25, abs=0.02)  # past the last order, the cost is unknown


def test_fiscal_years(tmp_path):
    totals = "asset_id,Fiscal Year,cost\n02,2019,500\n02,2020,900\n"
    with pytest.raises(InputError, match="fiscal_year_start_month"):
        gate(tmp_path, maintenance=totals)
    costs = gate(tmp_path, maintenance=totals, keys={"maintenance": "fiscal_year_start_month = 7"}).portfolio.costs
    assert (costs.edges.tolist(), costs.exposure[1].tolist(), costs.amount[1].tolist()) == (
        [2018.5, 2019.5, 2020.5],
        [1, 1],
        [500, 900],
    )


def test_yearly_totals_that_carry_a_date(tmp_path):
    costs = gate(
        tmp_path, maintenance="asset_id,date,cost\n01,2023-12-31,500\n01,2024-12-31,600\n01,2025-12-31,900\n"
    ).portfolio.costs
    assert (costs.edges.tolist(), costs.amount[0].tolist()) == ([2023, 2024, 2025, 2026], [500, 600, 900])


def test_meters_with_a_reset_and_a_typo(tmp_path):
    readings = [(2020, 50_000), (2021, 60_000), (2022, 700_000), (2023, 80_000), (2024, 3_000), (2025, 9_000)]
    gated = gate(
        tmp_path, usage="asset_id,date,odometer\n" + "".join(f"01,{year}-12-31,{miles}\n" for year, miles in readings)
    )
    assert gated.portfolio.usage.amount[0] == pytest.approx([10_000, 10_000, 10_000, 0, 6_000], abs=1e-6)
    assert gated.portfolio.usage.exposure[0] == pytest.approx([1, 1, 1, 0, 1], abs=1e-9)
    assert [row["row"] for row in found(gated, "meter_reset")] == [5, 6]


def test_sales_by_model_year(tmp_path):
    sales = gate(
        tmp_path, salvage="EquipID,Year,Class,SalePrice,SaleDate\n77,2004,Van,$2500.00,7/21/2013 0:00\n"
    ).portfolio.sales
    assert (sales.age[0], sales.value[0]) == pytest.approx((9.05, 2500), abs=0.01)


def dated_fleet(change):
    tables = fleet(120, usage=False)
    orders = tables["maintenance"].assign(day=lambda o: pd.to_datetime(o["date"]))
    return {"assets": tables["assets"], "maintenance": change(orders, orders["day"].dt.year).drop(columns="day")}


@pytest.mark.parametrize(
    ("change", "rule", "stops"),
    [
        (lambda o, year: o[year != 2019], "missing_year", False),
        (lambda o, year: o[(year != 2019) | (o["day"].dt.month != 5)], "missing_year", False),
        (lambda o, year: o.assign(cost=o["cost"] * np.where(year > 2021, 100, 1)), "unit_change", True),
        (lambda o, year: o.assign(cost=o["cost"] / 1000), "implausible_costs", True),
        (lambda o, year: o.assign(cost=o["cost"] * (o.index % 3 == 0)), "mostly_zero_costs", False),
        (lambda o, year: o.assign(cost=-o["cost"]), "implausible_costs", True),
        (lambda o, year: o[year < 2023], "stale_data", False),
        (lambda o, year: o[o["asset_id"] != o["asset_id"].mode()[0]], "no_history", False),
        (lambda o, year: o[:0], "empty_table", True),
    ],
)
def test_faults_of_a_whole_history(tmp_path, change, rule, stops):
    gated = gate(tmp_path, **dated_fleet(change))
    assert len(found(gated, rule)) == 1
    assert bool(gated.findings.stops) == stops
    assert not found(gate(tmp_path, **dated_fleet(lambda o, year: o)), rule)


def test_a_missing_year_is_unknown_and_not_free(tmp_path):
    exposure = gate(tmp_path, **dated_fleet(lambda o, year: o[year != 2019])).portfolio.costs.exposure
    assert exposure.any(axis=0).tolist() == [year != 2019 for year in range(2016, 2026)]


def test_an_export_appended_twice_counts_once(tmp_path):
    once, twice = (
        gate(tmp_path, **dated_fleet(lambda o, year, n=n: pd.concat([o] * n))).portfolio.costs.amount for n in (1, 2)
    )
    assert twice == pytest.approx(once)


def test_a_rules_severity_can_be_changed(tmp_path):
    orders = ORDERS + "99,2022-01-05,5\n"
    assert "25.0%" in gate(tmp_path, "", maintenance=orders).findings.stops[0]
    lenient = gate(tmp_path, '[gate.rules]\nunknown_asset = "warning"', maintenance=orders)
    assert (lenient.findings.stops, found(lenient, "unknown_asset")[0]["effect"]) == ((), "left_out")
    assert not found(gate(tmp_path, '[gate.rules]\nunknown_asset = "off"', maintenance=orders), "unknown_asset")


def expectation(kind, kwargs):
    return (
        f'[gate]\nmax_rejected_share = 1\n[[gate.expectations]]\ntable = "maintenance"\ntype = "{kind}"\n'
        f"kwargs = {{ {kwargs} }}"
    )


def test_the_users_own_expectations(tmp_path):
    gated = gate(tmp_path, expectation("expect_column_values_to_be_between", 'column = "cost", max_value = 1000'))
    assert [(row["row"], row["effect"]) for row in found(gated, "expect_column_values_to_be_between")] == [
        (3, "set_aside")
    ]
    assert (
        "found 3"
        in gate(tmp_path, expectation("expect_table_row_count_to_be_between", "min_value = 10")).findings.stops[0]
    )


@pytest.mark.parametrize(
    ("kind", "kwargs", "message"),
    [
        ("expect_column_values_to_be_betwen", 'column = "cost"', "Did you mean 'expect_column_values_to_be_between'"),
        ("expect_column_values_to_be_unique", 'column = "cots"', "Did you mean 'cost'"),
        ("expect_column_values_to_be_unique", 'column = "cost", most = 1', "kwargs"),
        ("expect_column_values_to_be_between", 'column = "date", max_value = 1', "cannot run"),
        ("expect_column_values_to_be_between", 'column = "cost", max_value = { "$PARAMETER" = "x" }', "its value"),
    ],
)
def test_a_wrong_expectation_is_a_fault_of_the_study(tmp_path, kind, kwargs, message):
    with pytest.raises(InputError, match=message):
        gate(tmp_path, expectation(kind, kwargs))


def test_many_orders_on_few_dates_still_cover_whole_years(tmp_path):
    rows = [
        f"0{asset},{year}-{month}-15,{cost}\n"
        for asset in (1, 2)
        for year in (2023, 2024, 2025)
        for month in ("04", "10")
        for cost in range(100, 120)
    ]
    assert gate(tmp_path, maintenance="asset_id,date,cost\n" + "".join(rows)).portfolio.costs.edges.tolist() == [
        2023,
        2024,
        2025,
        2026,
    ]


def test_a_credit_beside_a_yearly_total_counts(tmp_path):
    gated = gate(tmp_path, maintenance="asset_id,year,cost\n01,2024,900\n01,2025,800\n01,2025,-100\n")
    assert gated.portfolio.costs.amount[0].tolist() == [900, 700]


def test_sales_that_all_came_later_do_not_stop_a_review_of_an_earlier_day(tmp_path):
    gated = gate(tmp_path, salvage="asset_id,date,value\n01,2026-03-05,4500\n")
    assert (gated.findings.stops, found(gated, "empty_table")[0]["severity"]) == ((), "warning")


def test_an_odometer_under_the_name_of_miles_stops_the_run(tmp_path):
    tables = fleet(20, yearly=True)
    assert not gate(tmp_path, **tables).findings.stops
    usage = tables.pop("usage")
    usage["Miles"] = usage.pop("usage").groupby(usage["asset_id"]).cumsum()
    assert 'columns = { meter = "Miles" }' in gate(tmp_path, usage=usage, **tables).findings.stops[0]
    assert not gate(tmp_path, keys={"usage": 'columns = { meter = "Miles" }'}, usage=usage, **tables).findings.stops
