"""A smooth curve over the years of life: cubic B-splines, evenly spaced in log(1 + n).

The knots are the same for every class and every run, so new records never move them.
"""

import numpy as np

from ..arrays import Floats, Ints

#: Knots lie this far apart in log(1 + n): two years at age 4, five at age 13 and twenty at age 60.
_SPACING = 0.35
#: Enough for n from 0 to 188, which is past the oldest age that a register may hold.
SIZE = 18
#: Where each spline peaks, in log(1 + n). Coefficients that are a line in these give that line.
PEAKS = (np.arange(SIZE) - 1) * _SPACING


def _place(years: Floats) -> tuple[Ints, Floats]:
    position = np.clip(np.log1p(years) / _SPACING, 0, SIZE - 3 - 1e-9)
    first = position.astype(np.intp)
    return first, position - first


def _weights(t: Floats) -> tuple[Floats, ...]:
    square, rest = t * t, 1 - t
    cube = square * t
    first, second, last = rest * rest * rest / 6, cube / 2 - square + 2 / 3, cube / 6
    return first, second, 1 - first - second - last, last


def basis(years: Floats) -> Floats:
    """The splines, on a new last axis."""
    first, t = _place(years)
    values = np.zeros((*years.shape, SIZE))
    np.put_along_axis(values, first[..., None] + np.arange(4), np.stack(_weights(t), axis=-1), axis=-1)
    return values


def value(coefficients: Floats, curve: Ints, years: Floats) -> Floats:
    """`coefficients` has a row for each curve, and `curve` says which one each of `years` is on."""
    first, t = _place(years)
    flat, first = coefficients.ravel(), first + curve * SIZE
    return np.asarray(sum(flat[first + at] * weight for at, weight in enumerate(_weights(t))))


def each_at(coefficients: Floats, years: Floats) -> Floats:
    """Every curve's value. `years` broadcasts against the leading axes of `coefficients`."""
    return value(coefficients, np.arange(coefficients.size // SIZE).reshape(coefficients.shape[:-1]), years)


def slope(coefficients: Floats, curve: Ints, years: Floats) -> Floats:
    """Of `value`, per year."""
    first, t = _place(years)
    steps, first = np.diff(coefficients.ravel()), first + curve * SIZE
    per_knot = steps[first] * (1 - t) ** 2 / 2 + steps[first + 1] * (0.5 + t - t * t) + steps[first + 2] * t * t / 2
    return np.asarray(per_knot / (_SPACING * (1 + years)))


def root_of(covariance: Floats) -> Floats:
    """The symmetric square root of the coefficients' covariance. Draws made with it move smoothly with the data."""
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))[..., None, :]) @ vectors.mT)


def bends(pivot_years: float) -> Floats:
    """Columns of coefficients, each of which bends the curve at one knot and leaves it alone on the pivot's side."""
    knots = PEAKS[1:-1]
    away = np.where(knots > np.log1p(pivot_years), 1, -1)
    return np.asarray(np.maximum((PEAKS[:, None] - knots) * away, 0) / _SPACING)
