"""The study file's own expectations. Each is judged on the whole input, though that comes in batches."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..ingest.shelf import Shelf
from ..study.errors import InputError, did_you_mean
from ..study.settings import Expectation
from .aggregates import judge_aggregate
from .frames import Frames
from .ledger import Ledger
from .validator import Outcome, expectation, validate

#: These judge each row alone. They are listed by name, since an unknown one may look at other rows.
_BY_ROW = frozenset(
    f"expect_{name}"
    for name in (
        "column_values_to_be_between", "column_values_to_be_null", "column_values_to_not_be_null",
        "column_values_to_be_in_set", "column_values_to_not_be_in_set", "column_values_to_match_regex",
        "column_values_to_not_match_regex", "column_values_to_match_regex_list",
        "column_values_to_not_match_regex_list", "column_values_to_match_strftime_format",
        "column_values_to_be_dateutil_parseable", "column_values_to_be_json_parseable",
        "column_values_to_match_json_schema", "column_values_to_be_of_type", "column_values_to_be_in_type_list",
        "column_value_lengths_to_be_between", "column_value_lengths_to_equal", "column_pair_values_to_be_equal",
        "column_pair_values_a_to_be_greater_than_b", "column_pair_values_to_be_in_set", "multicolumn_sum_to_equal",
        "select_column_values_to_be_unique_within_record",
    )
)  # fmt: skip
#: These judge a row by the rows that are like it.
_BY_KEY = frozenset({"expect_column_values_to_be_unique", "expect_compound_columns_to_be_unique"})
#: These look at the headers only.
_BY_HEADERS = ("expect_table_column", "expect_column_to_exist")


def check_own_expectations(ledger: Ledger, expectations: Sequence[Expectation]) -> None:
    """All are judged on the rows in use before the first of them sets any aside."""
    own = [entry for entry in expectations if entry.table == ledger.name]
    if not own:
        return
    frames = Frames(ledger)
    for entry in own:
        for key, name in entry.kwargs.items():
            if key in ("column", "column_A", "column_B") and name not in frames.columns:
                raise InputError(
                    f"gate.expectations: {ledger.name} has no column {name!r}.{did_you_mean(str(name), frames.columns)}"
                )
    kinds = [expectation(entry.type, entry.kwargs).expectation_type for entry in own]
    by_row = [entry for entry, kind in zip(own, kinds, strict=True) if kind in _BY_ROW]
    together = iter(_by_row(frames.in_batches(_named(frames, by_row)), by_row) if by_row else ())
    outcomes = [
        next(together) if kind in _BY_ROW else _judge(frames, kind, entry)
        for entry, kind in zip(own, kinds, strict=True)
    ]
    for entry, outcome in zip(own, outcomes, strict=True):
        if outcome.error is not None:
            raise InputError(f"gate.expectations: {entry.type} cannot run on {ledger.name}: {outcome.error}")
        if not outcome.success:
            _tell(ledger, entry, outcome)


def _named(frames: Frames, entries: Sequence[Expectation]) -> list[str]:
    """The columns that the kwargs may name, also inside a `row_condition`. If none, the first, to count rows by."""

    def texts(value: object) -> list[str]:
        inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
        return [str(value)] if inner is None else [text for item in inner for text in texts(item)]

    words = "\n".join(texts([entry.kwargs for entry in entries]))
    return [name for name in frames.columns if name in words] or frames.columns[:1]


def _judge(frames: Frames, kind: str, entry: Expectation) -> Outcome:
    columns, check = _named(frames, [entry]), (kind, entry.kwargs)
    if kind in _BY_KEY:
        key = [name for name in entry.kwargs.get("column_list") or [entry.kwargs["column"]] if name in frames.columns]
        return _by_row(frames.by_key(columns, key or columns), [entry])[0]
    if kind.startswith(_BY_HEADERS):
        return validate(next(frames.in_batches(frames.columns)).iloc[:0], [check])[0]
    outcome = None if entry.kwargs.get("row_condition") else judge_aggregate(frames, kind, entry.kwargs)
    return outcome or validate(frames.whole(columns), [check])[0]


def _by_row(frames: Iterable[pd.DataFrame], entries: Sequence[Expectation]) -> list[Outcome]:
    """Add up what each frame gives, and apply `mostly` to the sums."""
    shelf, pieces = Shelf(), []
    for frame in frames:
        outcomes = validate(frame, [(entry.type, entry.kwargs) for entry in entries])
        pieces.append([shelf.put(outcome) for outcome in outcomes])
    totals = []
    for entry, stored in zip(entries, zip(*pieces, strict=True), strict=True):
        judged, unexpected, verdict = 0, 0, None
        for outcome in (piece.get() for piece in stored):
            judged, unexpected = judged + (outcome.judged or 0), unexpected + len(outcome.unexpected)
            if outcome.error is not None or (outcome.judged is None and not outcome.success):
                verdict = verdict or outcome
        success = not judged or (judged - unexpected) / judged >= float(entry.kwargs.get("mostly", 1))
        rows = [] if success else [piece.get().unexpected for piece in stored]
        named = np.sort(np.concatenate([np.zeros(0, dtype=int), *rows]))
        totals.append(verdict or replace(outcome, success=success, unexpected=named, judged=judged))
    return totals


def _tell(ledger: Ledger, entry: Expectation, outcome: Outcome) -> None:
    arguments = ", ".join(f"{key} = {value}" for key, value in entry.kwargs.items())
    fault = f"fails {entry.type} ({arguments})"
    if not len(outcome.unexpected):
        seen = str(outcome.observed)[:200]
        ledger.about_table(entry.type, f"{ledger.name} {fault}: found {seen}.", entry.severity)
        return
    column = entry.kwargs.get("column")
    column = column if column in ledger.records.given else None
    named = np.sort(outcome.unexpected)
    for batch in ledger.batches():
        positions = batch.rows.positions()
        is_named = named[np.minimum(np.searchsorted(named, positions), len(named) - 1)] == positions
        batch.flag(entry.type, is_named, column, f"{'' if column else 'it '}{fault}.", entry.severity)
