"""The range in which a year's cost will fall, calibrated on past errors.

The square root of a cost is close to normal, also where many years cost nothing. So an outcome y of a forecast m
with relative variance S has the score (√(y/m) − c)/√(1 − c²), where c = (1 + S)^(−1/8) is about the mean of the root.
A range runs between two scores: ±1.645 at first, and then the quantiles of the scores seen.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats, Ints

#: The share of outcomes below each end of a range.
ENDS = (0.05, 0.95)
NORMAL_SCORES = ndtri(ENDS)
#: Scores are counted in these bins.
_EDGES = np.linspace(-12, 12, 241)
#: How many outcomes the normal counts for against all those seen, these against one year ahead, and that against a
#: class. A tail of 5% needs some dozens to be seen at all.
_NORMAL_WORTH, _PORTFOLIO_WORTH, _YEAR_WORTH = 20.0, 40.0, 150.0
#: Above this relative variance most years cost nothing. Any range from zero holds those, so they calibrate none.
_MOST_VARIANCE = 3.0


def _root_moments(variance: Floats) -> tuple[Floats, Floats]:
    mean = (1 + variance) ** -0.125
    return mean, np.sqrt(np.maximum(1 - mean**2, 1e-18))


def outcome_range(forecast: Floats, variance: Floats, scores: Floats) -> Floats:
    """The two ends, on a new first axis. `scores` has them on its last."""
    mean, deviation = _root_moments(variance)
    low, high = (forecast * np.maximum(mean + scores[..., end] * deviation, 0) ** 2 for end in (0, 1))
    return np.stack([np.minimum(low, forecast), np.maximum(high, forecast)])


def calibrate(
    forecast: Floats, variance: Floats, outcome: Floats, asset_class: Ints, ahead: Ints, shape: tuple[int, int]
) -> Floats:
    """The scores of the ends, shaped (classes, years ahead, 2), from one row per past forecast. `ahead` is from 0."""
    mean, deviation = _root_moments(variance)
    score = (np.sqrt(np.maximum(outcome, 0) / forecast) - mean) / deviation
    bins = np.clip(np.searchsorted(_EDGES, score), 1, len(_EDGES) - 1)
    cell = np.ravel_multi_index((asset_class, ahead, bins), (*shape, len(_EDGES)))
    counts = np.bincount(cell, variance < _MOST_VARIANCE, int(np.prod(shape)) * len(_EDGES))
    below = counts.reshape(*shape, len(_EDGES)).cumsum(axis=-1)
    share = ndtr(_EDGES)
    for seen, worth in (
        (below.sum(axis=(0, 1)), _NORMAL_WORTH),
        (below.sum(axis=0), _PORTFOLIO_WORTH),
        (below, _YEAR_WORTH),
    ):
        share = (seen + worth * share) / (seen[..., -1:] + worth)
    # Each bin adds the part of its width that lies below the quantile.
    parts = [np.clip((end - share[..., :-1]) / np.maximum(np.diff(share), 1e-300), 0, 1) for end in ENDS]
    return np.stack([_EDGES[0] + part @ np.diff(_EDGES) for part in parts], axis=-1)
