"""PostgreSQL. Rows are deleted and copied in, since TRUNCATE would block readers, or show some an empty table."""

from typing import Any

import pyarrow as pa
from pyarrow import csv

from ..portfolio.ahead import one_ahead
from ..study.errors import InputError
from .parcels import Parcel
from .statements import MARK, creation, listed, quoted

#: "econlife" in ASCII: the lock by which two senders take turns.
_LOCK = int.from_bytes(b"econlife")
#: A wait for someone else's lock on a table ends after this long, and is tried again later.
_LOCK_TIMEOUT = "60s"
_HELD = """
select a.attname, col_description(c.oid, a.attnum) from pg_class c join pg_attribute a on a.attrelid = c.oid
where c.oid = to_regclass(%s) and a.attnum > 0 and not a.attisdropped
"""


class Postgres:
    def __init__(self, driver: Any, schema: str | None) -> None:
        """It begins the transaction."""
        self._driver, self._described = driver, dict[str, dict[str, str | None]]()
        driver.execute("set transaction isolation level read committed")
        driver.execute("select pg_advisory_xact_lock(%s)", [_LOCK])
        driver.execute(f"set local lock_timeout = '{_LOCK_TIMEOUT}'")
        self._schema = schema or self._one("select current_schema()")
        if not self._schema:
            raise InputError("output: this user has no schema to write in. Name one in `database_schema`.")
        if not self._one("select 1 from pg_namespace where nspname = %s", self._schema):
            driver.execute(f"create schema {quoted(self._schema)}")

    def _one(self, query: str, *parameters: object) -> Any:
        row = self._driver.execute(query, parameters or None).fetchone()
        return row and row[0]

    def table(self, name: str) -> str:
        return f"{quoted(self._schema)}.{quoted(name)}"

    def execute(self, statement: str) -> None:
        self._driver.execute(statement)

    def is_ours(self, name: str) -> bool | None:
        if not self._one("select to_regclass(%s) is not null", self.table(name)):
            return None
        marks = "select 1 from pg_constraint where conrelid = to_regclass(%s) and conname = %s"
        return bool(self._one(marks, self.table(name), MARK))

    def create(self, parcel: Parcel) -> None:
        self.execute(creation(self.table(parcel.name), parcel))
        self._comment(f"table {self.table(parcel.name)}", parcel.about)

    def lacks(self, parcel: Parcel) -> set[str]:
        self._described[parcel.name] = held = dict(self._driver.execute(_HELD, [self.table(parcel.name)]).fetchall())
        return {field.name for field in parcel.fields} - held.keys()

    def _comment(self, what: str, text: str) -> None:
        from psycopg import sql

        self.execute(f"comment on {what} is {sql.Literal(text).as_string(self._driver)}")

    def load(self, parcel: Parcel) -> None:
        table = self.table(parcel.name)
        for field in parcel.fields:
            if self._described[parcel.name].get(field.name) != field.meaning:
                self._comment(f"column {table}.{quoted(field.name)}", field.meaning)
        with self._driver.cursor() as cursor:
            if parcel.only_run:
                cursor.execute(f"delete from {table.replace('%', '%%')} where run_id = %s", [parcel.only_run])
            else:
                cursor.execute(f"delete from {table}")
            with cursor.copy(
                f"copy {table} ({listed(parcel.filled)}) from stdin (format csv, encoding 'utf8')"
            ) as copy:
                for text in one_ahead(as_csv(batch) for batch in parcel.batches()):
                    copy.write(text)


def as_csv(batch: pa.RecordBatch) -> bytes:
    """Text is quoted, so an empty cell is null. PostgreSQL's text cannot hold a NUL."""
    sink = pa.BufferOutputStream()
    csv.write_csv(batch, sink, csv.WriteOptions(include_header=False))
    return bytes(sink.getvalue()).replace(b"\0", "\N{REPLACEMENT CHARACTER}".encode())
