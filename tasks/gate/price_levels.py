"""Rough price levels, with which the gate compares money of different years."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats
from .. import limits
from ..settings import StudySection

#: A year, with no figure at all: the target of most large central banks.
_USUAL_INFLATION = 0.02


@dataclass(frozen=True)
class PriceLevels:
    years: Floats
    log_level: Floats
    """Zero in the `as_of` year."""

    def at(self, time: Floats) -> Floats:
        """The level of the calendar year that holds each time."""
        return np.asarray(np.exp(np.interp(np.floor(time), self.years, self.log_level)))


def price_levels(inflation: Mapping[int, float], study: StudySection) -> PriceLevels:
    """Years that the series lacks take its median rate, which a spell of very high inflation does not move."""
    years = np.arange(study.as_of.year - limits.AGE_YEARS, study.as_of.year + 1)
    assumed = _USUAL_INFLATION if study.future_inflation is None else study.future_inflation
    usual = float(np.median(list(inflation.values()))) if inflation else assumed
    log_level = np.cumsum(np.log1p([inflation.get(int(year), usual) for year in years]))
    return PriceLevels(years.astype(float), log_level - log_level[-1])
