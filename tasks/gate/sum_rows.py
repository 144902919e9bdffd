"""Rows with an id and a date that are the sum of others: an order's, a year's or an asset's total."""

import re
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools, Ints
from ..ingest.cells import words_of
from ..ingest.labels import Label
from ..portfolio.wording import counted
from ..schema import vocabulary
from ..study.lines import Choice, ignoring
from .dating import Dated, Entries
from .ledger import Marks, affected
from .repeats import codes, group_of

_NAMED_TOTAL = re.compile(r"(.* )?((sub ?|grand )?totals?|sum|summe|gesamt)( .*)?|all( .*)?")
_NOT_A_KIND = re.compile(r"vendor|supplier|shop|garage|station|brand")
#: So many assets show whether an export has totals among its rows.
_TELLING_ASSETS = 300
#: With no name to go by, this share of the groups of three rows or more must have one that sums the rest,
_UNNAMED_SHARE = 0.8
#: and so many.
_FEWEST_GROUPS = 5
_CENT = 0.011

#: Gives the keys that the rows of one group share.
Grouping: TypeAlias = Callable[[Dated, Ints], list[Ints]]


def leave_out_sum_rows(entries: Entries) -> None:
    if entries.ledger.notes.severity("sum_rows") == "off":
        return
    named = [
        (label, totals)
        for label in entries.ledger.records.labels
        if not label.is_named(_NOT_A_KIND) and 0 < len(totals := label.saying(_NAMED_TOTAL)) < len(label.counts)
    ]
    if not any(_named_totals(entries, label, totals) for label, totals in named):
        for grouping in _groupings(entries):
            _unnamed_totals(entries, grouping)


def _groupings(entries: Entries) -> list[Grouping]:
    """The narrowest first."""

    def by_order(dated: Dated, rows: Ints) -> list[Ints]:
        return [dated.asset[rows], dated.day[rows], codes(dated.batch.rows.text("work_order_id").take(rows))]

    def by_part_of_year(parts: int) -> Grouping:
        return lambda dated, rows: [dated.asset[rows], ((dated.time[rows] - dated.calendar.offset) * parts).astype(int)]

    by_day: list[Grouping] = [by_order] if "work_order_id" in entries.ledger.records.given else []
    by_day += [lambda dated, rows: [dated.asset[rows], dated.day[rows]], by_part_of_year(12)]
    finer = [] if entries.calendar.yearly.all() else by_day
    return [*finer, by_part_of_year(1), lambda dated, rows: [dated.asset[rows]]]


def _named_totals(entries: Entries, label: Label, totals: list[str]) -> bool:
    """Whether the label does name totals."""
    ledger, is_any, beside = entries.ledger, False, None
    where = Choice("they do not count", "where", {label.header: label.but(totals)})
    for grouping in _groupings(entries):
        fitting, unfitting, counts = Marks(ledger.shelf), Marks(ledger.shelf), np.zeros(3, dtype=int)
        for dated in entries:
            rows = np.flatnonzero(dated.alive)
            group, is_named = group_of(*grouping(dated, rows)), label.has(dated.batch.rows, totals)[rows]
            own, others = (np.bincount(group, dated.amount[rows] * some)[group] for some in (is_named, ~is_named))
            has_others = is_named & (np.bincount(group, ~is_named)[group] > 0)
            fits = has_others & (np.abs(own - others) <= _CENT * np.bincount(group)[group] + 1e-3 * np.abs(own))
            fitting[dated.batch], unfitting[dated.batch] = map(dated.batch.mask, (rows[fits], rows[has_others & ~fits]))
            counts += [fits.sum(), has_others.sum(), is_named.sum()]
        if counts[0] and 2 * counts[0] >= counts[1] and 2 * counts[1] >= counts[2]:
            found = ledger.leave_out_where(fitting.__getitem__, "totals")
            assert found is not None
            is_any, beside = True, unfitting
            message = (
                f"In {ledger.records.parts[0].name}, {counted(found.rows, 'row')} with {totals[0]!r} in column "
                f"{label.header} are the sums of other rows, and are left out."
            )
            ledger.notes.assume(ledger.name, message)
            break
        if beside is None and 2 * counts[1] >= counts[2] and any(words_of(v) in ("total", "subtotal") for v in totals):
            beside = unfitting
    if beside and (found := affected(ledger, beside.__getitem__)):
        fact = (
            f", column {label.header}: {counted(found.rows, 'row')} named {totals[0]!r} are not the sum of the rows "
            "beside them, and count as well."
        )
        only = Choice("they alone count", "where", {label.header: totals})
        ledger.ask("doubtful_total", found.first, fact, [where, only, ignoring([label.header], "all count")])
    return is_any or beside is not None


def _sums(dated: Dated, rows: Ints, grouping: Grouping) -> tuple[Bools, Ints, Ints]:
    """For each row: whether it is the sum of the rest of its group, its group, and that group's size."""
    group, amount = group_of(*grouping(dated, rows)), dated.amount[rows]
    size = np.bincount(group)[group]
    is_sum = (np.abs(2 * amount - np.bincount(group, amount)[group]) <= _CENT * size) & (amount > 0) & (size > 1)
    return is_sum & ~pd.Series(np.where(is_sum, group, -1)).duplicated().to_numpy(), group, size


def _unnamed_totals(entries: Entries, grouping: Grouping) -> None:
    ledger, sums, groups, named_as_parts = entries.ledger, 0, 0, 0
    parts = [
        (
            label,
            [
                v
                for v in label.values
                if vocabulary.RESOURCE.search(words_of(v)) or vocabulary.KIND_OF_WORK.search(words_of(v))
            ],
        )
        for label in ledger.records.labels
    ]
    for dated, rows in entries.first_assets(_TELLING_ASSETS):
        rows = rows[dated.amount[rows] != 0]
        is_sum, group, size = _sums(dated, rows, grouping)
        sums, groups = sums + int(np.sum(is_sum & (size > 2))), groups + len(np.unique(group[size > 2]))
        # A row named "Parts" among rows with other names is a part, though it may equal the others.
        for label, values in parts:
            name = codes(label.cells(dated.batch.rows).take(rows).fill_null(""))
            is_mixed = np.bincount(group, name)[group] != size * name
            named_as_parts += int(np.sum(is_sum & is_mixed & label.has(dated.batch.rows, values)[rows]))
    if sums < max(_UNNAMED_SHARE * groups, _FEWEST_GROUPS) or 2 * named_as_parts > sums:
        return
    marks = Marks(ledger.shelf)
    for dated in entries:
        rows = np.flatnonzero(dated.alive & (dated.amount != 0))
        marks[dated.batch] = dated.batch.mask(rows[_sums(dated, rows, grouping)[0]])
    if found := ledger.leave_out_where(marks.__getitem__, "totals"):
        header = " + ".join(ledger.records.parts[0].theirs(entries.amount_name))
        fact = (
            f", column {header}: the amount is the sum of the rows beside it, as on {counted(found.rows, 'row')} in "
            "all. "
            'They are taken for totals, and left out. If they count, set sum_rows = "off" under [gate.rules].'
        )
        ledger.ask("sum_rows", found.first, fact)
