"""The rows of a SQL query."""

from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..study import limits
from ..study.connections import connection
from ..study.settings import Source
from .cells import Cells, cell_text, check_width
from .parquet_files import arrow_cells


def query_cells(
    table: str, source: Source, folder: Path, secrets: Callable[[str], str] | None
) -> Generator[Cells, None, None]:
    """Run the query in a transaction that is never committed."""
    name = f"the query of inputs.{table}"
    with connection(f"inputs.{table}", source, folder, secrets) as database:
        if database.dialect.driver == "psycopg":
            _dates_as_text(database.connection.driver_connection)
        streaming = database.execution_options(stream_results=True, no_parameters=True)
        result = streaming.exec_driver_sql(source.query or "")
        headers = list(result.keys())
        check_width(name, len(headers))
        first_row = 1
        while (rows := result.fetchmany(limits.QUERY_ROWS)) or first_row == 1:
            columns = list(zip(*rows, strict=True)) or [()] * len(headers)
            block = pa.table([_array(column) for column in columns], names=headers)
            yield arrow_cells(name, block, first_row, database.dialect.name)
            first_row += len(rows) or 1


def _dates_as_text(driver: Any) -> None:
    """Python has no date for PostgreSQL's 'infinity', which means that there is no end."""
    from psycopg.types.string import TextLoader

    driver.execute("set local datestyle to iso")
    for kind in ("date", "timestamp", "timestamptz"):
        driver.adapters.register_loader(kind, TextLoader)


def _array(values: Sequence[object]) -> pa.Array:
    # Decimals vary in scale, zoned times would shift a day, and SQLite mixes types in a column.
    if {type(value) for value in values} - {type(None)} in ({int}, {float}, {str}):
        return pa.array(values)
    return pa.array(map(cell_text, values), pa.string())
