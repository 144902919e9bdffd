"""Sources whose columns have types already: Parquet files and SQL queries."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any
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


def parquet_cells(blob: Blob) -> Cells:
    try:
        file = pq.ParquetFile(pa.BufferReader(blob.data))
        check_width(blob.name, len(file.schema_arrow))
        size = sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups))
        if max(size, file.metadata.num_rows * len(file.schema_arrow) * 8) > limits.UNPACKED_BYTES:
            raise InputError(f"{blob.name} unpacks to over the limit. Export fewer rows or columns.")
        return _cells(blob.name, file.read(), "Parquet")
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{blob.name} is not a whole Parquet file ({error}). Export it again.") from None


def _cells(name: str, table: pa.Table, note: str) -> Cells:
    def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        textual = column.type in (pa.large_string(), pa.string_view(), pa.null())
        return column.cast(pa.string()) if textual else column

    rows = np.arange(1, table.num_rows + 1, dtype=np.int32)
    return Cells(name, clean_headers(table.column_names), [plain(column) for column in table.columns], rows, [note])


def query_cells(table: str, source: Source, folder: Path, secrets: Callable[[str], str] | None) -> Cells:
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
            pieces = [[_array(column) for column in zip(*rows, strict=True)] for rows in result.partitions(100_000)]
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
        columns = [_joined([piece[i] for piece in pieces]) for i in range(len(headers))]
        return _cells(name, pa.table(columns, names=headers), url.get_backend_name())
    raise fault  # outside the handler, so that the driver's error is not chained to it


def _password(table: str, source: Source, secrets: Callable[[str], str] | None) -> str | None:
    if source.password_secret and secrets:
        return secrets(source.password_secret)
    if source.password_env and source.password_env not in os.environ:
        raise InputError(f"inputs.{table}.password_env names a variable that is not set in the environment.")
    return os.environ[source.password_env] if source.password_env else None


def _array(values: tuple[Any, ...]) -> pa.Array:
    # Decimals vary in scale, zoned times would shift a day, and SQLite mixes types in a column.
    if {type(value) for value in values} - {type(None)} in ({int}, {float}, {str}):
        return pa.array(values)
    return pa.array(map(cell_text, values), pa.string())


def _joined(pieces: list[pa.Array]) -> pa.ChunkedArray:
    if len({piece.type for piece in pieces}) != 1:
        return pa.chunked_array(
            [pa.array(map(cell_text, piece.to_pylist()), pa.string()) for piece in pieces], pa.string()
        )
    return pa.chunked_array(pieces)
