"""A register that lists its assets anew each year."""

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ..ingest.dates import Precision
from ..portfolio.timeline import DAY, in_years
from ..study.settings import RegisterSource
from .ledger import Batch
from .repeats import codes

#: By precision: from the day that stands for a period to its end, in years.
_TO_END = np.array([DAY, 1 / 24, 1 / 8, 0.5, 0.5])


def latest_snapshots(batch: Batch, end: Floats, now: float) -> tuple[Floats, Floats]:
    """Keep each asset's last row. Gives each row's end of service, and its price as `price_from` says."""
    held, source = batch.rows, batch.ledger.records.source
    assert isinstance(source, RegisterSource)
    price, precision = held.numbers("purchase_cost"), held.precision("snapshot_date")
    time = in_years(held.days("snapshot_date"))
    batch.flag("missing_value", np.isnan(time), "snapshot_date", "is blank. Fill it in.")
    is_later = np.where(precision >= Precision.YEAR, np.floor(time), time) >= now
    batch.leave_out(is_later, "after as_of")
    rows = pd.DataFrame({"asset": codes(held.text("asset_id")), "time": np.where(is_later, np.nan, time)})
    rows["usable"], rows["price"] = rows["time"].where(batch.alive), np.where(batch.alive & (price > 0), price, np.nan)
    by_asset = rows.sort_values(["time", "price"]).groupby("asset")
    last_seen, last_usable = (by_asset[name].transform("max").sort_index().to_numpy() for name in ("time", "usable"))
    own_price = by_asset["price"].transform(source.price_from).sort_index().to_numpy()
    batch.leave_out(time < last_usable, "an earlier snapshot")
    has_left = last_seen < rows["time"].max()
    if count := int(np.sum(has_left & batch.alive & np.isnan(end))):
        batch.ledger.notes.assume(
            batch.ledger.name,
            f"The register lists its assets anew for each {batch.ledger.records.parts[0].described['snapshot_date']}. "
            f"Those that are no longer listed ({count:,}) are taken to have left after their last listing.",
        )
    # Two rows for one snapshot are still held against each other.
    is_twice = rows.duplicated(["asset", "time"], keep=False).to_numpy()
    return np.where(np.isnan(end) & has_left, last_seen + _TO_END[precision], end), np.where(is_twice, price, own_price)
