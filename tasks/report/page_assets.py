"""The report's list of assets, as the data that its script reads."""

from typing import Any

import pyarrow as pa

from ..publish.results import Results, open_table, read_table
from ..schema.results import RESULTS, STAMP
from .page_rows import plain, rows_of, series

#: The page holds the most urgent so many, which keeps it small and quick. It says so if that leaves some out.
ASSETS = 4000
#: Of a register's cell, so many characters.
_CELL = 80
COLUMNS = [
    "asset_id", "asset_class", "age_years", "action", "replace_year", "planned_year", "replacement_cost",
    "deferral_cost", "confidence_level", "models_agreeing", "models_compared", "reason", "caveats",
    "window_start_year", "window_end_year", "best_option", "repair_limit", "order_by", "rule_year", "points",
    "points_band",
]  # fmt: skip
#: By the name under which the script finds them: a table, and its columns.
_SERIES = {
    "ahead": ("keeping_costs", ("extra_cost", "upkeep", "running_cost")),
    "past": ("cost_history", ("year", "cost", "exposure_years")),
    "bought": ("capital_plan", ("year", "cost")),
}


def asset_data(results: Results, every: pa.Table, listed: pa.Array) -> dict[str, Any]:
    """`every` holds `COLUMNS`, and `listed` are the rows to carry."""
    assets, ids = rows_of(every.take(listed)), every["asset_id"].take(listed).to_pylist()
    lists = {group: series(results, table, "asset_id", ids, names) for group, (table, names) in _SERIES.items()}
    with open_table(results, "recommendations") as file:
        others = file.schema_arrow.names[len(STAMP) + len(RESULTS["recommendations"].fields) :]
    register = []
    for name in others:
        cells = read_table(results, "recommendations", columns=[name]).column(0).take(listed).combine_chunks()
        coded = cells.fill_null("").dictionary_encode()
        values = [value[:_CELL] for value in coded.dictionary.to_pylist()]
        register.append({"name": name, "values": values, "of": coded.indices.to_pylist()})
    return {
        "columns": [*COLUMNS, *(f"{group}_{name}" for group, (_, names) in _SERIES.items() for name in names)],
        "assets": [
            [*map(plain, asset.values()), *(values for each in lists.values() for values in each[own].values())]
            for own, asset in zip(ids, assets, strict=True)
        ],
        "register": register,
    }
