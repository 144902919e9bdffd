"""Use per asset and year from meter readings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.timeline import DAY
from .dating import HISTORY_YEARS, Dated, Entries
from .periods import year_edges
from .quantiles import quantiles
from .repeats import one_row_each

#: A first reading under this share of what the asset's age and later pace give is of a meter that was reset.
_RESET_SHARE = 0.2
#: A younger asset, in years, may have stood unused for most of its life.
_RESET_AGE = 2.0
#: A pace is impossible at so many times the asset's own, if it is also so many times that of its class's busy ones.
_TIMES_OWN, _TIMES_CLASS, _BUSY_QUANTILE = 5, 3, 0.9
#: Over a shorter time, in years, any pace may be one long trip.
_SHORTEST_STEP = 0.25


@dataclass(frozen=True)
class _Spells:
    """Stretches of time for which an asset's use is known."""

    asset: Ints
    start: Floats
    end: Floats
    used: Floats


def from_meters(entries: Entries) -> History | None:
    """Spread the use between two readings evenly over the time between them."""
    register, waiting = entries.register, []
    first_time, first_reading, last_time, last_reading = np.full((4, len(register)), np.nan)
    earliest, latest, busy_pace = np.inf, -np.inf, _busy_paces(entries)
    for dated in entries:
        # A reading given by its year or month was taken at the end of it.
        when = np.minimum(
            np.nan_to_num(dated.time + dated.half_span), np.minimum(register.end[dated.asset], register.now)
        )
        rows = _sound_readings(dated, when)
        if not len(rows):
            continue
        asset, time, reading = dated.asset[rows], when[rows], dated.amount[rows]
        same, falls = _steps(asset, reading)
        is_jump = _jumps(register, asset, time, reading, busy_pace)
        fault = "needs a pace far beyond this asset's and its class's. The use up to it counts as unknown. Check it."
        dated.batch.flag("meter_jump", dated.batch.mask(rows[is_jump]), "meter", fault)
        is_sound = same & ~falls & ~is_jump[1:]
        opens = np.append(True, ~same) & np.append(is_sound, False) & ~is_jump
        first_time[asset[opens]], first_reading[asset[opens]] = time[opens], reading[opens]
        last_time[asset[~is_jump]], last_reading[asset[~is_jump]] = time[~is_jump], reading[~is_jump]
        spells = _spells(register, asset, time, reading, is_sound, is_jump)
        if len(spells.used):
            earliest, latest = min(earliest, spells.start.min()), max(latest, spells.end.max())
            waiting.append(entries.ledger.shelf.put(spells))
    if not waiting:
        return None
    edges, first_year = year_edges(max(earliest, register.now - HISTORY_YEARS), latest, entries.calendar.offset)
    amount, exposure = np.zeros((2, len(register), len(edges) - 1))
    for spells in (stored.get() for stored in waiting):
        own = slice(spells.asset.min(), spells.asset.max() + 1)
        for year in range(len(edges) - 1):
            overlap = np.maximum(np.minimum(spells.end, edges[year + 1]) - np.maximum(spells.start, edges[year]), 0)
            overlap *= overlap > 1e-9
            amount[own, year] = np.bincount(
                spells.asset - own.start, spells.used * overlap / (spells.end - spells.start)
            )
            exposure[own, year] = np.bincount(spells.asset - own.start, overlap)
    opening = _opening(register, first_time, first_reading, amount, exposure)
    return History(edges, first_year, amount, exposure, opening, (last_time, last_reading))


def _steps(asset: Ints, reading: Floats) -> tuple[Bools, Bools]:
    """From each reading to the next: whether it is the same asset's, and whether its meter falls."""
    same = asset[1:] == asset[:-1]
    return same, same & (np.diff(reading) < 0)


def _sound_readings(dated: Dated, when: Floats) -> Ints:
    """Apply the rules on readings. Gives the rows that remain, in order of asset and time."""
    batch, meter = dated.batch, dated.amount
    one_row_each(batch, [dated.asset, (when * 730).astype(np.int64), meter.view(np.int64)], [], "meter", "reading")
    batch.leave_out(meter == 0, "a reading of zero")
    rows = np.flatnonzero(batch.alive)
    rows = rows[np.lexsort((meter[rows], when[rows], dated.asset[rows]))]
    same, falls = _steps(dated.asset[rows], meter[rows])
    fault = "is below the reading before it. The use across that gap counts as unknown."
    batch.flag("meter_reset", batch.mask(rows[1:][falls]), "meter", fault)
    # A fall that the next or the previous reading undoes is a typo, and the reading at fault is passed over.
    value, at = meter[rows], np.flatnonzero(falls)
    spike = (at > 0) & same[at - 1] & (value[at + 1] >= value[at - 1])
    ahead = np.minimum(at + 2, len(rows) - 1)
    dip = ~spike & (at + 2 < len(rows)) & same[ahead - 1] & (value[ahead] >= value[at])
    batch.leave_out(batch.mask(rows[np.concatenate([at[spike], at[dip] + 1])]), "a reading out of line")
    return rows[batch.alive[rows]]


def _busy_paces(entries: Entries) -> Floats:
    """By class: the yearly use since new that few of its readings pass."""
    register = entries.register

    def paces() -> Iterator[tuple[Ints, Floats]]:
        for dated in entries:
            rows = np.flatnonzero(dated.alive & (dated.amount > 0))
            age = dated.time[rows] + dated.half_span[rows] - register.start[dated.asset[rows]]
            yield register.asset_class[dated.asset[rows]], dated.amount[rows] / np.maximum(age, 1)

    return quantiles(paces(), len(register.class_names), [_BUSY_QUANTILE])[0][:, 0]


def _jumps(register: Register, asset: Ints, time: Floats, reading: Floats, busy_pace: Floats) -> Bools:
    """The readings that are too far above the one before, or above zero when new. No later one need undo them."""
    is_first = np.append(True, asset[1:] != asset[:-1])
    before, since = (
        np.where(is_first, 0, np.roll(reading, 1)),
        np.where(is_first, register.start[asset], np.roll(time, 1)),
    )
    pace = (reading - before) / np.maximum(time - since, np.where(is_first, 1, _SHORTEST_STEP))
    usual_step = (
        pd.Series(np.where(pace > 0, pace, np.nan)).groupby(asset).transform("quantile", 0.5, "lower").to_numpy()
    )
    own = np.fmax(before / np.maximum(since - register.start[asset], _SHORTEST_STEP), usual_step)
    is_alone = is_first & np.append(is_first[1:], True)
    is_beyond_class = pace > _TIMES_CLASS * busy_pace[register.asset_class[asset]]
    # A first reading beside later ones may be of a meter that did not start at zero, and is judged with them.
    return np.asarray(is_beyond_class & np.where(is_first, is_alone, pace > _TIMES_OWN * own))


def _spells(register: Register, asset: Ints, time: Floats, reading: Floats, good: Bools, is_jump: Bools) -> _Spells:
    """`good` tells the sound steps from one reading to the next."""
    same, _ = _steps(asset, reading)
    alone = np.append(True, ~same) & np.append(~same, True) & ~is_jump  # one reading gives the mean use since new
    start = np.concatenate([time[:-1][good], register.start[asset[alone]]])
    end = np.concatenate([time[1:][good], time[alone]])
    used = np.concatenate([np.diff(reading)[good], reading[alone]])
    return _Spells(np.concatenate([asset[1:][good], asset[alone]]), np.minimum(start, end - DAY / 2), end, used)


def _opening(register: Register, time: Floats, reading: Floats, amount: Floats, exposure: Floats) -> Floats:
    """Each asset's first reading, where it can be the use since new."""
    years_metered = exposure.sum(axis=1)
    pace = amount.sum(axis=1) / np.maximum(years_metered, DAY)
    age = time - register.start
    was_reset = (age >= _RESET_AGE) & (reading < _RESET_SHARE * pace * age)
    return np.where(was_reset | (years_metered == 0), np.nan, reading)
