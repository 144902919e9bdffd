"""The result of fitting a portfolio."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from .model import Assets, Caveat, ClassModel, Draws
from .money import Money
from .past import Past

#: The bits of `Assets.doubts`, with two to spare for the solve step.
_MOST_ASSET_CAVEATS = 60


@dataclass(frozen=True)
class FittedClass:
    code: int
    """In the register."""
    model: ClassModel
    assets: Assets
    typical: Assets
    """One new asset of median price, at the mean workload."""
    observed: dict[str, Any]
    """The columns of `cost_curves` that show the data, by age 0…n."""
    summary: dict[str, Any]
    """The columns of `class_summary` that the fit knows."""

    def with_caveats(self, *caveats: Caveat) -> "FittedClass":
        return replace(self, model=replace(self.model, caveats=tuple(dict.fromkeys((*self.model.caveats, *caveats)))))

    def with_doubt(self, caveat: Caveat, holds: Bools) -> "FittedClass":
        """With a caveat on some of its assets."""
        known = self.model.asset_caveats
        if not holds.any() or (caveat not in known and len(known) == _MOST_ASSET_CAVEATS):
            return self
        known = known if caveat in known else (*known, caveat)
        doubts = self.assets.doubts | holds.astype(np.int64) << known.index(caveat)
        return replace(self, model=replace(self.model, asset_caveats=known), assets=replace(self.assets, doubts=doubts))


@dataclass(frozen=True)
class Fitted:
    money: Money
    draws: Draws
    classes: list[FittedClass]
    unjudged: list[tuple[Ints, str]]
    """Register positions that get no answer, and why."""
    tables: dict[str, pa.Table]
    """The result tables that are known before any asset is solved."""
    past: Past | None
    """The history that the costs were fitted to, until the check has had it."""
