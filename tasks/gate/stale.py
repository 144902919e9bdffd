"""Cost records that end long before the review: the whole export's, or one class's."""

import numpy as np

from ...solvers.arrays import Bools
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.wording import counted
from .ledger import Ledger
from .totals import Totals

#: Years of silence, past which a class's records may have ended: one quiet year is never enough.
_CLASS_SILENT_YEARS = 1.0
#: A class's silence is no accident where its chance is below this.
_WONDER = 1e-5


def check_stale_history(totals: Totals) -> None:
    years = totals.register.now - totals.history.edges[-1]
    if years > 1 + 1e-6:
        message = f"The cost history ends {years:.1f} years before as_of. Export the later records, or set study.as_of."
        totals.ledger.about_table("stale_data", message, detail=f"its {_ends(years)}")


def check_stale_classes(ledger: Ledger, register: Register, history: History, filed: Bools, as_unknown: bool) -> None:
    """Name each class whose records end while the others' go on. `as_unknown` takes the later years out."""
    if ledger.notes.severity("stale_data") == "off":
        return
    code, years = register.asset_class, np.arange(filed.shape[1])
    first_members = np.searchsorted(code, np.arange(len(register.class_names)))
    silent_from = np.max(np.logical_or.reduceat(filed, first_members) * (years + 1), axis=1)
    is_silent = (silent_from > 0) & (history.edges[-1] - history.edges[silent_from] > _CLASS_SILENT_YEARS + 1e-6)
    if not is_silent.any():
        return
    # Only assets with a record count: the newer ones may be under warranty.
    records, is_later = filed.sum(axis=1), years >= silent_from[code, None]
    lived, lived_before = (
        np.bincount(code, history.exposure.sum(axis=1, where=part) * (records > 0)) for part in (True, ~is_later)
    )
    is_stale = is_silent & ((lived_before / np.maximum(lived, 1e-9)) ** np.bincount(code, records) < _WONDER)
    if as_unknown:
        history.exposure[is_later & is_stale[code, None]] = 0
    names, ends = [register.class_names[at] for at in np.flatnonzero(is_stale)], silent_from[is_stale]
    messages = [
        f"The cost records of class {name} end in {year}, while others go on. "
        f"The later years count as {'unknown' if as_unknown else 'free'}; add them to the export."
        for name, year in zip(names, history.first_name + ends - 1, strict=True)
    ]
    details = [f"its class's {_ends(ago)}" for ago in register.now - history.edges[ends]]
    ledger.about_classes("stale_data", names, messages, details)


def _ends(years: float) -> str:
    return f"cost history ends {counted(round(years), 'year')} before the review"
