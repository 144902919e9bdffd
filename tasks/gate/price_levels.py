"""Rough price levels, with which the gate compares money of different years."""

from collections.abc import Mapping

import numpy as np

from ..portfolio.price_levels import PriceLevels
from ..study import limits
from ..study.settings import StudySection

#: A year, with no figure at all: the target of most large central banks.
_USUAL_INFLATION = 0.02


def price_levels(inflation: Mapping[int, float], study: StudySection) -> PriceLevels:
    """Years that the series lacks take its median rate, which a spell of very high inflation does not move."""
    years = np.arange(study.as_of.year - limits.AGE_YEARS, study.as_of.year + 1)
    assumed = _USUAL_INFLATION if study.future_inflation is None else study.future_inflation
    usual = float(np.median(list(inflation.values()))) if inflation else assumed
    log_level = np.cumsum(np.log1p([inflation.get(int(year), usual) for year in years]))
    return PriceLevels(years.astype(float), log_level - log_level[-1])
