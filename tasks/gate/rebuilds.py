"""Rebuilds among the work orders. They buy years of life, so they are no running cost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints, floats
from ..portfolio.arrow import distinct
from ..portfolio.histories import Rebuilds
from ..portfolio.price_levels import PriceLevels
from ..portfolio.wording import counted
from .categories import in_categories
from .dating import Dated, Entries
from .ledger import Marks

_REBUILD_WORDS = (
    r"(?i)re-?buil[dt]|over-?haul|refurb|re-?manufactur|\breman\b|re-?power|re-?condition|mid[-_ ]?life|"
    r"life[-_ ]?extension|rehab|renovat"
)
#: Orders this many years apart, or less, belong to one job. Two yearly totals in a row do.
_SAME_JOB_YEARS = 1.05
#: A chain of orders that runs for more years than this is not one job, but one a year.
_LONGEST_JOB_YEARS = 1.75
#: A job under this share of the price, such as a brake overhaul, makes no asset younger.
_SMALL_SHARE = 0.05
#: Jobs that come round within this many years are upkeep.
_RECURS_WITHIN_YEARS = 5.5
#: A job did not come round if none followed in this many times the usual interval.
_OVERDUE = 1.25
#: Repeats that it takes to show a habit of the class.
_FEWEST_REPEATS = 2


@dataclass(frozen=True)
class _Jobs:
    """Orders, grouped into jobs."""

    rows: Ints
    job_of_row: Ints
    main_row: Ints
    """For each job, in order of owner and time: its largest order."""
    cost: Floats


def rebuild_rows(entries: Entries, levels: PriceLevels, categories: list[str] | None) -> Marks:
    """The rows that belong to a rebuild. `categories` is the study's list, if it has one."""
    if categories is None:
        marks = _by_their_words(entries, levels)
    else:
        marks = in_categories(entries.ledger, categories, "rebuild_categories", "rebuild")
    for dated in entries:
        rows = np.flatnonzero(marks[dated.batch])
        if len(rows):
            jobs = _jobs(dated, rows, dated.asset[rows])
            marks[dated.batch] = dated.batch.mask(jobs.rows[(jobs.cost >= 0)[jobs.job_of_row]])  # not a credit alone
    return marks


def list_rebuilds(entries: Entries, rebuilds: Marks) -> Rebuilds | None:
    found, names = [], set()
    for dated in entries:
        rows = np.flatnonzero(rebuilds[dated.batch] & dated.alive)
        if len(rows):
            jobs = _jobs(dated, rows, dated.asset[rows])
            found.append((dated.asset[jobs.main_row], dated.time[jobs.main_row], jobs.cost))
            names |= set(pc.unique(pc.utf8_lower(dated.batch.rows.text("category").take(rows))).to_pylist())
    if not found:
        return None
    asset, time, cost = map(np.concatenate, zip(*found, strict=True))
    listed = ", ".join(map(repr, sorted(names)[:3])) + (" and others" if len(names) > 3 else "")
    entries.ledger.notes.assume(
        entries.ledger.name,
        f"The history holds {counted(len(cost), 'rebuild')} ({listed}), costing {cost.sum():,.0f} in all. "
        "A rebuild is left out of running cost, and makes its asset younger (`rebuild_categories`).",
    )
    return Rebuilds(asset, time)


def _by_their_words(entries: Entries, levels: PriceLevels) -> Marks:
    """The rows of categories named like a rebuild, less the small jobs and those that recur."""
    register, marks = entries.register, Marks(entries.ledger.shelf)
    kinds = _named_like_rebuilds(entries)
    if not len(kinds):
        return marks
    own_price = register.purchase_cost / levels.at(register.start)
    price = np.where(np.isnan(own_price), register.class_prices(levels)[register.asset_class], own_price)

    def are_small(dated: Dated, jobs: _Jobs) -> Bools:
        real_cost = jobs.cost / levels.at(dated.time[jobs.main_row])
        return np.asarray(real_cost < _SMALL_SHARE * price[dated.asset[jobs.main_row]])

    # Each kind of work, large and small apart, has its own rhythm: yearly brake overhauls hide no engine rebuild.
    # An asset has about one job of a kind a year at most, so the jobs can be held together, unlike their orders.
    found, orders, first_job = [], {}, 0
    for dated in entries:
        words, position = distinct(dated.batch.rows.text("category"))
        kind = pc.index_in(pc.utf8_lower(words), kinds).fill_null(-1).to_numpy()[position]
        rows: Ints = np.flatnonzero((kind >= 0) & dated.alive)
        if len(rows):
            jobs = _jobs(dated, rows, dated.asset[rows].astype(np.int64) * len(kinds) + kind[rows])
            asset = dated.asset[jobs.main_row]
            habit = (register.asset_class[asset] * len(kinds) + kind[jobs.main_row]) * 2 + are_small(dated, jobs)
            orders[dated.batch.number] = entries.ledger.shelf.put((jobs.rows, first_job + jobs.job_of_row))
            found.append((habit, asset, dated.time[jobs.main_row]))
            first_job += len(habit)
    if not found:
        return marks
    habit, asset, time = map(np.concatenate, zip(*found, strict=True))
    last_record = entries.calendar.time[entries.rows_by_date() > 0].max()
    recurs = _recur(habit, asset, time, np.minimum(register.end[asset], last_record))
    for dated in entries:
        if dated.batch.number in orders:
            rows, job = orders[dated.batch.number].get()
            if len(rows := rows[~recurs[job]]):
                jobs = _jobs(dated, rows, dated.asset[rows])
                marks[dated.batch] = dated.batch.mask(jobs.rows[~are_small(dated, jobs)[jobs.job_of_row]])
    return marks


def _named_like_rebuilds(entries: Entries) -> pa.Array:
    """Those categories, in lower case and in order."""
    names: set[str] = set()
    for batch in entries.ledger.batches() if "category" in entries.ledger.records.given else ():
        words = pc.unique(batch.rows.text("category"))
        names |= set(pc.utf8_lower(words.filter(pc.match_substring_regex(words, _REBUILD_WORDS))).to_pylist())
    return pa.array(sorted(names), pa.string())


def _jobs(dated: Dated, rows: Ints, owner: Ints) -> _Jobs:
    """Group each owner's orders that lie within about a year."""
    order = np.lexsort((dated.amount[rows], dated.time[rows], owner))
    rows, owner = rows[order], owner[order]
    time, cost = dated.time[rows], dated.amount[rows]
    starts_chain = np.append(True, (np.diff(owner) != 0) | (np.diff(time) > _SAME_JOB_YEARS))
    chain = np.cumsum(starts_chain) - 1
    since_start = time - time[starts_chain][chain]
    is_long = np.maximum.reduceat(since_start, np.flatnonzero(starts_chain)) > _LONGEST_JOB_YEARS
    year_of_chain = np.round(since_start) * is_long[chain]
    starts_job = starts_chain | np.append(False, np.diff(year_of_chain) != 0)
    job = np.cumsum(starts_job) - 1
    largest = np.lexsort((-cost, job))[starts_job]
    return _Jobs(rows, job, rows[largest], floats(np.bincount(job, cost)))


def _recur(habit: Ints, asset: Ints, time: Floats, seen_until: Floats) -> Bools:
    """For each job: whether those of its habit more often come round within a few years than not."""
    jobs = pd.DataFrame({"habit": habit, "asset": asset, "time": time}).sort_values(["habit", "asset", "time"])
    interval = (jobs.groupby(["habit", "asset"])["time"].shift(-1) - jobs["time"]).sort_index()
    came_round = interval <= _RECURS_WITHIN_YEARS
    usual_interval = interval.where(came_round).groupby(habit).transform("median")
    did_not = ~came_round & (seen_until - time > _OVERDUE * usual_interval)
    repeats, singles = (mask.groupby(habit).transform("sum").to_numpy() for mask in (came_round, did_not))
    return np.asarray((repeats >= _FEWEST_REPEATS) & (repeats > singles))
