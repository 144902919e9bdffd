"""Which unread columns could be one of ours that no header names, and what to ask about them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..schema import vocabulary
from ..schema.inputs import Column
from .arithmetic import is_money, made_of, sign_of
from .dates import MONTHS
from .formulas import Term, written
from .profiles import Profile

#: A column in which more than this share of the rows differ is no class.
_CLASS_SHARE = 0.6
_SCALES = {
    r"(?<![0-9])000s?\b|thousand|\bk[$€£]|[$€£]k|\b[kt](eur|usd)": 1000,
    r"million": 1_000_000,
    r"\bcents\b|pence": 0.01,
}


@dataclass(frozen=True)
class Guess:
    theirs: str | list[str]
    """As `columns` takes it."""
    evidence: str
    strength: int
    """Zero where only its values fit."""


def guesses(column: Column, free: Sequence[Profile]) -> list[Guess]:
    """The strongest first. The order of the file's columns has no say."""
    speak_for, against = vocabulary.HINTS.get(column.name, ((column.name.replace("_", " "),), r"^$"))
    found = _costs(free) if column.name == "cost" else []
    for each in free:
        if each.header and not each.is_named(against) and _fits(column, each):
            rank = next((at for at, words in enumerate(speak_for) if re.search(words, each.words)), len(speak_for))
            if each.header not in (guess.theirs for guess in found):
                found.append(
                    Guess(_scaled(each) if column.is_money else each.header, each.examples(), len(speak_for) - rank)
                )
    return sorted(found, key=lambda guess: (-guess.strength, str(guess.theirs)))


def _scaled(column: Profile) -> str:
    """Its header may say that it is in thousands, or in cents."""
    factor = next((factor for words, factor in _SCALES.items() if column.is_named(words)), None)
    return f"{factor} * {column.header}" if factor else column.header


def _fits(column: Column, each: Profile) -> bool:
    if not each.filled.any():
        return False
    if column.kind == "date":
        return each.holds_times
    if column.kind in ("id", "text"):
        is_amount = each.holds_numbers and (each.has_currency_sign or bool(np.nansum(each.numbers % 1)))
        is_class = each.different <= max(_CLASS_SHARE * each.filled.sum(), 3)
        return not is_amount and not each.holds_dates and (column.kind == "id" or is_class)
    if column.kind == "flag":
        return each.different <= 3
    return each.holds_numbers and not each.holds_years and not each.holds_dates


def total_among(free: Sequence[Profile]) -> tuple[Profile, list[Term]] | None:
    """The largest amount that is named as a total, and is the sum or the product of other columns."""
    numeric = [each for each in free if each.holds_numbers and not each.holds_years]
    totals = [each for each in numeric if is_money(each) and each.is_named(vocabulary.TOTAL)]
    for total in sorted(totals, key=lambda each: (-np.nansum(np.abs(each.numbers)), each.header)):
        if terms := made_of(total.numbers, [each for each in numeric if each is not total]):
            return total, terms
    return None


def _costs(free: Sequence[Profile]) -> list[Guess]:
    """A cost may take several columns."""
    headers, strongest = {each.at: each.header for each in free}, len(vocabulary.HINTS["cost"][0]) + 1
    if found := total_among(free):
        names = ", ".join(headers[at] for term in found[1] for at in term.positions)
        return [Guess(found[0].header, f"the total of {names}", strongest)]
    amounts = [each for each in free if is_money(each) and not each.is_named(vocabulary.TAX)]
    split = (vocabulary.RESOURCE, vocabulary.KIND_OF_WORK, vocabulary.CREDIT, vocabulary.DEBIT)
    months = [each for each in free if each.words in MONTHS]
    parts = months if len(months) == len(set(MONTHS.values())) else amounts
    if len(parts) > 1 and (parts is months or all(each.is_named(*split) or "other" in each.words for each in parts)):
        terms = [Term((each.at,), sign_of(each)) for each in parts]
        return [Guess(written(terms, headers), "these make up the cost", strongest)]
    quantities = [each for each in free if each.is_named(vocabulary.QUANTITY) and each.holds_numbers]
    prices = [each for each in free if each.is_named(r"unit (cost|price)|each|price") and each.holds_numbers]
    if len(quantities) == len(prices) == 1 and not any(each.is_named(vocabulary.TOTAL) for each in amounts):
        return [Guess(f"{quantities[0].header} * {prices[0].header}", "a quantity at a price", strongest)]
    return []
