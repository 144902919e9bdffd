"""What the fit hands to the solvers: a model of each class, and arrays for its assets."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.special import ndtri

from ...solvers.arrays import Floats, Ints
from ...solvers.fuzzy_numbers import credibility_quantile
from ..fuzzy_text import Figure

#: How many plausible sets of curves stand behind each range and `confidence`.
DRAWS = 64
_DIMENSIONS = {
    "own": 2, "running": 4, "running_form": 1, "salvage": 2, "salvage_form": 1, "beyond": 2, "misfit": 3, "young": 2,
    "price": 1, "rate": 1, "lifetime": 2,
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

    def share(self, use: str) -> Floats:
        return self._shares[use][:, 0]

    def normal(self, use: str) -> Floats:
        return np.asarray(ndtri(self._shares[use]))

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


@dataclass(frozen=True)
class Caveat:
    text: str
    ceiling: int
    """The highest `confidence_level` that it allows: 0 low, 1 medium."""


@dataclass(frozen=True)
class ClassModel:
    name: str
    max_age: int
    running: Curve
    salvage: Curve
    revenue: Curve | None
    typed: dict[str, Figure]
    """Its row in `classes`."""
    tilt: Floats
    """By age: what an asset's own slope multiplies."""
    last_year: float
    price_drift: float
    advance: float | None
    """τ, if the history shows it."""
    failures: Failures | str
    """Or why there are none."""
    caveats: list[Caveat] = field(default_factory=list)

    @property
    def is_typed(self) -> bool:
        return self.running.points is not None


@dataclass(frozen=True)
class Assets:
    """Assets in service, of one class. An asset's running cost is the class's curve times

    cost_scale · exp(level + slope·tilt + the quadratic term · tilt²)
    """

    position: Ints
    """In the register."""
    ids: pa.Array
    in_service_date: Any
    age: Ints
    price: Floats
    price_source: Ints
    cost_scale: Floats
    salvage_scale: Floats
    own: Floats
    """Shaped (assets, 3): level, slope and quadratic term."""
    own_covariance: Floats
    """Of level and slope."""
    seen_at: Ints
    """The year of life in the middle of its history."""
    credibility: Floats
    """How far its own history, and not its class, sets its level there."""
    dispersion: Floats
    """φ of `solvers.shrinkage`, at its workload: how much its single years scatter."""
    history_years: Floats
    doubts: Ints
    """Bits for `ASSET_CAVEATS`."""

    def __len__(self) -> int:
        return len(self.position)

    def __getitem__(self, rows: slice) -> "Assets":
        values = {f.name: getattr(self, f.name)[rows] for f in fields(self)}
        return Assets(**values | {"ids": pa.concat_arrays([values["ids"]])})  # a pickled slice would hold all ids


ASSET_CAVEATS = (
    Caveat("its price is far from its class's", 0),
    Caveat("one of its costs looks wrong", 0),
    Caveat("its price is unknown", 1),
    Caveat("it has no cost history of its own", 1),
    Caveat("it looks dear on under two years of history", 0),
)
