"""An asset's own level: a small state-space filter.

The log of the factor by which an asset differs from its like has three independent parts,

    level + slope · tilt(n) + passing(t),      passing(t) = ρ · passing(t − 1) + a shock

of which the first two last. The factor's mean over assets is 1. About its mean m, the cost rate of a period of
exposure e scatters with relative variance R = φ / (e · m^(2 − p)), where m is in units of a usual year's cost.

The filter is West, Harrison and Migon's dynamic generalised linear model. With Q the relative variance of the
factor, a cost that is (1 + ν) times the forecast multiplies the factor's mean by 1 + ν·Q/(Q + R). That is exact
for Poisson counts with a gamma level, and it takes zeros and giants alike. The three parts share the change in
proportion to their covariance with the whole.
"""

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Bools, ByRow, Floats, Selector

#: A cost counts for at most this many times (√S + S) above its forecast, where S is the relative variance.
#: A gamma passes that about once in a thousand. Beyond it lies a crash, which says little about the class's curve.
MOST_SURPRISE = 3.5
#: The relative variance that no year falls below: records are rounded, and no curve is exact to 0.3%.
_LEAST_NOISE = 1e-5


@dataclass(frozen=True)
class Scatter(ByRow):
    """How assets and years differ from the class's curve. The arrays broadcast against (assets,)."""

    level_variance: Floats
    slope_variance: Floats
    passing_variance: Floats
    persistence: Floats
    """ρ: the share of a dear spell that is left a year later."""
    dispersion: Floats
    """φ."""
    power: Floats
    """p: 1 if dear years have more orders, 2 if they have larger ones."""
    start_variance: Floats
    """Added to R in the part of a year in which an asset entered service."""
    most_surprise: Floats
    """A cost moves the level as if it were at most this many times (√S + S) above its forecast."""

    def __getitem__(self, rows: Selector) -> "Scatter":
        return Scatter(*(getattr(self, field.name)[..., rows] for field in fields(self)))

    def variance(self, tilt: Floats) -> Floats:
        """Of the log factor, for an asset of which nothing is known."""
        return np.asarray(self.level_variance + self.slope_variance * tilt**2 + self.passing_variance)

    def noise(self, log_mean: Floats, exposure: Floats) -> Floats:
        """R."""
        return np.asarray(self.dispersion * np.exp((self.power - 2) * log_mean) / exposure + _LEAST_NOISE)


@dataclass(frozen=True)
class Filtered:
    """By period, on the first axis: each one's forecast from those before it. And the state after the last."""

    log_mean: Floats
    variance: Floats
    """S = Q + R."""
    surprise: Floats
    """ν, capped. Zero where nothing was observed."""
    gain: Floats
    """How a rise in the log forecast lowers each part of the state, shaped (periods, 3, …)."""
    state: Floats
    """The means of level, slope and passing part, on the first axis."""
    covariance: Floats
    """Shaped (3, 3, …)."""


def filter_levels(
    rate: Floats, log_expected: Floats, exposure: Floats, tilt: Floats, is_start: Bools, scatter: Scatter
) -> Filtered:
    """The first five are shaped (periods, assets). Leading axes of `scatter` try several settings at once."""
    shape = np.broadcast_shapes(scatter.level_variance.shape, rate.shape[1:])
    state, covariance = np.zeros((3, *shape)), np.zeros((3, 3, *shape))
    for part, variance in enumerate((scatter.level_variance, scatter.slope_variance, scatter.passing_variance)):
        covariance[part, part] = variance
    log_means, variances, surprises = np.zeros((3, len(rate), *shape))
    gains = np.zeros((len(rate), 3, *shape))
    shock_variance = (1 - scatter.persistence**2) * scatter.passing_variance
    for period, (cost, years, z) in enumerate(zip(rate, exposure, tilt, strict=True)):
        state[2] *= scatter.persistence
        covariance[2] *= scatter.persistence
        covariance[:, 2] *= scatter.persistence
        covariance[2, 2] += shock_variance

        with_whole = covariance[:, 0] + covariance[:, 1] * z + covariance[:, 2]
        log_doubt = with_whole[0] + with_whole[1] * z + with_whole[2]
        log_mean = log_expected[period] + state[0] + state[1] * z + state[2] + (log_doubt - scatter.variance(z)) / 2
        doubt, seen = np.expm1(log_doubt), years > 0
        noise = scatter.noise(log_mean, np.maximum(years, 1e-9)) + scatter.start_variance * is_start[period]
        variance = doubt + noise
        tail, surprise = np.sqrt(variance) + variance, np.maximum(cost * np.exp(-log_mean) - 1, -1) * seen
        log_means[period], variances[period] = log_mean, variance
        surprises[period] = np.minimum(surprise, MOST_SURPRISE * tail)
        surprise = np.minimum(surprise, scatter.most_surprise * tail)
        credibility = doubt / variance * seen
        information = seen * (1 + (2 - scatter.power) * surprise) / noise
        doubt_lost = log_doubt - np.log1p(doubt / (1 + doubt * information))

        share = with_whole / log_doubt
        state += share * (np.log1p(credibility * surprise) + doubt_lost / 2)
        covariance -= share[:, None] * (share * doubt_lost)
        gains[period] = share * credibility
    return Filtered(log_means, variances, surprises, gains, state, covariance)


def pass_through(slopes: Floats, gain: Floats, tilt: Floats, persistence: Floats) -> tuple[Floats, Floats]:
    """What is left of a change in the class's log curve once each asset's level has made up for it.

    `slopes` is shaped (periods, assets, changes). Gives the same shape, and what the state has taken up by the
    end, shaped (3, assets, changes).
    """
    taken_up, left = np.zeros((3, *slopes.shape[1:]), slopes.dtype), np.empty_like(slopes)
    gain, tilt, persistence = (values.astype(slopes.dtype)[..., None] for values in (gain, tilt, persistence))
    for period, slope in enumerate(slopes):
        taken_up[2] *= persistence
        left[period] = slope - taken_up[0] - taken_up[1] * tilt[period] - taken_up[2]
        taken_up += gain[period] * left[period]
    return left, taken_up


def level_ahead(
    state: Floats, covariance: Floats, scatter: Scatter, tilt: Floats, years_ahead: Floats
) -> tuple[Floats, Floats]:
    """The log of the factor's mean, and the variance of its log, some years after the last period.

    `tilt` and `years_ahead` are shaped (any, assets). With infinite `years_ahead` only the lasting part is left.
    """
    left = scatter.persistence**years_ahead
    variance = (
        covariance[0, 0]
        + tilt * (2 * covariance[0, 1] + tilt * covariance[1, 1])
        + 2 * left * (covariance[0, 2] + tilt * covariance[1, 2])
        + left**2 * (covariance[2, 2] - scatter.passing_variance)
        + scatter.passing_variance
    )
    log_mean = state[0] + state[1] * tilt + state[2] * left + (variance - scatter.variance(tilt)) / 2
    return log_mean, np.maximum(variance, 0)
