"""Rebuilds among the work orders. They buy years of life, so they are no running cost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints, floats
from ..portfolio.arrow import distinct, flags
from ..portfolio.histories import Rebuilds
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import Register
from ..portfolio.wording import counted
from .categories import in_categories
from .ledger import Ledger
from .periods import Dated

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


def rebuild_rows(
    ledger: Ledger, dated: Dated, register: Register, levels: PriceLevels, categories: list[str] | None
) -> Bools:
    """The rows that belong to a rebuild. `categories` is the study's list, if it has one."""
    if categories is None:
        rows = _by_their_words(ledger, dated, register, levels)
    else:
        named = in_categories(ledger, categories, "rebuild_categories", "rebuild")
        rows = np.flatnonzero(named & ledger.alive)
    is_rebuild = np.zeros(len(ledger.alive), dtype=bool)
    if len(rows):
        jobs = _jobs(ledger, dated, rows, dated.asset[rows])
        is_rebuild[jobs.rows] = (jobs.cost >= 0)[jobs.job_of_row]  # a credit alone is no rebuild
    return is_rebuild


def list_rebuilds(ledger: Ledger, dated: Dated, is_rebuild: Bools) -> Rebuilds | None:
    rows = np.flatnonzero(is_rebuild & ledger.alive)
    if not len(rows):
        return None
    jobs = _jobs(ledger, dated, rows, dated.asset[rows])
    names = sorted(pc.unique(pc.utf8_lower(ledger.records["category"].take(rows))).to_pylist())
    listed = ", ".join(map(repr, names[:3])) + (" and others" if len(names) > 3 else "")
    ledger.notes.assume(
        ledger.name,
        f"The history holds {counted(len(jobs.cost), 'rebuild')} ({listed}), costing {jobs.cost.sum():,.0f} in all. "
        "A rebuild is left out of running cost, and makes its asset younger (`rebuild_categories`).",
    )
    return Rebuilds(dated.asset[jobs.main_row], dated.time[jobs.main_row])


def _by_their_words(ledger: Ledger, dated: Dated, register: Register, levels: PriceLevels) -> Ints:
    """The rows of categories named like a rebuild, less the small jobs and those that recur."""
    none = np.zeros(0, dtype=int)
    if "category" not in ledger.records.given:
        return none
    words, position = distinct(ledger.records["category"])
    rows: Ints = np.flatnonzero(flags(pc.match_substring_regex(words, _REBUILD_WORDS))[position] & ledger.alive)
    if not len(rows):
        return none
    kinds, kind_of_word = np.unique(pc.utf8_lower(words).to_pylist(), return_inverse=True)
    own_price = register.purchase_cost / levels.at(register.start)
    price = np.where(np.isnan(own_price), register.class_prices(levels)[register.asset_class], own_price)

    def are_small(jobs: _Jobs) -> Bools:
        real_cost = jobs.cost / levels.at(dated.time[jobs.main_row])
        return np.asarray(real_cost < _SMALL_SHARE * price[dated.asset[jobs.main_row]])

    # Each kind of work, large and small apart, has its own rhythm: yearly brake overhauls hide no engine rebuild.
    jobs = _jobs(ledger, dated, rows, dated.asset[rows].astype(np.int64) * len(kinds) + kind_of_word[position[rows]])
    asset, kind = dated.asset[jobs.main_row], kind_of_word[position[jobs.main_row]]
    habit = (register.asset_class[asset] * len(kinds) + kind) * 2 + are_small(jobs)
    seen_until = np.minimum(register.end[asset], dated.time[ledger.alive].max())
    rows = jobs.rows[~_recur(habit, asset, dated.time[jobs.main_row], seen_until)[jobs.job_of_row]]
    if not len(rows):
        return none
    jobs = _jobs(ledger, dated, rows, dated.asset[rows])
    return jobs.rows[~are_small(jobs)[jobs.job_of_row]]


def _jobs(ledger: Ledger, dated: Dated, rows: Ints, owner: Ints) -> _Jobs:
    """Group each owner's orders that lie within about a year."""
    order = np.lexsort((ledger.records["cost"][rows], dated.time[rows], owner))
    rows, owner = rows[order], owner[order]
    time, cost = dated.time[rows], ledger.records["cost"][rows]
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
