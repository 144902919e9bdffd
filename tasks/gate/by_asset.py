"""Rearrange a history, in whatever order it came, so that each batch holds all the rows of its assets."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from ..ingest.buckets import in_buckets
from ..ingest.rows import Block, Key, Values
from ..ingest.shelf import Shelf
from ..portfolio.arrow import flags
from ..portfolio.register import Register
from ..portfolio.timeline import DAY, in_years
from .ledger import Ledger

#: Matching ids begins by hashing the whole register, so this many for each asset are matched at a time.
_MATCHED_PER_ASSET = 6


def arrange_by_asset(ledger: Ledger, register: Register) -> None:
    """The batches then follow the register's order. `Rows.assets` gives what `Register.find` found."""
    waiting, found = Shelf(), []
    rows_of_asset = np.zeros(len(register), dtype=np.int64)
    for batch, asset in zip(ledger.batches(), _assets(ledger, register), strict=True):
        if register.predecessor is not None:
            asset = register.holder_at(asset, in_years(batch.rows.when()) + DAY / 2).astype(np.int32)
        rows_of_asset += np.bincount(asset[asset >= 0], minlength=len(register))
        found.append(waiting.put(asset))
    # The rows that have no asset come first, and may be parted anywhere.
    count = len(ledger.records)
    size = -(-count // max(-(-count // ledger.batch_rows), 1)) or 1
    rows_before = count - np.cumsum(rows_of_asset[::-1])[::-1]
    bucket_of_asset, buckets = rows_before // size, max(-(-count // size), 1)
    keys: list[Key] = []

    def tables() -> Iterator[tuple[pa.Table, Ints]]:
        strays_before = 0
        for batch, stored in zip(ledger.batches(), found, strict=True):
            asset, columns = stored.get(), batch.rows.to_move(ledger.records.given)
            bucket, strays = bucket_of_asset[np.maximum(asset, 0)], np.flatnonzero(asset < 0)
            bucket[strays] = (strays_before + np.arange(len(strays))) // size
            strays_before += len(strays)
            columns["row", "asset"] = asset
            keys[:] = columns
            own = {"alive": batch.alive, "rejected": batch.rejected}
            yield pa.table(own | {str(key): _to_arrow(values) for key, values in columns.items()}), bucket

    def arranged() -> Iterator[tuple[Block, Bools, Bools]]:
        for table in in_buckets(tables(), buckets):
            if len(table) or buckets == 1:
                columns = {key: ledger.shelf.put(_from_arrow(table[str(key)])) for key in keys}
                yield Block(len(table), columns), flags(table["alive"]), flags(table["rejected"])

    ledger.rearrange(arranged())


def _assets(ledger: Ledger, register: Register) -> Iterator[Ints]:
    """For each batch."""
    waiting: list[pa.ChunkedArray] = []

    def matched() -> list[Ints]:
        ids = pa.chunked_array([chunk for some in waiting for chunk in some.chunks], pa.string())
        ends = np.cumsum([len(some) for some in waiting])
        waiting.clear()
        return np.split(register.find(ids).astype(np.int32), ends[:-1])

    for batch in ledger.batches():
        waiting.append(batch.rows.text("asset_id"))
        if sum(map(len, waiting)) >= _MATCHED_PER_ASSET * len(register):
            yield from matched()
    if waiting:
        yield from matched()


def _to_arrow(values: Values) -> pa.Array | pa.ChunkedArray:
    if isinstance(values, pa.ChunkedArray):
        return values
    # As plain numbers NaT needs no null, and so no copy.
    return pa.array(values.view(np.int64)).view(pa.timestamp("s")) if values.dtype.kind == "M" else pa.array(values)


def _from_arrow(column: pa.ChunkedArray) -> Values:
    return pa.chunked_array([column.combine_chunks()]) if pa.types.is_string(column.type) else column.to_numpy()
