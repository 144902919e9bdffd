"""Time and assets that an export lacks. Their cost is unknown, which is not the same as zero."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from ..wording import counted, sentence
from .findings import Ledger
from .periods import Dated, History
from .register import Register


def missing_years(ledger: Ledger, history: History, count: Ints) -> Bools:
    """Years with far fewer records than the assets then in service would give."""
    records, years = count.sum(axis=0), history.exposure[count.any(axis=1)].sum(axis=0)
    rate = records / np.maximum(years, 1e-9)
    order = np.argsort(rate)
    usual = rate[order][np.searchsorted(np.cumsum(records[order]), records.sum() / 2)]  # the rate of the median record
    empty_inside = (
        (records == 0)
        & (usual * years >= 0.9)
        & (np.mean(count[history.exposure > 0.99] > 0 if (history.exposure > 0.99).any() else 0) > 0.7)
    )
    missing = ((rate < 0.08 * usual) & (usual * years >= 8)) | empty_inside
    if ledger.findings.severity("missing_year") == "off":
        return np.zeros(len(missing), dtype=bool)
    if missing.any():
        names = [str(history.first_name + at) for at in np.flatnonzero(missing)]
        listed = ", ".join(names) if len(names) <= 6 else f"{len(names)} years from {names[0]} to {names[-1]}"
        message = (
            f"The history has {counted(int(records[missing].sum()), 'record')} for {listed}, far fewer than for "
            "other years."
        )
        ledger.findings.about_table(
            "missing_year", ledger.name, f"{message} That time counts as unknown; add what is missing from the export."
        )
    return np.asarray(missing)


def missing_months(ledger: Ledger, dated: Dated, history: History) -> None:
    """Months with no record, though the same month of other years has many: one of the monthly exports is absent."""
    time = dated.time[ledger.alive & (dated.half_span < 0.05)]
    years = history.exposure.shape[1]
    if not len(time) or ledger.findings.severity("missing_year") == "off":
        return
    count = np.bincount(
        np.clip((time - history.first_year) * 12, 0, 12 * years - 1).astype(int), minlength=12 * years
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
        ledger.findings.about_table(
            "missing_year",
            ledger.name,
            f"The history has no record for {months}. That time counts as unknown; add the missing export.",
        )


def absent_assets(ledger: Ledger, register: Register, history: History, count: Ints) -> None:
    """An asset with no record at all, where that would be a wonder, is missing from the export."""
    years, has_records = history.exposure.sum(axis=1), count.sum(axis=1) > 0
    classes = len(register.class_names)
    observed = history.exposure * has_records[:, None]
    lived = np.bincount(register.asset_class, observed.sum(axis=1), classes)
    quiet = np.bincount(register.asset_class, (observed * (count == 0)).sum(axis=1), classes) / np.maximum(lived, 1e-9)
    absent = (
        ~has_records
        & (years > 0)
        & ((quiet[register.asset_class] ** years < 0.002) & (years > 0.75) | (lived == 0)[register.asset_class])
    )
    severity = ledger.findings.severity("no_history")
    if severity == "off" or not absent.any():
        return
    history.exposure[absent] = 0
    ids = register.ids.filter(pa.array(absent))
    message = sentence(
        "Asset ",
        ids,
        " has no cost record, though its like have many. Its cost counts as unknown; check its id in the export.",
    )
    ledger.findings.add(
        len(ids), severity=severity, table=ledger.name, asset_id=ids, rule="no_history", effect="kept", message=message
    )
    if severity == "error":
        ledger.findings.about_table("no_history", ledger.name, f"No cost record for {counted(len(ids), 'asset')}.")
