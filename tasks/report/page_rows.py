"""Result tables, cut down to what a page can carry."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..publish.results import Results, read_table

#: Longer text is cut.
_TEXT = 400


def rows_of(table: pa.Table) -> list[dict[str, Any]]:
    columns = [pc.utf8_slice_codeunits(c, 0, _TEXT) if pa.types.is_string(c.type) else c for c in table.columns]
    rows: list[dict[str, Any]] = pa.table(columns, names=table.column_names).to_pylist()
    return rows


def plain(value: Any) -> Any:
    """For JSON, with no more figures than are shown."""
    if isinstance(value, float):
        return float(f"{value:.4g}") if abs(value) < 1000 else round(value)
    return value.isoformat() if isinstance(value, dt.date) else value


def columns_of(rows: Sequence[Mapping[str, Any]], *names: str) -> dict[str, list[Any]]:
    return {name: [plain(row[name]) for row in rows] for name in names}


def series(
    results: Results, table: str, key: str, wanted: list[str], names: Sequence[str], more: Any = None
) -> dict[str, dict[str, list[Any]]]:
    """By `key`: each column as a list."""
    chosen = pc.field(key).isin(pa.array(wanted, pa.string()))
    rows = read_table(results, table, columns=[key, *names], filters=chosen if more is None else chosen & more)
    by_owner: dict[str, dict[str, list[Any]]] = defaultdict(lambda: {name: [] for name in names})
    for owner, *values in zip(*(column.to_pylist() for column in rows.columns), strict=True):
        for name, value in zip(names, values, strict=True):
            by_owner[owner][name].append(plain(value))
    return by_owner
