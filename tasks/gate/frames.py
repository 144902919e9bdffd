"""An input's rows in use, as the frames that the user's own expectations see."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from ..ingest.buckets import bucket_of_key, in_buckets
from ..ingest.rows import Rows
from ..portfolio.wording import blank_as_null
from .ledger import Ledger


class Frames:
    """A frame's index is each row's position in the input. A column has one type in all frames."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, records = ledger, ledger.records
        self._ours = [name for name in records.table.names if name in records.given]
        self.columns = list(dict.fromkeys([*records.other_names, *self._ours]))
        self._holds_numbers: dict[str, bool] = {}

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
        if name not in self._ours:
            text = blank_as_null(rows.other(name))
            return text.cast(pa.float64()) if self._is_numeric(name) else text
        if name == "year":
            years = pa.array(rows.days(name).astype("datetime64[Y]").astype(np.int32) + 1970, mask=rows.blank(name))
            return years.cast(pa.float64()) if "date" in self._ours else years  # beside dates, it has blanks
        values = rows[name]
        return blank_as_null(values) if isinstance(values, pa.ChunkedArray) else pa.array(values)

    def _is_numeric(self, header: str) -> bool:
        if header not in self._holds_numbers:
            try:
                for batch in self._ledger.batches():
                    blank_as_null(batch.rows.other(header)).cast(pa.float64())
            except pa.ArrowInvalid:
                self._holds_numbers[header] = False
        return self._holds_numbers.setdefault(header, True)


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
