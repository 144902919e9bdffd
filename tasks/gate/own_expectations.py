"""The study file's own expectations. Each is judged on the whole input, though that comes in batches."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..ingest.shelf import Shelf
from ..study.errors import InputError, did_you_mean
from ..study.settings import Expectation
from .aggregates import judge_aggregate
from .expected_types import COLUMN_KEYS, typed
from .frames import Frames, Reading
from .ledger import Ledger
from .validator import Outcome, expectation, expectation_class, validate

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
    plain = Frames(ledger)
    kinds = [expectation_class(entry.type).expectation_type for entry in own]
    for entry in (entry for entry, kind in zip(own, kinds, strict=True) if not kind.startswith(_BY_HEADERS)):
        for name in (entry.kwargs[key] for key in COLUMN_KEYS if key in entry.kwargs):
            if name not in plain.columns:
                raise InputError(
                    f"gate.expectations: {ledger.name} has no column {name!r}.{did_you_mean(str(name), plain.columns)}"
                )
    # Those that read their columns alike share their frames, and are judged in one pass.
    alike: dict[tuple[tuple[str, Reading], ...], dict[int, Expectation]] = defaultdict(dict)
    for at, (entry, kind) in enumerate(zip(own, kinds, strict=True)):
        expectation(entry.type, entry.kwargs)
        entry, readings = typed(entry, kind, plain)
        alike[tuple(readings.items())][at] = entry
    outcomes: dict[int, Outcome] = {}
    for key, entries in alike.items():
        frames = Frames(ledger, dict(key))
        _name_unreadable(ledger, frames)
        if by_row := {at: entry for at, entry in entries.items() if kinds[at] in _BY_ROW}:
            together = list(by_row.values())
            outcomes |= zip(by_row, _by_row(frames.in_batches(_named(frames, together)), together), strict=True)
        outcomes |= {at: _judge(frames, kinds[at], entry) for at, entry in entries.items() if at not in by_row}
    for at, entry in enumerate(own):
        if outcomes[at].error is not None:
            raise InputError(f"gate.expectations: {entry.type} cannot run on {ledger.name}: {outcomes[at].error}")
        if not outcomes[at].success:
            _tell(ledger, entry, outcomes[at])


def _name_unreadable(ledger: Ledger, frames: Frames) -> None:
    for name, reading in frames.readings.items():
        if name in frames.columns and reading != "text" and (position := frames.first_unreadable(name)) is not None:
            message = (
                f"{ledger.records.where(position)}, column {name}: the cell is no {reading}. "
                "Your expectations take it, and any others like it, as blank."
            )
            ledger.notes.caution("unjudged_cell", ledger.name, message)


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
        return validate(pd.DataFrame(columns=frames.columns), [check])[0]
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
        seen = "" if outcome.observed is None else f": found {str(outcome.observed)[:200]}"
        ledger.about_table(entry.type, f"{ledger.name} {fault}{seen}.", entry.severity)
        return
    column = entry.kwargs.get("column")
    column = column if column in ledger.records.given else None
    named = np.sort(outcome.unexpected)
    for batch in ledger.batches():
        positions = batch.rows.positions()
        is_named = named[np.minimum(np.searchsorted(named, positions), len(named) - 1)] == positions
        batch.flag(entry.type, is_named, column, f"{'' if column else 'it '}{fault}.", entry.severity)
