"""The SQL that PostgreSQL and SQLite share."""

from collections.abc import Iterable

from ..schema.rows import Field
from .parcels import Parcel

#: A constraint of this name marks a table as ours. Unlike a list kept apart, it goes when the table is dropped.
MARK = "made_by_econlife"
_TYPES = {"text": "text", "int": "bigint", "bool": "boolean", "date": "date", "time": "timestamp with time zone"}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def listed(names: Iterable[str]) -> str:
    return ", ".join(map(quoted, names))


def column(field: Field) -> str:
    return f"{quoted(field.name)} {_TYPES.get(field.kind, 'double precision')}"


def creation(table: str, parcel: Parcel) -> str:
    """`table` is quoted already."""
    key = [f"{'primary key' if parcel.is_key_whole else 'unique'} ({listed(parcel.key)})"] if parcel.key else []
    parts = [*map(column, parcel.fields), *key, f"constraint {MARK} check (run_id is not null)"]
    return f"create table {table} ({', '.join(parts)})"
