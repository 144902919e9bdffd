"""A history of costs, as the forecast takes it."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, ByRow, Floats, Ints, floats


@dataclass(frozen=True)
class Panel(ByRow):
    """Assets in the order of their classes. Arrays are shaped (assets,), or from `rate` on (assets, periods).

    A period is a year, or the part of one that the records cover.
    """

    asset_class: Ints
    log_size: Floats
    """The log of its price over its class's usual price."""
    entry_age: Floats
    """Its age when its record begins."""
    exit_score: Floats
    """Its age at retirement, or so far, as a normal score among its class's retirement ages."""
    is_retired: Bools
    weight: Floats
    """How many assets it stands for."""
    rate: Floats
    """Its cost per year, in constant money."""
    exposure: Floats
    """The years observed. Zero means that the cost is unknown."""
    years: Floats
    """The year of life n: the age in the middle of the period, plus a half."""
    log_use: Floats
    """The log of its use over its class's mean."""
    meter_lead: Floats
    """By how many years of mean use its meter is ahead of its age."""
    rebuilds: Floats
    """How many it has had."""
    is_start: Bools
    """The period is the part of a year in which it entered service."""

    def __len__(self) -> int:
        return len(self.asset_class)

    def of_class(self, code: int) -> "Panel":
        return self[slice(*np.searchsorted(self.asset_class, [code, code + 1]))]

    def among(self, codes: Ints) -> "Panel":
        """Of these classes, which must ascend. They are numbered anew."""
        some = self[np.isin(self.asset_class, codes)]
        return replace(some, asset_class=np.searchsorted(codes, some.asset_class))

    def class_totals(self, values: Floats, classes: int) -> Floats:
        """Sums by class of values by asset and period, each counted for the time and the assets that it stands for."""
        return floats(np.bincount(self.asset_class, self.weight * np.sum(values * self.exposure, axis=1), classes))

    def class_years(self, classes: int) -> Floats:
        return self.class_totals(np.ones(1), classes)

    def class_means(self, values: Floats, classes: int) -> Floats:
        return self.class_totals(values, classes) / np.maximum(self.class_years(classes), 1e-300)
