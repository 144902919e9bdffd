"""The result of fitting a portfolio."""

from dataclasses import dataclass

import pyarrow as pa

from ...solvers.arrays import Floats, Ints, Texts
from ..schema.fit_tables import ClassSummary
from .draws import Draws
from .fleet import Assets, Fleet
from .money import Money
from .past import Past


@dataclass(frozen=True)
class Unjudged:
    """Assets in service that get no answer."""

    position: Ints
    """In the register."""
    reason: Texts


@dataclass(frozen=True)
class Observed:
    """By class and year of life: the mean cost on record for a typical asset, and the asset-years behind it."""

    running_cost: Floats
    years: Floats


@dataclass(frozen=True)
class Fitted:
    money: Money
    draws: Draws
    fleet: Fleet
    """In the order of the classes."""
    typical_assets: Assets
    """For each class, one new asset of median price at the mean workload."""
    summary: ClassSummary
    """With the columns that are known so far."""
    observed: Observed
    unjudged: Unjudged
    tables: dict[str, pa.Table]
    """The result tables that are known before any asset is solved."""
    past: Past | None
    """The history that the costs were fitted to, until the check has had it."""

    @property
    def typical(self) -> Fleet:
        return Fleet(self.fleet.classes, self.typical_assets)
