"""Whether the ages in `lifetimes` are rounded down, and to what."""

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from .findings import Ledger

#: The steps in which ages are written, in years, coarsest first, each with how far an age may lie from a multiple.
#: A month is written to two decimals or more.
_STEPS = ((1.0, 1e-6), (0.5, 1e-6), (0.25, 1e-6), (0.1, 1e-6), (1 / 12, 0.004), (0.01, 1e-6))
_DAY = 1 / 365
#: Ages may come in bands of this many years.
_BAND = 5.0
#: With fewer different ages, a coarse step may be chance.
_TELLING_AGES = 5


def resolution(age: Floats) -> float:
    """The coarsest step of which all ages are multiples."""
    ages = np.unique(age)
    steps = ((_BAND, 1e-6), *_STEPS) if len(ages) >= _TELLING_AGES else _STEPS
    return next((step for step, slack in steps if np.all(np.abs(ages - step * np.round(ages / step)) <= slack)), _DAY)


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
        if len(np.unique(age[members])) >= _TELLING_AGES:
            steps[members] = resolution(age[members])
    sizes = " or ".join(f"{step:.3g}" for step in np.unique(steps[failed_at_entry]))
    ledger.findings.assume(
        ledger.name,
        f"In {failed_at_entry.sum():,} of the failures the age equals the entry age, so ages are taken to be rounded "
        f"down: a failure at age n fell between n and n + {sizes}.",
    )
    return steps
