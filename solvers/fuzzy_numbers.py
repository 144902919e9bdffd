"""Trapezoids and interval type-2 trapezoids, as arrays.

A trapezoid is its four points on the last axis; a triangle repeats its peak. An interval type-2 number
is eight points, the upper trapezoid and then the lower, with four heights (H₁ and H₂ of each).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, floats, weighted_sum

_MIRROR = [3, 2, 1, 0, 7, 6, 5, 4]


def trapezoid(points: ArrayLike) -> Floats:
    """Four points on the last axis, from one (crisp), three (a triangle) or four."""
    array = np.atleast_1d(floats(points))
    order = {1: [0, 0, 0, 0], 3: [0, 1, 1, 2], 4: [0, 1, 2, 3]}.get(array.shape[-1])
    if order is None:
        raise ValueError("a fuzzy number has 1, 3 or 4 points on the last axis")
    if np.any(array[..., 1:] < array[..., :-1]):
        raise ValueError("a fuzzy number's points must run from least to greatest")
    return array if array.shape[-1] == 4 else array[..., order]


def yager_index(points: Floats) -> Floats:
    """The mean midpoint of the α-cuts. For a trapezoid, that is the mean of its points."""
    return np.asarray((points[..., 0] + points[..., 1] + points[..., 2] + points[..., 3]) / 4)


def alpha_cut(points: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The least and the greatest value with membership of at least `alpha`."""
    a, b, c, d = np.moveaxis(points, -1, 0)
    return a + alpha * (b - a), d - alpha * (d - c)


def credibility(points: Floats, value: ArrayLike) -> Floats:
    """Cr{ξ < value}: the mean of possibility and necessity."""
    a, b, c, d = np.moveaxis(points, -1, 0)
    x = floats(value)

    def ramp(low: Floats, high: Floats) -> Floats:
        return floats(np.where(high > low, np.clip((x - low) / np.where(high > low, high - low, 1), 0, 1), x > low))

    return np.asarray((ramp(a, b) + ramp(c, d)) / 2)


def credibility_quantile(points: Floats, share: Floats) -> Floats:
    """The inverse of `credibility`. Its mean over all shares is Yager's index."""
    a, b, c, d = np.moveaxis(points, -1, 0)
    return floats(np.where(share < 0.5, a + 2 * share * (b - a), d - 2 * (1 - share) * (d - c)))


@dataclass(frozen=True)
class Type2:
    """Interval type-2 trapezoids with Chen and Lee's arithmetic. One set of heights serves the array."""

    points: Floats
    """Shaped (…, 8)."""
    heights: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)

    def __post_init__(self) -> None:
        checks.type2(self.points, self.heights)
        object.__setattr__(self, "points", floats(self.points))

    def __add__(self, other: "Type2") -> "Type2":
        return Type2(self.points + other.points, common_heights(self, other))

    def __neg__(self) -> "Type2":
        return Type2(-self.points[..., _MIRROR], self.heights)

    def __sub__(self, other: "Type2") -> "Type2":
        return self + -other

    def __mul__(self, other: "Type2 | ArrayLike") -> "Type2":
        """By a crisp factor of either sign, or by a type-2 number where both are at or above zero."""
        if isinstance(other, Type2):
            return Type2(self.points * other.points, common_heights(self, other))
        factor = floats(other)[..., None]
        return Type2(np.where(factor < 0, self.points[..., _MIRROR], self.points) * factor, self.heights)

    def __truediv__(self, other: "Type2 | ArrayLike") -> "Type2":
        if isinstance(other, Type2):
            return self * Type2(1 / other.points[..., _MIRROR], other.heights)
        return self * (1 / floats(other))

    def dttrt(self) -> Floats:
        """Kahraman's defuzzified value. Heights below 1 shrink it."""
        return weighted_sum(self.points, dttrt_weights(self.heights))


def common_heights(*numbers: Type2) -> tuple[float, ...]:
    """The heights of any sum or product of `numbers`: the least of each."""
    return tuple(min(heights) for heights in zip((1.0,) * 4, *(n.heights for n in numbers), strict=True))


def dttrt_weights(heights: tuple[float, ...]) -> Floats:
    """DTtrT is the sum of the eight points with these weights."""
    return np.array([height / 8 for height in (1, *heights[:2], 1, 1, *heights[2:], 1)])
