"""Dated records on a grid of assets by years, and how much of each year the records cover."""

from collections.abc import Iterable

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..ingest.shelf import Shelf
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.timeline import DAY, end_of, start_of
from ..study.settings import HistorySource
from .dating import HISTORY_YEARS, Dated, Entries
from .ledger import Marks


def yearly_totals(entries: Entries, not_added: Marks | None = None) -> tuple[History, Ints]:
    """The totals of the rows in use, and their count. The rows of `not_added` count, but add nothing."""
    register = entries.register
    edges, first_year = year_edges(*_covered_span(entries), entries.calendar.offset)

    def cells_and_amounts(dated: Dated) -> tuple[Ints, Floats]:
        alive = dated.alive
        amount = dated.amount if not_added is None else np.where(not_added[dated.batch], 0, dated.amount)
        return cell_of(dated, alive, register, edges), amount[alive]

    amount, count = _exact_sums(map(cells_and_amounts, entries), (len(register), len(edges) - 1))
    return History(edges, first_year, amount, _exposure(register, edges)), count


def _covered_span(entries: Entries) -> tuple[float, float]:
    """From the first record to the last, and on by the usual gap between dates: no export begins with a record."""
    calendar, source, now = entries.calendar, entries.ledger.records.source, entries.register.now
    assert isinstance(source, HistorySource)
    in_use = entries.rows_by_date() > 0
    time, half_span = calendar.time[in_use], calendar.half_span[in_use]
    first, last = float((time - half_span).min()), float((time + half_span).max())
    dates = np.count_nonzero(np.bincount(((time - first) / DAY).astype(np.int32)))
    gap = 0.0 if half_span.min() > DAY else (last - first) / max(int(dates) - 1, 1)
    reach = min(max(4 * gap, 10 * DAY), 1.0)
    year_start = np.floor(first + DAY / 2 - calendar.offset) + calendar.offset
    year_end = min(np.ceil(last - DAY / 2 - calendar.offset) + calendar.offset, now)
    first = year_start if first - year_start <= reach else first - gap
    last = year_end if year_end - last <= reach or (calendar.runs_past_as_of and year_end == now) else last + gap
    first = start_of(source.covers_from) if source.covers_from else first
    return max(first, now - HISTORY_YEARS - 2), min(end_of(source.covers_to) if source.covers_to else last, now)


def year_edges(first: float, last: float, offset: float) -> tuple[Floats, float]:
    edges = (
        np.arange(
            np.floor(first - offset + 1e-9), max(np.ceil(last - offset - 1e-9), np.floor(first - offset + 1e-9) + 1) + 1
        )
        + offset
    )
    return np.clip(edges, first, last), float(edges[0])


def _exposure(register: Register, edges: Floats) -> Floats:
    years = np.minimum(register.end[:, None], edges[1:])
    years -= np.maximum(register.entered[:, None], edges[:-1])
    years[years <= 1e-9] = 0
    return np.asarray(years)


def cell_of(dated: Dated, rows: Bools, register: Register, edges: Floats) -> Ints:
    """Each record's place in the flattened grid. One a little outside service goes to the nearest year inside."""

    def year_of(time: Floats) -> Ints:
        return np.searchsorted(edges[1:-1], time, side="right")

    asset = dated.asset[rows].astype(np.int64)
    if not len(asset):
        return asset
    own = slice(asset.min(), asset.max() + 1)
    start, end, among = register.entered[own], register.end[own], asset - own.start
    first, last = year_of(start + DAY / 4), year_of(np.maximum(end, start + DAY) - DAY / 4)
    year = np.clip(year_of(dated.calendar.time).take(dated.date[rows]), first[among], last[among])
    return np.asarray(asset * (len(edges) - 1) + year)


def _exact_sums(pieces: Iterable[tuple[Ints, Floats]], shape: tuple[int, int]) -> tuple[Floats, Ints]:
    """Totals and counts per cell. Amounts are cut to a grid on which sums are exact, so row order cannot matter."""
    total, count = np.zeros(shape[0] * shape[1]), np.zeros(shape[0] * shape[1], dtype=np.int32)
    shelf, waiting, largest = Shelf(), [], 0.0
    for cell, amount in pieces:
        if len(cell):
            own = slice(cell.min(), cell.max() + 1)
            count[own] += np.bincount(cell - own.start)
            largest = max(largest, np.abs(amount).max())
            waiting.append((own, shelf.put((cell - own.start, amount))))
    unit = 2.0 ** (np.ceil(np.log2(max(largest * count.max(initial=1), 1e-200))) - 52)
    for own, stored in waiting:
        cell, amount = stored.get()
        total[own] += np.bincount(cell, np.round(amount / unit)) * unit
    return total.reshape(shape), count.reshape(shape)
