"""Where each asset stands on its curves, which are shaped (assets, ages 0…n)."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import ByRow, Floats, Ints


@dataclass(frozen=True)
class Ages(ByRow):
    now: Ints
    maximum: int
    """At which an asset must go."""
    last: int
    """That the curves reach."""
    horizon: int
    """Of the plan, in years."""

    @property
    def years_left(self) -> Ints:
        return np.maximum(self.maximum - self.now, 0)

    @property
    def lives(self) -> slice:
        """Of a curve: the lives that an asset may have."""
        return slice(1, self.maximum + 1)

    @property
    def years_ahead(self) -> int:
        """As far as any decision looks."""
        return max(self.maximum, self.horizon + 1)

    def ahead(self, count: int, start: int = 0) -> Ints:
        """`count` ages of each asset, from `start` years after today."""
        return np.asarray(np.minimum(self.now[:, None] + np.arange(start, start + count), self.last))

    def along(self, curve: Floats, count: int, start: int = 0) -> Floats:
        """Each asset's curve at those ages."""
        return at_ages(curve, self.ahead(count, start))

    def today(self, curve: Floats) -> Floats:
        return self.along(curve, 1)[:, 0]

    def next_year(self, curve: Floats) -> Floats:
        return self.along(curve, 1, 1)[:, 0]


def at_ages(curve: Floats, ages: Ints) -> Floats:
    """`ages` is shaped (assets, any), or (any,) for all."""
    if ages.ndim > 1 and not any(curve.strides):  # one figure throughout
        return np.broadcast_to(curve[:1, :1], ages.shape)
    return curve[:, ages] if ages.ndim == 1 else curve.take(ages + curve.shape[1] * np.arange(len(curve))[:, None])
