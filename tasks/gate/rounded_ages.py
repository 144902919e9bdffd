"""Whether the ages in `lifetimes` are rounded down, and to what."""

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.timeline import TELLING_AGES, resolution
from .ledger import Ledger


def rounding_steps(ledger: Ledger, asset_class: Ints, age: Floats, failed_at_entry: Bools) -> Floats:
    """For each record, sorted by class: the step to which its age is rounded down, or zero.

    Nothing fails in no time, so a failure at its entry age shows the rounding. It holds for the whole input,
    and a class with such a failure may be written more coarsely than the rest.
    """
    steps = np.zeros(len(age))
    if not failed_at_entry.any():
        return steps
    steps[:] = resolution(age)
    for code in np.unique(asset_class[failed_at_entry]):
        members = slice(*np.searchsorted(asset_class, [code, code + 1]))
        if len(np.unique(age[members])) >= TELLING_AGES:
            steps[members] = resolution(age[members])
    sizes = " or ".join(f"{step:.3g}" for step in np.unique(steps[failed_at_entry]))
    ledger.notes.assume(
        ledger.name,
        f"In {failed_at_entry.sum():,} of the failures the age equals the entry age, so ages are taken to be rounded "
        f"down: a failure at age n fell between n and n + {sizes}.",
    )
    return steps
