"""Work orders and yearly totals that were exported twice."""

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools, Ints
from .ledger import Ledger
from .periods import Dated
from .repeats import as_mask, codes, one_row_each, sharing


def check_repeats(ledger: Ledger, dated: Dated, amount: str) -> bool:
    """Apply the rules on repeated rows. Returns whether the rows are yearly totals, one per asset and year."""
    records = ledger.records
    day = np.nan_to_num(dated.time * 730).astype(np.int64)
    totals = dated.yearly & (records[amount] >= 0)  # a credit may stand beside its year's total
    yearly = ledger.alive & totals
    are_totals = False
    if yearly.any() and "work_order_id" not in records.given:
        keys = [dated.asset, day, *([codes(records["category"])] if "category" in records.given else [])]
        # Rows for the same year may be copies or rivals; where that is the rule, they are its parts.
        some = yearly & (dated.asset < dated.asset[yearly].min() + 20_000)
        cells = pd.DataFrame(dict(enumerate(key[some] for key in (*keys, codes(records[amount]))))).drop_duplicates()
        are_totals = bool(cells.duplicated(list(range(len(keys)))).sum() <= max(0.1 * len(cells), 1))
        if are_totals:
            one_row_each(ledger, keys, [amount], amount, "asset and year", totals, "duplicate_order")
    if not (are_totals and dated.yearly[ledger.alive].all()):
        _repeated_orders(ledger, dated.asset, day, amount, ~dated.yearly | (not are_totals))
    return are_totals


def _repeated_orders(ledger: Ledger, asset: Ints, day: Ints, amount: str, among: Bools) -> None:
    """Find work orders that were exported twice. Two like jobs on one day are not that."""
    records = ledger.records
    rows = sharing(ledger.alive & among & (records[amount] != 0), asset, day, codes(records[amount]))
    if not len(rows):
        return
    frame = records.other_columns().take(rows).to_pandas().add_prefix("their ").set_axis(rows).fillna("")
    frame["asset"], frame["day"], frame["amount"] = asset[rows], day[rows], records[amount][rows]
    for name in ("category", "work_order_id"):
        frame[name] = records[name].take(rows).to_pylist() if name in records.given else ""
    like = frame.groupby(list(frame.columns), sort=False).ngroup()
    numbered = frame["work_order_id"] != ""
    nth_in_file = like.groupby([like, records.part_of(rows)]).cumcount()
    # Where a third of a file repeats itself, an export was appended twice.
    appended = (nth_in_file > 0).sum() >= max(0.3 * np.count_nonzero(ledger.alive & among), 5)
    copies = pd.DataFrame({"like": like, "nth": nth_in_file.where(~numbered & ~appended, 0)}).duplicated()
    ledger.flag(
        "duplicate_order",
        as_mask(ledger, rows[copies]),
        amount,
        "belongs to a record that was exported twice. It is counted once.",
    )
    fault = "is like another row in every cell. Both count; map `work_order_id` to tell a copy from a second job."
    ledger.flag("repeated_order", as_mask(ledger, rows[~copies & (nth_in_file > 0)]), amount, fault)
