"""Miles or hours per asset and year, from amounts used or from meter readings."""

import datetime as dt

import numpy as np

from ...solvers.arrays import Floats, Ints
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.timeline import DAY, end_of
from ..study.settings import HistorySource
from .history_repeats import check_repeats
from .ledger import Ledger
from .part_years import whole_years_taken_for_parts
from .periods import HISTORY_YEARS, Dated, cell_of, covered_span, date_records, exact_sums, exposure_of, year_edges
from .plausibility import check_not_a_meter, check_units
from .repeats import as_mask, one_row_each

#: A first reading under this share of what the asset's age and later pace give is of a meter that was reset.
_RESET_SHARE = 0.2
#: A younger asset, in years, may have stood unused for most of its life.
_RESET_AGE = 2.0


def check_usage(ledger: Ledger, register: Register, as_of: dt.date) -> History | None:
    records, now = ledger.records, end_of(as_of)
    dated = date_records(ledger, register, as_of)
    if "usage" not in records.given:
        return _from_meters(ledger, dated, register, now)
    ledger.flag("missing_value", np.isnan(records["usage"]), "usage", "is blank. Fill it in.")
    are_totals = ledger.alive.any() and check_repeats(ledger, dated, "usage")
    if not ledger.alive.any():
        return None
    history = _amounts(ledger, dated, register, now)
    overfull = whole_years_taken_for_parts(ledger, dated, history, "usage")
    if overfull.any():
        ledger.leave_out(overfull[history.year_of(dated.time)], "part_year")
        history = _amounts(ledger, dated, register, now)
    check_not_a_meter(ledger, dated)
    check_units(ledger, dated, history, "usage", bool(are_totals))
    return history


def _amounts(ledger: Ledger, dated: Dated, register: Register, now: float) -> History:
    source = ledger.records.source
    assert isinstance(source, HistorySource)
    edges, first_year = year_edges(*covered_span(dated, ledger.alive, source, now), dated.offset)
    cell = cell_of(dated, ledger.alive, register, edges)
    amount, count = exact_sums(cell, ledger.records["usage"][ledger.alive], (len(register), len(edges) - 1))
    return History(edges, first_year, amount, exposure_of(register, edges) * (count > 0))


def _from_meters(ledger: Ledger, dated: Dated, register: Register, now: float) -> History | None:
    """Spread the use between two readings evenly over the time between them."""
    meter = ledger.records["meter"]
    # A reading given by its year or month was taken at the end of it.
    when = np.minimum(np.nan_to_num(dated.time + dated.half_span), np.minimum(register.end[dated.asset], now))
    one_row_each(ledger, [dated.asset, (when * 730).astype(np.int64), meter.view(np.int64)], [], "meter", "reading")
    ledger.leave_out(meter == 0, "a reading of zero")
    rows = np.flatnonzero(ledger.alive)
    rows = rows[np.lexsort((meter[rows], when[rows], dated.asset[rows]))]

    def steps() -> tuple[np.ndarray, np.ndarray]:
        same = dated.asset[rows][1:] == dated.asset[rows][:-1]
        return same, same & (np.diff(meter[rows]) < 0)

    same, falls = steps()
    ledger.flag(
        "meter_reset",
        as_mask(ledger, rows[1:][falls]),
        "meter",
        "is below the reading before it. The use across that gap counts as unknown.",
    )
    # A fall that the next or the previous reading undoes is a typo, and the reading at fault is passed over.
    value, at = meter[rows], np.flatnonzero(falls)
    spike = (at > 0) & same[at - 1] & (value[at + 1] >= value[at - 1])
    ahead = np.minimum(at + 2, len(rows) - 1)
    dip = ~spike & (at + 2 < len(rows)) & same[ahead - 1] & (value[ahead] >= value[at])
    ledger.leave_out(as_mask(ledger, rows[np.concatenate([at[spike], at[dip] + 1])]), "a reading out of line")
    rows = rows[ledger.alive[rows]]
    if not len(rows):
        return None
    same, falls = steps()
    asset, time, value = dated.asset[rows], when[rows], meter[rows]
    alone = np.bincount(asset)[asset] == 1  # one reading gives the mean use since it was new
    good = same & ~falls
    owner = np.concatenate([asset[1:][good], asset[alone]])
    start, end = (
        np.concatenate([time[:-1][good], register.start[asset[alone]]]),
        np.concatenate([time[1:][good], time[alone]]),
    )
    used = np.concatenate([np.diff(value)[good], value[alone]])
    start = np.minimum(start, end - DAY / 2)
    if not len(used):
        return None
    edges, first_year = year_edges(max(start.min(), now - HISTORY_YEARS), end.max(), dated.offset)
    amount, exposure = np.zeros((2, len(register), len(edges) - 1))
    for year in range(len(edges) - 1):
        overlap = np.maximum(np.minimum(end, edges[year + 1]) - np.maximum(start, edges[year]), 0)
        overlap *= overlap > 1e-9
        amount[:, year] = np.bincount(owner, used * overlap / (end - start), len(register))
        exposure[:, year] = np.bincount(owner, overlap, len(register))
    opening = np.full(len(register), np.nan)
    first = np.append(True, ~same) & ~alone
    opening[asset[first]] = _opening(register, asset[first], time[first], value[first], amount, exposure)
    return History(edges, first_year, amount, exposure, opening)


def _opening(
    register: Register, asset: Ints, time: Floats, reading: Floats, amount: Floats, exposure: Floats
) -> Floats:
    """Each asset's first reading, where it can be the use since new."""
    years_metered = exposure.sum(axis=1)[asset]
    pace = amount.sum(axis=1)[asset] / np.maximum(years_metered, DAY)
    age = time - register.start[asset]
    was_reset = (age >= _RESET_AGE) & (reading < _RESET_SHARE * pace * age)
    return np.where(was_reset | (years_metered == 0), np.nan, reading)
