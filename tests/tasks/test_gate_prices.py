"""Prices and sales against their class's, and whom each finding touches."""

import numpy as np
import pandas as pd
import pytest
from studies import ASSETS, CURVES, ORDERS, found, gate


def register(prices, years=2015):
    ids = [f"A{n:04}" for n in range(len(prices))]
    return pd.DataFrame({"asset_id": ids, "asset_class": "van", "in_service_date": years, "purchase_cost": prices})


def priced(folder, prices, years=2015, **inputs):
    return gate(folder, assets=register(prices, years), curves=CURVES, **inputs)


@pytest.mark.parametrize(
    ("prices", "odd", "replaced"),
    [
        ([8_000, 40_000, 41_000, 39_000, 42_000, 40_500], [0], [0]),
        ([8_000, 8_000, 41_000, 39_000, 42_000, 40_500], [0, 1], [0, 1]),
        ([400_000, 40_000, 41_000, 39_000, 42_000, 40_500], [0], []),
        ([5_000, 4e5, 8e5, 9e5, 1.2e6, 1.5e6, 2e6, 2.5e6, 3e6, 3.5e6], [0], []),
        ([8_000] * 5 + [40_000] * 6, [], []),
        ([20_000, 90_000], [], []),
    ],
    ids=["a rent", "two rents", "a zero too many", "a small one in a wide class", "two kinds", "two assets"],
)
def test_a_price_is_judged_by_its_classs_spread(tmp_path, prices, odd, replaced):
    gated = priced(tmp_path, prices)
    assets = gated.portfolio.register
    assert np.flatnonzero(assets.odd_price).tolist() == odd == [row["row"] - 2 for row in found(gated, "price_outlier")]
    assert np.flatnonzero(np.isnan(assets.purchase_cost)).tolist() == replaced
    assert not found(gated, "unknown_price")


@pytest.mark.parametrize("seed", range(3))
def test_sound_prices_pass_however_wide_their_class(tmp_path, seed):
    prices = np.round(np.random.default_rng(seed).lognormal(10, 0.1 + 0.8 * seed, 2000))
    assert not priced(tmp_path, prices).findings.touches


def test_inflation_between_vintages_is_no_outlier(tmp_path):
    years = np.array([1995, 2021, 2022, 2023, 2024, 2025])
    inflation = pd.DataFrame({"year": range(1990, 2026), "rate": 0.12})
    prices = np.round(50_000 * 1.12 ** (years - 2025.0))
    assert not priced(tmp_path, prices, years, inflation=inflation).portfolio.register.odd_price.any()
    prices[3] /= 5
    assert priced(tmp_path, prices, years, inflation=inflation).portfolio.register.odd_price.tolist() == [
        year == 2023 for year in years
    ]


def test_an_ordinary_order_on_a_cheap_asset_is_no_outlier(tmp_path):
    assets = register(np.round(np.geomspace(500, 200_000, 60)))
    assets.loc[0, "purchase_cost"] = 100
    orders = pd.DataFrame({"asset_id": assets["asset_id"], "date": pd.date_range("2024-01-05", periods=60, freq="12D")})
    orders["cost"] = np.where(orders.index == 3, 1_000_000, 10_000)
    gated = gate(tmp_path, assets=assets, maintenance=orders)
    assert [row["asset_id"] for row in found(gated, "cost_outlier")] == ["A0003"]


def sales(*values, asset_class="van"):
    return "".join(f"{asset_class},{age},2025-06-01,{value}\n" for age, value in enumerate(values, 1))


SALES = "asset_class,age_years,date,value\n"


def test_a_class_whose_sales_are_above_the_new_price_loses_them(tmp_path):
    dear = SALES + sales(140_000, 110_000, 90_000, 20_000)
    gated = gate(tmp_path, assets=ASSETS + "09,bus,2020,300000\n", salvage=dear + sales(200_000, asset_class="bus"))
    assert gated.portfolio.sales.value.tolist() == [200_000]
    (touch,) = [touch for touch in gated.findings.touches if touch.table == "salvage"]
    assert (touch.rule, touch.asset_classes.to_pylist()) == ("implausible_sales", ["van"])
    alone = gate(tmp_path, salvage=dear)
    assert (alone.findings.stops, alone.row_counts["salvage"]["left_out_as"]) == ((), {"implausible_sales": 4})


def test_one_sale_is_set_against_the_classs_price_in_money_of_its_day(tmp_path):
    # At 2% a year, the median van of 2018 costs 32,000 × 1.02⁷ = 36,758 in 2025.
    gated = gate(tmp_path, salvage=SALES + sales(37_000, 36_500, 20_000))
    (finding,) = found(gated, "salvage_above_price")
    assert (finding["row"], "36,800" in finding["message"], len(gated.portfolio.sales.value)) == (2, True, 3)


def test_findings_touch_their_asset_or_else_their_class(tmp_path):
    gated = gate(
        tmp_path,
        '[gate]\nmax_rejected_share = 1\nrules = { repeated_order = "off" }\n[[gate.expectations]]\ntable = "assets"\n'
        'type = "expect_table_row_count_to_be_between"\nkwargs = { min_value = 9 }\nseverity = "warning"',
        keys={"maintenance": "rebuild_categories = []"},
        maintenance=ORDERS + "02,2022-06-20,1200\n01,2023-01-05,n/a?\n,2023-01-05,7\n",
        lifetimes="asset_class,age_years,failed,entry\nVAN,5,1,6\nvan,5,1,0\n",
    )
    touched = {
        (touch.rule, touch.table): [names and names.to_pylist() for names in (touch.asset_ids, touch.asset_classes)]
        for touch in gated.findings.touches
    }
    assert touched == {
        ("expect_table_row_count_to_be_between", "assets"): [None, None],
        ("unreadable", "maintenance"): [["01"], None],
        ("dates_out_of_order", "lifetimes"): [None, ["VAN"]],
    }
