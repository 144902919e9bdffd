"""Rows that say the same thing twice, or two things about one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from ..ingest.rows import Values
from ..portfolio.arrow import distinct
from .ledger import Batch


def codes(values: Values) -> Ints:
    """Whole numbers that are equal where the values are. Those of text hold within one call only."""
    if isinstance(values, pa.ChunkedArray):
        return distinct(values)[1]
    if values.dtype == object:
        return np.asarray(pd.factorize(values)[0])
    plain = np.where(np.isnan(values), np.nan, np.add(values, 0.0)) if values.dtype.kind == "f" else values
    return np.asarray(plain.view(f"i{values.itemsize}"))


def group_of(*keys: Ints) -> Ints:
    """A number from zero for each different combination."""
    return pd.DataFrame(dict(enumerate(keys))).groupby(list(range(len(keys))), sort=False).ngroup().to_numpy()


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


def one_row_each(
    batch: Batch,
    keys: Sequence[Ints],
    values: Sequence[Values],
    column: str,
    what: str,
    among: Bools | None = None,
    rule: str = "duplicate_row",
) -> None:
    """Count like rows with one key once, and set aside all rows of a key on which they disagree."""
    rows = sharing(batch.alive if among is None else batch.alive & among, *keys)
    copies = rivals = rows
    if len(rows):
        key = {f"key {i}": code[rows] for i, code in enumerate(keys)}
        frame = pd.DataFrame(key | {f"value {i}": codes(held.take(rows)) for i, held in enumerate(values)}, index=rows)
        # Which copy stays must not depend on the order of the rows.
        others = batch.rows.other_columns(rows).to_pandas().set_axis(rows)
        frame = frame.loc[others.sort_values(list(others.columns), kind="stable").index]
        is_copy = frame.duplicated()
        copies, frame = frame.index[is_copy].to_numpy(), frame[~is_copy]
        rivals = frame.index[frame.duplicated(list(key), keep=False)].to_numpy()
    batch.flag(rule, batch.mask(copies), column, f"repeats another row for this {what}. It is counted once.")
    fault = f"has another row for this {what} that says something else. Keep the right one."
    batch.flag("conflicting_rows", batch.mask(rivals), column, fault)
