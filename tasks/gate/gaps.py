"""Time and assets that an export lacks. Their cost is unknown, which is not the same as zero."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.wording import counted, sentence
from .dating import Entries
from .ledger import Ledger

#: No record at all is taken for a gap in the export where its chance is below this.
_WONDER = 0.002
#: Where more than this share of asset-years have no record, the records are of rare breaks.
_RARE_BREAKS = 0.9


def missing_years(ledger: Ledger, history: History, count: Ints) -> Bools:
    """Years with far fewer records than the assets then in service would give."""
    records, years = count.sum(axis=0), history.exposure.sum(axis=0, where=count.any(axis=1, keepdims=True))
    rate = records / np.maximum(years, 1e-9)
    order = np.argsort(rate)
    usual = rate[order][np.searchsorted(np.cumsum(records[order]), records.sum() / 2)]  # the rate of the median record
    is_whole = history.exposure > 0.99
    empty_inside = (
        (records == 0)
        & (usual * years >= 0.9)
        & (np.count_nonzero(is_whole & (count > 0)) / max(int(is_whole.sum()), 1) > 0.7)
    )
    missing = ((rate < 0.08 * usual) & (usual * years >= 8)) | empty_inside
    if ledger.notes.severity("missing_year") == "off":
        return np.zeros(len(missing), dtype=bool)
    if missing.any():
        names = [str(history.first_name + at) for at in np.flatnonzero(missing)]
        listed = ", ".join(names) if len(names) <= 6 else f"{len(names)} years from {names[0]} to {names[-1]}"
        message = (
            f"The history has {counted(int(records[missing].sum()), 'record')} for {listed}, far fewer than for "
            "other years."
        )
        ledger.about_table(
            "missing_year", f"{message} That time counts as unknown; add what is missing from the export."
        )
    return np.asarray(missing)


def missing_months(entries: Entries, history: History) -> None:
    """Months with no record, though the same month of other years has many: one of the monthly exports is absent."""
    ledger, rows = entries.ledger, entries.rows_by_date()
    dates = (rows > 0) & (entries.calendar.half_span < 0.05)
    time = entries.calendar.time[dates]
    years = history.exposure.shape[1]
    if not len(time) or ledger.notes.severity("missing_year") == "off":
        return
    count = np.bincount(
        np.clip((time - history.first_year) * 12, 0, 12 * years - 1).astype(int), rows[dates], minlength=12 * years
    ).reshape(years, 12)
    starts = history.first_year + np.arange(12 * years).reshape(years, 12) / 12
    inside = (
        (starts > history.edges[0] - 1e-6)
        & (starts + 1 / 12 < history.edges[-1] + 1e-6)
        & (history.exposure.sum(axis=0) > 0)[:, None]
    )
    usual = np.minimum(np.median(count, axis=0), np.median(count, axis=1)[:, None])
    missing = inside & (count == 0) & (usual >= 15)
    if missing.any():
        history.exposure[:] *= 1 - missing.sum(axis=1) / 12 / np.maximum(np.diff(history.edges), 1e-9)
        months = ", ".join(f"{int(t + 1e-6)}-{round(t * 12) % 12 + 1:02}" for t in starts[missing])
        ledger.about_table(
            "missing_year",
            f"The history has no record for {months}. That time counts as unknown; add the missing export.",
        )


def absent_assets(ledger: Ledger, register: Register, history: History, count: Ints) -> None:
    """An asset with no record at all, where that would be a wonder, is missing from the export."""
    years, has_records = history.exposure.sum(axis=1), count.any(axis=1)
    quiet_years = np.sum(history.exposure, axis=1, where=count == 0)
    code, classes = register.asset_class, len(register.class_names)
    lived = np.bincount(code, years * has_records, classes)
    quiet_share = np.bincount(code, quiet_years * has_records, classes) / np.maximum(lived, 1e-9)
    is_wonder = (quiet_share[code] ** years < _WONDER) & (years > 0.75)

    # A class with no record at all is absent too, unless breaks are so rare that it may have had none.
    in_recorded_class = (lived > 0)[code]
    quiet_elsewhere = quiet_years[in_recorded_class].sum() / max(years[in_recorded_class].sum(), 1e-9)
    may_be_chance = (quiet_elsewhere > _RARE_BREAKS) & (quiet_elsewhere ** np.bincount(code, years, classes) >= _WONDER)
    absent = np.where(in_recorded_class, is_wonder, ~may_be_chance[code]) & ~has_records & (years > 0)
    if ledger.notes.severity("no_history") == "off" or not absent.any():
        return
    history.exposure[absent] = 0
    ids = register.ids.filter(pa.array(absent))
    messages = sentence(
        "Asset ",
        ids,
        " has no cost record, though its like have many. Its cost counts as unknown; check its id in the export.",
    )
    ledger.about_assets("no_history", ids, messages, "No cost record")
