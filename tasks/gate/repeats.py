"""Rows that say the same thing twice, or two things about one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from ..portfolio.arrow import distinct
from .ledger import Ledger


def codes(values: Any) -> Ints:
    """Whole numbers that are equal where the values are."""
    if isinstance(values, pa.ChunkedArray):
        return distinct(values)[1]
    if values.dtype == object:
        return np.asarray(pd.factorize(values)[0])
    return (
        (np.where(np.isnan(values), np.nan, values + 0.0) if values.dtype.kind == "f" else values)
        .astype(values.dtype)
        .view(f"i{values.itemsize}")
    )


def sharing(alive: Bools, *keys: Ints) -> Ints:
    """The rows in use that may share all `keys` with another: a quick sieve by hash, which misses none."""
    mixed = np.zeros(len(alive), dtype=np.uint64)
    for key in keys:
        mixed += key.astype(np.int64, copy=False).view(np.uint64)
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    ordered = np.sort(mixed[alive])
    twice = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
    return (
        np.flatnonzero(alive & pd.Series(mixed, copy=False).isin(twice).to_numpy())
        if len(twice)
        else np.zeros(0, dtype=int)
    )


def as_mask(ledger: Ledger, positions: Any) -> Bools:
    mask = np.zeros(len(ledger.alive), dtype=bool)
    mask[np.asarray(positions, dtype=int)] = True
    return mask


def one_row_each(
    ledger: Ledger,
    keys: Sequence[Ints],
    values: Sequence[str],
    column: str,
    what: str,
    among: Bools | None = None,
    rule: str = "duplicate_row",
) -> None:
    """Count like rows with one key once, and set aside all rows of a key on which they disagree."""
    rows = sharing(ledger.alive if among is None else ledger.alive & among, *keys)
    if not len(rows):
        return
    records = ledger.records
    key = {f"key {i}": code[rows] for i, code in enumerate(keys)}
    frame = pd.DataFrame(key | {name: codes(records[name])[rows] for name in values}, index=rows)
    # Which copy stays must not depend on the order of the rows.
    others = records.other_columns().take(rows).to_pandas().set_axis(rows)
    frame = frame.loc[others.sort_values(list(others.columns), kind="stable").index]
    copies = frame.duplicated()
    ledger.flag(
        rule, as_mask(ledger, frame.index[copies]), column, f"repeats another row for this {what}. It is counted once."
    )
    frame = frame[~copies]
    fault = f"has another row for this {what} that says something else. Keep the right one."
    ledger.flag(
        "conflicting_rows", as_mask(ledger, frame.index[frame.duplicated(list(key), keep=False)]), column, fault
    )
