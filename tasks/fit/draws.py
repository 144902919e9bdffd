"""The random numbers behind every range."""

import numpy as np
from scipy.special import ndtri

from ...solvers.arrays import Floats
from ...solvers.forecast import splines
from ...solvers.forecast.rates import Rates
from ...solvers.fuzzy_numbers import credibility_quantile

#: How many plausible sets of curves stand behind each range and `confidence`.
DRAWS = 64
#: No plausible curve lies further than a factor of 7 from the estimate, however little is known of that age.
_MOST_LOG_FACTOR = 2.0
_DIMENSIONS = {
    "own": 3, "running": 1, "salvage": 1, "misfit": 3, "price": 1, "rate": 1, "lifetime": 2, "young": 2,
    "running_curve": splines.SIZE, "salvage_curve": splines.SIZE,
}  # fmt: skip
#: These come from a sequence of their own, so that a study without them has the same draws as one with.
_MORE_DIMENSIONS = {"downtime": 2, "fuel": 2}


class Draws:
    """Evenly spread random numbers, the same for every class and asset, so no answer depends on its neighbours."""

    def __init__(self, seed: int) -> None:
        from scipy.stats import qmc

        self._shares: dict[str, Floats] = {}
        for at, sizes in enumerate((_DIMENSIONS, _MORE_DIMENSIONS)):
            points = (np.floor(qmc.Sobol(sum(sizes.values()), rng=seed + at).random(DRAWS) * DRAWS) + 0.5) / DRAWS
            points = np.random.default_rng(seed).permutation(points) if at else points
            self._shares |= zip(sizes, np.split(points, np.cumsum(list(sizes.values()))[:-1], axis=1), strict=True)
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
        """Plausible ratios of each class's smooth curve to its estimate, shaped (classes, draws, years)."""
        log_factors = self._whitened[use] @ splines.root_of(covariance) @ splines.basis(years).mT
        return np.asarray(np.exp(np.clip(log_factors, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR)))

    def rate_curves(self, use: str, rates: Rates, ages: int) -> Floats:
        """Plausible curves, shaped (classes, draws, ages)."""
        normal, from_centre = self.normal(use), np.arange(ages) - rates.centre[:, None]
        slope = (rates.slope_error[:, None] * from_centre)[:, None] * normal[:, 1:]
        log_factors = np.clip(
            rates.level_error[:, None, None] * normal[:, :1] + slope, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR
        )
        return np.asarray(rates.curve[:, None, :ages] * np.exp(log_factors))

    def of(self, points: Floats, use: str) -> Floats:
        """Values of typed figures, by their credibility. The draws take the place of the points, on the last axis."""
        return credibility_quantile(points[..., None, :4], self.share(use))
