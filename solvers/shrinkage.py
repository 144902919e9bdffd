"""An asset's own level and slope, shrunk toward its class (empirical Bayes).

In a period of exposure e an asset's cost rate y has

    mean μ = f · exp(a + b·z − ½·x'Gx),   variance φ·μ^p / e,   x = (1, z),   (a, b) ~ Normal(0, G)

where f is the class's mean rate at that age and z the age in decades from the class's pivot. The last
term of the exponent keeps the average over assets at f. G and φ come from moments of the residuals; each
asset's (a, b) is the mode of its penalised quasi-likelihood, with the Laplace covariance.

All arrays are (assets, periods). A period that was not observed has exposure zero.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats

#: p. Dearer years have both more orders (p = 1) and larger ones (p = 2).
VARIANCE_POWER = 1.5

#: A starting belief about G: levels differ by about 30%, and growth by about 2% a year.
USUAL_SPREAD = np.diag([0.3**2, 0.2**2])

# How far a class's G may plausibly lie from the starting belief, for var(a), cov(a, b) and var(b).
_SPREAD_DOUBT = np.array([0.12, 0.06, 0.08])
_LEAST_VARIANCE = 1e-10
# One very dear year is more often a crash than a bad asset. It counts as this many deviations at most.
_MOST_DEVIATIONS = 3.0
# Likewise, no period adds more than this many times the mean square to the noise.
_MOST_SQUARE = 50


@dataclass(frozen=True)
class Variation:
    spread: Floats
    """G, shaped (2, 2)."""
    dispersion: float
    """φ."""


@dataclass(frozen=True)
class OwnEffects:
    level: Floats
    slope: Floats
    covariance: Floats
    """Of level and slope, shaped (assets, 2, 2)."""


def log_variance(covariance: Floats, tilt: Floats) -> Floats:
    """x'Gx for x = (1, tilt). `covariance` is (2, 2), or (assets, 2, 2) beside a tilt of (assets, n)."""
    g = covariance[..., None]
    return np.asarray(g[..., 0, 0, :] + 2 * g[..., 0, 1, :] * tilt + g[..., 1, 1, :] * tilt**2)


def estimate_variation(
    rate: Floats, expected: Floats, exposure: Floats, tilt: Floats, belief: Floats = USUAL_SPREAD
) -> Variation:
    """Tell lasting differences between assets from the noise of single years.

    Noise does not carry from one period to another, so the products of an asset's residuals in different
    periods measure G alone. Where there are few such products, G stays near `belief`.
    """
    weight = exposure * expected ** (2 - VARIANCE_POWER)
    residual = np.where(exposure > 0, rate / expected - 1, 0.0)
    spread = _spread(residual, weight, tilt, belief)
    # Lasting differences cannot be larger than all differences together.
    total = float(np.sum(weight * residual**2) / np.sum(weight))
    lasting = float(np.sum(weight * log_variance(spread, tilt)) / np.sum(weight))
    spread = spread * min(1.0, max(np.log1p(total), _LEAST_VARIANCE) / lasting)

    variance = log_variance(spread, tilt)
    # E[L^p] for a lognormal factor L of mean 1: noise grows with the asset's own level.
    growth = np.exp(VARIANCE_POWER * (VARIANCE_POWER - 1) / 2 * variance) * (exposure > 0)
    repeats = np.count_nonzero(exposure) - np.count_nonzero(exposure.sum(axis=1))
    overall = max(np.sum(weight * (residual**2 - np.expm1(variance))), 0.5 * total * np.sum(weight))
    # Scatter about each asset's own mean needs no G, so it takes over as histories get longer.
    own_mean = np.sum(weight * residual, axis=1) / np.maximum(weight.sum(axis=1), 1e-300)
    own_tilt = np.sum(weight * tilt, axis=1) / np.maximum(weight.sum(axis=1), 1e-300)
    squares = weight * (residual - own_mean[:, None]) ** 2
    for _ in range(2):  # a crash or two must not drown what all other years tell
        squares = np.minimum(squares, _MOST_SQUARE * squares.sum() / np.count_nonzero(exposure))
    scatter = squares.sum()
    from_slopes = spread[1, 1] * np.sum(weight * (tilt - own_tilt[:, None]) ** 2)
    within = max(scatter - from_slopes, 0.25 * scatter)
    rows = np.count_nonzero(exposure)
    estimate = within / repeats if repeats >= rows / 3 else overall / rows
    floor = _LEAST_VARIANCE * np.sum(weight) / rows
    return Variation(spread, float(max(estimate * rows / np.sum(growth), floor)))


def _spread(residual: Floats, weight: Floats, tilt: Floats, belief: Floats) -> Floats:
    """Regress the products r(t)·r(s), t ≠ s, on (1, z(t) + z(s), z(t)·z(s)), by sums per asset."""

    def pairs(left: Floats, right: Floats) -> Floats:
        return np.asarray(left.sum(axis=1) * right.sum(axis=1) - (left * right).sum(axis=1))

    w0, w1, w2 = weight, weight * tilt, weight * tilt**2
    r0, r1 = w0 * residual, w1 * residual
    products = np.stack([pairs(r0, r0), 2 * pairs(r0, r1), pairs(r1, r1)], axis=-1)
    p00, p01, p11 = pairs(w0, w0), 2 * pairs(w0, w1), pairs(w1, w1)
    middle, p12, p22 = 2 * (pairs(w0, w2) + p11), 2 * pairs(w1, w2), pairs(w2, w2)
    design = np.stack([p00, p01, p11, p01, middle, p12, p11, p12, p22], axis=-1).reshape(-1, 3, 3)
    assets = int(np.count_nonzero(np.count_nonzero(weight, axis=1) > 1))
    level = np.exp(belief[0, 0])
    estimate = np.array([level - 1, level * belief[0, 1], level * belief[1, 1]])
    if assets >= 5:
        gram = design.sum(axis=0)
        misses = products - design @ estimate
        gap = misses.sum(axis=0)
        scores = misses - design @ np.linalg.lstsq(gram, gap, rcond=1e-10)[0]
        noise = scores.T @ scores * assets / (assets - 3)
        doubt = np.diag(_SPREAD_DOUBT**2)
        estimate = estimate + doubt @ gram @ np.linalg.lstsq(gram @ doubt @ gram + noise, gap, rcond=1e-12)[0]
    # The products measure exp(x'Gx) − 1; undo that to first order in z.
    level = 1 + max(estimate[0], 0.0)
    variances = np.clip([np.log(level), estimate[2] / level], 0.05 * np.diag(belief) + _LEAST_VARIANCE, [1.5, 0.6])
    bound = 0.9 * np.sqrt(variances.prod())
    between = np.clip(estimate[1] / level, -bound, bound)
    return np.array([[variances[0], between], [between, variances[1]]])


def own_effects(rate: Floats, expected: Floats, exposure: Floats, tilt: Floats, variation: Variation) -> OwnEffects:
    """Each asset's level and slope. An asset with no history gets zeros, and G as its covariance."""
    p = VARIANCE_POWER
    precision = np.linalg.inv(variation.spread)
    median = expected * np.exp(-0.5 * log_variance(variation.spread, tilt))
    weight = exposure * median ** (2 - p) / variation.dispersion
    ratio, noise = np.maximum(rate, 0.0) / median, np.maximum(weight, 1e-300) ** -0.5
    level, slope = np.zeros((2, len(rate)))
    covariance, rows = np.zeros((len(rate), 2, 2)), np.arange(len(rate))
    for _ in range(60):
        a, b, z = level[rows], slope[rows], tilt[rows]
        factor = np.exp(a[:, None] + b[:, None] * z)
        scaled = weight[rows] * factor ** (1 - p)
        allowed = np.maximum(_MOST_DEVIATIONS * noise[rows] * factor ** (p / 2), factor / 2)
        capped = np.minimum(ratio[rows], factor + allowed)
        score = scaled * (capped - factor)
        curvature = scaled * ((2 - p) * factor + (p - 1) * capped)
        g0 = score.sum(axis=1) - precision[0, 0] * a - precision[0, 1] * b
        g1 = (score * z).sum(axis=1) - precision[0, 1] * a - precision[1, 1] * b
        h00 = curvature.sum(axis=1) + precision[0, 0]
        h01 = (curvature * z).sum(axis=1) + precision[0, 1]
        h11 = (curvature * z**2).sum(axis=1) + precision[1, 1]
        # Solved by hand: `np.linalg.solve` fails for the whole batch if one asset is singular.
        determinant = np.maximum(h00 * h11 - h01**2, 1e-14 * h00 * h11)
        covariance[rows] = np.stack([h11, -h01, -h01, h00], axis=-1).reshape(-1, 2, 2) / determinant[:, None, None]
        step_level, step_slope = (h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant
        size = np.maximum(np.abs(step_level), np.abs(step_slope))
        level[rows] += step_level / np.maximum(size, 1.0)
        slope[rows] += step_slope / np.maximum(size, 1.0)
        if not len(rows := rows[size > 1e-6]):
            break
    return OwnEffects(level, slope, covariance)
