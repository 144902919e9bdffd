"""Parquet files."""

from collections.abc import Generator

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..study import limits
from ..study.errors import InputError
from .cells import Cells, check_width, clean_headers
from .files import Blob

#: Parquet's dictionaries can make a row look far smaller than it is once read. A cell is taken to need this much.
_LEAST_CELL_BYTES = 16
#: A column's pages are read through a buffer of this size, so that one huge row group is not held whole.
_PAGE_BUFFER_BYTES = 2**16


def parquet_cells(blob: Blob) -> Generator[Cells, None, None]:
    try:
        with blob.seekable() as stream:
            # In nanoseconds, the default, Spark's 9999-12-31 would wrap round to 1816.
            file = pq.ParquetFile(
                stream, pre_buffer=False, buffer_size=_PAGE_BUFFER_BYTES, coerce_int96_timestamp_unit="us"
            )
            width, count = len(file.schema_arrow), file.metadata.num_rows
            check_width(blob.name, width)
            size = sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups))
            size = max(size, count * width * _LEAST_CELL_BYTES, 1)
            if size > limits.UNPACKED_BYTES:
                raise InputError(f"{blob.name} unpacks to over the limit. Export fewer rows or columns.")
            first_row = 1
            for batch in file.iter_batches(max(limits.BLOCK_BYTES * count // size, 1), use_threads=False):
                yield arrow_cells(blob.name, pa.Table.from_batches([batch]), first_row, "Parquet")
                first_row += len(batch)
            if first_row == 1:
                yield arrow_cells(blob.name, file.schema_arrow.empty_table(), first_row, "Parquet")
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{blob.name} is not a whole Parquet file ({error}). Export it again.") from None


def arrow_cells(name: str, table: pa.Table, first_row: int, note: str) -> Cells:
    def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        textual = column.type in (pa.large_string(), pa.string_view(), pa.null())
        return column.cast(pa.string()) if textual else column

    rows = np.arange(first_row, first_row + table.num_rows)
    return Cells(name, clean_headers(table.column_names), [plain(column) for column in table.columns], rows, [note])
