"""Array types, and the one rule for picking a best year."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.object_]
Selector: TypeAlias = slice | Ints | Bools

#: Two amounts that differ by less than this share of their size are a tie.
TIE = 1e-9


@dataclass(frozen=True)
class ByRow:
    """Arrays with a row for each asset, or each class. Indexing picks rows of them all, and keeps other fields."""

    def __getitem__(self, rows: Selector) -> Self:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: v[rows] for name, v in values.items() if isinstance(v, np.ndarray | ByRow)})


def compact(index: Ints) -> Ints:
    """Only the first element if all are equal. What is looked up with it then broadcasts, which is faster."""
    return index[:1] if np.all(index == index[:1]) else index


def floats(values: ArrayLike) -> Floats:
    """Convert to a float array. Single precision, which simulations use for speed, is kept."""
    array = np.asarray(values)
    return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)


def pick(values: Floats, index: ArrayLike) -> Floats:
    """`values[..., index]`, with one index for each leading position."""
    at = np.broadcast_to(np.asarray(index), values.shape[:-1])
    return np.take_along_axis(values, at[..., None], axis=-1)[..., 0]


def weighted_sum(points: Floats, weights: Floats) -> Floats:
    """Over a short last axis, term by term. A matrix product would round differently in a batch of another size."""
    return np.asarray(sum(points[..., at] * weights[..., at] for at in range(points.shape[-1])))


def latest_minimum(values: Floats, scale: ArrayLike) -> Ints:
    """Index of the least value on the last axis. Ties go to the latest: money is not spent for nothing."""
    tied = values <= (values.min(axis=-1) + TIE * np.abs(floats(scale)))[..., None]
    return np.asarray(values.shape[-1] - 1 - tied[..., ::-1].argmax(axis=-1))
