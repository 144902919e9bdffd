"""The asset register, and how other inputs' ids and class names are matched to it."""

import datetime as dt

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints
from ..ingest.dates import Precision
from ..portfolio.arrow import distinct, flags
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import UNKNOWN, Register, class_key
from ..portfolio.timeline import DAY, end_of, in_years
from ..portfolio.wording import sentence
from ..study import limits
from ..study.errors import InputError
from .departures import end_of_the_gone
from .ledger import Batch, Ledger
from .prices import check_prices
from .repeats import codes, one_row_each
from .reused_ids import own_ids
from .rule_lists import apply_row_rules
from .second_hand import when_new
from .snapshots import latest_snapshots

_EPOCHS = np.array(["1901-01-01", "1904-01-01", "1970-01-01"], dtype="datetime64[s]")
#: So many years older than every other asset, on such a day, is no coincidence.
_EPOCH_GAP_YEARS = 20


def _classes(names: pa.ChunkedArray) -> tuple[list[str], Ints]:
    """Names that differ in case or spaces are one class, under its most common spelling."""
    words, position = distinct(names)
    spellings: dict[str, str] = {}
    for _, word in sorted(zip(-np.bincount(position, minlength=len(words)), words.to_pylist(), strict=True)):
        spellings.setdefault(class_key(word), word)
    ordered = sorted(spellings)
    code = {key: at for at, key in enumerate(ordered)}
    return [spellings[key] for key in ordered], np.array([code[class_key(w)] for w in words.to_pylist()], dtype=int)[
        position
    ]


def check_register(ledger: Ledger, as_of: dt.date, levels: PriceLevels, history: Ledger | None) -> Register:
    """`history` holds the cost records, which tell when an asset left if the register does not."""
    batch, now = ledger.whole(), end_of(as_of)
    held, written_price = batch.rows, batch.rows.numbers("purchase_cost")
    start, end = in_years(held.days("in_service_date")), in_years(held.days("retired_date")) + DAY
    end = _without_epochs(batch, start, end)
    if "snapshot_date" in ledger.records.given:
        end, written_price = latest_snapshots(batch, end, now)
    doubt = np.array([0, 1 / 24, 1 / 8, 0.5, 1.5])[held.precision("in_service_date")]
    batch.leave_out(start - doubt >= now, "after as_of")
    start = np.minimum(start, now)
    loose_end = held.precision("retired_date") >= Precision.YEAR
    end = np.where(loose_end & (end - 0.5 - DAY < now), np.minimum(end, now), end)
    fault = f"is more than {limits.AGE_YEARS} years ago. Correct it."
    batch.flag("out_of_range", now - start > limits.AGE_YEARS, "in_service_date", fault)
    batch.flag(
        "dates_out_of_order",
        end + 0.5 * loose_end < start - doubt,
        "retired_date",
        "is before it entered service. Correct one of the two.",
    )
    end = end_of_the_gone(batch, end, now, history)
    names, asset_class = _classes(held.text("asset_class"))
    if len(names) > limits.CLASSES:
        raise InputError(
            f"The register has over {limits.CLASSES:,} classes. Map asset_class to a column that groups like assets."
        )
    apply_row_rules(ledger)
    named = own_ids(batch, start, end)
    all_ids = named.own
    figures = [written_price, *(held[name] for name in ("in_service_date", "replacement_cost", "retired_date"))]
    one_row_each(batch, [codes(all_ids)], [asset_class, *figures], "asset_id", "asset")
    real_price = np.where(written_price > 0, written_price, np.nan) / levels.at(np.nan_to_num(start, nan=now))
    new_at = when_new(batch, start, real_price, asset_class)
    price, odd_price = check_prices(batch, written_price, asset_class, start, new_at < start, levels)

    rows = np.flatnonzero(batch.alive)
    keys = pa.table({"class": asset_class[rows], "id": all_ids.take(rows)})
    rows = rows[pc.sort_indices(keys, [("class", "ascending"), ("id", "ascending")]).to_numpy()]
    is_used = np.bincount(asset_class[rows], minlength=len(names)) > 0
    used, code = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[asset_class[rows]]
    ids = all_ids.take(rows).combine_chunks()
    unused = pc.unique(
        pa.chunked_array([*all_ids.filter(~batch.alive).chunks, *_passed_over(ledger, "asset_id")], pa.string())
    )
    unused = unused.filter(pc.not_equal(unused, ""))
    retired = end <= now + DAY / 2
    unjudged, reasons = _unjudged(batch, ids, retired)
    successor = held.numbers("replacement_cost")[rows]
    return Register(
        now=now,
        ids=ids,
        asset_class=code,
        class_names=[names[at] for at in used],
        in_service_date=held.days("in_service_date")[rows],
        start=new_at[rows],
        entered=start[rows],
        start_doubt=doubt[rows],
        end=np.where(retired, np.clip(end, start, now), np.inf)[rows],
        purchase_cost=price[rows],
        replacement_cost=np.where(successor > 0, successor, np.nan),
        odd_price=odd_price[rows],
        other_columns=held.other_columns(rows),
        unused_ids=unused.filter(~flags(pc.is_in(unused, ids))) if len(unused) else unused,
        unused_classes=[*names, *(name for some in _passed_over(ledger, "asset_class") for name in some.to_pylist())],
        unjudged=pa.table(
            {
                "asset_id": all_ids.take(unjudged),
                "asset_class": pa.array([name or None for name in names], pa.string()).take(asset_class[unjudged]),
                "reason": reasons,
            }
        ),
        unjudged_columns=held.other_columns(unjudged),
        figures={column.name: held.usable(column.name)[rows] for column in held.table.columns if column.is_extra},
        predecessor=None if named.predecessor is None else _positions(named.predecessor.take(rows), ids),
    )


def _without_epochs(batch: Batch, start: Floats, end: Floats) -> Floats:
    """The first day of a computer's calendar is a real one too. It stands for none where it cannot be meant."""
    starts_at_epoch, ends_at_epoch = (
        np.isin(batch.rows.days(name), _EPOCHS) for name in ("in_service_date", "retired_date")
    )
    oldest_other = np.fmin.reduce(start[~starts_at_epoch], initial=np.inf)
    is_far_older = starts_at_epoch & (start + _EPOCH_GAP_YEARS < oldest_other) & np.isfinite(oldest_other)
    batch.flag("missing_value", is_far_older, "in_service_date", "stands for no value. Put in the real one.")
    return np.where(ends_at_epoch & (end < start), np.nan, end)


def _positions(wanted: pa.ChunkedArray, ids: pa.Array) -> Ints:
    return np.asarray(pc.fill_null(pc.index_in(wanted, ids, skip_nulls=True), UNKNOWN).to_numpy())


def _passed_over(ledger: Ledger, column: str) -> list[pa.Array]:
    """The ids or the classes of the rows that `where` left out. Their records are left out with them."""
    return [some for part in ledger.records.parts for some in part.selection.passed_over.get(column, [])]


def _unjudged(batch: Batch, used_ids: pa.Array, retired: Bools) -> tuple[Ints, pa.Array]:
    """One row for each asset in service that has no usable one, in the order of the ids."""
    if not batch.ledger.reasons:
        return np.zeros(0, dtype=int), pa.array([], pa.string())
    rows = np.concatenate([some.positions for some in batch.ledger.reasons])
    reasons = pa.concat_arrays([chunk for some in batch.ledger.reasons for chunk in some.messages.chunks])
    ids = batch.rows.text("asset_id").take(rows)
    wanted = ~flags(pc.is_in(ids, used_ids)) & flags(pc.not_equal(ids, "")) & ~retired[rows]
    chosen = pd.Series(ids.to_pylist())[wanted].drop_duplicates().sort_values().index.to_numpy()
    return rows[chosen], sentence("Its register row was set aside: ", reasons.take(chosen))
