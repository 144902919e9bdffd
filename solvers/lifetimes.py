"""Fit a Weibull lifetime to each of many groups of units at once, by maximum likelihood.

Survival is R(t) = exp(−(t/scale)^shape). A unit is watched from its entry age until it fails or the record ends. For
a given shape the best scale is known, or is one root away, so the search runs over the shape alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import elementwise
from scipy.special import exprel, gammaincinv

from .arrays import Bools, ByRow, Floats, Ints, pick

#: Shapes are kept in this range. At the top, lifetimes are all but certain.
SHAPES = (0.05, 50.0)
#: A fit near the top may be too flat as well as too steep, so the draws reach further.
_DRAWN_SHAPES = (SHAPES[0], 3 * SHAPES[1])
#: The search starts from the best of this many shapes.
_TRIED_SHAPES = 12
#: The draws' grid of log shapes: standard errors to each side, which holds the long tail of two failures; points.
_GRID_ERRORS, _GRID_POINTS = 8.0, 129
#: A cumulative hazard of e^4 leaves a chance of survival that is lost in rounding.
_LOG_CERTAIN = 4.0
#: Log likelihoods this close are equal.
_LEVEL = 1e-7
#: The step of a central difference, in log hazard: both its rounding and its truncation are below 1e-6.
_DIFFERENCE = 2e-4
#: Trials × records that are worked on at once, which bounds the memory.
_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Records(ByRow):
    """One row per unit. Groups are numbered from zero."""

    group: Ints
    age: Floats
    failed: Bools
    entry_age: Floats


@dataclass(frozen=True)
class Fits(ByRow):
    """By group."""

    shape: Floats
    scale: Floats
    covariance: Floats
    """Of log shape and log scale."""
    at_limit: Bools
    """The likelihood has no maximum inside `SHAPES`, as when all failures tie at the greatest age."""


class _Spans:
    """Stretches of age that units lived through, each distinct one once, in the order of the groups."""

    def __init__(self, group: Ints, start: Floats, end: Floats, groups: int) -> None:
        order = np.lexsort((end, start, group))
        is_new = np.diff(np.stack([group, start, end])[:, order], prepend=-1).any(axis=0)
        first, self.units = order[is_new], np.diff(np.flatnonzero(is_new), append=len(order))
        self.group, self.groups = group[first], groups
        self._present, self._starts = np.unique(self.group, return_index=True)
        self._log_end = np.log(end[first])
        with np.errstate(divide="ignore"):
            self._log_ratio = np.log(start[first] / end[first])
        self._log_oldest = self.reduce(np.maximum, self._log_end, 0.0)

    def reduce(self, how: np.ufunc, values: Floats, if_none: float) -> Floats:
        """By group, over the last axis."""
        result = np.full((*values.shape[:-1], self.groups), if_none)
        if len(self.group):
            result[..., self._present] = how.reduceat(values, self._starts, axis=-1)
        return result

    def total(self, values: Floats) -> Floats:
        return self.reduce(np.add, values * self.units, 0.0)

    def log_hazards(self, shape: Floats) -> Floats:
        """log(end^shape − start^shape) of each, without overflow. `shape` is by group."""
        own = shape[..., self.group]
        return np.asarray(own * self._log_end + np.log(-np.expm1(own * self._log_ratio)))

    def log_total_hazard(self, shape: Floats) -> Floats:
        """By group, at a scale of 1."""
        own, below_oldest = shape[..., self.group], self._log_end - self._log_oldest[self.group]
        relative = self.total(np.exp(own * below_oldest) * -np.expm1(own * self._log_ratio))
        with np.errstate(divide="ignore"):
            return np.asarray(shape * self._log_oldest + np.log(relative))


class Likelihood:
    """Of each group's records. Shapes and scales have the groups on their last axis.

    `step_years` is by group. Where it is not zero, ages are rounded down: a failure at age n fell between n and
    n + step, and a unit still running is known to have reached n.
    """

    def __init__(self, records: Records, step_years: Floats) -> None:
        self.groups, step = len(step_years), step_years[records.group]
        event = records.failed & (records.age + step > records.entry_age)
        self.failures = np.bincount(records.group[event], minlength=self.groups)
        if not self.failures.all():
            raise ValueError("a lifetime cannot be fitted with no failure")
        self._is_rounded = step_years > 0
        lived, exact, rounded = (
            records[rows] for rows in (records.age > records.entry_age, event & (step == 0), event & (step > 0))
        )
        self._lived = _Spans(lived.group, lived.entry_age, lived.age, self.groups)
        self._steps = _Spans(rounded.group, rounded.age, rounded.age + step_years[rounded.group], self.groups)
        self._log_ages = np.bincount(exact.group, np.log(exact.age), self.groups)

    def at(self, shape: Floats, log_scale: Floats) -> Floats:
        """The log likelihood."""
        return self._value(shape, -shape * log_scale, self._lived.log_total_hazard(shape))

    def profile(self, log_shape: Floats) -> tuple[Floats, Floats]:
        """The log likelihood at the best scale, and the log of that scale. `log_shape` is shaped (trials, groups)."""
        spans = len(self._lived.group) + len(self._steps.group)
        values, log_scales = [], []
        for shape in np.array_split(
            np.exp(log_shape), min(len(log_shape) * spans // _CELLS_AT_ONCE + 1, len(log_shape))
        ):
            log_exposure = self._lived.log_total_hazard(shape)
            log_rate = self._best_log_rate(shape, log_exposure)
            values.append(self._value(shape, log_rate, log_exposure))
            log_scales.append(-log_rate / shape)
        return np.concatenate(values), np.concatenate(log_scales)

    def _value(self, shape: Floats, log_rate: Floats, log_exposure: Floats) -> Floats:
        """The rate is scale^−shape."""
        if_exact = self.failures * (np.log(shape) + log_rate) + (shape - 1) * self._log_ages
        log_hazard = np.minimum(self._steps.log_hazards(shape) + log_rate[..., self._steps.group], _LOG_CERTAIN)
        # log(1 − e^−x), in a form that holds for the smallest x.
        if_rounded = self._steps.total(log_hazard + np.log(exprel(-np.exp(log_hazard))))
        return np.asarray(np.where(self._is_rounded, if_rounded, if_exact) - np.exp(log_exposure + log_rate))

    def _best_log_rate(self, shape: Floats, log_exposure: Floats) -> Floats:
        steps, if_exact = self._steps, np.log(self.failures) - log_exposure
        if not self._is_rounded.any():
            return np.asarray(if_exact)
        log_steps = steps.log_hazards(shape)

        def slope(log_rate: Floats) -> Floats:
            hazard = np.exp(np.minimum(log_steps + log_rate[..., steps.group], _LOG_CERTAIN))
            return np.asarray(steps.total(1 / exprel(hazard)) - np.exp(log_exposure + log_rate))

        lowest = np.log(self.failures) - np.logaddexp(log_exposure, steps.log_total_hazard(shape)) - 1
        highest = np.minimum(if_exact, _LOG_CERTAIN - steps.reduce(np.minimum, log_steps, -np.inf))
        root = elementwise.find_root(_for_scipy(slope, lowest), (lowest, highest), args=(_positions(lowest),)).x
        return np.where(self._is_rounded & (slope(highest) < 0), root, highest)

    def information(self, shape: Floats, log_scale: Floats) -> Floats:
        """Minus the curvature of the log likelihood in log shape and log scale, by central differences."""
        steps = _DIFFERENCE * np.stack([np.ones_like(shape), 1 / shape])

        def moved(move: Floats) -> Floats:
            return self.at(shape * np.exp(move[0] * steps[0]), log_scale + move[1] * steps[1])

        moves = np.eye(2)
        bends = [[moved(a - b) + moved(b - a) - moved(a + b) - moved(-a - b) for a in moves] for b in moves]
        curvature: Floats = np.array(bends) / (4 * steps * steps[:, None])
        return np.moveaxis(curvature, -1, 0)


def _positions(values: Floats) -> Ints:
    return np.arange(values.size).reshape(values.shape)


def _for_scipy(whole: Callable[[Floats], Floats], start: Floats) -> Callable[[Floats, Floats], Floats]:
    """scipy's searches ask only for the elements that have not settled, and `whole` takes all at once."""

    def some(values: Floats, positions: Floats) -> Floats:
        trial, at = start.copy(), positions.astype(int)
        np.put(trial, at, values)
        return np.take(whole(trial), at)

    return some


def fit_lifetimes(likelihood: Likelihood) -> Fits:
    def profile(log_shape: Floats) -> Floats:
        return np.asarray(likelihood.profile(log_shape[None])[0][0])

    limits = np.log(SHAPES)
    grid, spacing = np.linspace(limits[0], limits[1], _TRIED_SHAPES, retstep=True)
    tried = likelihood.profile(np.tile(grid[:, None], likelihood.groups))[0]
    start = grid[tried.argmax(axis=0)]
    found = elementwise.find_minimum(
        _for_scipy(lambda log_shape: -profile(log_shape), start),
        (start - spacing, start, start + spacing),
        args=(_positions(start),),
        tolerances={"xatol": 1e-8},
    )
    best = np.clip(np.where(np.isnan(found.x), start, found.x), *limits)
    # The likelihood may level off toward a limit, and the search then stops anywhere on the level.
    is_lowest, is_highest = tried[[0, -1]] >= profile(best) - _LEVEL
    shape = np.select([is_lowest, is_highest], SHAPES, np.exp(best))
    log_scale = likelihood.profile(np.log(shape)[None])[1][0]
    covariance = np.linalg.pinv(likelihood.information(shape, log_scale))
    return Fits(shape, np.exp(log_scale), covariance, is_lowest | is_highest)


def lifetime_draws(likelihood: Likelihood, fits: Fits, shares: Floats) -> tuple[Floats, Floats]:
    """Shapes and scales by group and draw, each pair as often as it is likely. `shares` are uniform, shaped (draws, 2).

    This is the posterior under flat priors on log shape and on log scale^−shape. For exact ages the shape's
    density is the profile likelihood, and given the shape, scale^−shape is a gamma variable with a degree of
    freedom for each failure. For rounded ages both hold nearly.
    """
    reach = np.where(fits.at_limit, np.inf, _GRID_ERRORS * np.sqrt(np.abs(fits.covariance[:, 0, 0])))
    low, high = (np.clip(np.log(fits.shape) + side * reach, *np.log(_DRAWN_SHAPES)) for side in (-1, 1))
    grid = np.linspace(low, high, _GRID_POINTS)
    profile, log_scales = (values.T for values in likelihood.profile(grid))
    density = np.exp(profile - profile.max(axis=1, keepdims=True))
    cumulative = np.pad(np.cumsum(density[:, 1:] + density[:, :-1], axis=1), ((0, 0), (1, 0)))
    wanted = shares[:, 0] * cumulative[:, -1:]
    below = np.maximum(np.count_nonzero(cumulative[:, None, :] < wanted[..., None], axis=-1) - 1, 0)

    def ends(values: Floats) -> tuple[Floats, Floats]:
        """At the grid points on either side of each draw."""
        by_draw = np.broadcast_to(values[:, None, :], (*wanted.shape, _GRID_POINTS))
        return pick(by_draw, below), pick(by_draw, below + 1)

    before, after = ends(cumulative)
    part = (wanted - before) / np.maximum(after - before, 1e-300)
    log_shape, log_scale = (left + part * (right - left) for left, right in map(ends, (grid.T, log_scales)))
    failures = likelihood.failures[:, None]
    rate_over_best = gammaincinv(failures, shares[:, 1]) / failures
    return np.exp(log_shape), np.exp(log_scale - np.log(rate_over_best) / np.exp(log_shape))
