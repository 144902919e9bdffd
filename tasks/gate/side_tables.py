"""The smaller inputs: sales, lifetimes, and what an engineer typed about classes and curves."""

import datetime as dt
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...solvers.arrays import Bools, Ints
from ..ingest.dates import Precision
from ..ingest.rows import Rows
from ..portfolio.histories import Lifetimes, Sales
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import NOT_IN_USE, UNKNOWN, Register
from ..portfolio.timeline import end_of, in_years
from ..study.fuzzy_text import Figure, parse_figure
from .ledger import Batch, Ledger
from .repeats import codes, one_row_each
from .rounded_ages import rounding_steps
from .rule_lists import apply_row_rules
from .sale_prices import check_sale_prices


def _classes(batch: Batch, register: Register, among: Bools | bool = True) -> Ints:
    code = register.find_class(batch.rows.text("asset_class"))
    batch.leave_out(among & (code == NOT_IN_USE), "its class has no asset in use")
    batch.flag(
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
    batch, now = ledger.whole(), end_of(as_of)
    held = batch.rows
    time = in_years(held.days("date"))
    time = np.where((held.precision("date") >= Precision.YEAR) & (time - 0.5 < now), np.minimum(time, now - 1e-6), time)
    batch.leave_out(time >= now, "after as_of")
    asset = register.find(held.text("asset_id"))
    known = asset >= 0
    start, price, code = (
        np.where(known, values[asset * known], np.nan)
        for values in (register.start, register.purchase_cost, register.asset_class)
    )
    age = np.where(np.isnan(held.numbers("age_years")), time - start, held.numbers("age_years"))
    age = np.where(np.isnan(age), np.maximum(time - in_years(held.days("model_year")), 0), age)
    lost = np.isnan(age) | (~known & held.blank("asset_class"))
    batch.leave_out(lost & (asset == NOT_IN_USE), "its asset's register row is not in use")
    fault = "is not in the register, so the sale needs asset_class, and age_years or model_year."
    batch.flag("unknown_asset", lost & ~held.blank("asset_id"), "asset_id", fault)
    batch.flag(
        "missing_value", lost, "age_years", "is blank, and no asset_id or model_year gives the age. Add one of them."
    )
    batch.flag(
        "before_service",
        age < -0.5,
        "date",
        "is before its asset entered service. Correct this date or the register's.",
    )
    code = np.where(known, code, _classes(batch, register, ~known)).astype(int)
    price = np.where(held.numbers("purchase_cost") > 0, held.numbers("purchase_cost"), price)
    apply_row_rules(ledger)
    one_row_each(
        batch,
        [codes(held.text("asset_id")), codes(age), codes(held.numbers("value"))],
        [],
        "value",
        "sale",
        ~held.blank("asset_id"),
    )
    is_undated = np.isnan(time) & ~known
    time = np.where(np.isnan(time), np.fmin(start + age, now - 1e-6), time)
    class_price = register.class_prices(levels)
    for asset_class, figures in typed.items():
        if np.isnan(class_price[asset_class]) and "replacement_cost" in figures:
            class_price[asset_class] = figures["replacement_cost"].value
    real_price = np.where(np.isnan(price), class_price[np.maximum(code, 0)], price / levels.at(time - age))
    check_sale_prices(batch, register, code, price, real_price * levels.at(time))
    if np.any(batch.alive & is_undated):
        ledger.notes.assume(ledger.name, "Sale prices with no date are taken to be in today's money.")
    columns = (code, asset, np.maximum(age, 0), time, held.numbers("value"), price)
    return Sales(*_sorted(batch, columns))


def _sorted(batch: Batch, columns: tuple[np.ndarray, ...]) -> list[np.ndarray]:
    """The rows in use, in an order that does not depend on the file's."""
    alive = batch.alive
    used = [column[alive] for column in columns]
    order = np.lexsort(used[::-1])
    return [column[order] for column in used]


def check_lifetimes(ledger: Ledger, register: Register) -> Lifetimes:
    batch = ledger.whole()
    held = batch.rows
    code, entry = _classes(batch, register), np.nan_to_num(held.numbers("entry_age_years"))
    apply_row_rules(ledger)
    age, failed = held.numbers("age_years"), held.numbers("failed") == 1
    batch.leave_out((entry == age) & ~failed, "seen for no time")
    code, age, failed, entry = _sorted(batch, (code, age, failed, entry))
    return Lifetimes(code, age, failed, entry, rounding_steps(ledger, code, age, failed & (age == entry)))


def _figures(held: Rows) -> dict[str, NDArray[np.object_]]:
    """For each column that may be fuzzy and is not blank throughout: each row's figure, or None."""
    columns = {}
    for name in (column.name for column in held.table.columns if column.fuzzy and not held.blank(column.name).all()):
        columns[name] = np.full(len(held), None, dtype=object)
        cells = zip(held.figures(name).to_pylist(), held.numbers(name).tolist(), strict=True)
        for row, (text, value) in enumerate(cells):
            columns[name][row] = parse_figure(text) if text else None if math.isnan(value) else Figure.crisp(value)
    return columns


def _of_row(figures: Mapping[str, NDArray[np.object_]], row: int) -> dict[str, Figure]:
    return {name: column[row] for name, column in figures.items() if column[row] is not None}


def check_classes(ledger: Ledger, register: Register) -> dict[int, dict[str, Figure]]:
    """By class: the figures typed for it."""
    batch = ledger.whole()
    code, figures = _classes(batch, register), _figures(batch.rows)
    apply_row_rules(ledger)
    one_row_each(batch, [code], list(figures.values()), "asset_class", "class")
    return {int(code[row]): _of_row(figures, row) for row in np.flatnonzero(batch.alive).tolist()}


def check_curves(ledger: Ledger, register: Register) -> dict[int, list[dict[str, Figure]]]:
    """By class: the figures of years 1…n."""
    batch, classes = ledger.whole(), len(register.class_names)
    held = batch.rows
    code, age, figures = _classes(batch, register), held.numbers("age_years"), _figures(held)
    batch.leave_out((age == 0) & (held.numbers("running_cost") == 0), "age 0")
    apply_row_rules(ledger)
    one_row_each(batch, [code, codes(age)], list(figures.values()), "age_years", "class and age")
    rows = np.flatnonzero(batch.alive)
    rows = rows[np.lexsort((age[rows], code[rows]))]

    def in_class_of(some: Ints) -> Bools:
        """The rows of the classes that have one of `some`."""
        return np.asarray((np.bincount(code[some], minlength=classes) > 0)[np.maximum(code, 0)] & (code >= 0))

    is_out_of_step = age[rows] != np.arange(len(rows)) - np.searchsorted(code[rows], code[rows]) + 1
    is_broken = in_class_of(rows[is_out_of_step]) | in_class_of(np.flatnonzero(batch.rejected & (code >= 0)))
    fault = (
        "is in a curve whose usable ages do not run 1, 2, 3… Row n holds the cost of year n and the value at its end."
    )
    batch.flag("broken_curve", is_broken, "age_years", fault)
    lacks_revenue = held.blank("revenue")[rows]
    is_patchy = in_class_of(rows[lacks_revenue]) & in_class_of(rows[~lacks_revenue])
    fault = "is in a curve that has revenue for some ages only. Fill in all or none."
    batch.flag("broken_curve", is_patchy, "revenue", fault)
    curves: dict[int, list[dict[str, Figure]]] = {}
    for row in rows[batch.alive[rows]].tolist():
        curves.setdefault(int(code[row]), []).append(_of_row(figures, row))
    return curves
