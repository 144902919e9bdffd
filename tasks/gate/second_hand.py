"""Assets that were bought used. They are older than their years of service, and their price is not a new one's."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ...solvers.arrays import Floats, Ints
from ..ingest.profiles import Profile
from ..portfolio.timeline import in_years
from ..portfolio.wording import sentence
from ..schema import vocabulary
from .ledger import Batch
from .unread import Unread, whole_column

#: A new one may wait for its body, or in store. So a gap of a few years tells only with a price well below the usual,
_SHORT_GAP_YEARS, _USED_PRICE_SHARE = 3, 0.75
#: and a gap of so many tells alone.
_LONG_GAP_YEARS = 5
#: A longer gap is a slip of the keyboard, or a year that stands for "unknown".
_LONGEST_GAP = 60.0
#: A column of years is the model year, whatever it is called, if this share of the assets entered service near it.
_NEAR_SHARE = 0.6
_OTHER_YEARS = r"replace|budget|fiscal|\bfy\b|warrant|retire|inspect|purchas|acqui|order|report|survey"


def when_new(batch: Batch, entered: Floats, real_price: Floats, asset_class: Ints) -> Floats:
    """For each row: the time from which its age counts. `real_price` is NaN where it is unknown."""
    if not len(batch) or batch.ledger.notes.severity("bought_used") == "off":
        return entered
    built, header = _built(batch, entered)
    if header is None:
        _name_those_marked(batch)
        return entered
    gap = np.floor(entered) - np.floor(built)
    usual = pd.Series(np.where(gap < _SHORT_GAP_YEARS, real_price, np.nan)).groupby(asset_class).transform("median")
    is_cheap = real_price < _USED_PRICE_SHARE * usual.to_numpy()
    is_used = ((gap >= _LONG_GAP_YEARS) | ((gap >= _SHORT_GAP_YEARS) & is_cheap)) & (gap <= _LONGEST_GAP)

    def fault(rows: Ints) -> pa.Array:
        return sentence(
            "was built in ",
            np.floor(built[rows]).astype(int),
            f" by column {header}, and entered service in ",
            np.floor(entered[rows]).astype(int),
            ". It is aged from when it was built, and not priced below its class's new ones. "
            f"If that is wrong, correct the year, or list {header} in `ignore`.",
        )

    return np.where(batch.flag("bought_used", is_used, "asset_id", fault), built, entered)


def _built(batch: Batch, entered: Floats) -> tuple[Floats, str | None]:
    """For each row, and the header that tells it."""
    records = batch.ledger.records
    if "model_year" in records.given:
        return in_years(batch.rows.days("model_year")), records.parts[0].described["model_year"]
    unread = Unread(batch.ledger)
    for each in sorted(unread.columns, key=lambda each: (not each.is_named(vocabulary.MODEL_YEAR), each.header)):
        if each.is_named(vocabulary.AGE_WHEN_BOUGHT) and each.holds_numbers and not each.is_named("month"):
            return entered - whole_column(batch.rows, each).numbers, each.header
        if _is_model_year(each, entered[unread.positions]):
            return in_years(whole_column(batch.rows, each).days), each.header
    return np.full(len(entered), np.nan), None


def _is_model_year(column: Profile, entered: Floats) -> bool:
    if column.is_named(vocabulary.MODEL_YEAR):
        return column.holds_times
    if column.is_named(_OTHER_YEARS) or not column.holds_years or column.different < 2:
        return False
    gap = (entered - in_years(column.days))[column.filled]
    return bool(np.mean(np.abs(gap) < _SHORT_GAP_YEARS - 1) >= _NEAR_SHARE and np.mean(gap < -_SHORT_GAP_YEARS) < 0.02)


def _name_those_marked(batch: Batch) -> None:
    for label in batch.ledger.records.labels:
        used = label.saying(vocabulary.USED)
        if used and any(value.lower() == "new" for value in label.values):
            fault = (
                f"is {used[0]!r} in column {label.header}, and is aged from its in-service date. Add its model year."
            )
            batch.flag("bought_used", label.has(batch.rows, used), "asset_id", fault)
