"""Bring rows that belong together into one table, from more tables than memory should hold."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from ...solvers.arrays import Ints
from .shelf import Scratch


def in_buckets(tables: Iterable[tuple[pa.Table, Ints]], buckets: int) -> Iterator[pa.Table]:
    """The rows of each bucket in turn, in the order in which they came.

    `tables` holds one table or more, of one schema, each with its rows' buckets.
    """
    if buckets == 1:
        yield pa.concat_tables(table for table, _ in tables)
        return
    scratch, offsets = Scratch(), []
    for table, bucket in tables:
        schema = table.schema
        order = np.argsort(bucket.astype(np.min_scalar_type(buckets)), kind="stable")  # narrow keys sort by radix
        ordered = pa.record_batch([column.take(order).combine_chunks() for column in table.columns], schema=schema)
        start, ends = 0, [scratch.size]
        for count in np.bincount(bucket, minlength=buckets).tolist():
            if count:
                scratch.append(memoryview(ordered.slice(start, count).serialize()))
            start += count
            ends.append(scratch.size)
        offsets.append(np.array(ends))
    for at in range(buckets):
        spans = [(int(ends[at]), int(ends[at + 1] - ends[at])) for ends in offsets]
        pieces = [pa.ipc.read_record_batch(scratch.read(offset, size), schema) for offset, size in spans if size]
        yield pa.Table.from_batches(pieces, schema)


def bucket_of_key(keys: pd.DataFrame, buckets: int) -> Ints:
    """One bucket for rows that are alike in every column. Wholly blank rows are like no other, and are spread."""
    plain = pd.DataFrame({name: key + 0.0 if key.dtype.kind == "f" else key for name, key in keys.items()})  # -0 is 0
    hashes = pd.util.hash_pandas_object(plain, index=False, categorize=False).to_numpy()
    return np.where(keys.isna().all(axis=1), np.arange(len(keys)) % buckets, (hashes % buckets).astype(int))
