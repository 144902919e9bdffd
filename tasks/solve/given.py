"""What is known of some assets of one family before any model runs. Each model takes the parts that it needs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Ints
from ..fit.curves import ClassCurves, expected_curves
from ..fit.fleet import Fleet
from .ages import Ages
from .costs import costs_of
from .decision import Decision, decide
from .economy import Economy
from .offers import Basis
from .taxes import Tax

#: Assets × ages in a batch. With fewer, threads wait on each other; with more, the draws take too much memory.
_BATCH_CELLS = 250_000
#: A class's drawn curves take the memory of about this many assets.
_ASSETS_PER_CLASS = 12
#: A class with this many assets has batches to itself, in which its curves need not be looked up for each asset.
_LARGE_CLASS = 500


@dataclass(frozen=True)
class Given(Basis):
    curves: ClassCurves
    decision: Decision

    @staticmethod
    def of(fleet: Fleet, economy: Economy) -> "Given":
        classes, curves, tax = fleet.classes, expected_curves(fleet.classes), Tax.of(fleet, economy)
        ages = Ages(fleet.assets.age, int(classes.max_age[0]), int(classes.last_age[0]), economy.study.horizon_years)
        basis = Basis(fleet, ages, costs_of(fleet, curves, ages, economy, tax), tax, economy)
        return Given(**vars(basis), curves=curves, decision=decide(basis))


def batches(fleet: Fleet) -> Iterator[Ints]:
    """The rows of each batch. It holds one family, and as many of its classes as fit."""
    classes, of = fleet.classes, fleet.assets.asset_class
    is_large = fleet.class_sizes >= _LARGE_CLASS
    group = np.where(is_large, -1 - np.arange(len(classes)), classes.family)
    for first in np.sort(np.unique(group, return_index=True)[1]):
        rows = np.flatnonzero(group[of] == group[first])
        opens_class = np.diff(of[rows], prepend=-1) != 0
        cells = np.cumsum(1 + _ASSETS_PER_CLASS * opens_class) * classes.last_age[first]
        count = cells[-1] // _BATCH_CELLS + 1
        yield from np.split(rows, np.flatnonzero(np.diff(cells * count // (cells[-1] + 1))) + 1)
