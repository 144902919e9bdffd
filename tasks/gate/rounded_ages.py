"""Whether the ages in `lifetimes` are rounded down, and to what."""

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.timeline import resolution, resolutions
from .ledger import Ledger


def rounding_steps(ledger: Ledger, asset_class: Ints, age: Floats, failed_at_entry: Bools) -> Floats:
    """For each record, sorted by class: the step to which its age is rounded down, or zero.

    Nothing fails in no time, so a failure at its entry age shows the rounding. It holds for the whole input,
    and a class with such a failure may be written more coarsely than the rest.
    """
    if not failed_at_entry.any():
        return np.zeros(len(age))
    own_step, is_telling = resolutions(age, asset_class)
    shows_rounding = np.bincount(asset_class, failed_at_entry) > 0
    steps = np.where(shows_rounding & is_telling, own_step, resolution(age))[asset_class]
    sizes = " or ".join(f"{step:.3g}" for step in np.unique(steps[failed_at_entry]))
    ledger.notes.assume(
        ledger.name,
        f"In {failed_at_entry.sum():,} of the failures the age equals the entry age, so ages are taken to be rounded "
        f"down: a failure at age n fell between n and n + {sizes}.",
    )
    return steps
