"""Registers and sales as owners keep them."""

import numpy as np
import pandas as pd
import pytest
from exports import YEARS, by_year, orders, outcome, register, rows_of
from studies import NO_INFLATION, REGISTER, review, workbook

CLEAN = by_year(orders())


def in_service(result):
    held = result.portfolio.register
    return sorted(held.ids.filter(np.isinf(held.end)).to_pylist())


def of_asset(result, name, field):
    held = result.portfolio.register
    return getattr(held, field)[held.ids.to_pylist().index(name)]


def test_where_on_the_register_leaves_out_the_others_records_too(tmp_path):
    assets = register().assign(depot=["North", "South"] * 5)
    sales = "asset_class,age,value\nvan,5,9000\ntruck,5,9000\n"
    result = outcome(tmp_path, {"assets": 'where = { depot = "North" }'}, assets=assets, salvage=sales)
    assert (result.costs, result.warned) == (by_year(orders().query("Unit % 2 == 1")), "")


@pytest.mark.parametrize("marks", [{"Status": ["Sold", *["Active"] * 9]}, {"Scrapped": ["Y", *["N"] * 9]}])
def test_an_asset_marked_as_sold_left_with_its_last_record(tmp_path, marks):
    table = orders().query("Unit != 101 or Date < '2023'")
    result = outcome(tmp_path, assets=register().assign(**marks), maintenance=table)
    assert (result.costs, result.rules, "101" in in_service(result)) == (by_year(table), {"gone_undated"}, False)
    assert 2022.75 < of_asset(result, "101", "end") <= 2023


def test_a_sheet_of_sold_assets_is_named_and_then_read_as_that(tmp_path):
    data = workbook(Assets=rows_of(register()[1:]), Sold=rows_of(register()[:1]))
    result = outcome(tmp_path, assets=data).following("each holds")
    assert (result.costs, len(in_service(result))) == (CLEAN, 9)


@pytest.mark.parametrize("header", ["Model Year", "Jahr"])
def test_an_asset_bought_used_is_aged_from_its_model_year(tmp_path, header):
    assets = register().assign(**{header: range(2008, 2018)})
    assets.loc[8, [header, "purchase_cost"]] = 2012, 14_000
    assets.loc[9, header] = 2014  # kept in store, and paid in full
    results = review(tmp_path, NO_INFLATION, assets=assets, maintenance=orders())
    rows = results.table("recommendations").set_index("asset_id")
    assert rows.loc[["109", "110"], "age_years"].tolist() == [14, 9]
    assert (rows.loc["109", "replacement_cost"], rows.loc["109", header]) == (pytest.approx(40_000), "2012")


def test_an_id_that_was_given_anew_is_two_assets(tmp_path):
    assets = pd.concat([register(), register()[:1].assign(in_service_date="2023-07-01")], ignore_index=True)
    assets.loc[0, "retired_date"] = "2023-06-30"
    sales = "asset_id,date,value\n101,2023-08-15,4000\n"
    result = outcome(tmp_path, assets=assets, salvage=sales)
    assert (result.costs, result.warned, len(in_service(result))) == (CLEAN, "", 10)
    at = result.portfolio.register.ids.to_pylist().index("101")
    assert result.portfolio.costs.amount[at].sum() == orders().query("Unit == 101 and Date >= '2023-07'")["Cost"].sum()
    assert result.portfolio.sales.age == pytest.approx([15.45], abs=0.01)


def test_two_rows_whose_service_overlaps_still_conflict(tmp_path):
    assets = pd.concat([register(), register()[:1].assign(in_service_date="2015-07-01")], ignore_index=True)
    assets.loc[0, "retired_date"] = "2023-06-30"
    assert "conflicting_rows" in outcome(tmp_path, assets=assets).rules


def test_a_register_with_a_row_for_each_year(tmp_path):
    panel = pd.concat([register().assign(year=year, purchase_cost=40_000 + year - 2021, upkeep=900) for year in YEARS])
    panel = panel.query("asset_id != 101 or year <= 2022")
    keys = {"maintenance": 'columns = { cost = "upkeep" }'}
    result = outcome(tmp_path, keys, assets=panel, maintenance=panel).following("snapshot_date")
    assert (len(in_service(result)), of_asset(result, "101", "end"), result.costs[2022]) == (9, 2023, 9000)
    last = type(result)(result.path, result.overrides | {"inputs.assets.price_from": "last"})
    assert [of_asset(each, "102", "purchase_cost") for each in (result, last)] == [40_000, 40_004]


def test_an_id_of_two_columns(tmp_path):
    def split(table, name):
        return table.assign(site=table[name] % 2, **{name: table[name] // 2}).rename(columns={name: "plant"})

    keys = dict.fromkeys(["assets", "maintenance"], 'columns = { asset_id = ["site", "plant"] }')
    result = outcome(tmp_path, keys, assets=split(register(), "asset_id"), maintenance=split(orders(), "Unit"))
    assert (result.costs, in_service(result)[0]) == (CLEAN, "0-51")


def test_the_hint_for_a_class_is_not_the_fuel(tmp_path):
    assets = register().rename(columns={"asset_class": "Body Style"}).assign(**{"Fuel Type": ["Diesel", "Petrol"] * 5})
    assert [line for _, line in outcome(tmp_path, assets=assets).lines] == [
        'columns = { asset_class = "Body Style" }  # asset_class: van, truck'
    ]


@pytest.mark.parametrize(
    "cell", ["01/01/1900", "1/1/1900", "1900", "12/31/2999", "31-Dec-9999", "1753-01-01", "00000000", "30.12.1899"]
)
def test_a_placeholder_is_no_date_however_it_is_written(tmp_path, cell):
    assets = register().assign(retired_date=[cell, *[""] * 9])
    assets.loc[1, "in_service_date"] = cell
    result = outcome(tmp_path, settings="[gate]\nmax_rejected_share = 1", assets=assets)
    assert ("101" in in_service(result), result.portfolio.register.unjudged["asset_id"].to_pylist()) == (True, ["102"])


def test_na_is_no_id_and_no_class(tmp_path):
    assets = register().astype({"asset_id": str})
    assets.loc[0, "asset_id"], assets.loc[1, "asset_class"] = "N/A", "null"
    result = outcome(tmp_path, assets=assets)
    assert [(row["row"], row["column"]) for row in result.findings if row["rule"] == "missing_value"] == [
        (2, "asset_id"),
        (3, "asset_class"),
    ]


SALES = pd.DataFrame(
    {
        "Class": "van",
        "Model Year": range(2013, 2023),
        "Sale Date": "2025-07-01",
        "Sale Price": range(5000, 15_000, 1000),
    }
)


def test_ids_of_an_auction_house_match_nothing(tmp_path):
    result = outcome(tmp_path, salvage=SALES.assign(**{"Machine ID": range(101, 111)}))
    sales = result.portfolio.sales
    assert (result.rules, set(sales.asset), set(sales.asset_class)) == ({"contradicts_register"}, {-1}, {1})
    assert sorted(sales.age) == list(range(3, 13))


@pytest.mark.parametrize("year", [1900, 1000, 9999, 0])
def test_a_sale_of_an_unknown_model_year_is_left_out(tmp_path, year):
    result = outcome(tmp_path, salvage=pd.concat([SALES, SALES[:3].assign(**{"Model Year": year})]))
    assert (result.rules, len(result.portfolio.sales.age), result.costs) == ({"unknown_age"}, 10, CLEAN)


def test_a_young_asset_that_went_for_nothing_was_not_sold_but_an_old_one_was(tmp_path):
    free = SALES[:2].assign(**{"Model Year": [2021, 2000], "Sale Price": 0})
    result = outcome(tmp_path, salvage=pd.concat([SALES, free]))
    sales = result.portfolio.sales
    assert (result.rules, sales.age[sales.value == 0].tolist()) == ({"zero_sale"}, [25])


def test_disposal_may_cost_money(tmp_path):
    values = [8000, 4000, 1000, *[-3000] * 12]
    curves = pd.DataFrame(
        {"asset_class": "tank", "age": range(1, 16), "running_cost": range(500, 8000, 500), "salvage_value": values}
    )
    settings = NO_INFLATION + "discount_rate = 0.05\ncost_timing = 'end'"
    row = (
        review(tmp_path, settings, assets=REGISTER + "T,tank,2024-01-01,20000\n", curves=curves)
        .table("recommendations")
        .iloc[0]
    )
    v = 1.05 ** -np.arange(1, 16)
    annual = (20_000 + np.cumsum(curves["running_cost"] * v) - values * v) / np.cumsum(v)
    assert (row["economic_life_years"], row["annual_cost"]) == (annual.argmin() + 1, pytest.approx(annual.min()))


def test_a_word_of_its_label_chooses_a_series(tmp_path):
    text = (
        "Series,2022,2023,2024,2025\nEastmark price index,100,105,110.25,115.76\nNorland price "
        "index,100,102,104.04,106.12\n"
    )
    result = outcome(tmp_path, {"inflation": 'series = "norland"'}, inflation=text)
    assert (result.portfolio.inflation[2024], "Norland price index" in result.said) == (pytest.approx(0.02), True)
    assert len(outcome(tmp_path, {"inflation": 'series = "price"'}, inflation=text).lines) == 2


def test_an_unread_date_of_sale_is_named_and_a_trade_ins_fate_is_not(tmp_path):
    assets = register().assign(**{"Sale Date": ["2025-12-30", *[""] * 9], "Trade In": ["Sold", "Scrapped"] * 5})
    result = outcome(tmp_path, assets=assets)
    assert [len(in_service(each)) for each in (result, result.following("retired_date"))] == [10, 9]
