"""Assets that the register marks as gone, with no date for it."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats
from ..ingest.cells import words_of
from ..ingest.dates import Precision
from ..ingest.labels import Label
from ..portfolio.register import loose_ids
from ..portfolio.timeline import DAY, in_years
from ..portfolio.wording import counted
from ..schema import vocabulary
from ..study.lines import Choice, ignoring
from .ledger import Batch, Ledger
from .unread import Unread, whole_column

_OWN_STATUS = re.compile(
    rf"^((asset|vehicle|unit|equipment|equip|fleet|current|life ?cycle) )?({vocabulary.STATUS.pattern}|sheet|dispos)"
)
_IN_USE_FLAGS = ("active", "is active", "in service", "in use", "current")


def end_of_the_gone(batch: Batch, end: Floats, now: float, history: Ledger | None) -> Floats:
    """Each row's end of service. One that is gone left with its last cost record, and with none it is left out."""
    ledger = batch.ledger
    _ask_about_dates(batch, end, now)
    for label in ledger.records.labels:
        gone, idle = _meanings(label)
        is_gone = label.has(batch.rows, gone) & np.isnan(end) & batch.alive
        if is_gone.any() and ledger.notes.severity("gone_undated") != "off":
            last = np.full(len(end), np.nan)
            last[is_gone] = _last_records(history, batch.rows.text("asset_id").filter(is_gone).combine_chunks(), now)
            fault = (
                f"is {gone[0]!r} in column {label.header}, and has no retired_date. It is taken to have left with "
                "its last record."
            )
            batch.flag("gone_undated", is_gone, "asset_id", fault)
            batch.leave_out(is_gone & np.isnan(last), "gone, with no date and no record")
            end = np.where(is_gone, last, end)
        is_idle: Bools = label.has(batch.rows, idle) & np.isnan(end) & batch.alive
        if is_idle.any():
            fact = (
                f", column {label.header} is {idle[0]!r}, as for {counted(int(is_idle.sum()), 'asset')} in all. "
                "They count as in service."
            )
            choices = [
                Choice("they are gone", "where", {label.header: label.but(idle)}),
                ignoring([label.header], "they are in service"),
            ]
            ledger.ask("doubtful_status", int(is_idle.argmax()), fact, choices)
    return end


def _ask_about_dates(batch: Batch, end: Floats, now: float) -> None:
    """An unread column may hold the day on which an asset left."""
    for each in Unread(batch.ledger).columns if len(batch) else ():
        if each.is_named(vocabulary.LEFT_SERVICE) and not each.is_named(vocabulary.PLANNED) and each.holds_dates:
            column = whole_column(batch.rows, each)
            has_left = batch.alive & np.isnan(end) & (in_years(column.days) < now)
            if has_left.any():
                row = int(has_left.argmax())
                fact = f", column {each.header} holds {column.cell(row)}, but the asset counts as in service."
                choices = [
                    Choice("it left then", "columns", {"retired_date": each.header}),
                    ignoring([each.header], "it did not"),
                ]
                batch.ledger.ask("doubtful_status", row, fact, choices)
                return


def _meanings(label: Label) -> tuple[list[str], list[str]]:
    """The values that mean gone, and those that may."""
    words = words_of(label.header).removeprefix("is ")
    if vocabulary.GONE.fullmatch(words):
        return label.saying(vocabulary.YES), []
    if vocabulary.IDLE.fullmatch(words):
        return [], label.saying(vocabulary.YES)
    if words in _IN_USE_FLAGS:
        return [], label.saying(vocabulary.NO)
    if any(word in words for word in ("plan", "propos", "method", "next", "previous", "acqui", "source")):
        return [], []
    is_status = label.is_named(_OWN_STATUS)
    gone = label.saying(vocabulary.GONE) if is_status or label.saying(vocabulary.IN_USE) else []
    return gone, label.saying(vocabulary.IDLE) if is_status else []


def _last_records(history: Ledger | None, ids: pa.Array, now: float) -> Floats:
    """For each id: the end of its last record, which is `now` at most. NaN for none."""
    keys = loose_ids(ids)
    last = np.full(len(ids), -np.inf)
    for batch in history.batches() if history else ():
        at = pc.fill_null(pc.index_in(loose_ids(batch.rows.text("asset_id")), keys), -1).to_numpy()
        is_yearly = np.isnat(batch.rows.days("date")) | (batch.rows.precision("date") >= Precision.YEAR)
        time = in_years(batch.rows.when()) + np.where(is_yearly, 0.5, DAY)
        rows = np.flatnonzero((at >= 0) & batch.alive & ~np.isnan(time) & (batch.rows.numbers("cost") != 0))
        np.maximum.at(last, at[rows], time[rows])
    last = last[pc.index_in(keys, keys).to_numpy()]
    return np.where(np.isfinite(last), np.minimum(last, now), np.nan)
