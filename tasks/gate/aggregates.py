"""Expectations about a column as a whole, judged without holding it.

The figure is worked out over the batches, and Great Expectations holds it against the user's bounds.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from .frames import Frames
from .quantiles import quantiles
from .validator import Outcome, validate

_BOUNDS = ("min_value", "max_value", "strict_min", "strict_max")


def judge_aggregate(frames: Frames, kind: str, kwargs: Mapping[str, object]) -> Outcome | None:
    """None for an expectation that needs its whole column."""
    column = str(kwargs.get("column", frames.columns[-1]))
    if kind in ("expect_column_min_to_be_between", "expect_column_max_to_be_between"):
        ends = [known.sort_values().iloc[[0, -1]] for known in _known(frames, column) if len(known)]
        return validate(pd.concat(ends).to_frame(), [(kind, kwargs)])[0] if ends else None
    if kind.startswith("expect_column_distinct_values_"):
        different = None
        for frame in frames.in_batches([column]):
            different = pd.concat([different, frame]).drop_duplicates()
        return None if different is None else validate(different, [(kind, kwargs)])[0]
    figure = _FIGURES[kind](frames, column) if kind in _FIGURES else None
    if figure is None:
        return None
    bounds = {key: kwargs[key] for key in _BOUNDS if key in kwargs}
    bounds |= {"min_value": kwargs["value"], "max_value": kwargs["value"]} if "value" in kwargs else {}
    check = "expect_column_max_to_be_between", {"column": "figure", **bounds}
    return replace(validate(pd.DataFrame({"figure": [figure]}), [check])[0], observed=figure)


def _known(frames: Frames, column: str) -> Iterator["pd.Series[float]"]:
    return (frame[column].dropna() for frame in frames.in_batches([column]))


def _numbers(frames: Frames, column: str) -> Iterator[Floats]:
    """None at all, if the column holds something else."""
    return (known.to_numpy(dtype=float) for known in _known(frames, column) if known.dtype.kind in "fi")


def _exact_sum(pieces: Iterator[Floats]) -> float:
    return math.fsum(chain.from_iterable(piece.tolist() for piece in pieces))


def _rows(frames: Frames, column: str) -> int:
    return sum(map(len, frames.in_batches([column])))


def _sum(frames: Frames, column: str) -> float | None:
    return _exact_sum(_numbers(frames, column)) if any(map(len, _numbers(frames, column))) else None


def _mean(frames: Frames, column: str) -> float | None:
    count = sum(map(len, _numbers(frames, column)))
    return _exact_sum(_numbers(frames, column)) / count if count else None


def _standard_deviation(frames: Frames, column: str) -> float | None:
    count, mean = sum(map(len, _numbers(frames, column))), _mean(frames, column)
    if mean is None or count < 2:
        return None
    return math.sqrt(_exact_sum((values - mean) ** 2 for values in _numbers(frames, column)) / (count - 1))


def _median(frames: Frames, column: str) -> float | None:
    median, count = quantiles(
        ((np.zeros(len(values), dtype=int), values) for values in _numbers(frames, column)), 1, [0.5]
    )
    return float(median[0, 0]) if count[0] else None


def _different(frames: Frames, column: str) -> int:
    return sum(frame[column].nunique() for frame in frames.by_key([column], [column]))


def _different_share(frames: Frames, column: str) -> float | None:
    count = sum(map(len, _known(frames, column)))
    return _different(frames, column) / count if count else None


def _known_share(frames: Frames, column: str) -> float | None:
    count = _rows(frames, column)
    return sum(map(len, _known(frames, column))) / count if count else None


#: By expectation: its figure, or None where the library must say what a column with no such figure means.
_FIGURES: dict[str, Callable[[Frames, str], float | None]] = {
    "expect_table_row_count_to_be_between": _rows,
    "expect_table_row_count_to_equal": _rows,
    "expect_column_sum_to_be_between": _sum,
    "expect_column_mean_to_be_between": _mean,
    "expect_column_stdev_to_be_between": _standard_deviation,
    "expect_column_median_to_be_between": _median,
    "expect_column_unique_value_count_to_be_between": _different,
    "expect_column_proportion_of_unique_values_to_be_between": _different_share,
    "expect_column_proportion_of_non_null_values_to_be_between": _known_share,
}
