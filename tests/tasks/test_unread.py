"""What an export holds beside our columns may change their meaning."""

import numpy as np
import pandas as pd
import pytest
from exports import by_year, orders, outcome, readings, register

CLEAN = by_year(orders())
COST, NUMBER = orders()["Cost"], np.arange(len(orders()))


def test_ordinary_other_columns_raise_nothing(tmp_path):
    table = orders().assign(
        Status="Closed",
        State=np.where(NUMBER % 2, "CA", "NV"),
        Labor=COST * 0.3,
        Tax=COST * 0.1,
        Vendor=np.where(NUMBER % 7, "Acme", "Total"),
        **{
            "Labor Hours": 2.5,
            "Estimated Cost": COST * 1.4,
            "Cost Center": 4410 + NUMBER % 3,
            "Purchase Price": 40_000,
            "Payment Method": np.where(NUMBER % 2, "Credit", "Debit"),
            "Work Type": np.where(NUMBER % 2, "Planned", "CR"),
            "Vehicle Status": np.where(NUMBER % 9, "Active", "Sold"),
        },
    )
    result = outcome(tmp_path, maintenance=table)
    assert (result.costs, result.warned) == (CLEAN, "")


def test_each_meaning_of_another_amount_has_a_line_that_works(tmp_path):
    # The first equals the other two, and is still no total of them.
    table = (
        orders().drop(columns="Cost").assign(**{"Repair Cost": COST / 2, "PM Cost": COST * 0.4, "Tire Cost": COST / 10})
    )
    result = outcome(tmp_path, maintenance=table)
    assert "maintenance.csv, row 2: the cost is read from Repair Cost" in result.warned
    together, alone = result.following("columns"), result.following("ignore")
    assert (together.costs, together.warned) == (CLEAN, "")
    assert (alone.costs, alone.warned) == ({year: cost / 2 for year, cost in CLEAN.items()}, "")


@pytest.mark.parametrize(
    ("columns", "line"),
    [
        ({"Cost": COST + NUMBER % 3 * 30, "Refund": NUMBER % 3 * 30}, '"-Refund"'),
        ({"Cost": COST / (1 + NUMBER % 2), "Quantity": 1 + NUMBER % 2}, "Quantity * Cost"),
        ({"Cost": COST % 70, "Total Cost": COST}, '"Total Cost"'),
        ({"Cost": COST % 300, "Outside Charges": COST - COST % 300}, '["Cost", "Outside Charges"]'),
    ],
)
def test_a_credit_a_quantity_or_a_greater_amount_is_named(tmp_path, columns, line):
    settled = outcome(tmp_path, maintenance=orders().assign(**columns)).following(line)
    assert (settled.costs, settled.rules - {"mostly_zero_costs"}) == (CLEAN, set())


@pytest.mark.parametrize(
    "formula", ['["Debit", "-Credit"]', '"1000 * Thousands"', '"-Booked"', '["Qty * Each", "Rest"]']
)
def test_a_cost_may_be_worked_out(tmp_path, formula):
    table = orders().drop(columns="Cost")
    columns = {
        "Debit": COST + 5,
        "Credit": 5,
        "Thousands": COST / 1000,
        "Booked": -COST,
        "Qty": 2,
        "Each": 30,
        "Rest": COST - 60,
    }
    table = table.assign(**{name: values for name, values in columns.items() if name in formula})
    assert outcome(tmp_path, f'decimal = "."\ncolumns = {{ cost = {formula} }}', maintenance=table).costs == CLEAN


def test_the_order_of_rival_columns_does_not_decide(tmp_path):
    table = orders().rename(columns={"Cost": "Amount"}).assign(Spend=COST % 70)
    said = [outcome(tmp_path, maintenance=table[order]) for order in (table.columns, table.columns[::-1])]
    assert [(each.costs, sorted(each.lines)[:2]) for each in said] == [(None, sorted(said[0].lines)[:2])] * 2
    assert said[1].following('"Amount" }').costs == CLEAN


@pytest.mark.parametrize(
    "marks", [{"Status": ("Completed", "Cancelled")}, {"Voided": ("N", "Y")}, {"Cancel Date": ("", "2025-02-01")}]
)
def test_cancelled_orders_are_left_out_unless_the_study_ignores_the_mark(tmp_path, marks):
    ((header, (done, cancelled)),) = marks.items()
    extra = orders()[-8:].assign(Cost=1000.0, **{header: cancelled})
    result = outcome(tmp_path, maintenance=pd.concat([orders().assign(**{header: done}), extra]))
    assert (result.costs, f"row 202, column {header}" in result.warned) == (CLEAN, True)
    assert result.following("ignore").costs[2025] == CLEAN[2025] + 8000


def test_a_cancellation_that_reverses_an_order_counts(tmp_path):
    wrong = orders()[:3].assign(Cost=77.0, Status="Closed")
    table = pd.concat([orders().assign(Status="Closed"), wrong, wrong.assign(Cost=-77.0, Status="Cancelled")])
    assert outcome(tmp_path, maintenance=table).costs == CLEAN


@pytest.mark.parametrize(
    ("header", "done", "other"),
    [("Status", "Closed", "Estimate"), ("Status", "C", "X"), ("Version", "Actual", "Budget")],
)
def test_a_status_in_doubt_counts_and_is_named(tmp_path, header, done, other):
    table = pd.concat([orders().assign(**{header: done}), orders()[-8:].assign(Cost=1000.0, **{header: other})])
    result = outcome(tmp_path, maintenance=table)
    assert (result.rules, result.costs[2025]) == ({"doubtful_status"}, CLEAN[2025] + 8000)
    assert (result.following("where").costs, result.following("where").warned) == (CLEAN, "")


def test_a_value_of_where_that_no_row_has(tmp_path):
    table = orders().assign(Status=np.where(NUMBER % 2, "Completed", "Closed"))
    result = outcome(tmp_path, 'where = { Status = ["Completed", "Close"] }', maintenance=table)
    assert ("Did you mean 'Closed'" in result.warned, result.following().costs) == (True, CLEAN)


def test_currencies_in_two_files_or_two_inputs(tmp_path):
    for name, sign, rows in (("m1.csv", "$", orders()[:100]), ("m2.csv", "€", orders()[100:])):
        rows.assign(Cost=sign + rows["Cost"].astype(str)).to_csv(tmp_path / name, index=False)
    assert "m1.csv is in $ and m2.csv is in €" in outcome(tmp_path, maintenance=("m?.csv", None)).said
    dollars = register().assign(purchase_cost="$40000")
    assert "mixed_currencies" in outcome(tmp_path, assets=dollars, maintenance=("m2.csv", None)).rules


def test_an_amount_that_is_converted_already_may_have_any_currency_beside_it(tmp_path):
    table = orders().rename(columns={"Cost": "Amount (EUR)"}).assign(Currency=np.where(NUMBER % 2, "EUR", "PLN"))
    assert outcome(tmp_path, maintenance=table).costs == CLEAN


def test_an_orders_total_on_each_line_counts_once_with_no_line_amount_too(tmp_path):
    table = pd.concat([orders().assign(WO=NUMBER, Item=item) for item in ("Labor", "Parts")])
    result = outcome(tmp_path, maintenance=table)
    assert (result.costs, result.rules) == (CLEAN, {"order_total_repeated"})
    off = outcome(tmp_path, settings='[gate.rules]\norder_total_repeated = "off"', maintenance=table)
    assert off.costs[2025] == 2 * CLEAN[2025]


def test_lines_that_are_alike_by_chance_all_count(tmp_path):
    share = np.where(NUMBER % 10, 0.25, 0.5)
    table = pd.concat(
        [orders().assign(WO=NUMBER, Item=item, Cost=COST * s) for item, s in (("Left", share), ("Right", 1 - share))]
    )
    result = outcome(tmp_path, maintenance=table)
    assert (result.costs, result.warned) == (CLEAN, "")


def test_totals_with_any_name(tmp_path):
    lines = []
    for unit, rows in orders().groupby("Unit"):
        lines += [rows, pd.DataFrame({"Unit": [f"Razem {unit}"], "Cost": rows["Cost"].sum()})]
    result = outcome(tmp_path, maintenance=pd.concat([*lines, pd.DataFrame({"Cost": [COST.sum()]})]))
    assert (result.costs, result.warned) == (CLEAN, "")
    assert result.gated.row_counts["maintenance"]["left_out_as"] == {"totals": 11}


def test_a_years_total_among_dated_orders(tmp_path):
    yearly = orders().groupby(["Unit", orders()["Date"] + pd.offsets.YearEnd(0)], as_index=False)["Cost"].sum()
    table = pd.concat([orders().assign(Text="Work"), yearly.assign(Text="Year total")])
    assert outcome(tmp_path, maintenance=table).costs == CLEAN


def test_a_total_that_does_not_add_up_is_named(tmp_path):
    table = pd.concat([orders().assign(Kind="Labor", Cost=COST / 4), orders().assign(Kind="Total")])
    assert outcome(tmp_path, maintenance=table).following("alone").costs == CLEAN


def test_costs_dated_by_the_model_year_alone_are_refused(tmp_path):
    table = orders().assign(Year=lambda rows: rows["Unit"] + 1907).drop(columns="Date")
    result = outcome(tmp_path, maintenance=table)
    assert (result.costs, "model_year_as_date" in result.rules) == (None, True)


def yearly_use(result):
    usage = result.portfolio.usage
    return usage.amount.sum(axis=1) / usage.exposure.sum(axis=1)


def test_miles_and_kilometres_are_brought_to_one_unit(tmp_path):
    table = readings().assign(UoM=np.where(readings()["Date"] > "2024", "km", "mi"))
    table["Odometer"] *= np.where(table["UoM"] == "km", 1.609344, 1)
    result = outcome(tmp_path, {"usage": 'decimal = "."'}, usage=table)
    assert (result.rules, yearly_use(result)) == ({"mixed_units"}, pytest.approx(12_000, rel=1e-3))


@pytest.mark.parametrize("names", [("Miles", "Engine hours"), ("M1", "M2")])
def test_two_meters_in_one_column_are_refused(tmp_path, names):
    table = pd.concat(
        [readings().assign(Kind=names[0]), readings().assign(Kind=names[1], Odometer=lambda t: t["Odometer"] // 30)]
    )
    result = outcome(tmp_path, usage=table)
    assert (result.costs, result.rules) == (None, {"mixed_meters"})
    assert yearly_use(result.following(names[0])) == pytest.approx(12_000, rel=1e-3)


def test_each_class_may_have_its_own_measure(tmp_path):
    table = readings().assign(Kind=np.where(readings()["Unit"] % 2, "Miles", "Hours"), Source=["Fuel", "Shop"] * 50)
    assert outcome(tmp_path, usage=table).warned == ""


@pytest.mark.parametrize("row", [9, 14, 20])
def test_a_reading_with_a_digit_too_many_changes_no_use(tmp_path, row):
    table = readings()
    table.loc[row, "Odometer"] *= 10
    result = outcome(tmp_path, usage=table)
    assert (len(result.rules), yearly_use(result)) == (1, pytest.approx(12_000, rel=1e-3))
    assert np.nanmax(result.portfolio.usage.opening) < 160_000


def test_a_meter_with_slips_is_still_seen_to_be_one(tmp_path):
    table = readings().rename(columns={"Odometer": "Miles"})
    table.loc[5::11, "Miles"] //= 10
    result = outcome(tmp_path, usage=table)
    assert (result.costs, yearly_use(result.following())) == (None, pytest.approx(12_000, rel=1e-3))


def test_hours_on_a_work_order_are_labour(tmp_path):
    table = readings().assign(Hours=1.5, Cost=300)
    assert yearly_use(outcome(tmp_path, usage=table)) == pytest.approx(12_000, rel=1e-3)
    assert "doubtful_column" in outcome(tmp_path, usage=table.drop(columns="Odometer")).rules


def test_a_count_in_the_lifetimes_multiplies_its_row(tmp_path):
    table = pd.DataFrame({"asset_class": "van", "age": [4, 9, 12], "failed": [1, 1, 0], "Quantity": [1, 3, 20]})
    lifetimes = outcome(tmp_path, lifetimes=table).portfolio.lifetimes
    assert (len(lifetimes.age), lifetimes.failed.sum()) == (24, 4)
    assert (
        len(
            outcome(tmp_path, lifetimes=table.rename(columns={"Quantity": "n"}))
            .following("count")
            .portfolio.lifetimes.age
        )
        == 24
    )


def test_the_stop_leads_with_the_commonest_cause(tmp_path):
    table = orders().astype({"Unit": str, "Cost": object})
    table.loc[100:, "Unit"], table.loc[3, "Cost"] = "FL-" + table["Unit"][100:], "tbc"
    result = outcome(tmp_path, maintenance=table)
    assert result.gated.findings.stops[0].startswith("maintenance: 100 cost records name an asset that is not in")
    assert result.following().costs[2025] == CLEAN[2025]


def test_the_stop_names_what_the_bad_rows_share(tmp_path):
    table = pd.concat([orders().assign(Book="Fleet"), orders()[:40].assign(Unit=None, Book="Buildings")]).sort_values(
        "Date"
    )
    assert outcome(tmp_path, maintenance=table).following("where").costs == CLEAN


@pytest.mark.parametrize(
    "column",
    [{"Country": ["USA", "CAN"]}, {"Shop": ["CR", "DR", "MAIN", "MAIN"]}, {"Inspection Status": ["Pass", "Fail"]}],
)
def test_a_word_means_nothing_under_another_header(tmp_path, column):
    result = outcome(
        tmp_path, maintenance=orders().assign(**{name: np.resize(values, len(COST)) for name, values in column.items()})
    )
    assert (result.costs, result.warned) == (CLEAN, "")


@pytest.mark.parametrize("style", ["{:.0f},-", "KSh {:,.0f}/-", "{:.2f} DR", "AED{:.2f}"])
def test_a_dash_for_no_cents_is_no_minus(tmp_path, style):
    assert outcome(tmp_path, maintenance=orders().assign(Cost=COST.map(style.format))).costs == CLEAN


def test_a_total_with_an_unknown_name_is_found_by_its_sum(tmp_path):
    table = orders().assign(Cost=COST / 2, Labour=COST % 70, Fee=COST / 2 - COST % 70, Rechnung=COST)
    assert outcome(tmp_path, maintenance=table).following('"Rechnung" }').costs == CLEAN


def test_a_sign_that_turns_partway_stops_the_run(tmp_path):
    result = outcome(tmp_path, maintenance=orders().assign(Cost=COST.where(orders()["Date"] < "2024", -COST)))
    assert (result.costs, "In 2024, 2025, most" in result.warned) == (None, True)


def test_the_day_of_the_export_is_not_the_day_of_the_work(tmp_path):
    assert outcome(tmp_path, maintenance=orders().assign(Finished=orders()["Date"], Date="2025-12-31")).costs == CLEAN
