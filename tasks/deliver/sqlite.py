"""SQLite. It has no comments on columns, so `data_dictionary` alone describes them."""

import sqlite3

import pyarrow as pa
import pyarrow.compute as pc

from .parcels import Parcel
from .statements import MARK, creation, listed, quoted


class Sqlite:
    def __init__(self, driver: sqlite3.Connection) -> None:
        """It begins the transaction, which the driver would not do for a new table."""
        self._driver = driver
        driver.execute("begin immediate")

    def table(self, name: str) -> str:
        return quoted(name)

    def execute(self, statement: str) -> None:
        self._driver.execute(statement)

    def is_ours(self, name: str) -> bool | None:
        found = "select type, sql from sqlite_master where name = ? collate nocase and type != 'trigger'"
        row = self._driver.execute(found, [name]).fetchone()
        return row and row[0] == "table" and f"constraint {MARK} " in row[1].lower()

    def create(self, parcel: Parcel) -> None:
        self.execute(creation(self.table(parcel.name), parcel))

    def lacks(self, parcel: Parcel) -> set[str]:
        # SQLite ignores the case of ASCII letters, and so does the `lower` of bytes.
        held = {
            name.encode().lower()
            for (name,) in self._driver.execute("select name from pragma_table_info(?)", [parcel.name])
        }
        return {field.name for field in parcel.fields if field.name.encode().lower() not in held}

    def load(self, parcel: Parcel) -> None:
        table = self.table(parcel.name)
        self._driver.execute(f"delete from {table} where :run is null or run_id = :run", {"run": parcel.only_run})
        insert = f"insert into {table} ({listed(parcel.filled)}) values ({', '.join('?' * len(parcel.filled))})"
        for batch in parcel.batches():
            self._driver.executemany(
                insert, zip(*(_plain(column).to_pylist() for column in batch.columns), strict=True)
            )


def _plain(column: pa.Array) -> pa.Array:
    """Days and times as the text that SQLite's date functions read."""
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us"))
    return pc.cast(column, pa.string()) if pa.types.is_temporal(column.type) else column
