"""Observations by asset and period, and ways to make a large set small."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ...solvers.arrays import Floats, Ints

#: Up to this many assets are fitted one by one. More are merged with their like.
FITTED_SINGLY = 1500


@dataclass(frozen=True)
class Sample:
    """Arrays shaped (assets, periods). A period that was not observed has exposure zero."""

    years: Floats
    """The year of life n, which is the age in the middle of the period plus a half."""
    rate: Floats
    """As a share of the price."""
    exposure: Floats
    entry_age: Floats
    """One per asset: its age when its record begins."""
    count: Floats
    """One per asset: how many real assets it is the mean of."""

    def __len__(self) -> int:
        return len(self.count)

    def take(self, rows: slice | Ints) -> "Sample":
        return Sample(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def weight(self) -> Floats:
        return np.asarray(self.exposure * self.count[:, None])

    def mean(self, values: Floats) -> float:
        return float(np.sum(values * self.weight) / np.sum(self.weight))

    def spaced(self, most: int) -> "Sample":
        """At most `most` assets, evenly spaced."""
        return self if len(self) <= most else self.take(np.linspace(0, len(self) - 1, most).astype(int))

    def merged(self) -> "Sample":
        """Assets seen over the same periods at the same half-year of age become one, which loses next to nothing."""
        if len(self) <= FITTED_SINGLY:
            return self
        seen, periods = self.exposure > 0, self.exposure.shape[1]
        first, last = seen.argmax(axis=1), seen[:, ::-1].argmax(axis=1)
        age = np.round(2 * self.years[np.arange(len(self)), first]).astype(np.int64)
        key = (age * periods + first) * periods + last
        # Enough groups must remain to measure how they scatter.
        folds = max(1, 400 // len(np.unique(key)))
        group = np.unique(key * folds + np.arange(len(self)) % folds, return_inverse=True)[1]
        count = np.bincount(group).astype(float)

        def total(values: Floats) -> Floats:
            return np.stack([np.bincount(group, values[:, at] * self.exposure[:, at]) for at in range(periods)], axis=1)

        exposure = total(np.broadcast_to(1.0, self.exposure.shape))
        years, rate = (total(values) / np.maximum(exposure, 1e-300) for values in (self.years, self.rate))
        merged = Sample(years, rate, exposure / count[:, None], np.bincount(group, self.entry_age) / count, count)
        return replace(merged, years=np.where(exposure > 0, years, 1.0))

    def rows(self) -> tuple[Floats, Floats, Floats, Ints]:
        """The observed periods: years, rate, weight, and whose they are."""
        owner, period = np.nonzero(self.exposure)
        return self.years[owner, period], self.rate[owner, period], self.weight[owner, period], owner

    def span(self) -> tuple[float, float]:
        """The years of life outside which the data are too thin to lean on."""
        years, _, weight, _ = self.rows()
        thin = min(0.02, max(4.0 / weight.sum(), 0.002))
        first, last = np.quantile(years, [thin, 1 - thin], weights=weight, method="inverted_cdf")
        return float(first), float(last)
