"""One history in random combinations of the shapes that exports have. None may give other totals in silence."""

import numpy as np
import pandas as pd
import pytest
from exports import by_year, orders, outcome, rows_of
from studies import workbook


def with_numbers(table, random):
    return table.assign(**{random.choice(["WO", "Work Order", "Order No"]): np.arange(len(table)) + 7000})


def with_cancelled(table, random):
    done, void = [("Closed", "Cancelled"), ("COMP", "CAN"), ("Posted", "Void")][random.integers(3)]
    header, extra = (
        random.choice(["Status", "WO State", "Stage"]),
        table.sample(25, random_state=random).assign(Cost=900.0),
    )
    extra = extra.assign(**{name: extra[name] + 9000 for name in ("WO", "Work Order", "Order No") if name in extra})
    return pd.concat([table.assign(**{header: done}), extra.assign(**{header: void})]).sort_values("Date")


def with_open(table, random):
    extra = table.sample(20, random_state=random).assign(Date=pd.NaT, Cost=333.0, Progress="Open")
    return pd.concat([table.assign(Progress="Done"), extra]).rename(columns={"Progress": "Job Status"})


def with_second_export(table, random):
    again = table[table["Date"].dt.year == 2025]
    stamp = random.choice(["Exported", "Extract Date", "Run"])
    return pd.concat([table.assign(**{stamp: "2026-01-02"}), again.assign(**{stamp: "2026-01-09"})])


def with_model_year(table, random):
    table = table.assign(Year=table["Unit"] + 1907)
    return table.rename(columns={"Date": random.choice(["Date", "Transaction Date", "Job Finished"])})


def as_unit_cost(table, random):
    quantity = random.integers(1, 5, len(table)) // 2 * 2 + 2
    return table.assign(
        Qty=quantity,
        Cost=(table["Cost"] / quantity).round(4),
        **{random.choice(["Total", "Extended Cost"]): table["Cost"]},
    )


def as_kinds_of_work(table, random):
    share = random.choice([0, 0.25, 0.5], len(table))
    return table.assign(**{"Repair Cost": table["Cost"] * (1 - share), "PM Cost": table["Cost"] * share}).drop(
        columns="Cost"
    )


def as_parts_and_total(table, random):
    labour = table["Cost"] * random.choice([0.25, 0.5, 0.7], len(table))
    return table.assign(Labor=labour, Parts=table["Cost"] - labour).rename(
        columns={"Cost": random.choice(["Total Amount", "Cost"])}
    )


def as_debit_and_credit(table, random):
    credit = random.choice([0, 0, 0, 60], len(table))
    return table.assign(Debit=table["Cost"] + credit, Credit=np.where(credit, credit, np.nan)).drop(columns="Cost")


def as_marked_credits(table, random):
    refunds = table.sample(15, random_state=random).assign(Cost=55.0)
    marks = [("Dr", "Cr"), ("Invoice", "Credit note")][random.integers(2)]
    return pd.concat([pd.concat([table, refunds]).assign(Posting=marks[0]), refunds.assign(Posting=marks[1])])


def as_negative(table, _):
    return table.assign(Cost=-table["Cost"])


def as_lines(table, random):
    share = random.choice([0.25, 0.4], len(table))
    lines = [
        table.assign(Item=item, **{"Line Amount": table["Cost"] * own})
        for item, own in (("Labor", share), ("Parts", 1 - share))
    ]
    return pd.concat(lines).sort_values(["Date", "Unit"]).rename(columns={"Cost": "Total Cost"})


def as_total_rows(table, random):
    name = random.choice(["Total", "Subtotal", "Z"])
    kinds = {"A": 0.15, "B": 0.85, name: 1}
    return pd.concat([table.assign(Kind=kind, Cost=table["Cost"] * share) for kind, share in kinds.items()])


def as_two_currencies(table, random):
    is_abroad = random.random(len(table)) < 0.3
    return table.assign(Cost=table["Cost"] * np.where(is_abroad, 4, 1), Curr=np.where(is_abroad, "PLN", "EUR"))


def as_forints(table, _):
    return table.assign(Cost=table["Cost"].map(lambda cost: f"{cost:,.0f} Ft".replace(",", " ")))


ROWS = [with_numbers, with_cancelled, with_open]
AMOUNTS = [
    lambda table, _: table, as_unit_cost, as_kinds_of_work, as_parts_and_total, as_debit_and_credit, as_marked_credits,
    as_negative, as_lines, as_total_rows, as_two_currencies, as_forints,
]  # fmt: skip


def saved(table, random):
    """The input as `write_study` takes it."""
    date = next(name for name in table if table[name].dtype.kind == "M")
    year = table[date].dt.year.fillna(2025)
    table = table[list(random.permutation(table.columns))]
    match random.integers(6):
        case 0:
            return "m.xlsx", workbook(**{str(int(name)): rows_of(rows) for name, rows in table.groupby(year)})
        case 1:
            return "m.xlsx", workbook(
                Notes=[["See the next sheets"]],
                Old=rows_of(table[year < 2024]),
                Maintenance=rows_of(table[year >= 2024]),
            )
        case 2:
            table = table.sort_values("Unit", kind="stable")
            return "m.csv", table.assign(Unit=table["Unit"].astype(str).mask(table["Unit"].duplicated(), "")).to_csv(
                index=False
            )
        case 3:
            return "m.csv", "Cost report\n\n" + table.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y")
        case 4:
            return "m.parquet", table.to_parquet(index=False)
    return "m.csv", table.to_csv(index=False, date_format="%b %d, %Y 2:05 PM EST")


@pytest.mark.parametrize("seed", range(66))
def test_any_combination_gives_the_clean_totals_or_the_line_that_does(tmp_path, seed):
    random = np.random.default_rng(seed)
    table = clean = orders(seed)
    for shape in ROWS:
        table = shape(table, random) if random.random() < 0.4 else table
    amounts = AMOUNTS[seed % len(AMOUNTS)]
    table = amounts(table, random)
    table = with_second_export(table, random) if random.random() < 0.4 else table
    table = with_model_year(table, random) if random.random() < 0.3 else table
    result = outcome(tmp_path, maintenance=saved(table, random))
    if amounts is as_two_currencies:
        assert (result.costs, "more than one currency" in result.said) == (None, True)
        result = type(result)(result.path, {"inputs.maintenance.convert": {"Curr": {"PLN": 0.25}}})
    if result.costs != pytest.approx(by_year(clean), abs=0.1):
        result = result.following("columns")
    assert result.costs == pytest.approx(by_year(clean), abs=0.1), result.said
