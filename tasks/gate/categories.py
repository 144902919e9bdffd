"""The kinds of work that the study file names."""

import numpy as np
import pyarrow.compute as pc

from ...solvers.arrays import Bools
from ..portfolio.arrow import distinct
from ..study.errors import InputError, did_you_mean
from .ledger import Ledger


def in_categories(ledger: Ledger, names: list[str], setting: str, role: str) -> Bools:
    """The rows whose category is one of `names`. `role` says in a word what the setting makes of them."""
    if not names:
        return np.zeros(len(ledger.alive), dtype=bool)
    if "category" not in ledger.records.given:
        raise InputError(
            f'inputs.maintenance has `{setting}` but no category column. Add columns = {{ category = "…" }}.'
        )
    words, position = distinct(pc.utf8_lower(ledger.records["category"]))
    held, wanted = words.to_pylist(), [" ".join(name.lower().split()) for name in names]
    for name in wanted:
        if name not in held:
            message = f"No work order has the {role} category {name!r}.{did_you_mean(name, held)}"
            ledger.notes.caution("unknown_category", ledger.name, message)
    return np.isin(held, wanted)[position]
