"""Work orders and yearly totals that were exported twice."""

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools, Ints
from ..ingest.cells import words_of
from ..schema import vocabulary
from .dating import Dated, Entries
from .ledger import Marks
from .repeats import codes, group_of, one_row_each, sharing
from .sum_rows import leave_out_sum_rows

#: So many assets are enough to tell whether an asset's year has one row or several.
_TELLING_ASSETS = 20_000
#: Where this share of the rows repeat another in their file, and this many, an export was appended twice.
_APPENDED_SHARE, _FEWEST_APPENDED = 0.3, 5


def check_repeats(entries: Entries) -> bool:
    """Apply the rules on copies and sums. Returns whether the rows are yearly totals, one per asset and year."""
    # Copies would spoil a sum, and so go first. But whether yearly rows are copies shows only once the sums are out.
    has_yearly_rows = entries.calendar.yearly.any()
    if has_yearly_rows:
        leave_out_sum_rows(entries)
    are_totals = "work_order_id" not in entries.ledger.records.given and _are_totals(entries)
    if are_totals:
        for dated in entries:
            one_row_each(
                dated.batch,
                _year_keys(dated),
                [dated.amount],
                entries.amount_name,
                "asset and year",
                _may_be_totals(dated),
                "duplicate_order",
            )
    if not (are_totals and entries.calendar.yearly.all()):
        _repeated_orders(entries, ~entries.calendar.yearly | (not are_totals))
    if not has_yearly_rows:
        leave_out_sum_rows(entries)
    return are_totals


def _may_be_totals(dated: Dated) -> Bools:
    return np.asarray(dated.calendar.yearly.take(dated.date) & (dated.amount >= 0))  # a credit may stand beside one


def _year_keys(dated: Dated) -> list[Ints]:
    has_categories = "category" in dated.batch.ledger.records.given
    return [dated.asset, dated.day, *([codes(dated.batch.rows.text("category"))] if has_categories else [])]


def _are_totals(entries: Entries) -> bool:
    """Rows for the same year may be copies or rivals; where that is the rule, they are its parts."""
    if not entries.calendar.yearly.any():
        return False
    last_asset, different, rivals = None, 0, 0
    for dated in entries:
        yearly = dated.alive & _may_be_totals(dated)
        if not yearly.any():
            continue
        last_asset = last_asset or dated.asset[yearly].min() + _TELLING_ASSETS
        some = yearly & (dated.asset < last_asset)
        if not some.any():
            break
        keys = _year_keys(dated)
        rows = sharing(some, *keys)
        cells = pd.DataFrame(dict(enumerate(key[rows] for key in (*keys, codes(dated.amount))))).drop_duplicates()
        different += int(np.count_nonzero(some)) - len(rows) + len(cells)
        rivals += cells.duplicated(list(range(len(keys)))).sum()
    return bool(different and rivals <= max(0.1 * different, 1))


def _repeated_orders(entries: Entries, order_dates: Bools) -> None:
    """Find work orders that were exported twice. Two like jobs on one day are not that."""
    ledger = entries.ledger
    sure_copies, repeats_in_file = Marks(ledger.shelf), Marks(ledger.shelf)
    orders = repeats = 0
    for dated in entries:
        among = dated.alive & order_dates.take(dated.date)
        orders += int(np.count_nonzero(among))
        rows = sharing(among & (dated.amount != 0), dated.asset, dated.day, codes(dated.amount))
        if len(rows):
            is_copy, is_repeat = _copies(dated, rows)
            sure_copies[dated.batch] = dated.batch.mask(rows[is_copy])
            repeats_in_file[dated.batch] = dated.batch.mask(rows[is_repeat])
            repeats += int(is_repeat.sum())
    is_appended = repeats >= max(_APPENDED_SHARE * orders, _FEWEST_APPENDED)
    for batch in ledger.batches():
        copies = sure_copies[batch] | (repeats_in_file[batch] & is_appended)
        fault = "belongs to a record that was exported twice. It is counted once."
        batch.flag("duplicate_order", copies, entries.amount_name, fault)
        fault = "is like another row in every cell. Both count; map `work_order_id` to tell a copy from a second job."
        batch.flag("repeated_order", repeats_in_file[batch] & ~copies, entries.amount_name, fault)


def _copies(dated: Dated, rows: Ints) -> tuple[Bools, Bools]:
    """For each of `rows`: whether it is a copy for sure, and whether it repeats an earlier row of its own file.

    A copy for sure has an earlier row's order number, or stands in an earlier file too.
    """
    records, held = dated.batch.ledger.records, dated.batch.rows
    keys = [dated.asset[rows], dated.day[rows], codes(dated.amount[rows])]
    # Two copies of a row differ in when they were exported, which then tells one export from another as a file does.
    is_numbered = "work_order_id" in records.given and ~held.blank("work_order_id")[rows]
    stamps = [header for header in held.other_names if vocabulary.STAMP.search(words_of(header))]
    exports = [label.header for label in records.labels if label.header in stamps]
    cells = {header: codes(held.other(header).take(rows).fill_null("")) for header in held.other_names}
    keys += [
        np.where(is_numbered | (header in exports), 0, own) if header in stamps else own
        for header, own in cells.items()
    ]
    keys += [codes(held.text(name).take(rows)) for name in ("category", "work_order_id") if name in records.given]
    like = group_of(*keys)
    export = group_of(records.part_of(held.positions()[rows]), *(cells[header] for header in exports))
    nth_in_file = pd.Series(like).groupby([like, export]).cumcount().to_numpy()
    is_copy = pd.DataFrame({"like": like, "nth": np.where(is_numbered, 0, nth_in_file)}).duplicated()
    return is_copy.to_numpy(), nth_in_file > 0
