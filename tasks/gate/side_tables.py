"""The smaller inputs: lifetimes, and what an engineer typed about classes and curves."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...solvers.arrays import Bools, Ints, Texts
from ...solvers.tax import Scheme
from ..ingest.rows import Rows
from ..portfolio.histories import Lifetimes
from ..portfolio.register import NOT_IN_USE, UNKNOWN, Register, class_key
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


@dataclass(frozen=True)
class TypedClasses:
    """By class."""

    figures: dict[int, dict[str, Figure]] = field(default_factory=dict)
    depreciation: dict[int, Scheme] = field(default_factory=dict)


def words_in(batch: Batch, column: str, allowed: Sequence[str]) -> Texts:
    """Each row's word, with the first of `allowed` for a blank. A row with any other is set aside."""
    words = np.array([word.lower() or allowed[0] for word in batch.rows.text(column).to_pylist()], dtype=object)
    batch.flag(
        "contradiction", ~np.isin(words, allowed), column, f"is none of {', '.join(allowed)}. Write one of them."
    )
    return words


def check_classes(ledger: Ledger, register: Register, is_taxed: bool) -> TypedClasses:
    batch = ledger.whole()
    code, figures = classes_of(batch, register), _figures(batch.rows)
    apply_row_rules(ledger)
    needs_both = words_in(batch, "rule_join", ("or", "and")) == "and"
    figures["rule_needs_both"] = np.where(
        needs_both, np.full(len(batch), Figure.crisp(1.0), dtype=object), np.array(None)
    )
    schemes = _schemes(batch) if is_taxed else np.full(len(batch), None)
    one_row_each(batch, [code], [*figures.values(), schemes], "asset_class", "class")
    rows = np.flatnonzero(batch.alive).tolist()
    return TypedClasses(
        {int(code[row]): _of_row(figures, row) for row in rows},
        {int(code[row]): schemes[row] for row in rows if schemes[row]},
    )


def _schemes(batch: Batch) -> NDArray[np.object_]:
    schemes, faults = np.full(len(batch), None), [""] * len(batch)
    for row, text in enumerate(batch.rows.text("depreciation").to_pylist()):
        try:
            schemes[row] = Scheme.of(text) if text else None
        except ValueError as error:
            faults[row] = f"is no scheme: {error}."
    batch.flag("contradiction", np.array(faults) != "", "depreciation", pa.array(faults, pa.string()).take)
    return schemes


def check_curves(ledger: Ledger, register: Register) -> dict[tuple[int, str], list[dict[str, Figure]]]:
    """By class and option, as `class_key` gives its name: the figures of years 1…n. The class's own is ""."""
    batch = ledger.whole()
    held = batch.rows
    of_class, age, figures = classes_of(batch, register), held.numbers("age_years"), _figures(held)
    owners = list(zip(of_class.tolist(), map(class_key, held.text("option").to_pylist()), strict=True))
    code = np.unique(np.array([repr(owner) for owner in owners], dtype=str), return_inverse=True)[1]
    batch.leave_out((age == 0) & (held.numbers("running_cost") == 0), "age 0")
    apply_row_rules(ledger)
    one_row_each(batch, [code, codes(age)], list(figures.values()), "age_years", "class and age")
    rows = np.flatnonzero(batch.alive)
    rows = rows[np.lexsort((age[rows], code[rows]))]

    def in_curve_of(some: Ints) -> Bools:
        """The rows of the curves that have one of `some`."""
        return np.isin(code, code[some])

    is_out_of_step = age[rows] != np.arange(len(rows)) - np.searchsorted(code[rows], code[rows]) + 1
    is_broken = in_curve_of(rows[is_out_of_step]) | in_curve_of(np.flatnonzero(batch.rejected))
    fault = (
        "is in a curve whose usable ages do not run 1, 2, 3… Row n holds the cost of year n and the value at its end."
    )
    batch.flag("broken_curve", is_broken, "age_years", fault)
    for name in ("revenue", "downtime_hours", "fuel"):
        lacks = held.blank(name)[rows]
        fault = f"is in a curve that has {name} for some ages only. Fill in all or none."
        batch.flag("broken_curve", in_curve_of(rows[lacks]) & in_curve_of(rows[~lacks]), name, fault)
    curves: dict[tuple[int, str], list[dict[str, Figure]]] = {}
    for row in rows[batch.alive[rows]].tolist():
        curves.setdefault(owners[row], []).append(_of_row(figures, row))
    return curves
