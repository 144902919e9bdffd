"""Runs of years in which an asset has no record, and which are too long to be chance.

A run's chance is taken two ways, and the larger counts. By the asset's own rate: its orders are Poisson, at its
class's rate for that age times a gamma level that its other years tell. And by its like: how often an asset of
the class with as many orders falls quiet for a year, to the power of the run's length. Benjamini and Hochberg's
rule then allows for the many years that were looked at.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints, floats
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..study import limits
from .absent_totals import WARRANTY_YEARS, WHOLE_YEAR

#: The share of named runs that may be chance, which is also how often a sound export has one named.
_FALSE_SHARE = 0.01
#: Where a year with a record is followed by a quiet one more often than this, the records are of rare breaks.
_RARE_BREAKS = 0.5
#: The assets of a class differ in their rates by a third at least: the variance of the level.
_LEAST_VARIANCE = 0.1
#: Scheduled services come more evenly than chance. It takes this many pairs of years to show it, and it is believed
#: down to this variance over the mean.
_TELLING_PAIRS, _LEAST_CLUMPING = 50, 0.5
#: One repair brings a handful of orders. Counts that swing by more follow the work, and do not make a silence likely.
_MOST_CLUMPING = 8.0
#: The class's mean rate counts as this many years beside those seen at one age.
_CLASS_YEARS = 3
#: Assets are alike if their orders a year lie in one band. The bands double, and there are this many.
_BANDS = 8
_AGES = limits.AGE_YEARS + 2


@dataclass(frozen=True)
class _Years:
    """The years of service of some assets, in order of asset and time."""

    asset: Ints
    year: Ints
    asset_class: Ints
    class_and_age: Ints
    exposure: Floats
    orders: Floats

    def follows(self) -> Bools:
        """Whether the entry before is of the same asset."""
        return np.asarray(np.diff(self.asset, prepend=-1) == 0)

    def of_asset(self, values: Floats | Bools) -> Floats:
        """For each entry: the sum over its asset's years."""
        owner = np.cumsum(~self.follows()) - 1
        return floats(np.bincount(owner, values)[owner])


@dataclass(frozen=True)
class _Habits:
    """What is usual in each class."""

    rate: Floats
    """By class and age: orders a year."""
    clumping: Floats
    """The variance of a year's orders over their mean. Several orders for one repair raise it above 1."""
    level_shape: Floats
    """Of the gamma distribution of the assets' levels."""
    years_after_record: Floats
    quiet_after_record: Floats
    """Both by class and band."""


def silent_runs(register: Register, history: History, count: Ints, is_total: Bools) -> Bools:
    """The asset-years in such runs. `is_total` marks the years whose rows are totals, not orders."""
    silent = np.zeros(count.shape, dtype=bool)
    has_records, is_quiet = count.any(axis=1), (count == 0) & (history.exposure >= WHOLE_YEAR)
    suspects = has_records & is_quiet.any(axis=1)
    if not suspects.any():
        return silent
    classes = len(register.class_names)
    usual = _years(register, history, count, register.sample() & has_records)
    after_record = _after_record(usual)
    quiet_share = (np.bincount(usual.asset_class, after_record & (usual.orders == 0), classes) + 0.5) / (
        np.bincount(usual.asset_class, after_record, classes) + 1
    )
    suspects &= (quiet_share < _RARE_BREAKS)[register.asset_class]
    if not suspects.any():
        return silent
    years = _years(register, history, count, suspects)
    if is_total.any():
        # A total hides its orders. The mean one stands for as many as would leave that share of years empty.
        is_filed = usual.orders > 0
        spent = np.bincount(usual.asset_class, np.abs(history.amount[usual.asset, usual.year]), classes)
        mean_total = spent / np.maximum(np.bincount(usual.asset_class, is_filed, classes), 1)
        order_size = np.maximum(mean_total * (1 - quiet_share) / -np.log(quiet_share), 1e-9)
        usual, years = (_with_hidden_orders(some, history, is_total, order_size) for some in (usual, years))

    is_silent = years.orders == 0
    starts_run = is_silent & ~(years.follows() & np.roll(is_silent, 1))
    run, first = np.cumsum(starts_run)[is_silent] - 1, np.flatnonzero(starts_run)
    length = floats(np.bincount(run, years.exposure[is_silent]))
    last = first + np.bincount(run) - 1
    age_at_end = history.edges[years.year[last] + 1] - register.start[years.asset[last]]
    is_warranty = ~years.follows()[first] & (age_at_end <= WARRANTY_YEARS)
    chance = _chance(years, _habits(usual, classes), run, first, length)
    chance[is_warranty | (length < WHOLE_YEAR)] = 1

    looked_at = np.count_nonzero(history.exposure[has_records] >= WHOLE_YEAR)
    ordered = np.sort(chance)
    passing = ordered[ordered <= _FALSE_SHARE * np.arange(1, len(ordered) + 1) / looked_at]
    is_wonder = (chance <= passing.max(initial=-1))[run]
    silent[years.asset[is_silent][is_wonder], years.year[is_silent][is_wonder]] = True
    return silent


def _years(register: Register, history: History, count: Ints, chosen: Bools) -> _Years:
    asset, year = np.nonzero((history.exposure > 0) & chosen[:, None])
    age = np.clip(history.edges[year + 1] - register.start[asset] + 0.5, 0, _AGES - 1).astype(int)
    code = register.asset_class[asset]
    return _Years(asset, year, code, code * _AGES + age, history.exposure[asset, year], count[asset, year] * 1.0)


def _with_hidden_orders(years: _Years, history: History, is_total: Bools, order_size: Floats) -> _Years:
    hidden = np.maximum(history.amount[years.asset, years.year] / order_size[years.asset_class], 1)
    return replace(years, orders=np.where(is_total[years.year] & (years.orders > 0), hidden, years.orders))


def _after_record(years: _Years) -> Bools:
    """Whole years that follow one with a record. Among these, a long run counts as one quiet year only."""
    return np.asarray(years.follows() & np.roll(years.orders > 0, 1) & (years.exposure >= WHOLE_YEAR))


def _band(years: _Years) -> Ints:
    """Each entry's class and band, by its asset's orders in the years that have any."""
    rate = years.of_asset(years.orders) / np.maximum(years.of_asset(years.exposure * (years.orders > 0)), 1)
    return np.asarray(years.asset_class * _BANDS + np.minimum(np.log2(np.maximum(rate, 1)), _BANDS - 1).astype(int))


def _habits(years: _Years, classes: int) -> _Habits:
    def by_class(values: Floats | Bools) -> Floats:
        return np.maximum(np.bincount(years.asset_class, values, classes), 1e-9)

    # The shape by age comes from the years with a record, or assets that all stop at one age would excuse each other.
    active = years.exposure * (years.orders > 0)
    mean_rate = np.repeat(by_class(years.orders) / by_class(active), _AGES)
    orders_at_age, years_at_age = (np.bincount(years.class_and_age, x, classes * _AGES) for x in (years.orders, active))
    rate = (orders_at_age + _CLASS_YEARS * mean_rate) / (years_at_age + _CLASS_YEARS)
    rate *= np.repeat(by_class(years.orders) / by_class(rate[years.class_and_age] * years.exposure), _AGES)

    after_record, before = _after_record(years), np.roll(years.orders, 1)
    both = after_record & (years.orders > 0) & np.roll(years.exposure >= WHOLE_YEAR, 1)
    clumping = by_class(both * (years.orders - before) ** 2) / by_class(both * (years.orders + before))
    least_clumping = np.where(by_class(both) >= _TELLING_PAIRS, _LEAST_CLUMPING, 1)
    clumping = np.clip(clumping, least_clumping, _MOST_CLUMPING)

    once = ~years.follows()
    seen, expected = years.of_asset(years.orders), years.of_asset(rate[years.class_and_age] * years.exposure)
    excess = by_class(once * ((seen - expected) ** 2 - clumping[years.asset_class] * expected))
    level_shape = 1 / np.maximum(excess / by_class(once * expected**2), _LEAST_VARIANCE)
    band, bands = _band(years), classes * _BANDS
    quiet = after_record & (years.orders == 0)
    years_in_band, quiet_in_band = (floats(np.bincount(band, mask, bands)) for mask in (after_record, quiet))
    return _Habits(rate, clumping, level_shape, years_in_band, quiet_in_band)


def _chance(years: _Years, habits: _Habits, run: Ints, first: Ints, length: Floats) -> Floats:
    """Of each run. `run` numbers the silent entries, and `first` is each run's first entry."""
    code = years.asset_class[first]
    shape, clumping = habits.level_shape[code], habits.clumping[code]
    expected = habits.rate[years.class_and_age] * years.exposure
    in_run, in_all = np.bincount(run, expected[years.orders == 0]), years.of_asset(expected)[first]
    seen = years.of_asset(years.orders)[first]
    by_own_rate = (1 - in_run / (shape * clumping + in_all)) ** (shape + seen / clumping)

    band = _band(years)[first]
    other_quiet_years = np.maximum(habits.quiet_after_record[band] - _after_record(years)[first], 0)
    by_its_like = (other_quiet_years / np.maximum(habits.years_after_record[band], 1)) ** length
    return np.asarray(np.maximum(by_own_rate, by_its_like))
