"""What the fit hands to the solvers: a model of each class, and arrays for its assets."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.special import ndtri

from ...solvers.arrays import Floats, Ints
from ...solvers.forecast import splines
from ...solvers.forecast.outlook import ClassForecast, Outlook
from ...solvers.fuzzy_numbers import credibility_quantile
from ..study.fuzzy_text import Figure

#: How many plausible sets of curves stand behind each range and `confidence`.
DRAWS = 64
#: No plausible curve lies further than a factor of 7 from the estimate, however little is known of that age.
_MOST_LOG_FACTOR = 2.0
_DIMENSIONS = {
    "own": 3, "running": 1, "salvage": 1, "misfit": 3, "price": 1, "rate": 1, "lifetime": 2, "young": 2,
    "running_curve": splines.SIZE, "salvage_curve": splines.SIZE,
}  # fmt: skip


class Draws:
    """Evenly spread random numbers, the same for every class and asset, so no answer depends on its neighbours."""

    def __init__(self, seed: int) -> None:
        from scipy.stats import qmc

        points = qmc.Sobol(sum(_DIMENSIONS.values()), rng=seed).random(DRAWS)
        points = (np.floor(points * DRAWS) + 0.5) / DRAWS
        self._shares = dict(
            zip(_DIMENSIONS, np.split(points, np.cumsum(list(_DIMENSIONS.values()))[:-1], axis=1), strict=True)
        )
        # So few draws in so many dimensions are correlated by chance, which would widen or narrow a range.
        self._whitened = {}
        for use in ("running_curve", "salvage_curve"):
            left, _, right = np.linalg.svd(self.normal(use), full_matrices=False)
            self._whitened[use] = left @ right * np.sqrt(DRAWS)

    def share(self, use: str) -> Floats:
        return self._shares[use][:, 0]

    def normal(self, use: str) -> Floats:
        return np.asarray(ndtri(self._shares[use]))

    def curve_factors(self, use: str, covariance: Floats, years: Floats) -> Floats:
        """Plausible ratios of a smooth curve to its estimate, shaped (draws, years)."""
        log_factors = self._whitened[use] @ splines.root_of(covariance) @ splines.basis(years).T
        return np.asarray(np.exp(np.clip(log_factors, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR)))

    def of(self, figure: Figure, use: str) -> Floats:
        """Values of a typed figure, by its credibility."""
        return credibility_quantile(np.array(figure.upper), self.share(use))


@dataclass(frozen=True)
class Curve:
    """By age 0…n: a share of the asset's scale if fitted, money if typed."""

    value: Floats
    draws: Floats
    """Shaped (draws, ages)."""
    points: Floats | None = None
    """If typed: its type-2 points, shaped (ages, 8)."""
    heights: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)


@dataclass(frozen=True)
class Failures:
    """A class's lifetime, as both failure models and the recommendation need it."""

    shape: float
    scale: float
    lifetime: Floats
    """A trapezoid."""
    chance: Curve
    """Of failing in each year of life, having reached it."""
    is_typed: bool
    note: str = ""


LOW, MEDIUM, HIGH = range(3)


@dataclass(frozen=True)
class Caveat:
    text: str
    ceiling: int
    """The highest `confidence_level` that it allows."""
    binds_rule: bool = False
    """It holds also for an asset that the owner's maximum age sends off, whatever its curves say."""


@dataclass(frozen=True)
class ClassModel:
    name: str
    max_age: int
    max_age_is_default: bool
    running: Curve
    salvage: Curve
    revenue: Curve | None
    typed: dict[str, Figure]
    """Its row in `classes`."""
    forecast: ClassForecast | None
    """Nothing if its curves are typed."""
    range_scores: Floats
    """The ends of a cost's range, by year ahead, as `solvers.forecast.ranges` scores them."""
    last_year: float
    price_drift: float
    advance: float | None
    """τ, if the history shows it."""
    failures: Failures | str
    """Or why there are none."""
    caveats: tuple[Caveat, ...] = ()
    asset_caveats: tuple[Caveat, ...] = ()
    """What each bit of `Assets.doubts` stands for."""

    @property
    def is_typed(self) -> bool:
        return self.forecast is None

    @property
    def ages(self) -> Ints:
        """Those that its curves cover."""
        return np.arange(len(self.running.value))


@dataclass(frozen=True)
class Assets:
    """Assets in service, of one class."""

    position: Ints
    """In the register."""
    ids: pa.Array
    lot: Floats
    """A seeded number from 0 to 1, which decides whether it is in a sample."""
    in_service_date: Any
    age: Ints
    price: Floats
    price_source: Ints
    price_doubt: Floats
    """The standard deviation of the log of an estimated price."""
    salvage_scale: Floats
    outlook: Outlook | None
    """Nothing if its class's curves are typed."""
    lean: Floats
    """By year ahead: the factor on the model's forecast that leaning on simple rules gives."""
    history_years: Floats
    doubts: Ints
    """Bits for `ClassModel.asset_caveats`."""
    is_average: bool = False
    """They stand for their class, and have no level of their own."""

    def __len__(self) -> int:
        return len(self.position)

    def __getitem__(self, rows: slice | Ints) -> "Assets":
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "is_average"}
        ids = values.pop("ids").take(np.arange(len(self))[rows])  # a pickled slice would hold all ids
        cut: dict[str, Any] = {name: None if value is None else value[rows] for name, value in values.items()}
        return replace(self, ids=ids, **cut)
