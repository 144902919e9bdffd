"""Time as years with a fraction, such as 2024.5 for 1 July 2024. Every month is a twelfth of its year."""

import datetime as dt
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...solvers.arrays import Bools, Floats, Ints

Days: TypeAlias = NDArray[np.datetime64]
#: A day of a long month.
DAY = 1 / 372


def in_years(days: Days) -> Floats:
    """The start of each day. NaT gives NaN."""
    known = ~np.isnat(days)
    if not known.any():
        return np.full(len(days), np.nan)
    number = days.astype("datetime64[s]", copy=False).view(np.int64) // 86_400
    first, last = number[known].min(), number[known].max()
    # Calendar arithmetic is slow, so it is done once for each day of the range.
    every = np.arange(first, last + 1).astype("datetime64[D]")
    month = every.astype("datetime64[M]")
    start, end = month.astype("datetime64[D]"), (month + 1).astype("datetime64[D]")
    table = 1970 + (month.astype(np.int64) + (every - start) / (end - start)) / 12
    return np.where(known, table[np.where(known, number - first, 0)], np.nan)


def as_days(time: Floats) -> Days:
    """The day that holds each time."""
    month = np.floor((time - 1970) * 12 + 1e-9).astype(np.int64)
    start, end = ((month + ahead).astype("datetime64[M]").astype("datetime64[D]") for ahead in (0, 1))
    day = (
        np.floor(((time - 1970) * 12 - month) * (end - start).astype(float) + 1e-6)
        .astype(np.int64)
        .astype("timedelta64[D]")
    )
    return np.asarray((start + day).astype("datetime64[s]"))


def start_of(day: dt.date) -> float:
    return float(in_years(np.array([day], dtype="datetime64[s]"))[0])


def end_of(day: dt.date) -> float:
    return start_of(day + dt.timedelta(1))


def whole_years(age: Floats) -> Ints:
    """To the nearest, with a half going up."""
    return np.floor(age + 0.5 + 1e-9).astype(int)


#: The steps in which ages are written, in years, coarsest first, each with how far an age may lie from a multiple.
#: A month is written to two decimals or more.
_STEPS = ((1.0, 1e-6), (0.5, 1e-6), (0.25, 1e-6), (0.1, 1e-6), (1 / 12, 0.004), (0.01, 1e-6))
#: Ages may come in bands of this many years.
_BAND = 5.0
#: With fewer different ages, a coarse step may be chance.
TELLING_AGES = 5


def resolution(age: Floats) -> float:
    """The coarsest step of which all ages are multiples."""
    return float(resolutions(age, np.zeros(len(age), dtype=int))[0][0])


def resolutions(age: Floats, group: Ints) -> tuple[Floats, Bools]:
    """By group: its `resolution`, and whether it has enough different ages for that to be telling."""
    groups, order = int(group.max(initial=0)) + 1, np.lexsort((age, group))
    is_new = (np.diff(age[order], prepend=np.nan) != 0) | (np.diff(group[order], prepend=-1) != 0)
    age, group = age[order][is_new], group[order][is_new]
    is_telling, coarsest = np.bincount(group, minlength=groups) >= TELLING_AGES, np.full(groups, 1 / 365)
    for step, slack in reversed(((_BAND, 1e-6), *_STEPS)):
        misfits = np.bincount(group, np.abs(age - step * np.round(age / step)) > slack, groups)
        coarsest[(misfits == 0) & (is_telling | (step != _BAND))] = step
    return coarsest, is_telling
