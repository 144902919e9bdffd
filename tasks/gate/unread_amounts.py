"""Unread columns of figures that could change what a row stands for: another cost, a credit, a quantity."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Floats
from ..ingest.arithmetic import agree, is_money, made_of, sign_of
from ..ingest.cells import words_of
from ..ingest.periods import period_of
from ..ingest.profiles import MOST, Profile, steady_share
from ..schema import vocabulary
from ..study.errors import some_of
from ..study.lines import Choice, ignoring
from .ledger import Ledger
from .unread import Unread

#: A part is no larger than its whole on this share of the rows. The rest may be credits and slips.
_WITHIN_SHARE = 0.97
_FEWEST_FIGURES = 3
#: Work by others is often booked beside a shop's own cost, and not within it.
_BY_OTHERS = r"sublet|outside|external|commercial"


def check_unread_amounts(ledger: Ledger) -> None:
    records, unread = ledger.records, Unread(ledger)
    if not len(records) or not unread.columns or records.parts[0].is_spread:
        return
    cost, theirs = unread.numbers("cost"), records.parts[0].theirs("cost")
    numeric = [each for each in unread.columns if each.holds_numbers and np.nan_to_num(each.numbers).any()]
    ids = unread.text("asset_id").codes
    varies = steady_share(ids, np.unique(np.nan_to_num(cost), return_inverse=True)[1]) < MOST
    # A figure that never changes within an asset is the asset's own, such as its price.
    amounts = [
        each
        for each in numeric
        if is_money(each) and not period_of(each.header) and not each.is_named(vocabulary.TAX)
        if not (varies and each.filled.mean() >= MOST and each.different > 1 and steady_share(ids, each.codes) >= MOST)
        if not np.all(agree(np.nan_to_num(cost), np.nan_to_num(each.numbers)))
    ]
    parts = {numeric_at for term in made_of(cost, numeric) for numeric_at in term.positions}
    words = " ".join(map(words_of, theirs))
    doubtful = [
        each
        for each in amounts
        if _may_change_cost(each, cost, words, each.at in parts, "cost" in records.source.columns)
    ]
    if not doubtful and "cost" not in records.source.columns:
        doubtful = [each for each in numeric if _is_unnamed_amount(each, cost, numeric)]
    if doubtful:
        _ask_about_amounts(unread, doubtful, theirs, cost)
    elif not parts:
        _check_quantity(unread, numeric, theirs, words)
        if within := [each.header for each in amounts if np.nansum(each.numbers) < np.nansum(cost)]:
            message = f"{some_of(within)} in {records.parts[0].name} is taken to be included in {' + '.join(theirs)}."
            ledger.notes.assume(ledger.name, message)


def _is_unnamed_amount(column: Profile, cost: Floats, numeric: Sequence[Profile]) -> bool:
    """Whatever its name, it is money if it is the cost plus other amounts, or stands just where the cost is zero."""
    if column.is_named(vocabulary.NOT_SPENT, vocabulary.USE, vocabulary.METER):
        return False
    has_figure, is_free = np.nan_to_num(column.numbers) != 0, np.nan_to_num(cost) == 0
    if has_figure.sum() >= _FEWEST_FIGURES and np.mean(is_free[has_figure]) >= MOST:
        return not has_figure.all()
    others = [each for each in numeric if each is not column]
    own = Profile("", -1, pa.chunked_array([cost]))
    terms = made_of(column.numbers, [own, *others], own)
    added = [each for each in others for term in terms if each.at in term.positions]
    return len(terms) > 1 and any(each.is_named(vocabulary.RESOURCE, vocabulary.KIND_OF_WORK) for each in added)


def _may_change_cost(other: Profile, cost: Floats, cost_words: str, is_its_part: bool, is_set: bool) -> bool:
    # Parts of one split add up, whatever the figures happen to do: "Repair Cost" may equal "PM Cost" + "Tire Cost".
    for split in (vocabulary.KIND_OF_WORK, vocabulary.RESOURCE):
        if split.search(cost_words) and other.is_named(split) and not vocabulary.TOTAL.search(cost_words):
            return True
    if is_its_part:
        return False
    if other.is_named(_BY_OTHERS) and not vocabulary.TOTAL.search(cost_words):
        return True
    if other.is_named(vocabulary.CREDIT):
        return "net" not in cost_words.split()
    is_larger = np.abs(np.nan_to_num(other.numbers)) > np.abs(np.nan_to_num(cost)) + 0.011
    is_whole = bool(np.all(is_larger | agree(np.nan_to_num(cost), np.nan_to_num(other.numbers))))
    if is_whole and (is_set or other.is_named(r"gross|incl")):  # the study chose, or it has the tax in it
        return False
    return bool(np.mean(~is_larger[other.filled]) < _WITHIN_SHARE)


def _ask_about_amounts(unread: Unread, doubtful: Sequence[Profile], theirs: Sequence[str], cost: Floats) -> None:
    headers = [each.header for each in doubtful]
    row = int(np.argmax(np.nan_to_num(doubtful[0].numbers) != 0))
    exceed = [each for each in doubtful if np.all(np.abs(np.nan_to_num(each.numbers)) >= np.abs(np.nan_to_num(cost)))]
    totals = [each for each in doubtful if each.is_named(vocabulary.TOTAL) or (each in exceed and not is_money(each))]
    added = [f"{'-' * (sign_of(each) < 0)}{each.header}" for each in doubtful if each not in totals]
    choices = [Choice("it is the whole cost", "columns", {"cost": each.header}) for each in totals]
    if added:
        choices.append(Choice("they make up the cost", "columns", {"cost": [*theirs, *added]}))
    if len(doubtful) == 1 and not totals and sign_of(doubtful[0]) > 0:
        choices.append(Choice("it alone is the cost", "columns", {"cost": headers[0]}))
    others = " and ".join(f"{each.header} ({each.cell(row) or 'blank'})" for each in doubtful[:5])
    fact = (
        f": the cost is read from {' + '.join(theirs)} ({np.nan_to_num(cost[row]):,.2f}), and {others} "
        f"{'is' if len(doubtful) == 1 else 'are'} not read."
    )
    choices.append(ignoring(headers, "the cost is right as it is"))
    unread.ledger.ask("unread_amount", int(unread.positions[row]), fact, choices)


def _check_quantity(unread: Unread, numeric: Sequence[Profile], theirs: Sequence[str], cost_words: str) -> None:
    if len(theirs) > 1 or "*" in theirs[0] or vocabulary.TOTAL.search(cost_words):
        return
    for each in numeric:
        if each.is_named(vocabulary.QUANTITY) and (is_several := _is_several(each)).any():
            row = int(is_several.argmax())
            fact = f": {each.header} is {each.cell(row)}, and {theirs[0]} may be the cost of one."
            product = Choice("it is the cost of one", "columns", {"cost": f"{each.header} * {theirs[0]}"})
            choices = [product, ignoring([each.header], "it is the cost of all")]
            unread.ledger.ask("unread_count", int(unread.positions[row]), fact, choices)
            return


def check_unread_count(ledger: Ledger) -> None:
    """A row of the register, the sales or the lifetimes stands for one unit."""
    unread, is_lifetimes = Unread(ledger), ledger.name == "lifetimes"
    if not len(ledger.records) or "count" in ledger.records.given:
        return
    for each in unread.columns:
        may_count = is_lifetimes and each.is_named(r"count|\b(n|units|number|weight|cases)\b|freq")
        if not (each.is_named(r"^(qty|quantity|menge)$") or may_count) or not each.holds_numbers:
            continue
        is_id = each.different == each.filled.sum() and np.ptp(each.numbers[each.filled]) < 2 * each.different
        if (is_several := _is_several(each)).any() and not is_id:
            row = int(is_several.argmax())
            remedy = "" if is_lifetimes else " If it stands for several, give each a row with its own price."
            fact = f": {each.header} is {each.cell(row)}, but the row counts as one unit.{remedy}"
            choices = [Choice("it stands for so many", "columns", {"count": each.header})] * is_lifetimes
            ledger.ask(
                "unread_count", int(unread.positions[row]), fact, [*choices, ignoring([each.header], "it is one")]
            )
            return


def _is_several(column: Profile) -> Bools:
    return np.asarray(column.numbers > 1)
