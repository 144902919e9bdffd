"""An input's rows in use, as the frames that the user's own expectations see."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..ingest.buckets import bucket_of_key, in_buckets
from ..ingest.cells import as_text
from ..ingest.dates import scan_dates
from ..ingest.numbers import Evidence, scan_numbers
from ..ingest.profiles import Profile
from ..ingest.rows import Rows
from ..portfolio.wording import blank_as_null
from .ledger import Ledger
from .unread import Unread

#: How an expectation wants a column of text: 020 is a code to one, and twenty to another.
Reading: TypeAlias = Literal["text", "number", "date"]
_LATEST_YEAR = 2060
_PLAIN_NUMBER = r"^([-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?)?$"


@dataclass(frozen=True)
class Frames:
    """A frame's index is each row's position in the input. A column has one type in all frames."""

    _ledger: Ledger
    readings: Mapping[str, Reading] = field(default_factory=dict)
    """Any other column is numbers if each cell is one with no leading zero, and else text."""
    _known: dict[tuple[str, str], str] = field(default_factory=dict, init=False)

    @cached_property
    def columns(self) -> list[str]:
        """In the order of the file: ours by our names, and the others by theirs."""
        places: dict[str, int] = {}
        for part in self._ledger.records.parts:
            places = {**part.others, **{ours: theirs[0] for ours, theirs in part.columns.items()}, **places}
        return sorted(places, key=places.__getitem__)

    def holds_dates(self, name: str) -> bool:
        records = self._ledger.records
        if name in records.given:
            return records.table.column(name).kind == "date" and name != "year"
        return name in records.other_names and len(records) > 0 and self._sampled(name).holds_dates

    def first_unreadable(self, name: str) -> int | None:
        """The position of the first cell in use that is not blank, and not what its reading wants."""
        for batch in self._ledger.batches() if name not in self._ledger.records.given else ():
            cells = Profile(name, 0, as_text(batch.rows.other(name)))
            is_lost = (
                cells.filled & batch.alive & np.asarray(pc.is_null(self._column(batch.rows, name), nan_is_null=True))
            )
            if is_lost.any():
                return int(batch.rows.positions()[is_lost.argmax()])
        return None

    def in_batches(self, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
        return _filled(map(_frame, self._tables(columns)))

    def by_key(self, columns: Sequence[str], key: Sequence[str]) -> Iterator[pd.DataFrame]:
        """In other batches, such that rows alike in the columns of `key` are in one."""
        buckets = max(-(-len(self._ledger.records) // self._ledger.batch_rows), 1)
        placed = ((table, bucket_of_key(_frame(table)[list(key)], buckets)) for table in self._tables(columns))
        return _filled(map(_frame, in_buckets(placed, buckets)))

    def whole(self, columns: Sequence[str]) -> pd.DataFrame:
        return _frame(pa.concat_tables(self._tables(columns)))

    def _tables(self, columns: Sequence[str]) -> Iterator[pa.Table]:
        for batch in self._ledger.batches():
            table = pa.table({"": batch.rows.positions()} | {name: self._column(batch.rows, name) for name in columns})
            yield table.filter(batch.alive)

    def _column(self, rows: Rows, name: str) -> pa.Array | pa.ChunkedArray:
        records = self._ledger.records
        if name not in records.given:
            return self._read(as_text(rows.other(name)), name, self.readings.get(name) or self._plain_reading(name))
        if name == "year":
            years = pa.array(rows.days(name).astype("datetime64[Y]").astype(np.int32) + 1970, mask=rows.blank(name))
            return years.cast(pa.float64()) if "date" in records.given else years  # beside dates, it has blanks
        values = rows[name]
        if not isinstance(values, pa.ChunkedArray):
            return pa.array(values)
        return (
            pa.array(scan_numbers(values).read(".", np.nan)[0])
            if self.readings.get(name) == "number"
            else blank_as_null(values)
        )

    def _read(self, text: pa.ChunkedArray, header: str, reading: str) -> pa.Array | pa.ChunkedArray:
        source = self._ledger.records.source
        if reading == "number":
            numbers = scan_numbers(text)
            return pa.array(numbers.read(source.decimal or self._mark(header), 1.0, numbers.evidence.shared_word)[0])
        if reading == "date":
            return pa.array(scan_dates(text, _LATEST_YEAR).read(source.date_order or self._order(header), False)[0])
        return blank_as_null(text)

    def _texts(self, header: str) -> Iterator[pa.ChunkedArray]:
        return (as_text(batch.rows.other(header)) for batch in self._ledger.batches())

    def _sampled(self, header: str) -> Profile:
        cells = self._ledger.records.take(Unread(self._ledger).positions, lambda rows: rows.other(header))
        return Profile(header, 0, as_text(cells))

    def _mark(self, header: str) -> str:
        if ("mark", header) not in self._known:
            evidence = sum((scan_numbers(text).evidence for text in self._texts(header)), Evidence())
            self._known["mark", header] = evidence.likelier
        return self._known["mark", header]

    def _order(self, header: str) -> str:
        if ("order", header) not in self._known:
            every = pa.chunked_array([pc.unique(text) for text in self._texts(header)], pa.string())
            self._known["order", header] = (scan_dates(every, _LATEST_YEAR).orders() or ["dmy"])[0]
        return self._known["order", header]

    def _plain_reading(self, header: str) -> str:
        if ("reading", header) not in self._known:
            are_numbers = (
                pc.all(pc.match_substring_regex(text, _PLAIN_NUMBER), min_count=0) for text in self._texts(header)
            )
            self._known["reading", header] = "number" if all(each.as_py() for each in are_numbers) else "text"
        return self._known["reading", header]


def _frame(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas().set_index("").rename_axis(None)
    return frame


def _filled(frames: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """Those that have rows, or else one that has none."""
    is_any = False
    for frame in frames:
        if len(frame):
            is_any = True
            yield frame
    if not is_any:
        yield frame
