"""Sources whose columns have types already: Parquet files and SQL queries."""

import os
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from urllib.parse import quote, quote_plus

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..study import limits
from ..study.errors import InputError, PassingError
from ..study.settings import Source
from .cells import Cells, cell_text, check_width, clean_headers
from .files import Blob

_PASSING = (
    "connection refused", "timeout", "timed out", "deadlock", "database is locked", "server closed the connection",
    "connection reset", "starting up", "shutting down", "too many clients", "too many connections", "gone away",
    "terminating connection", "temporary failure", "could not serialize",
)  # fmt: skip
#: Parquet's dictionaries can make a row look far smaller than it is once read. A cell is taken to need this much.
_LEAST_CELL_BYTES = 16
#: A column's pages are read through a buffer of this size, so that one huge row group is not held whole.
_PAGE_BUFFER_BYTES = 2**16


def parquet_cells(blob: Blob) -> Generator[Cells, None, None]:
    try:
        with blob.seekable() as stream:
            file = pq.ParquetFile(stream, pre_buffer=False, buffer_size=_PAGE_BUFFER_BYTES)
            width, count = len(file.schema_arrow), file.metadata.num_rows
            check_width(blob.name, width)
            size = sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups))
            size = max(size, count * width * _LEAST_CELL_BYTES, 1)
            if size > limits.UNPACKED_BYTES:
                raise InputError(f"{blob.name} unpacks to over the limit. Export fewer rows or columns.")
            first_row = 1
            for batch in file.iter_batches(max(limits.BLOCK_BYTES * count // size, 1), use_threads=False):
                yield _cells(blob.name, pa.Table.from_batches([batch]), first_row, "Parquet")
                first_row += len(batch)
            if first_row == 1:
                yield _cells(blob.name, file.schema_arrow.empty_table(), first_row, "Parquet")
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{blob.name} is not a whole Parquet file ({error}). Export it again.") from None


def _cells(name: str, table: pa.Table, first_row: int, note: str) -> Cells:
    def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        textual = column.type in (pa.large_string(), pa.string_view(), pa.null())
        return column.cast(pa.string()) if textual else column

    rows = np.arange(first_row, first_row + table.num_rows)
    return Cells(name, clean_headers(table.column_names), [plain(column) for column in table.columns], rows, [note])


def query_cells(
    table: str, source: Source, folder: Path, secrets: Callable[[str], str] | None
) -> Generator[Cells, None, None]:
    """Run the query in a transaction that is never committed. No message holds the password."""
    name = f"the query of inputs.{table}"
    try:
        import sqlalchemy as sql
    except ImportError:
        raise InputError(f'inputs.{table} needs the `sql` extra: pip install ".[sql]" in the checkout.') from None
    password = _password(table, source, secrets)
    try:
        url = sql.make_url(source.url or "")
        if url.drivername in ("postgres", "postgresql"):
            url = url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() == "sqlite":
            path = folder / (url.database or "")
            if not path.is_file():
                raise InputError(f"inputs.{table}.url: there is no database file {path}.")
            url = url.set(database=f"file:{quote(path.as_posix())}", query={"mode": "ro", "uri": "true"})
        elif password is not None:
            url = url.set(password=password)
        waiting = (
            {"connect_timeout": 20}
            if url.get_backend_name() == "postgresql" and "connect_timeout" not in url.query
            else {}
        )
        engine = sql.create_engine(url, poolclass=sql.NullPool, connect_args=waiting)
        with engine.connect() as connection:
            result = connection.execution_options(stream_results=True, no_parameters=True).exec_driver_sql(
                source.query or ""
            )
            headers = list(result.keys())
            check_width(name, len(headers))
            first_row = 1
            while (rows := result.fetchmany(limits.QUERY_ROWS)) or first_row == 1:
                columns = list(zip(*rows, strict=True)) or [()] * len(headers)
                block = pa.table([_array(column) for column in columns], names=headers)
                yield _cells(name, block, first_row, url.get_backend_name())
                first_row += len(rows) or 1
    except ImportError as error:
        message = f"inputs.{table}.url needs the driver {error.name}. Install it; for PostgreSQL, the `postgres` extra."
        raise InputError(message) from None
    except (sql.exc.SQLAlchemyError, ValueError) as error:
        cause = " ".join(str(getattr(error, "orig", None) or error).split())[:400]
        passing = getattr(error, "connection_invalidated", False) or any(word in cause.lower() for word in _PASSING)
        for spelling in (password, quote(password, safe=""), quote_plus(password)) if password else ():
            cause = cause.replace(spelling, "***")
        fault = (PassingError if passing else InputError)(
            f"inputs.{table}: the database says: {cause}. Check `url`, `query` and the password."
        )
    else:
        return
    raise fault  # outside the handler, so that the driver's error is not chained to it


def _password(table: str, source: Source, secrets: Callable[[str], str] | None) -> str | None:
    if source.password_secret and secrets:
        return secrets(source.password_secret)
    if source.password_env and source.password_env not in os.environ:
        raise InputError(f"inputs.{table}.password_env names a variable that is not set in the environment.")
    return os.environ[source.password_env] if source.password_env else None


def _array(values: Sequence[object]) -> pa.Array:
    # Decimals vary in scale, zoned times would shift a day, and SQLite mixes types in a column.
    if {type(value) for value in values} - {type(None)} in ({int}, {float}, {str}):
        return pa.array(values)
    return pa.array(map(cell_text, values), pa.string())
