"""Price levels that are good enough to judge an amount by, before inflation is fitted."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats


@dataclass(frozen=True)
class PriceLevels:
    years: Floats
    log_level: Floats
    """Zero in the `as_of` year."""

    def at(self, time: Floats) -> Floats:
        """The level of the calendar year that holds each time."""
        return np.asarray(np.exp(np.interp(np.floor(time), self.years, self.log_level)))
