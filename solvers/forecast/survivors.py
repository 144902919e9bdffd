"""Owners sell their dear assets first, so the old ones that remain are the good ones.

This is Heckman's correction. Each asset has a normal score z for the age at which it is retired, and its log level
holds a part −κ·z. The score is known for a retired asset. For one in service it is only known to lie above the
score of its age so far. κ is estimated with the other parameters, from how much dearer the early leavers were.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from ..arrays import Bools, Floats, Ints

#: The share retired by an age is taken to lie within these. Further out it rests on an asset or two.
_SHARES = (1e-4, 0.98)


@dataclass(frozen=True)
class Selection:
    log_factor: Floats
    """The log of the mean of exp(−κ·z), given what is known of z, over that of a new asset."""
    slope: Floats
    """Its derivative in κ."""
    variance: Floats
    """Of κ·z, given the same."""


def retired_share(asset_class: Ints, start: Floats, age: Floats, is_retired: Bools, classes: int) -> Floats:
    """By class and whole age 0, 1, 2…: the share of assets retired by then, from a life table.

    `age` is at retirement, or now. A register lists retirements from some day on, taken to be just before its first.
    An asset counts as at risk only from that day.
    """
    ages = int(age.max(initial=0)) + 2
    first_retirement = np.min(start + age, where=is_retired, initial=np.inf)
    usual_gap = np.clip((np.max(start + age, initial=0) - first_retirement) / max(is_retired.sum(), 1), 0.01, 1)
    entry = np.clip(first_retirement - usual_gap - start, 0, age)

    def years_lived_before(until: Floats) -> Floats:
        whole = until.astype(int)
        cell = asset_class * ages + whole
        ended, part = (np.bincount(cell, w, classes * ages).reshape(classes, ages) for w in (None, until - whole))
        return np.asarray(part + ended.sum(axis=1, keepdims=True) - ended.cumsum(axis=1))

    at_risk = years_lived_before(age) - years_lived_before(entry)
    retired = np.bincount(asset_class * ages + age.astype(int), is_retired, classes * ages).reshape(classes, ages)
    hazard = retired / np.maximum(at_risk, 1)
    return np.asarray(-np.expm1(hazard - hazard.cumsum(axis=1)))


def exit_scores(share: Floats, asset_class: Ints, age: Floats) -> Floats:
    """`share` comes from `retired_share`."""
    whole = age.astype(int)
    before, after = share[asset_class, whole], share[asset_class, whole + 1]
    return np.asarray(ndtri(np.clip(before + (after - before) * (age - whole), *_SHARES)))


def selection(kappa: Floats, score: Floats, is_retired: Bools) -> Selection:
    def mean_above(edge: Floats) -> Floats:
        return np.asarray(np.exp(-(edge**2) / 2 - log_ndtr(-edge)) / np.sqrt(2 * np.pi))

    mean = mean_above(score)
    return Selection(
        np.where(is_retired, -kappa * score - kappa**2 / 2, log_ndtr(-score - kappa) - log_ndtr(-score)),
        np.where(is_retired, -score - kappa, -mean_above(score + kappa)),
        np.where(is_retired, 0, kappa**2 * (1 + score * mean - mean**2)),
    )
