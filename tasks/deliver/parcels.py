"""A run's tables, as any database is to receive them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from ..publish.results import Results, has_table, open_table, read_table, run_record
from ..schema.database_tables import DataDictionary, RunHistory
from ..schema.results import KEYS, KEYS_WITH_NULLS, RESULTS, STAMP
from ..schema.rows import KINDS, Declaration, Field, Rows

#: Rows are sent in batches of this many, which bounds the memory.
_BATCH_ROWS = 20_000
#: PostgreSQL cuts a longer name, and keeps these for itself.
_NAME_BYTES, _RESERVED = 63, ("ctid", "xmin", "xmax", "cmin", "cmax", "tableoid")


@dataclass(frozen=True)
class Parcel:
    name: str
    about: str
    fields: tuple[Field, ...]
    """The table's columns."""
    filled: list[str]
    """Those that the batches hold, in their order. A run of an earlier release lacks some."""
    batches: Callable[[], Iterable[pa.RecordBatch]]
    only_run: str | None = None
    """Where set, the rows of other runs stay."""

    @property
    def key(self) -> tuple[str, ...]:
        """In the long tables it starts with the run, so that new rows need no check against those just deleted."""
        key = KEYS.get(self.name, ())
        return ("run_id", *key) if len(key) > 1 else key

    @property
    def is_key_whole(self) -> bool:
        return self.name not in KEYS_WITH_NULLS


def parcels_of(results: Results) -> list[Parcel]:
    parcels = [_stored(results, table) for table in RESULTS.values()]
    parcels.append(replace(_made(results, _history(results)), only_run=results.run_id))
    described = [(parcel.name, field) for parcel in parcels for field in parcel.fields]
    dictionary = DataDictionary(
        table_name=[table for table, _ in described],
        column_name=[field.name for _, field in described],
        type=[KINDS[field.kind][1] for _, field in described],
        description=[field.meaning for _, field in described],
    )
    return [*parcels, _made(results, dictionary)]


def _stored(results: Results, table: Declaration) -> Parcel:
    fields = (*STAMP, *table.fields)
    if not has_table(results, table.name):
        return Parcel(table.name, table.about, fields, [field.name for field in STAMP], list)
    with open_table(results, table.name) as file:
        held = file.schema_arrow
    ours = {field.name: KINDS[field.kind][0] for field in fields}
    names, theirs = list[str](), list[Field]()
    for column in held:
        if ours.get(column.name) == column.type:
            names.append(column.name)
            continue
        names.append(_free_name(column.name, [*ours, *names, *_RESERVED]))
        theirs.append(Field(names[-1], "text", f"The register's column {column.name}"))
    return Parcel(table.name, table.about, (*fields, *theirs), names, partial(_batches, results, table.name))


def _free_name(wanted: str, taken: Sequence[str]) -> str:
    name = wanted or "register"
    while (short := name.encode()[:_NAME_BYTES].decode(errors="ignore")).casefold() in map(str.casefold, taken):
        name = f"register_{name}" if len(name.encode()) < _NAME_BYTES else f"{len(taken)}_{name}"
    return short


def _batches(results: Results, name: str) -> Iterator[pa.RecordBatch]:
    with open_table(results, name) as file:
        yield from file.iter_batches(_BATCH_ROWS)


def _made(results: Results, rows: Rows) -> Parcel:
    declared, table = rows.declared(), rows.to_arrow()
    for field in reversed(STAMP):
        table = table.add_column(0, field.name, pa.repeat(run_record(results)[field.name], len(table)))
    return Parcel(declared.name, declared.about, (*STAMP, *declared.fields), table.column_names, table.to_batches)


def _history(results: Results) -> RunHistory:
    with open_table(results, "recommendations") as file:
        groups = [name for name in ("asset_class", "budget_department") if name in file.schema_arrow.names]
    assets = read_table(
        results, "recommendations", columns=[*groups, "action", "replacement_cost", "next_year_cost", "age_years"]
    )
    is_due = pc.equal(assets["action"], "replace_now")
    assets = assets.append_column("due", is_due).append_column(
        "due_cost", pc.if_else(is_due, assets["replacement_cost"], 0.0)
    )
    sums = [(name, "sum") for name in ("due", "due_cost", "next_year_cost", "age_years")]
    totals = assets.group_by(groups, use_threads=False).aggregate([("action", "count"), *sums])
    return RunHistory(
        asset_class=totals["asset_class"],
        budget_department=totals["budget_department"] if len(groups) > 1 else None,
        assets=totals["action_count"],
        replace_now_assets=totals["due_sum"],
        replace_now_cost=totals["due_cost_sum"],
        next_year_cost=totals["next_year_cost_sum"],
        total_age_years=totals["age_years_sum"],
    )
