"""The unread columns that hold a few different words, such as a status or a unit. Every row is counted."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools
from ..portfolio.arrow import distinct, flags
from .cells import NULL_WORDS, header_key, words_of
from .records import Records
from .rows import Rows

#: A column with more different values is no label.
_MOST_VALUES = 60
#: So many rows are tried first, which dismisses most other columns at once.
_TRIED_ROWS = 1_000


@dataclass(frozen=True)
class Label:
    header: str
    counts: Mapping[str, int]
    """By value, the commonest first. Blanks are "" and the like."""
    first: Mapping[str, int]
    """The position of the first row with each."""
    is_category: bool = False
    """It is read, as our `category`."""

    @cached_property
    def values(self) -> list[str]:
        return [value for value in self.counts if value.lower() not in NULL_WORDS]

    def is_named(self, pattern: re.Pattern[str]) -> bool:
        return pattern.search(words_of(self.header)) is not None

    def saying(self, pattern: re.Pattern[str]) -> list[str]:
        """The values that mean this. A code before the word, as in "9 - Cancelled", does not count."""
        return [
            v for v in self.values if any(map(pattern.fullmatch, (words_of(v), re.sub(r"^\w{1,2} ", "", words_of(v)))))
        ]

    def cells(self, rows: Rows) -> pa.ChunkedArray:
        return rows.text("category") if self.is_category else rows.other(self.header)

    def has(self, rows: Rows, values: Collection[str]) -> Bools:
        return flags(pc.is_in(self.cells(rows), pa.array(list(values), pa.string())))

    def but(self, values: Collection[str]) -> list[str]:
        """The other values, blanks too, as `where` would list them."""
        return [value for value in self.counts if value not in values]


def labels_of(records: Records) -> list[Label]:
    """But for those that the study has dealt with: in `ignore`, `where` or `convert`."""
    source = records.source
    settled = {header_key(header) for header in (*source.ignore, *source.where, *source.convert)}
    return [label for label in _every_label(records) if header_key(label.header) not in settled]


def label_named(records: Records, header: str) -> Label | None:
    return next((label for label in _every_label(records) if header_key(label.header) == header_key(header)), None)


def _every_label(records: Records) -> Iterator[Label]:
    candidates = [Label(header, {}, {}) for header in records.other_names]
    if named := next((part.theirs("category") for part in records.parts if "category" in part.columns), None):
        candidates.append(Label(named[0], {}, {}, is_category=True))
    return filter(None, (_counted(records, candidate) for candidate in candidates))


def _counted(records: Records, label: Label) -> Label | None:
    counts: dict[str, int] = {}
    first: dict[str, int] = {}
    for blocks in records.batches(1):
        cells = label.cells(records.rows(blocks))
        if pc.count_distinct(cells[:_TRIED_ROWS]).as_py() > _MOST_VALUES:
            return None
        if cells.null_count:  # its file lacks the column
            continue
        values, position = distinct(cells)
        for code, (value, count) in enumerate(
            zip(values[: _MOST_VALUES + 1].to_pylist(), np.bincount(position).tolist(), strict=False)
        ):
            counts[value] = counts.get(value, 0) + count
            if value not in first:
                first[value] = blocks[0].start + int(np.argmax(position == code))
        if len(counts) > _MOST_VALUES:
            return None
    return Label(
        label.header, dict(sorted(counts.items(), key=lambda item: (-item[1], item[0]))), first, label.is_category
    )
