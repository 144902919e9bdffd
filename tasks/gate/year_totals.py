"""Each input's amounts by year, as written, to hold against the owner's ledger."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow as pa

from ..ingest.dates import Precision
from ..schema.run_tables import InputTotals
from ..study import limits
from ..study.settings import HistorySource
from .ledger import Ledger

#: Amounts are added as whole numbers of this fraction, so that their order cannot matter.
_UNITS = 10_000
_NO_YEAR = 9999


def year_totals(ledger: Ledger) -> pa.Table | None:
    """None for an input with no amounts that add up."""
    amount, source = (
        next((n for n in ("cost", "usage", "value") if n in ledger.records.given), None),
        ledger.records.source,
    )
    if amount is None:
        return None
    first_month = (source.fiscal_year_start_month if isinstance(source, HistorySource) else None) or 1
    totals: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(4))
    for batch in ledger.batches():
        position, different = pd.factorize(batch.rows.when().view(np.int64))
        days = different.view("datetime64[s]")
        months = days.astype("datetime64[M]").astype(np.int64)
        calendar_year = np.where(np.isnat(days), _NO_YEAR, months // 12 + 1970)[position]
        is_late = ((months % 12 >= first_month - 1) & ~np.isnat(days) & (first_month > 1))[position]
        is_dated = ~np.isnat(batch.rows.days("date")) & (batch.rows.precision("date") < Precision.YEAR)
        year, values = calendar_year + (is_late & is_dated), batch.rows.numbers(amount)
        units = np.round(np.where(np.abs(values) <= limits.MONEY, values, 0) * _UNITS)
        alive, rejected = batch.alive, batch.rejected
        sums = np.array(
            [np.bincount(year, w) for w in (alive, units * alive, units * rejected, units * ~(alive | rejected))]
        )
        for each in np.flatnonzero(np.bincount(year)).tolist():
            totals[each] += sums[:, each]
    years = np.array(sorted(totals), dtype=float)
    rows, used, set_aside, left_out = np.array([totals[int(year)] for year in years]).reshape(-1, 4).T
    return InputTotals(
        table=ledger.name,
        column=amount,
        year=np.where(years == _NO_YEAR, np.nan, years),
        rows_used=rows,
        used=used / _UNITS,
        set_aside=set_aside / _UNITS,
        left_out=left_out / _UNITS,
    ).to_arrow()
