"""The asset register, and how other inputs' ids and class names are matched to it."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints
from .arrow import distinct
from .price_levels import PriceLevels
from .timeline import Days, whole_years

#: What `Register.find` and `Register.find_class` give for a name that is not in the register,
UNKNOWN = -1
#: and for one whose row is there but not in use.
NOT_IN_USE = -2
#: A sample of this many assets gives a class's shares to within about 1%.
_SAMPLE_ASSETS = 10_000
#: A spreadsheet keeps this many digits of a number.
_EXPONENT_DIGITS = 15


@dataclass(frozen=True)
class Register:
    """The assets in use, retired ones too, sorted by class and id."""

    now: float
    ids: pa.Array
    asset_class: Ints
    class_names: list[str]
    in_service_date: Days
    start: Floats
    """When it was new, from which its age counts."""
    entered: Floats
    """When it entered this owner's service. Later than `start` if it was bought used."""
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
    figures: Mapping[str, Floats]
    """The extra columns, such as `condition`. NaN where none is given."""
    predecessor: Ints | None = None
    """Where ids were given anew: the position of the asset that had each one's before it, or `UNKNOWN`."""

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
            keys, of_known = distinct(pa.chunked_array([loose_ids(known)]))
            owner = np.full(len(keys) + 1, UNKNOWN)
            owner[of_known] = np.where(np.bincount(of_known)[of_known] == 1, np.arange(len(known)), UNKNOWN)
            position[strays] = owner[pc.fill_null(pc.index_in(loose_ids(names), keys), len(keys)).to_numpy()][among]
        return np.where(position >= len(self), NOT_IN_USE, position)

    def holder_at(self, position: Ints, time: Floats, handover_years: float = 0.0) -> Ints:
        """Of the assets that have had each position's id, the one that had it then.

        For so long after a retirement the id still means the old asset, as it does on the bill of its sale.
        """
        while self.predecessor is not None:
            earlier = np.where(position >= 0, self.predecessor[np.maximum(position, 0)], UNKNOWN)
            handover = np.maximum(
                self.end[earlier] + handover_years, (self.end[earlier] + self.entered[np.maximum(position, 0)]) / 2
            )
            is_earlier = (earlier >= 0) & (time < handover)
            if not is_earlier.any():
                break
            position = np.where(is_earlier, earlier, position)
        return position

    def find_class(self, names: pa.ChunkedArray) -> Ints:
        known = dict.fromkeys(map(class_key, self.unused_classes), NOT_IN_USE)
        known |= {class_key(name): code for code, name in enumerate(self.class_names)}
        words, position = distinct(names)
        return np.array([known.get(class_key(word), UNKNOWN) for word in words.to_pylist()], dtype=int)[position]


def loose_ids(ids: pa.Array) -> pa.Array:
    """As a spreadsheet would leave them: without case, leading zeros or a decimal part."""
    text = pc.utf8_lower(ids if pc.all(pc.string_is_ascii(ids)).as_py() else pc.utf8_normalize(ids, "NFKC"))
    # An exponent is undone only if it kept every digit: 1.23e+02 is 123, but 1.23e+11 is any of a billion ids.
    for digits in range(1, _EXPONENT_DIGITS) if pc.any(pc.match_substring(text, "e+")).as_py() else ():
        text = pc.replace_substring_regex(text, rf"^([1-9])[.,]([0-9]{{{digits}}})0*e\+0?{digits}$", r"\1\2")
    text = pc.replace_substring_regex(text, r"^([0-9]+)[.,]00?$|^([0-9]{1,3}),([0-9]{3})$", r"\1\2\3")
    return pc.replace_substring_regex(text, r"^0+([0-9]+)$", r"\1")


def class_key(name: str) -> str:
    return re.sub(r"^0+(?=[0-9]+$)", "", re.sub(r"[\s_]+|\.$", "", unicodedata.normalize("NFKC", name).casefold()))
