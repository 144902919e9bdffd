"""The smaller inputs: lifetimes, and what an engineer typed about classes and curves."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...solvers.arrays import Bools, Ints
from ..ingest.rows import Rows
from ..portfolio.histories import Lifetimes
from ..portfolio.register import NOT_IN_USE, UNKNOWN, Register
from ..study import limits
from ..study.errors import InputError
from ..study.fuzzy_text import Figure, parse_figure
from .ledger import Batch, Ledger
from .repeats import codes, one_row_each
from .rounded_ages import rounding_steps
from .rule_lists import apply_row_rules


def classes_of(batch: Batch, register: Register, among: Bools | bool = True) -> Ints:
    code = register.find_class(batch.rows.text("asset_class"))
    batch.leave_out(among & (code == NOT_IN_USE), "its class has no asset in use")
    batch.flag(
        "unknown_class",
        among & (code == UNKNOWN),
        "asset_class",
        "is not a class of the register, so the row is left out. Check its spelling.",
    )
    return code


def in_order(batch: Batch, columns: tuple[np.ndarray, ...]) -> list[np.ndarray]:
    """The rows in use, in an order that does not depend on the file's."""
    alive = batch.alive
    used = [column[alive] for column in columns]
    order = np.lexsort(used[::-1])
    return [column[order] for column in used]


def check_lifetimes(ledger: Ledger, register: Register) -> Lifetimes:
    batch = ledger.whole()
    held = batch.rows
    code, entry = classes_of(batch, register), np.nan_to_num(held.numbers("entry_age_years"))
    apply_row_rules(ledger)
    age, failed = held.numbers("age_years"), held.numbers("failed") == 1
    batch.leave_out((entry == age) & ~failed, "seen for no time")
    *columns, count = in_order(batch, (code, age, failed, entry, np.nan_to_num(held.numbers("count"), nan=1)))
    if count.sum() > limits.LIFETIMES:
        raise InputError(f"lifetimes stands for over {limits.LIFETIMES:,} units. Is `count` the right column?")
    code, age, failed, entry = (np.repeat(column, count.astype(int)) for column in columns)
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
    code, figures = classes_of(batch, register), _figures(batch.rows)
    apply_row_rules(ledger)
    one_row_each(batch, [code], list(figures.values()), "asset_class", "class")
    return {int(code[row]): _of_row(figures, row) for row in np.flatnonzero(batch.alive).tolist()}


def check_curves(ledger: Ledger, register: Register) -> dict[int, list[dict[str, Figure]]]:
    """By class: the figures of years 1…n."""
    batch, classes = ledger.whole(), len(register.class_names)
    held = batch.rows
    code, age, figures = classes_of(batch, register), held.numbers("age_years"), _figures(held)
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
