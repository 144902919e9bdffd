"""Lean on simple rules where they have done better.

The forecast becomes model + Σ λ·(rule − model), with weights λ ≥ 0 that add up to 1 at most. They are fitted to past
errors by least squares, drawn toward zero and toward the portfolio's. The errors are of the next few years only, so
the lean fades after those: a decision looks much further, and ageing must not be flattened to win a short test.
"""

import numpy as np

from ..arrays import Floats, Ints, floats
from .pooling import Evidence, Ways, pool

#: The years ahead that the weights are fitted to, and apply to in full.
YEARS = 3
#: The share of the lean that is left with each year after those.
_FADE = 0.6
#: Before any errors are seen: the standard deviation of the portfolio's weights, and of a class's departure.
_DOUBT, _CLASS_DOUBT = 0.5, 0.15
#: A forecast is never leaned below this share of the model's: a rule of "nothing, like last year" is no forecast.
_LEAST_FACTOR = 0.1
#: The weights count by half in a class whose years have this relative variance, at which most cost nothing. There a
#: few breaks more or less pass for a lesson, and it would always be one against ageing, since no weight is negative.
_RARE_VARIANCE = 3.0
_SWEEPS = 50


def lean_weights(
    gaps: Floats, errors: Floats, weight: Floats, variance: Floats, asset: Ints, asset_class: Ints, classes: int
) -> Floats:
    """By class and rule, from one row per past forecast. `gaps` is each rule less the model, and `errors` the
    outcome less the model, whose relative variance is `variance`.
    """
    rules = gaps.shape[1]

    def totals(group: Ints, values: Floats, count: int) -> Floats:
        sums = [floats(np.bincount(group, column, count)) for column in values.reshape(len(values), -1).T]
        return np.stack(sums, axis=1).reshape(count, *values.shape[1:])

    if not len(gaps):
        return np.zeros((classes, rules))
    weighted = gaps * weight[:, None]
    products = totals(asset_class, weighted[:, :, None] * gaps[:, None, :], classes)
    pulls = weighted * errors[:, None]
    # One asset's forecasts share their errors, so the noise is measured on the assets' totals.
    assets, position = np.unique(asset, return_inverse=True)
    class_of = np.zeros(len(assets), dtype=int)
    class_of[position] = asset_class
    by_asset = totals(position, pulls, len(assets))
    scatter = totals(class_of, by_asset[:, :, None] * by_asset[:, None, :], classes)
    noise = np.einsum("cij,cji->c", np.linalg.pinv(products, 1e-9, hermitian=True), scatter) / rules
    # With few assets that measure runs low, so it is held to what independent errors would give.
    count = np.maximum(np.bincount(asset_class, minlength=classes), 1)
    noise = np.maximum(noise, np.bincount(asset_class, weight * errors**2, classes) / count)
    noise = np.maximum(noise, 1e-9 * np.einsum("cii->c", products) + 1e-300)

    evidence = Evidence(products / noise[:, None, None], totals(asset_class, pulls, classes) / noise[:, None])
    shared, own = (Ways(np.eye(rules), np.full(rules, doubt**2)) for doubt in (_DOUBT, _CLASS_DOUBT))
    free = pool(evidence, np.zeros(rules), shared, own)
    shares = _nearest_shares(free.mean, np.linalg.inv(free.covariance))
    usual_variance = np.exp(np.bincount(asset_class, np.log(variance), classes) / count)
    return np.asarray(shares / (1 + (usual_variance[:, None] / _RARE_VARIANCE) ** 4))


def _nearest_shares(mean: Floats, information: Floats) -> Floats:
    """The likeliest weights that are not negative, by coordinate descent. Their sum is then held to 1."""
    shares = np.zeros_like(mean)
    for _ in range(_SWEEPS):
        for rule in range(mean.shape[1]):
            step = np.sum(information[:, rule] * (mean - shares), axis=1) / information[:, rule, rule]
            shares[:, rule] = np.clip(shares[:, rule] + step, 0, 1)
    return np.asarray(shares / np.maximum(shares.sum(axis=1, keepdims=True), 1))


def lean_factor(model: Floats, gaps: Floats, weights: Floats) -> Floats:
    """The leaned forecast over the model's. The rules are on the last axis of the other two."""
    return np.asarray(np.maximum(1 + np.sum(gaps * weights, axis=-1) / model, _LEAST_FACTOR))


def faded(factor: Floats, years_ahead: Ints) -> Floats:
    """From `factor`, shaped (assets, `YEARS`), to any years ahead. It is 1 for the years that are past."""
    near = np.take_along_axis(factor, np.clip(years_ahead, 1, YEARS) - 1, axis=1)
    share = np.concatenate([[0], _FADE ** np.maximum(np.arange(1, max(years_ahead.max(), 1) + 1) - YEARS, 0)])
    return np.asarray(1 + (near - 1) * share[np.maximum(years_ahead, 0)])
