"""An id that went to a new asset when the old one was retired."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats
from ..portfolio.timeline import DAY, as_days
from ..portfolio.wording import counted
from .ledger import Batch
from .repeats import codes, sharing

#: The old asset may stay on the books for so many years after the new one came.
_HANDOVER_YEARS = 0.25


@dataclass(frozen=True)
class Ids:
    """For each row of the register."""

    own: pa.ChunkedArray
    """An earlier holder's is "106 (until 2020-06-30)"."""
    predecessor: pa.ChunkedArray | None = None
    """The id of the asset that had the same one before it, or null."""


def own_ids(batch: Batch, start: Floats, end: Floats) -> Ids:
    ids = batch.rows.text("asset_id")
    rows = sharing(batch.alive, codes(ids))
    if not len(rows) or np.isnan(end[rows]).all():
        return Ids(ids)
    listed = pd.DataFrame(
        {"id": ids.take(rows).to_numpy(), "start": start[rows], "end": np.nan_to_num(end[rows], nan=np.inf)}
    )
    spells = listed.groupby(["id", "start"], as_index=False)["end"].max()
    next_start = spells.groupby("id")["start"].shift(-1)
    is_apart = next_start.isna() | (
        (spells["end"] <= next_start + _HANDOVER_YEARS) & (spells["start"] + _HANDOVER_YEARS < next_start)
    )
    is_earlier = next_start.notna() & is_apart.groupby(spells["id"]).transform("all")
    if not is_earlier.any():
        return Ids(ids)
    last_day = np.datetime_as_string(as_days(spells["end"][is_earlier].to_numpy() - DAY / 2), "D")
    spells["own"] = spells["id"].mask(is_earlier, spells["id"][is_earlier] + " (until " + last_day + ")")
    spells["predecessor"] = spells["own"].where(is_earlier).groupby(spells["id"]).shift()
    named = listed.merge(spells, on=["id", "start"], how="left", validate="many_to_one")
    batch.ledger.notes.assume(
        batch.ledger.name,
        f"{counted(int(is_earlier.sum()), 'retired asset')} handed on the id to a newer one. Records go to each by "
        f"date, and the older is named as in {spells['own'][is_earlier].iloc[0]!r}.",
    )
    mask = batch.mask(rows)
    own = pc.replace_with_mask(ids.combine_chunks(), mask, pa.array(named["own"], pa.string()))
    before = pc.replace_with_mask(pa.nulls(len(ids), pa.string()), mask, pa.array(named["predecessor"], pa.string()))
    return Ids(pa.chunked_array([own]), pa.chunked_array([before]))
