"""Use per asset and year from meter readings."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.timeline import DAY
from .dating import HISTORY_YEARS, Dated, Entries
from .periods import year_edges
from .repeats import one_row_each

#: A first reading under this share of what the asset's age and later pace give is of a meter that was reset.
_RESET_SHARE = 0.2
#: A younger asset, in years, may have stood unused for most of its life.
_RESET_AGE = 2.0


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
    first_time, first_reading = np.full((2, len(register)), np.nan)
    earliest, latest = np.inf, -np.inf
    for dated in entries:
        # A reading given by its year or month was taken at the end of it.
        when = np.minimum(
            np.nan_to_num(dated.time + dated.half_span), np.minimum(register.end[dated.asset], register.now)
        )
        rows = _sound_readings(dated, when)
        if not len(rows):
            continue
        asset, time, reading = dated.asset[rows], when[rows], dated.amount[rows]
        same, _ = _steps(asset, reading)
        opens = np.append(True, ~same) & np.append(same, False)
        first_time[asset[opens]], first_reading[asset[opens]] = time[opens], reading[opens]
        spells = _spells(register, asset, time, reading)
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
    return History(edges, first_year, amount, exposure, _opening(register, first_time, first_reading, amount, exposure))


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


def _spells(register: Register, asset: Ints, time: Floats, reading: Floats) -> _Spells:
    same, falls = _steps(asset, reading)
    good = same & ~falls
    alone = np.append(True, ~same) & np.append(~same, True)  # one reading gives the mean use since it was new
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
