"""From Arrow columns to numpy."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints


def distinct(column: pa.ChunkedArray) -> tuple[pa.Array, Ints]:
    """The different values of a column without nulls, and each row's position among them."""
    chunks = pc.dictionary_encode(column).chunks
    if not chunks:
        return pa.array([], column.type), np.zeros(0, dtype=np.int32)
    return chunks[-1].dictionary, np.concatenate([chunk.indices.to_numpy() for chunk in chunks])


def flags(mask: pa.ChunkedArray | pa.Array) -> Bools:
    """An Arrow mask in numpy, with null as false."""
    return np.array(pc.fill_null(mask, False).to_numpy(zero_copy_only=False), dtype=bool)
