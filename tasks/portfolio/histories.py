"""What is on record of the assets: costs and use by year, rebuilds, sales and lifetimes."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class History:
    """Arrays shaped (assets, years). A year may be fiscal."""

    edges: Floats
    """The bounds of the years, cut to the span that the records cover."""
    first_year: float
    """Where the first year would begin, uncut."""
    amount: Floats
    exposure: Floats
    """Years of service that the amount stands for. Zero means unknown."""
    opening: Floats | None = None
    """For meter readings, by asset: its use before its first reading. NaN where that is unknown or in `amount`."""
    last_reading: tuple[Floats, Floats] | None = None
    """For meter readings, by asset: the time and the figure of its last."""

    @property
    def first_name(self) -> int:
        """The number of the first year. A fiscal year is named for its end."""
        return int(np.ceil(self.first_year - 1e-9))

    def ages(self, start: Floats) -> Floats:
        """The age, at the end of each year, of assets that entered service at `start`."""
        return np.asarray(self.edges[1:] - start[:, None])

    def year_of(self, time: Floats) -> Ints:
        """The position of the year that holds each time, or of the nearest."""
        return np.searchsorted(self.edges[1:-1], time, side="right")


@dataclass(frozen=True)
class Rebuilds:
    """One entry for each rebuild, sorted by asset and time."""

    asset: Ints
    """A position in the register."""
    time: Floats
    """Of its largest order, in years."""


@dataclass(frozen=True)
class Sales:
    asset_class: Ints
    asset: Ints
    """Negative where the asset is not in the register."""
    age: Floats
    time: Floats
    value: Floats
    purchase_cost: Floats
    """NaN where it is not known."""


@dataclass(frozen=True)
class Lifetimes:
    asset_class: Ints
    age: Floats
    failed: Bools
    entry_age: Floats
    step: Floats
    """Ages are rounded down to this many years, the same for a whole class. Zero where they are taken as exact."""
