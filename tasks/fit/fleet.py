"""What the fit hands to the solvers: arrays by class, and arrays by asset."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...solvers.arrays import Bools, ByRow, Floats, Ints, Selector, Texts
from ...solvers.forecast.outlook import ClassForecast, Outlook
from ...solvers.forecast.rates import Rates
from ...solvers.forecast.resale import Resale
from .caveats import Caveat, Caveats
from .duty import Duty
from .failures import Failures
from .options import Options
from .typed import Typed


@dataclass(frozen=True)
class Classes(ByRow):
    code: Ints
    """In the register."""
    name: Texts
    family: Ints
    """Classes of one family can be solved in one array. They share the next two, and the kind of their curves."""
    max_age: Ints
    last_age: Ints
    """That their curves must reach."""
    max_age_is_default: Bools
    typed: Typed
    typed_curves: NDArray[np.object_]
    """Its `TypedCurves`, or None."""
    is_typed: Bools
    forecast: ClassForecast | None
    """Nothing if no costs were fitted. It does not hold for a class with typed curves, nor does the next."""
    resale: Resale | None
    range_scores: Floats
    """The ends of a cost's range, by year ahead, as `solvers.forecast.ranges` scores them."""
    last_year: Floats
    """Of life, in its history."""
    price_drift: Floats
    advance: Floats
    """τ, or NaN if the history does not show it."""
    failures: Failures
    downtime: Rates
    fuel: Rates
    options: Options
    depreciation: NDArray[np.object_]
    """Its `Scheme`, or None where there is no tax."""
    owner_life: Floats
    """The age at which its retired assets went. NaN where too few have."""
    caveats: Caveats

    def __len__(self) -> int:
        return len(self.code)


@dataclass(frozen=True)
class Assets(ByRow):
    """Assets in service."""

    position: Ints
    """In the register."""
    ids: pa.Array
    asset_class: Ints
    """Its row in `Classes`."""
    lot: Floats
    """A seeded number from 0 to 1, which decides whether it is in a sample."""
    in_service_date: NDArray[np.datetime64]
    age: Ints
    price: Floats
    price_source: Ints
    price_doubt: Floats
    """The standard deviation of the log of an estimated price."""
    salvage_scale: Floats
    """What its class's resale curve is multiplied by."""
    outlook: Outlook | None
    lean: Floats
    """By year ahead: the factor on the model's forecast that leaning on simple rules gives."""
    history_years: Floats
    duty: Duty
    caveats: Caveats
    is_average: bool = False
    """They stand for their classes, and have no level of their own."""

    def __len__(self) -> int:
        return len(self.position)

    def __getitem__(self, rows: Selector) -> "Assets":
        # A slice of the ids would hold them all when it is pickled.
        picked = np.arange(*rows.indices(len(self))) if isinstance(rows, slice) else np.arange(len(self))[rows]
        return replace(super().__getitem__(rows), ids=self.ids.take(picked))


@dataclass(frozen=True)
class Fleet:
    """Assets, with their classes and no other."""

    classes: Classes
    assets: Assets

    def __len__(self) -> int:
        return len(self.assets)

    def __getitem__(self, rows: Selector) -> "Fleet":
        assets = self.assets[rows]
        kept, of = np.unique(assets.asset_class, return_inverse=True)
        outlook = assets.outlook and replace(assets.outlook, asset_class=of)
        return Fleet(self.classes[kept], replace(assets, asset_class=of, outlook=outlook))

    def with_class_caveat(self, caveat: Caveat, holds: Bools) -> "Fleet":
        return replace(self, classes=replace(self.classes, caveats=self.classes.caveats.adding(caveat, holds)))

    def with_asset_caveat(self, caveat: Caveat, holds: Bools) -> "Fleet":
        return replace(self, assets=replace(self.assets, caveats=self.assets.caveats.adding(caveat, holds)))

    @property
    def class_sizes(self) -> Ints:
        return np.bincount(self.assets.asset_class, minlength=len(self.classes))

    @property
    def class_names(self) -> pa.Array:
        """By asset."""
        return pa.array(self.classes.name, pa.string()).take(self.assets.asset_class)
