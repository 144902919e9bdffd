"""Collect the rows that batches make, and put them in the order of the assets."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Ints
from .answer import Detail


class Tables:
    def __init__(self, ids: pa.Array | None) -> None:
        """With no `ids`, the rows' `asset_id` stays null."""
        self._ids = ids
        self._pieces: dict[str, list[tuple[Ints, pa.Table]]] = defaultdict(list)

    def add(self, detail: Detail, batch: Ints) -> None:
        """`batch` holds the places of the assets that `detail` is about."""
        asset, table = batch if detail.asset is None else batch[detail.asset], detail.rows.to_arrow()
        if detail.model and "model" in table.column_names:
            table = _filled(table, "model", pa.repeat(detail.model, len(table)))
        self._pieces[detail.rows.declared().name].append((asset, table))

    def joined(self) -> dict[str, pa.Table]:
        tables = {}
        for name, pieces in self._pieces.items():
            asset, table = np.concatenate([own for own, _ in pieces]), pa.concat_tables([rows for _, rows in pieces])
            if np.any(np.diff(asset) < 0):
                order = np.argsort(asset, kind="stable")
                asset, table = asset[order], table.take(order)
            tables[name] = table if self._ids is None else _filled(table, "asset_id", self._ids.take(asset))
        return tables


def _filled(table: pa.Table, name: str, column: pa.Array) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, column)
