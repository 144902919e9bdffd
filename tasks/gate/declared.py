"""The checks that follow from the column declarations. Great Expectations judges them.

Each holds for all rows of a batch if it holds for the batch's least and greatest value, or its one blank. So those
are judged first, for all inputs in one call, and a batch is judged row by row only for the checks that it fails.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats, Ints
from ..ingest.records import Records
from ..ingest.rows import Rows
from ..portfolio.arrow import flags
from ..portfolio.wording import either, first_that_holds, sentence
from ..schema.inputs import Column
from .ledger import Batch, Ledger
from .validator import validate

_WANTED = {
    "date": "is no date. Write it as 2025-12-31.",
    "flag": "is neither yes nor no. Write 1 or 0.",
    "fraction": "is no number. Write a fraction such as 0.03, or 3%.",
}
_NOT_NULL, _BETWEEN = "expect_column_values_to_not_be_null", "expect_column_values_to_be_between"

#: An expectation's type, and its kwargs but for the column.
_Test: TypeAlias = tuple[str, tuple[tuple[str, float | None], ...]]
#: An input's name, the number of a batch and the number of a check.
Failure: TypeAlias = tuple[str, int, int]


@dataclass(frozen=True)
class _Declared:
    rule: str
    column: str
    fault: str
    test: _Test
    values: Callable[[Rows], Floats]


def screen(ledgers: Iterable[Ledger]) -> set[Failure]:
    """The checks that some readable row of a batch fails."""
    owners: dict[_Test, list[Failure]] = {}
    extremes: dict[_Test, list[float]] = {}
    for ledger in ledgers:
        checks, table = list(_checks(ledger.records)), ledger.records.table
        needed = [name for name in ledger.records.given if not table.column(name).is_extra]
        for batch in ledger.batches():
            faults = [batch.rows.ragged(), *map(batch.rows.unreadable, needed)]
            is_readable = batch.alive & ~np.logical_or.reduce(faults)
            for at, check in enumerate(checks if is_readable.any() else ()):
                values = check.values(batch.rows)
                values = values if is_readable.all() else values[is_readable]
                ends = (
                    [values.min()] if check.test[0] == _NOT_NULL else [np.fmin.reduce(values), np.fmax.reduce(values)]
                )
                extremes.setdefault(check.test, []).extend(ends)
                owners.setdefault(check.test, []).extend([(ledger.name, batch.number, at)] * len(ends))
    failing = _unexpected([(test, np.array(values, dtype=float)) for test, values in extremes.items()])
    return {owners[test][at] for test, rows in zip(extremes, failing, strict=True) for at in rows}


def check_declared(ledger: Ledger, failures: Collection[Failure]) -> None:
    """Set aside the rows that cannot be read, lack a value or pass a limit. `failures` is what `screen` gave."""
    checks = list(_checks(ledger.records))
    for batch in ledger.batches():
        _unreadable(batch)
        failed = [at for at in range(len(checks)) if (ledger.name, batch.number, at) in failures]
        found = _unexpected([(checks[at].test, checks[at].values(batch.rows)) for at in failed])
        rows = dict(zip(failed, found, strict=True))
        for at, check in enumerate(checks):
            fault = partial(_why_missing, batch, check) if check.rule == "missing_value" else check.fault
            batch.flag(check.rule, batch.mask(rows.get(at, np.zeros(0, dtype=int))), check.column, fault)


def _why_missing(batch: Batch, check: _Declared, rows: Ints) -> pa.Array:
    cells = batch.ledger.records.shown(check.column, batch.rows.positions()[rows])
    return either(flags(pc.equal(cells, "")), check.fault, "stands for no value. Put in the real one.")


def _unexpected(tests: Sequence[tuple[_Test, Floats]]) -> list[Ints]:
    """For each test: the positions of its values that fail it."""
    if not tests:
        return []
    longest = max(len(values) for _, values in tests)
    frame = pd.DataFrame({str(at): np.resize(values, longest) for at, (_, values) in enumerate(tests)}, copy=False)
    checks = [(kind, {"column": str(at), **dict(kwargs)}) for at, ((kind, kwargs), _) in enumerate(tests)]
    outcomes = validate(frame, checks)
    if broken := [outcome for outcome in outcomes if outcome.judged is None]:
        raise RuntimeError(f"Great Expectations could not check the declared columns: {broken[0].error}")
    return [
        outcome.unexpected[outcome.unexpected < len(values)]
        for outcome, (_, values) in zip(outcomes, tests, strict=True)
    ]


def _checks(records: Records) -> Iterator[_Declared]:
    for group in records.table.required:
        names = [name for name in group if name in records.given]
        if not records.table.column(names[0]).may_be_blank:
            yield _Declared("missing_value", names[0], "is blank. Fill it in.", (_NOT_NULL, ()), partial(_has, names))
    for column in records.table.columns:
        if column.name in records.given and column.minimum is not None and not column.is_extra:
            within: _Test = _BETWEEN, (("min_value", column.minimum), ("max_value", column.maximum))
            values = partial(Rows.numbers, name=column.name)
            yield _Declared("out_of_range", column.name, _range_fault(column), within, values)
            if column.whole:
                fault, values = "is not a whole number. Round it.", partial(_fraction, name=column.name)
                yield _Declared("out_of_range", column.name, fault, (_BETWEEN, (("max_value", 0),)), values)


def _has(names: Sequence[str], rows: Rows) -> Floats:
    """Null where all these columns are blank."""
    return np.where(np.logical_and.reduce([rows.blank(name) for name in names]), np.float32("nan"), np.float32(1))


def _fraction(rows: Rows, name: str) -> Floats:
    return np.asarray(rows.numbers(name) % 1)


def _range_fault(column: Column) -> str:
    hint = "Write a fraction: 0.03 is 3%." if column.kind == "fraction" else "Correct it."
    if column.kind == "amount":
        return f"is {'negative or ' if column.minimum == 0 else ''}beyond {column.maximum:g}. {hint}"
    return f"is not between {column.minimum:g} and {column.maximum:g}. {hint}"


def _unreadable(batch: Batch) -> None:
    fault = "it has more or fewer cells than the header. Put quotes around a cell that holds the separator."
    batch.flag("unreadable", batch.rows.ragged(), None, fault)
    for column in batch.rows.table.columns:
        if column.is_extra:
            _unusable(batch, column)
            continue
        batch.flag(
            "unreadable", batch.rows.unreadable(column.name), column.name, partial(_why_unreadable, batch, column)
        )


def _unusable(batch: Batch, column: Column) -> None:
    if column.name in batch.ledger.records.given:
        is_lost = batch.rows.unreadable(column.name) | (
            np.isnan(batch.rows.usable(column.name)) & ~batch.rows.blank(column.name)
        )
        wanted = "of zero or more" if column.kind == "amount" else f"from {column.minimum:g} to {column.maximum:g}"
        batch.flag("unusable_figure", is_lost, column.name, f"is no number {wanted}, and counts as blank. Correct it.")


def _why_unreadable(batch: Batch, column: Column, rows: Ints) -> pa.Array:
    cells = batch.ledger.records.shown(column.name, batch.rows.positions()[rows])
    fuzzy_fault = batch.rows.why_unreadable(column.name).take(rows)
    return first_that_holds(
        (flags(pc.not_equal(fuzzy_fault, "")), sentence("is no fuzzy number: ", fuzzy_fault, ".")),
        (flags(pc.starts_with(cells, "=")), "is a formula that was never calculated. Open the workbook, and save it."),
        (flags(pc.match_substring_regex(cells, "^#[A-Z]")), "is a spreadsheet's error. Mend its formula."),
        otherwise=_WANTED.get(column.kind, "is no number. Write it as 1234.50."),
    )
