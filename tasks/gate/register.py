"""The asset register, and how other inputs' ids and class names are matched to it."""

import datetime as dt
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints
from .. import limits
from ..errors import InputError
from ..ingest.cells import distinct, flags
from ..ingest.dates import Days, Precision
from ..timeline import DAY, end_of, in_years, whole_years
from ..wording import sentence
from .findings import Ledger
from .price_levels import PriceLevels
from .prices import check_prices
from .repeats import codes, one_row_each

#: What `Register.find` and `Register.find_class` give for a name that is not in the register,
UNKNOWN = -1
#: and for one whose row is there but not in use.
NOT_IN_USE = -2
#: A sample of this many assets gives a class's shares to within about 1%.
_SAMPLE_ASSETS = 10_000


@dataclass(frozen=True)
class Register:
    """The assets in use, retired ones too, sorted by class and id."""

    now: float
    ids: pa.Array
    asset_class: Ints
    class_names: list[str]
    in_service_date: Days
    start: Floats
    start_doubt: Floats
    """How much earlier service may have begun, where only the year or month is known."""
    end: Floats
    """Infinite for an asset in service."""
    purchase_cost: Floats
    """NaN where unknown, like `replacement_cost`."""
    replacement_cost: Floats
    odd_price: Bools
    other_columns: pa.Table
    unused_ids: pa.Array
    unused_classes: list[str]
    unjudged: pa.Table
    """Assets in service whose row was set aside: `asset_id`, `asset_class` and `reason`."""
    unjudged_columns: pa.Table

    def __len__(self) -> int:
        return len(self.ids)

    def age(self, positions: Ints) -> Ints:
        """At `as_of`, to the nearest year."""
        return whole_years(self.now - self.start[positions])

    def members(self, asset_class: int) -> slice:
        return slice(*np.searchsorted(self.asset_class, [asset_class, asset_class + 1]))

    def sample(self) -> Bools:
        """Evenly spaced assets of each class: enough to learn its habits from, however large it is."""
        size = np.bincount(self.asset_class)
        rank_in_class = np.arange(len(self)) - (np.cumsum(size) - size)[self.asset_class]
        stride = -(-size // _SAMPLE_ASSETS)
        return np.asarray(rank_in_class % stride[self.asset_class] == 0)

    def class_prices(self, levels: PriceLevels) -> Floats:
        """By class: the median price in today's money, or else its successors'. NaN where it has neither."""
        real = self.purchase_cost / levels.at(self.start)
        medians = pd.DataFrame({"own": real, "next": self.replacement_cost}).groupby(self.asset_class).median()
        return np.array(medians["own"].fillna(medians["next"]))

    def find(self, ids: pa.ChunkedArray) -> Ints:
        """Each id's position. One that a spreadsheet turned into a number is matched if only one asset fits."""
        known = pa.concat_arrays([self.ids, self.unused_ids])
        position = np.array(pc.fill_null(pc.index_in(ids, known), UNKNOWN).to_numpy())
        strays = np.flatnonzero(position == UNKNOWN)
        if len(strays):
            names, among = distinct(ids.take(strays))
            keys, of_known = distinct(pa.chunked_array([_loose(known)]))
            owner = np.full(len(keys) + 1, UNKNOWN)
            owner[of_known] = np.where(np.bincount(of_known)[of_known] == 1, np.arange(len(known)), UNKNOWN)
            position[strays] = owner[pc.fill_null(pc.index_in(_loose(names), keys), len(keys)).to_numpy()][among]
        return np.where(position >= len(self), NOT_IN_USE, position)

    def find_class(self, names: pa.ChunkedArray) -> Ints:
        known = dict.fromkeys(map(_class_key, self.unused_classes), NOT_IN_USE)
        known |= {_class_key(name): code for code, name in enumerate(self.class_names)}
        words, position = distinct(names)
        return np.array([known.get(_class_key(word), UNKNOWN) for word in words.to_pylist()], dtype=int)[position]


def _loose(ids: pa.Array) -> pa.Array:
    text = pc.replace_substring_regex(pc.utf8_lower(ids), r"^([0-9]+)[.,]00?$|^([0-9]{1,3}),([0-9]{3})$", r"\1\2\3")
    return pc.replace_substring_regex(text, r"^0+([0-9]+)$", r"\1")


def _class_key(name: str) -> str:
    return re.sub(r"^0+(?=[0-9]+$)", "", re.sub(r"[\s_]+|\.$", "", unicodedata.normalize("NFKC", name).casefold()))


def _classes(names: pa.ChunkedArray) -> tuple[list[str], Ints]:
    """Names that differ in case or spaces are one class, under its most common spelling."""
    words, position = distinct(names)
    spellings: dict[str, str] = {}
    for _, word in sorted(zip(-np.bincount(position, minlength=len(words)), words.to_pylist(), strict=True)):
        spellings.setdefault(_class_key(word), word)
    ordered = sorted(spellings)
    code = {key: at for at, key in enumerate(ordered)}
    return [spellings[key] for key in ordered], np.array([code[_class_key(w)] for w in words.to_pylist()], dtype=int)[
        position
    ]


def check_register(ledger: Ledger, as_of: dt.date, levels: PriceLevels) -> Register:
    records, now = ledger.records, end_of(as_of)
    start, end = in_years(records["in_service_date"]), in_years(records["retired_date"]) + DAY
    doubt = np.array([0, 1 / 24, 1 / 8, 0.5, 1.5])[records["in_service_date_precision"]]
    ledger.leave_out(start - doubt >= now, "after as_of")
    start = np.minimum(start, now)
    loose_end = records["retired_date_precision"] >= Precision.YEAR
    end = np.where(loose_end & (end - 0.5 - DAY < now), np.minimum(end, now), end)
    fault = f"is more than {limits.AGE_YEARS} years ago. Correct it."
    ledger.flag("out_of_range", now - start > limits.AGE_YEARS, "in_service_date", fault)
    ledger.flag(
        "dates_out_of_order",
        end + 0.5 * loose_end < start - doubt,
        "retired_date",
        "is before it entered service. Correct one of the two.",
    )
    names, asset_class = _classes(records["asset_class"])
    if len(names) > limits.CLASSES:
        raise InputError(
            f"The register has over {limits.CLASSES:,} classes. Map asset_class to a column that groups like assets."
        )
    records.values["class_code"] = asset_class
    ours = ["class_code", "in_service_date", "purchase_cost", "replacement_cost", "retired_date"]
    one_row_each(ledger, [codes(records["asset_id"])], ours, "asset_id", "asset")
    price, odd_price = check_prices(ledger, asset_class, start, levels)

    rows = np.flatnonzero(ledger.alive)
    keys = pa.table({"class": asset_class[rows], "id": records["asset_id"].take(rows)})
    rows = rows[pc.sort_indices(keys, [("class", "ascending"), ("id", "ascending")]).to_numpy()]
    used, code = np.unique(asset_class[rows], return_inverse=True)
    ids = records["asset_id"].take(rows).combine_chunks()
    unused = pc.unique(records["asset_id"].filter(~ledger.alive))
    retired = end <= now + DAY / 2
    others = records.other_columns()
    unjudged, reasons = _unjudged(ledger, ids, retired)
    successor = records["replacement_cost"][rows]
    return Register(
        now=now,
        ids=ids,
        asset_class=code,
        class_names=[names[at] for at in used],
        in_service_date=records["in_service_date"][rows],
        start=start[rows],
        start_doubt=doubt[rows],
        end=np.where(retired, np.clip(end, start, now), np.inf)[rows],
        purchase_cost=price[rows],
        replacement_cost=np.where(successor > 0, successor, np.nan),
        odd_price=odd_price[rows],
        other_columns=others.take(rows),
        unused_ids=unused.filter(~flags(pc.is_in(unused, ids))),
        unused_classes=names,
        unjudged=pa.table(
            {
                "asset_id": records["asset_id"].take(unjudged),
                "asset_class": pa.array([name or None for name in names], pa.string()).take(asset_class[unjudged]),
                "reason": reasons,
            }
        ),
        unjudged_columns=others.take(unjudged),
    )


def _unjudged(ledger: Ledger, used_ids: pa.Array, retired: Bools) -> tuple[Ints, pa.Array]:
    """One row for each asset in service that has no usable one, in the order of the ids."""
    if not ledger.reasons:
        return np.zeros(0, dtype=int), pa.array([], pa.string())
    rows = np.concatenate([positions for positions, _ in ledger.reasons])
    reasons = pa.concat_arrays([message for _, message in ledger.reasons])
    ids = ledger.records["asset_id"].take(rows)
    wanted = ~flags(pc.is_in(ids, used_ids)) & flags(pc.not_equal(ids, "")) & ~retired[rows]
    chosen = pd.Series(ids.to_pylist())[wanted].drop_duplicates().sort_values().index.to_numpy()
    return rows[chosen], sentence("Its register row was set aside: ", reasons.take(chosen))
