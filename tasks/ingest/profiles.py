"""What a sample of a column looks like. A header is only a guess, and this is what it is held against."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.arrow import distinct
from ..portfolio.timeline import Days
from ..study.errors import some_of
from .cells import Cells, clean_text, is_blank, words_of
from .dates import Precision, scan_dates
from .numbers import Numbers, scan_numbers

#: So many rows show what a column holds.
SAMPLE_ROWS = 5_000
#: A column holds a kind of value if this share of its cells do. The rest may be slips, totals and notes.
MOST = 0.9
#: So many cells are tried as dates before all are, since prose is slow to refuse.
_TRIED_CELLS = 30
_ANY_LATEST_YEAR = 2060
_YEARS = (1850, 2100)
_SHOWN_LENGTH = 30
#: Fewer steps may all rise by chance.
_FEWEST_STEPS = 12


@dataclass(frozen=True, eq=False)
class Profile:
    header: str
    at: int
    raw: pa.ChunkedArray

    @cached_property
    def words(self) -> str:
        return words_of(self.header)

    def is_named(self, *patterns: re.Pattern[str] | str) -> bool:
        return any(re.search(pattern, self.words) for pattern in patterns)

    @cached_property
    def text(self) -> pa.ChunkedArray:
        return clean_text(self.raw)

    @cached_property
    def filled(self) -> Bools:
        return ~is_blank(self.text)

    @cached_property
    def codes(self) -> Ints:
        return distinct(self.text)[1]

    @cached_property
    def different(self) -> int:
        return len(np.unique(self.codes[self.filled]))

    @cached_property
    def _scanned(self) -> Numbers:
        return scan_numbers(self.raw)

    @cached_property
    def numbers(self) -> Floats:
        """NaN where a cell holds none."""
        evidence = self._scanned.evidence
        return self._scanned.read(evidence.likelier, np.nan, evidence.shared_word)[0]

    @property
    def holds_numbers(self) -> bool:
        return self._holds(~np.isnan(self.numbers))

    @property
    def has_currency_sign(self) -> bool:
        return bool(self._scanned.evidence.currencies)

    @cached_property
    def holds_years(self) -> bool:
        is_year = (self.numbers >= _YEARS[0]) & (self.numbers <= _YEARS[1]) & (self.numbers % 1 == 0)
        return self._holds(is_year | (self.numbers == 0)) and bool(is_year.any())

    @cached_property
    def _dated(self) -> tuple[Days, Ints]:
        tried = scan_dates(self.text.filter(self.filled)[:_TRIED_CELLS], _ANY_LATEST_YEAR)
        if not any(tried.readings):
            return np.full(len(self.raw), np.datetime64("NaT", "s")), np.zeros(len(self.raw), dtype=int)
        dates = scan_dates(self.raw, _ANY_LATEST_YEAR)
        return dates.read((dates.orders() or ["dmy"])[0], dates.are_fiscal(as_years=False))[:2]

    @property
    def days(self) -> Days:
        return self._dated[0]

    @cached_property
    def holds_dates(self) -> bool:
        """Finer than years. Plain numbers are dates only under a header that says so."""
        if self.holds_numbers and not self.is_named("date|period"):
            return False
        return self._holds(~np.isnat(self.days) & (self._dated[1] < Precision.YEAR))

    @cached_property
    def holds_times(self) -> bool:
        """Dates, years or fiscal years."""
        return self.holds_years or self.holds_dates or (not self.holds_numbers and self._holds(~np.isnat(self.days)))

    def _holds(self, fits: Bools) -> bool:
        return bool(self.filled.any() and np.mean(fits[self.filled]) >= MOST)

    def cell(self, row: int) -> str:
        return str(self.text[row].as_py()[:_SHOWN_LENGTH])

    def examples(self, count: int = 3) -> str:
        values = pc.unique(self.text.filter(self.filled))[:count].to_pylist()
        return some_of(value[:_SHOWN_LENGTH] for value in values) + ", …" * (self.different > count)


def profiles_of(sample: Cells) -> list[Profile]:
    return [
        Profile(header, at, raw) for at, (header, raw) in enumerate(zip(sample.headers, sample.columns, strict=True))
    ]


def steady_share(group: Ints, value: Ints) -> float:
    """Of the groups with several rows: the share in which the value never changes. NaN if there are none."""
    rows = np.bincount(group)
    values = np.bincount(np.unique(np.column_stack([group, value]), axis=0)[:, 0], minlength=len(rows))
    return float(np.mean(values[rows > 1] == 1)) if np.any(rows > 1) else np.nan


def rising_share(group: Ints, time: Days, value: Floats) -> float:
    """Of the steps from one of a group's dates to its next: the share on which the value rises. NaN if few."""
    known = np.flatnonzero(~np.isnan(value) & ~np.isnat(time))
    rows = known[np.lexsort((value[known], time[known], group[known]))]
    is_step = (np.diff(group[rows]) == 0) & (time[rows][1:] != time[rows][:-1])
    return float(np.mean(np.diff(value[rows])[is_step] > 0)) if is_step.sum() >= _FEWEST_STEPS else np.nan
