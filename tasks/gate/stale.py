"""Cost records that end long before the review: the whole export's, or one class's."""

import numpy as np

from ...solvers.arrays import Bools
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.wording import counted
from .ledger import Ledger

#: Years of silence, past which a class's records may have ended: one quiet year is never enough.
_CLASS_SILENT_YEARS = 1.0
#: A class's silence is no accident where its chance is below this.
_WONDER = 1e-5


def check_stale_history(ledger: Ledger, history: History, now: float) -> None:
    years = now - history.edges[-1]
    if years > 1 + 1e-6:
        message = f"The cost history ends {years:.1f} years before as_of. Export the later records, or set study.as_of."
        ledger.about_table("stale_data", message, detail=f"its {_ends(years)}")


def check_stale_classes(ledger: Ledger, register: Register, history: History, filed: Bools, as_unknown: bool) -> None:
    """Name each class whose records end while the others' go on. `as_unknown` takes the later years out."""
    if ledger.notes.severity("stale_data") == "off":
        return
    for code, name in enumerate(register.class_names):
        members = register.members(code)
        records = filed[members].sum(axis=0)
        if not records.any():
            continue
        silent_from = int(np.flatnonzero(records)[-1]) + 1
        if history.edges[-1] - history.edges[silent_from] <= _CLASS_SILENT_YEARS + 1e-6:
            continue
        # Only assets with a record count: the newer ones may be under warranty.
        years = history.exposure[members][filed[members].any(axis=1)].sum(axis=0)
        share_before = years[:silent_from].sum() / max(years.sum(), 1e-9)
        if share_before ** records.sum() >= _WONDER:
            continue
        if as_unknown:
            history.exposure[members, silent_from:] = 0
        message = (
            f"The cost records of class {name} end in {history.first_name + silent_from - 1}, while others go on. "
            f"The later years count as {'unknown' if as_unknown else 'free'}; add them to the export."
        )
        detail = f"its class's {_ends(register.now - history.edges[silent_from])}"
        ledger.about_table("stale_data", message, asset_class=name, detail=detail)


def _ends(years: float) -> str:
    return f"cost history ends {counted(round(years), 'year')} before the review"
