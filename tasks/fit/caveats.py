"""What an answer rests on that its ranges cannot measure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, ByRow, Ints

LOW, MEDIUM, HIGH = range(3)


@dataclass(frozen=True)
class Caveat:
    text: str
    ceiling: int
    """The highest `confidence_level` that it allows."""
    binds_rule: bool = False
    """It holds also for an asset that the owner's maximum age sends off, whatever its curves say."""


@dataclass(frozen=True)
class Caveats(ByRow):
    """A list of caveats for each class, or each asset. Most share a few lists, so each is held once."""

    lists: tuple[tuple[Caveat, ...], ...]
    index: Ints
    """By row: which of `lists` it has."""

    @staticmethod
    def none(rows: int) -> "Caveats":
        return Caveats(((),), np.zeros(rows, dtype=int))

    def adding(self, caveat: Caveat, holds: Bools) -> "Caveats":
        return self.then(Caveats(((), (caveat,)), holds.astype(int))) if holds.any() else self

    def adding_own(self, rows: Ints, caveats: Sequence[Caveat]) -> "Caveats":
        """One for each of `rows`."""
        index = np.zeros_like(self.index)
        index[rows] = np.arange(1, len(rows) + 1)
        return self.then(Caveats(((), *((caveat,) for caveat in caveats)), index))

    def then(self, later: "Caveats") -> "Caveats":
        """Each row's list, followed by its list in `later`."""
        pairs, pair = np.unique(self.index * len(later.lists) + later.index, return_inverse=True)
        joined = [
            tuple(dict.fromkeys(self.lists[first] + later.lists[second]))
            for first, second in zip(*np.divmod(pairs, len(later.lists)), strict=True)
        ]
        places = {held: place for place, held in enumerate(dict.fromkeys(joined))}
        return Caveats(tuple(places), np.array([places[held] for held in joined], dtype=int)[pair])

    def hold(self, caveat: Caveat) -> Bools:
        return np.array([caveat in held for held in self.lists], dtype=bool)[self.index]

    def texts(self) -> pa.Array:
        texts = ["; ".join(dict.fromkeys(caveat.text for caveat in held)) or None for held in self.lists]
        return pa.array(texts, pa.string()).take(self.index)

    def ceilings(self, on_rule: bool = False) -> Ints:
        """The highest level that each row's list allows. `on_rule` counts only those that bind a rule's answer."""
        ceilings = [min((c.ceiling for c in held if c.binds_rule or not on_rule), default=HIGH) for held in self.lists]
        return np.array(ceilings, dtype=int)[self.index]
