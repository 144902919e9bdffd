"""Rows that lack an id or a date, and whose amount is the sum of the rows above or below: totals with any name."""

import numpy as np

from ...solvers.arrays import Bools, Floats
from .ledger import Batch, Ledger

_CENT = 0.011


def leave_out_subtotals(ledger: Ledger) -> None:
    """Before the declared checks, which would set them aside. The rows must be in the order of their files."""
    amount = next((name for name in ("cost", "usage") if name in ledger.records.given), None)
    if amount is None or ledger.records.given.isdisjoint(("date", "year")):
        return
    found, so_far, records = [], 0.0, 0
    for batch in ledger.batches():
        values = np.nan_to_num(batch.rows.numbers(amount), posinf=0, neginf=0)
        is_record = ~_lacks_key(batch)
        if is_record.all():
            so_far, records = so_far + values.sum(), records + len(values)
            continue
        running, count = so_far + np.cumsum(values * is_record), records + np.cumsum(is_record)
        rows = np.flatnonzero(~is_record & (values != 0) & batch.alive)
        found.append(np.column_stack([batch.rows.positions()[rows], values[rows], running[rows], count[rows]]))
        so_far, records = running[-1], count[-1]
    if not sum(map(len, found)):
        return
    position, own, running, count = np.concatenate(found).T
    is_total = _are_sums(own, running, count, so_far, records)
    if np.mean(is_total) < 0.5:  # among many rows that lack a date, a few will equal their neighbours by chance
        is_total &= (np.abs(own - so_far) <= _CENT * np.sqrt(records)) & (records > 1)
    if is_total.any():
        ledger.leave_out_where(lambda batch: np.isin(batch.rows.positions(), position[is_total]), "totals")


def _lacks_key(batch: Batch) -> Bools:
    return batch.rows.blank("asset_id") | np.isnat(batch.rows.when())


def _are_sums(own: Floats, running: Floats, count: Floats, total: float, records: int) -> Bools:
    """`running` and `count` are of the records before each candidate. A sum runs between two candidates or ends."""
    marks, counts = np.concatenate([[0], running, [total]]), np.concatenate([[0], count, [records]])
    order = np.argsort(marks)
    rows_summed = np.zeros(len(own))
    for other_end in (running - own, running + own):
        after = np.clip(np.searchsorted(marks[order], other_end), 1, len(marks) - 1)
        for near in (order[after - 1], order[after]):
            rows = np.abs(counts[near] - count)
            rows_summed = np.maximum(rows_summed, rows * (np.abs(marks[near] - other_end) <= _CENT * np.sqrt(rows)))
    # One row that equals its neighbour proves nothing, unless the others are sums of several.
    return np.asarray(rows_summed >= (1 if np.mean(rows_summed > 1) >= 0.5 else 2))
