"""An amount spread over one column a year, quarter or month."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ..schema import vocabulary
from .cells import header_key, words_of
from .dates import Precision
from .periods import Period, period_of

PLACEHOLDER = "{year}"
#: Words beside a period that leave its column what it is: "2025 YTD", "2024 actual", "2025 (Jan-Sep)".
_QUALIFIER = re.compile(
    r"\b(ytd|(year )?to date|so far|actuals?|part(ial)?( year)?(?= *$)|prelim\w*|provisional|unaudited|cy)\b|"
    r"\b(thru|through|to|until|as of) \w+|\b[a-z]{3} ?[-–] ?[a-z]{3}\b|\b[0-9]+ ?(months?|mos?)\b"
)


@dataclass(frozen=True)
class Spread:
    amount: str
    """Our column."""
    columns: Mapping[str, Sequence[int]]
    """By period: the positions that add up to its amount."""
    time: str
    """Our column for the periods: `year`, or `date` where they are shorter."""
    totals: Sequence[int] = ()
    """The columns of years that are there by month or quarter too."""

    @property
    def positions(self) -> list[int]:
        return [at for positions in self.columns.values() for at in positions]


def pattern_of(header: str) -> str:
    """What names this column and its like of other years, in `columns`."""
    period = period_of(header)
    return f"{PLACEHOLDER} {period.rest if period else ''}".strip()


def named_spread(amount: str, patterns: Sequence[str], headers: Sequence[str]) -> Spread | None:
    """The columns that patterns such as "Spend {year}" name."""
    wanted = {header_key(pattern.replace(PLACEHOLDER, "")) for pattern in patterns}
    columns = defaultdict(list)
    for at, period in _periods(headers).items():
        if {header_key(period.rest), _subject(period)} & wanted:
            columns[period].append(at)
    return _spread(amount, columns)


def recognised_spread(amount: str, aliases: Collection[str], headers: Sequence[str]) -> Spread | None:
    """`aliases` are the keys of the words that may stand beside a period. "" lets a period stand alone."""
    by_label: dict[str, dict[int, Period]] = defaultdict(dict)
    for at, period in _periods(headers).items():
        by_label[period.label][at] = period
    columns = {}
    for alike in by_label.values():
        own = [at for at, period in alike.items() if _subject(period) in aliases]
        if chosen := _with_parts(own, alike) if amount == "cost" else own:
            columns[alike[chosen[0]]] = chosen
    return _spread(amount, columns)


def _with_parts(own: list[int], alike: Mapping[int, Period]) -> list[int]:
    """Of one period's columns: its whole cost, or else the parts of that."""
    words = {at: words_of(period.rest) for at, period in alike.items()}
    kinds, resources = (
        [at for at in alike if split.search(words[at]) and not re.search(r"hours|hrs|count|budget|\bno\b", words[at])]
        for split in (vocabulary.KIND_OF_WORK, vocabulary.RESOURCE)
    )
    wholes = [at for at in own if at not in kinds]
    totals = [at for at in wholes if vocabulary.TOTAL.search(words[at])]
    return totals or wholes or (kinds if own else resources or kinds)


def _periods(headers: Sequence[str]) -> dict[int, Period]:
    return {at: period for at, header in enumerate(headers) if (period := period_of(header))}


def _subject(period: Period) -> str:
    return header_key(_QUALIFIER.sub("", period.rest))


def _spread(amount: str, columns: Mapping[Period, Sequence[int]]) -> Spread | None:
    finest: dict[int, Precision] = {}
    for period in columns:
        finest[period.year] = min(period.precision, finest.get(period.year, period.precision))
    by_label: dict[str, list[int]] = defaultdict(list)
    totals: list[int] = []
    # Among months, "2011-12" is one too.
    has_months = sum(period.precision == Precision.MONTH for period in columns) > 1
    for period, positions in columns.items():
        is_month = has_months and re.fullmatch(r"[0-9]{4}[-/](0[1-9]|1[0-2])", period.label)
        is_total = not is_month and finest[period.year] < min(period.precision, Precision.YEAR)
        (totals if is_total else by_label[period.label]).extend(positions)
    is_yearly = min(finest.values(), default=Precision.YEAR) >= Precision.YEAR
    return Spread(amount, dict(by_label), "year" if is_yearly else "date", totals) if by_label else None
