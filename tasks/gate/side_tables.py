"""The smaller inputs: sales, lifetimes, and what an engineer typed about classes and curves."""

import datetime as dt
from collections.abc import Mapping

import numpy as np

from ...solvers.arrays import Bools, Ints
from ..ingest.dates import Precision
from ..ingest.records import Records
from ..portfolio.histories import Lifetimes, Sales
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import NOT_IN_USE, UNKNOWN, Register
from ..portfolio.timeline import end_of, in_years
from ..study.fuzzy_text import Figure
from .ledger import Ledger
from .repeats import as_mask, codes, one_row_each
from .rounded_ages import rounding_steps
from .sale_prices import check_sale_prices


def _classes(ledger: Ledger, register: Register, among: Bools | bool = True) -> Ints:
    code = register.find_class(ledger.records["asset_class"])
    ledger.leave_out(among & (code == NOT_IN_USE), "its class has no asset in use")
    ledger.flag(
        "unknown_class",
        among & (code == UNKNOWN),
        "asset_class",
        "is not a class of the register, so the row is left out. Check its spelling.",
    )
    return code


def check_sales(
    ledger: Ledger, register: Register, as_of: dt.date, levels: PriceLevels, typed: Mapping[int, Mapping[str, Figure]]
) -> Sales:
    """`typed` holds the figures of `classes`."""
    records, now = ledger.records, end_of(as_of)
    time = in_years(records["date"])
    time = np.where(
        (records["date_precision"] >= Precision.YEAR) & (time - 0.5 < now), np.minimum(time, now - 1e-6), time
    )
    ledger.leave_out(time >= now, "after as_of")
    asset = register.find(records["asset_id"])
    known = asset >= 0
    start, price, code = (
        np.where(known, values[asset * known], np.nan)
        for values in (register.start, register.purchase_cost, register.asset_class)
    )
    age = np.where(np.isnan(records["age_years"]), time - start, records["age_years"])
    age = np.where(np.isnan(age), np.maximum(time - in_years(records["model_year"]), 0), age)
    lost = np.isnan(age) | (~known & records.blank("asset_class"))
    ledger.leave_out(lost & (asset == NOT_IN_USE), "its asset's register row is not in use")
    fault = "is not in the register, so the sale needs asset_class, and age_years or model_year."
    ledger.flag("unknown_asset", lost & ~records.blank("asset_id"), "asset_id", fault)
    ledger.flag(
        "missing_value", lost, "age_years", "is blank, and no asset_id or model_year gives the age. Add one of them."
    )
    ledger.flag(
        "before_service",
        age < -0.5,
        "date",
        "is before its asset entered service. Correct this date or the register's.",
    )
    code = np.where(known, code, _classes(ledger, register, ~known)).astype(int)
    price = np.where(records["purchase_cost"] > 0, records["purchase_cost"], price)
    one_row_each(
        ledger,
        [codes(records["asset_id"]), codes(age), codes(records["value"])],
        [],
        "value",
        "sale",
        ~records.blank("asset_id"),
    )
    is_undated = np.isnan(time) & ~known
    time = np.where(np.isnan(time), np.fmin(start + age, now - 1e-6), time)
    class_price = register.class_prices(levels)
    for asset_class, figures in typed.items():
        if np.isnan(class_price[asset_class]) and "replacement_cost" in figures:
            class_price[asset_class] = figures["replacement_cost"].value
    real_price = np.where(np.isnan(price), class_price[np.maximum(code, 0)], price / levels.at(time - age))
    check_sale_prices(ledger, register, code, price, real_price * levels.at(time))
    if np.any(ledger.alive & is_undated):
        ledger.notes.assume(ledger.name, "Sale prices with no date are taken to be in today's money.")
    columns = (code, asset, np.maximum(age, 0), time, records["value"], price)
    return Sales(*_sorted(ledger, columns))


def _sorted(ledger: Ledger, columns: tuple[np.ndarray, ...]) -> list[np.ndarray]:
    """The rows in use, in an order that does not depend on the file's."""
    used = [column[ledger.alive] for column in columns]
    order = np.lexsort(used[::-1])
    return [column[order] for column in used]


def check_lifetimes(ledger: Ledger, register: Register) -> Lifetimes:
    records = ledger.records
    code, entry = _classes(ledger, register), np.nan_to_num(records["entry_age_years"])
    ledger.flag(
        "dates_out_of_order",
        entry > records["age_years"],
        "entry_age_years",
        "is above age_years. Correct one of the two.",
    )
    age, failed = records["age_years"], records["failed"] == 1
    ledger.leave_out((entry == age) & ~failed, "seen for no time")
    code, age, failed, entry = _sorted(ledger, (code, age, failed, entry))
    return Lifetimes(code, age, failed, entry, rounding_steps(ledger, code, age, failed & (age == entry)))


def _figures(records: Records, position: int | np.integer) -> dict[str, Figure]:
    return {
        column.name: records[f"{column.name}_figure"][position] or Figure.crisp(float(records[column.name][position]))
        for column in records.table.columns
        if column.fuzzy and not np.isnan(records[column.name][position])
    }


def _value_columns(records: Records) -> list[str]:
    return [name for column in records.table.columns if column.fuzzy for name in (column.name, f"{column.name}_figure")]


def check_classes(ledger: Ledger, register: Register) -> dict[int, dict[str, Figure]]:
    """By class: the figures typed for it."""
    records = ledger.records
    code = _classes(ledger, register)
    for name in ("replacement_cost", "lifetime"):
        ledger.flag("out_of_range", records[name] == 0, name, "must be above zero. Leave it blank if it is not known.")
    one_row_each(ledger, [code], _value_columns(records), "asset_class", "class")
    return {int(code[row]): _figures(records, row) for row in np.flatnonzero(ledger.alive)}


def check_curves(ledger: Ledger, register: Register) -> dict[int, list[dict[str, Figure]]]:
    """By class: the figures of years 1…n."""
    records = ledger.records
    code, age = _classes(ledger, register), records["age_years"]
    ledger.leave_out((age == 0) & (records["running_cost"] == 0), "age 0")
    one_row_each(ledger, [code, codes(age)], _value_columns(records), "age_years", "class and age")
    curves = {}
    for asset_class in np.unique(code[ledger.alive]):
        rows = np.flatnonzero(ledger.alive & (code == asset_class))
        rows = rows[np.argsort(age[rows])]
        revenue = np.isnan(records["revenue"][rows])
        if not np.array_equal(age[rows], np.arange(1, len(rows) + 1)) or np.any(
            ledger.rejected & (code == asset_class)
        ):
            fault = (
                "is in a curve whose usable ages do not run 1, 2, 3… Row n holds the cost of year n and the value "
                "at its end."
            )
            ledger.flag("broken_curve", as_mask(ledger, rows), "age_years", fault)
        elif revenue.any() and not revenue.all():
            ledger.flag(
                "broken_curve",
                as_mask(ledger, rows),
                "revenue",
                "is in a curve that has revenue for some ages only. Fill in all or none.",
            )
        else:
            curves[int(asset_class)] = [_figures(records, row) for row in rows]
    return curves
