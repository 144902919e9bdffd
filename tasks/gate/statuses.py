"""Records that a column marks as cancelled, open or otherwise not done."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow.compute as pc

from ...solvers.arrays import Bools
from ..ingest.cells import as_text, header_key, is_blank, words_of
from ..ingest.labels import Label
from ..portfolio.arrow import flags
from ..portfolio.wording import counted
from ..schema import vocabulary
from ..schema.inputs import DECIDED
from ..study.errors import some_of
from ..study.lines import Choice, ignoring
from .ledger import Batch, Ledger, affected

#: A column that is filled in for cancelled rows alone: a flag, a date or a reason.
_MARKS_CANCELLED = re.compile(r"cancel|\bvoid|deleted|storn")
_KIND_OF_DOCUMENT = re.compile(r"type|\bdoc|kind|version|scenario")
_AMOUNTS = {"maintenance": "cost", "usage": "usage", "salvage": "value", "commitments": "price"}


def check_statuses(ledger: Ledger) -> None:
    """Before the declared checks, since such rows often lack a date or a cost."""
    may_all_go = ledger.name in DECIDED
    for label in ledger.records.labels:
        if label.is_named(vocabulary.OTHER_STATUS) and not label.is_named(re.compile("order|work|job")):
            continue
        cancelled = label.saying(vocabulary.CANCELLED)
        if not (label.is_named(vocabulary.STATUS) or label.saying(vocabulary.DONE)):  # where CAN may be Canada
            cancelled = [value for value in cancelled if _MARKS_CANCELLED.search(value.lower())]
        if cancelled and (may_all_go or len(cancelled) < len(label.counts)):
            choice = Choice("they do not count", "where", {label.header: label.but(cancelled)})
            fact = f"is {cancelled[0]!r}"
            _leave_out(ledger, label.header, _rows_with(label, cancelled), fact, [choice])
        if ledger.name == "maintenance":
            _check_unfinished(ledger, label, cancelled)
    source = ledger.records.source
    settled = {header_key(header) for header in (*source.ignore, *source.where)}
    for header in ledger.records.other_names:
        words = words_of(header)
        is_mark = _MARKS_CANCELLED.search(words) and not re.search(rf"{vocabulary.MONEY.pattern}|\b(not|non)\b", words)
        if is_mark and header_key(header) not in settled:
            _leave_out(ledger, header, _marked_in(header), "marks the row as cancelled", [])


def _rows_with(label: Label, values: Sequence[str]) -> Callable[[Batch], Bools]:
    return lambda batch: label.has(batch.rows, values)


def _marked_in(header: str) -> Callable[[Batch], Bools]:
    def marked(batch: Batch) -> Bools:
        cells = as_text(batch.rows.other(header))
        says_no = pc.match_substring_regex(cells, rf"(?i)^({vocabulary.NO.pattern}|[-0/.: ]+|(1900|9999|0001)-.*)$")
        return ~is_blank(cells) & ~flags(says_no)

    return marked


def _leave_out(
    ledger: Ledger, header: str, mask_of: Callable[[Batch], Bools], fact: str, choices: Sequence[Choice]
) -> None:
    amount, above, below, others = _AMOUNTS[ledger.name], 0, 0, 0
    for batch in ledger.batches():
        mask = mask_of(batch)
        values = batch.rows.numbers(amount)[mask & batch.alive]
        above, below, others = (
            above + int(np.sum(values > 0)),
            below + int(np.sum(values < 0)),
            others + int(np.sum(~mask)),
        )
    if below > above or not (others or ledger.name in DECIDED):  # reversals undo other rows, and so must count
        return
    found = ledger.leave_out_where(mask_of, "cancelled")
    if found and (above or ledger.name in ("usage", "commitments")):
        told = f", column {header} {fact}, so the row is left out, with {counted(found.rows, 'such row')} in all."
        ledger.ask("cancelled", found.first, told, [*choices, ignoring([header], "they count")])


def _check_unfinished(ledger: Ledger, label: Label, cancelled: Sequence[str]) -> None:
    done, open_ = label.saying(vocabulary.DONE), label.saying(vocabulary.NOT_DONE)
    is_of_assets = bool(label.saying(vocabulary.GONE) or label.saying(vocabulary.IDLE)) and not cancelled
    is_status = label.is_named(vocabulary.STATUS) and (
        "stat" in label.header.lower().replace("state", "") or bool(done or open_)
    )
    if not is_status:  # it may be the kind of document, or of scenario
        if any(words_of(value).startswith("actual") for value in done):
            open_ = [value for value in label.values if value not in done]
        else:
            open_ = label.saying(vocabulary.NOT_YET_SPENT) if label.is_named(_KIND_OF_DOCUMENT) else []
        done = [value for value in label.values if value not in open_]
    if not (is_status or (open_ and done)) or is_of_assets or len(label.values) - len(cancelled) < 2:
        return
    doubtful = [value for value in label.values if value not in (*done, *cancelled)]
    wanted = label.but([*(doubtful if done else open_ or doubtful[1:]), *cancelled])
    choices = [
        Choice("only these are finished work", "where", {label.header: wanted}),
        ignoring([label.header], "all count"),
    ]

    def lacks_figures(batch: Batch) -> Bools:
        return label.has(batch.rows, open_) & (np.isnat(batch.rows.when()) | batch.rows.blank("cost"))

    if open_ and (found := ledger.leave_out_where(lacks_figures, "open, with no date or cost yet")):
        fact = (
            f", column {label.header} is {some_of(map(repr, open_))}, and the row has no date or no cost yet. "
            f"It is left out, with {counted(found.rows, 'such row')} in all."
        )
        ledger.ask("cancelled", found.first, fact, choices[:1])
    unsure = [value for value in doubtful if value not in wanted]
    if found := affected(
        ledger, lambda batch: label.has(batch.rows, unsure) & (np.nan_to_num(batch.rows.numbers("cost")) != 0)
    ):
        fact = (
            f", column {label.header}: {counted(found.rows, 'row')} with {some_of(map(repr, unsure))} may not be "
            f"finished work, but count like those with {some_of(map(repr, filter(None, wanted)))}."
        )
        ledger.ask("doubtful_status", found.first, fact, choices)
