"""Rows of one order that have the same amount, and differ in something else."""

import numpy as np
import pandas as pd

from ...solvers.arrays import Ints
from ..ingest.cells import words_of
from ..ingest.profiles import MOST
from ..ingest.records import Records
from ..portfolio.wording import counted
from ..schema import vocabulary
from ..study.lines import Choice
from .dating import Dated, Entries
from .ledger import Marks, affected
from .repeats import codes, group_of, sharing

_TELLING_ASSETS = 2_000
#: With fewer orders that repeat one amount, it may be chance.
_FEWEST_ORDERS = 3
#: Where fewer of the orders with several lines have one amount throughout, lines are alike by chance: two tyres.
_TELLING_SHARE = 0.3
#: An export that repeats totals does so on more than this share of its orders.
_USUAL_SHARE = 0.05


def check_order_lines(entries: Entries) -> None:
    """After the copies are out. An export of lines may carry the order's total on each."""
    ledger, records = entries.ledger, entries.ledger.records
    is_numbered = "work_order_id" in records.given
    if entries.calendar.yearly.all() or not (is_numbered or records.other_names or "category" in records.given):
        return
    repeats = Marks(ledger.shelf)
    for dated in entries:
        rows = sharing(dated.alive & (dated.amount != 0), dated.asset, dated.day, codes(dated.amount))
        rows = rows[~dated.batch.rows.blank("work_order_id")[rows]] if is_numbered and len(rows) else rows
        like = group_of(*_order_keys(dated, rows), codes(dated.amount[rows]))
        repeats[dated.batch] = dated.batch.mask(rows[pd.Series(like).duplicated().to_numpy()])
    if not (found := affected(ledger, repeats.__getitem__)):
        return
    orders, with_lines, with_one_amount = _habits(entries)
    is_the_rule = with_one_amount >= max(MOST * with_lines, _FEWEST_ORDERS)
    header, number = " + ".join(records.parts[0].theirs("cost")), _unread_number(records)
    if not is_numbered:
        if is_the_rule and with_one_amount >= (_USUAL_SHARE if number else _TELLING_SHARE) * orders:
            fact = (
                f", column {header}: {counted(found.rows, 'row')} repeat the asset, date and amount of another, as "
                "if an "
                "order's total stood on each of its lines. All count. If so, name the order's number in `columns` as "
                "work_order_id, or the line's own amount as cost."
            )
            choices = [Choice("each order counts once", "columns", {"work_order_id": number})] if number else []
            ledger.ask("doubtful_column", found.first, fact, choices)
    elif ledger.notes.severity("order_total_repeated") == "off":
        return
    elif is_the_rule and with_one_amount >= _USUAL_SHARE * orders:
        ledger.leave_out_where(repeats.__getitem__, "its order's amount, repeated")
        order = records.text_at("work_order_id", np.array([found.first]))[0].as_py()
        fact = (
            f", column {header}: order {order} has the same amount on each of its rows, and so have all orders with "
            f"several. Each is counted once, which leaves out {counted(found.rows, 'row')}. If every row is a cost of "
            'its own, set order_total_repeated = "off" under [gate.rules].'
        )
        ledger.ask("order_total_repeated", found.first, fact)
    elif with_one_amount >= _TELLING_SHARE * with_lines:
        fault = "has the order number, asset, date and cost of another row. Both count; delete one if it is a copy."
        for batch in ledger.batches():
            batch.flag("repeated_order", repeats[batch], "work_order_id", fault)


def _unread_number(records: Records) -> str | None:
    return next((header for header in records.other_names if vocabulary.ORDER_NUMBER.search(words_of(header))), None)


def _order_keys(dated: Dated, rows: Ints) -> list[Ints]:
    return [dated.asset[rows], dated.day[rows], codes(dated.batch.rows.text("work_order_id").take(rows))]


def _habits(entries: Entries) -> tuple[int, int, int]:
    """Among some assets: how many orders there are, how many have several rows, and how many of those one amount."""
    counts = np.zeros(3, dtype=int)
    for dated, rows in entries.first_assets(_TELLING_ASSETS):
        rows = rows[dated.amount[rows] != 0]
        if "work_order_id" in entries.ledger.records.given:
            rows = rows[~dated.batch.rows.blank("work_order_id")[rows]]
        amounts = pd.Series(dated.amount[rows]).groupby(group_of(*_order_keys(dated, rows))).agg(["size", "min", "max"])
        has_lines = amounts["size"] > 1
        counts += [len(amounts), has_lines.sum(), (has_lines & (amounts["min"] == amounts["max"])).sum()]
    return int(counts[0]), int(counts[1]), int(counts[2])
