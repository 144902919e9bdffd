"""Flagged rows as findings, each with its file, row, column and cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Ints
from ..ingest.records import Records
from ..portfolio.arrow import flags
from ..portfolio.findings import Notebook, Touch
from ..portfolio.wording import blank_as_null, either, sentence
from ..schema.run_tables import QualityIssues

#: Messages are made this many at a time, since one Arrow array holds 2 GiB of text at most.
_MESSAGES = 2**18


@dataclass(frozen=True)
class Verdict:
    rule: str
    column: str | None
    severity: str
    effect: str


@dataclass(frozen=True)
class Faults:
    """The rows of one batch on which a verdict fell."""

    positions: Ints
    words: "str | pa.Array"
    """What follows the cell's value, for all of them or for each."""


def list_rows(
    records: Records, notes: Notebook, verdict: Verdict, faults: Sequence[Faults]
) -> tuple[Ints, pa.ChunkedArray]:
    """Write the findings down, and give their positions and messages, in the order of the files."""
    positions = np.concatenate([some.positions for some in faults])
    order = np.argsort(positions, kind="stable")
    positions = positions[order]
    words, word_of_row = _words(faults)
    messages = [
        _write(records, notes, verdict, positions[some], words.take(word_of_row[order[some]]))
        for some in (slice(start, start + _MESSAGES) for start in range(0, len(positions), _MESSAGES))
    ]
    notes.touches += _touches(records, verdict.rule, positions)
    return positions, pa.chunked_array(messages, pa.string())


def _words(faults: Sequence[Faults]) -> tuple[pa.Array, Ints]:
    """The words of all batches, and each row's place among them."""
    words = [pa.array([some.words]) if isinstance(some.words, str) else some.words for some in faults]
    starts = np.cumsum([0, *map(len, words)])
    places = [
        start + np.arange(len(some.positions)) % len(own)
        for some, own, start in zip(faults, words, starts, strict=False)
    ]
    return pa.concat_arrays(words), np.concatenate(places)


def _write(records: Records, notes: Notebook, verdict: Verdict, positions: Ints, words: pa.Array) -> pa.Array:
    part, row, column = records.part_of(positions), records.row_numbers(positions), verdict.column
    file = pa.array([part.name for part in records.parts]).take(part)
    cell: str | pa.Array = ": "
    if column:
        headers = [" + ".join(p.headers[at] for at in p.columns.get(column, [])) or column for p in records.parts]
        value = records.shown(column, positions)
        shown = either(pc.equal(value, ""), "the cell", sentence("'", value, "'"))
        cell = sentence(", column ", pa.array(headers).take(part), ": ", shown, " ")
    message = sentence(file, ", row ", row, cell, words)
    found = QualityIssues(
        severity=verdict.severity,
        table=records.table.name,
        file=file,
        row=row,
        asset_id=blank_as_null(records.text_at("asset_id", positions)) if "asset_id" in records.given else None,
        column=column,
        rule=verdict.rule,
        effect=verdict.effect,
        message=message,
    )
    notes.add(found)
    return message


def _touches(records: Records, rule: str, positions: Ints) -> list[Touch]:
    """A row concerns its asset, or its class if it names no asset."""
    touches = []
    for column in ("asset_id", "asset_class"):
        if column not in records.given or not len(positions):
            continue
        names = records.text_at(column, positions)
        is_named = flags(pc.not_equal(names, ""))
        if is_named.any():
            named = pc.unique(names.filter(is_named)).sort()
            ids, classes = (named, None) if column == "asset_id" else (None, named)
            touches.append(Touch(rule, records.table.name, ids, classes))
        positions = positions[~is_named]
    return touches
