"""Whether an absent yearly total was zero or was never filed.

An export that sums work orders has no row for a year with no order. Such chance zeros leave traces: they are
scattered in time, they fall on the cheap assets and years, and the totals beside them leap about, since those
hold few orders. A class's absent totals were never filed if the export writes its zeros out, or if they lack
those traces.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaln

from ...solvers.arrays import Bools, Floats, Ints, floats
from ..portfolio.histories import History
from ..portfolio.register import Register

#: Years of service from which a total is taken as a year's.
WHOLE_YEAR = 0.75
#: No warranty runs for more years than this.
WARRANTY_YEARS = 5.5
#: Where more than this share of the totals are absent, costs are rare events.
_MOSTLY_ABSENT = 0.5
#: The export writes its zeros out if there is one for every 50 absent totals. Fewer may be orders that cost nothing.
_ZEROS_PER_ABSENT = 0.02
#: Where most totals are absent, this share of the rows must be zeros.
_ZEROS_PER_ROW = 0.25
#: A total leaps if it differs from the year before's by this ratio, as when one order becomes two.
_LEAP = 1.75
#: Totals are steady if they leap at most this share as often as they would beside chance zeros.
_STEADY = 0.75
#: The share of leaps in the wider group (the class, or the portfolio) counts as this many pairs of years.
_PRIOR_PAIRS = 5
#: Where more than this share of totals leap, many are near zero.
_LUMPY = 0.65
#: Gaps come in runs if they begin and end under this share as often as scattered ones would,
_RUNS = 0.5
#: and scattered ones would do so this many times or more.
_FEWEST_TURNS = 10
#: Gaps are the cheap assets' if the cheaper half has this share of them, and this many assets have one.
_CHEAP_SHARE, _FEWEST_ASSETS = 0.8, 10
#: Orders come at least as often as this power of the cost: a dear year has both more orders and larger ones.
_ORDERS_POWER = 0.5
#: Standard errors by which the dear years must have more gaps than chance zeros would give.
_CLEARLY = 2.0


@dataclass(frozen=True)
class _Panel:
    """A sample of the assets. Arrays are shaped (assets, years), and hold whole years only."""

    asset_class: Ints
    classes: int
    year_of_life: Ints
    rate: Floats
    """The cost of a year. NaN where it is absent, or not above zero."""
    present: Bools
    absent: Bools

    def by_class(self, per_asset: Floats | Ints | Bools) -> Floats:
        return floats(np.bincount(self.asset_class, per_asset, self.classes))


def warranty_years(register: Register, history: History, filed: Bools, due: Bools) -> Bools:
    """The years before an asset's first total, at those early ages at which most of its class have none."""
    free = np.zeros_like(filed)
    young = np.flatnonzero(register.start > history.edges[0] - WARRANTY_YEARS)
    age, ages = history.ages(register.start[young]), int(WARRANTY_YEARS) + 2
    is_early = due[young] & (age <= WARRANTY_YEARS)
    before_first = ~np.logical_or.accumulate(filed[young], axis=1)[is_early]
    group = register.asset_class[young][np.nonzero(is_early)[0]] * ages + np.ceil(age[is_early] - 1e-6).astype(int)
    seen, without = np.bincount(group), np.bincount(group, before_first)
    is_usual = (without > 0.75 * seen) & (without >= 3)
    is_early[is_early] = before_first & is_usual[group]
    free[young] = is_early
    return free


def writes_zeros(history: History, filed: Bools, due: Bools, zero_rows: int) -> bool:
    zeros = min(zero_rows, int(np.count_nonzero(due & filed & (history.amount == 0))))
    present, absent = np.count_nonzero(due & filed), np.count_nonzero(due & ~filed & (history.exposure >= WHOLE_YEAR))
    needed = _ZEROS_PER_ROW * present if absent > _MOSTLY_ABSENT * (present + absent) else _ZEROS_PER_ABSENT * absent
    return bool(zeros > 0 and zeros >= needed)


def never_filed(register: Register, history: History, filed: Bools, due: Bools) -> Bools:
    """By class: whether its absent totals cannot be chance zeros. `due` marks the years that could have a total."""
    panel = _panel(register, history, filed, due)
    absent, present = panel.by_class(panel.absent.sum(axis=1)), panel.by_class(panel.present.sum(axis=1))
    is_mostly_filed = absent <= _MOSTLY_ABSENT * (absent + present)
    leaps, least_by_chance = _leaps(panel)
    is_steady = leaps < _STEADY * least_by_chance * np.where(_fall_on_cheap_assets(panel), 0.5, 1)
    are_even = (leaps < _LUMPY) & _fall_on_dear_years(panel, is_mostly_filed & ~is_steady)
    return np.asarray(is_mostly_filed & (is_steady | _come_in_runs(panel) | are_even))


def _panel(register: Register, history: History, filed: Bools, due: Bools) -> _Panel:
    rows = np.flatnonzero(register.sample())
    exposure, amount = history.exposure[rows], history.amount[rows]
    whole = due[rows] & (exposure >= WHOLE_YEAR)
    rate = np.where(whole & (amount > 0), amount / np.maximum(exposure, WHOLE_YEAR), np.nan)
    year_of_life = np.maximum(np.round(history.ages(register.start[rows])), 0).astype(int)
    classes = len(register.class_names)
    return _Panel(register.asset_class[rows], classes, year_of_life, rate, whole & filed[rows], whole & ~filed[rows])


def _fewest_leaps(absent_share: Floats) -> Floats:
    """The share of totals that would leap, were that share of years empty by chance and all orders of one size."""
    shares, orders = np.linspace(0.02, 0.98, 49), np.arange(1.0, 21)
    chance = np.exp(np.log(-np.log(shares))[:, None] * orders - gammaln(orders + 1))
    chance /= chance.sum(axis=1, keepdims=True)
    is_leap = np.abs(np.log(orders[:, None] / orders)) > np.log(_LEAP)
    return np.asarray(np.interp(absent_share, shares, np.einsum("si,ij,sj->s", chance, is_leap, chance)))


def _leaps(panel: _Panel) -> tuple[Floats, Floats]:
    """By class: the share of totals that leap in assets with gaps, and the least that chance zeros would give."""
    change = np.abs(np.diff(np.log(panel.rate), axis=1))
    pairs, leaps = np.sum(~np.isnan(change), axis=1), np.sum(change > np.log(_LEAP), axis=1)
    gaps, years = panel.absent.sum(axis=1), (panel.absent | panel.present).sum(axis=1)
    overall = (leaps.sum() + 1) / (pairs.sum() + 1)  # with nothing to go by, no total is steady
    of_class = (panel.by_class(leaps) + _PRIOR_PAIRS * overall) / (panel.by_class(pairs) + _PRIOR_PAIRS)
    least_of_class = _fewest_leaps(panel.by_class(gaps) / np.maximum(panel.by_class(years), 1))
    least = pairs * _fewest_leaps(gaps / np.maximum(years, 1))

    def beside_gaps(per_asset: Floats, prior: Floats) -> Floats:
        weight = panel.by_class(pairs * (gaps > 0)) + _PRIOR_PAIRS
        return (panel.by_class(per_asset * (gaps > 0)) + _PRIOR_PAIRS * prior) / weight

    return beside_gaps(leaps, of_class), beside_gaps(least, least_of_class)


def _come_in_runs(panel: _Panel) -> Bools:
    """By class: Wald and Wolfowitz's count of runs, summed over the assets."""
    absent, present = panel.absent, panel.present
    turns = np.sum((absent[:, 1:] & present[:, :-1]) | (present[:, 1:] & absent[:, :-1]), axis=1)
    seen = absent | present
    neighbours, years = np.sum(seen[:, 1:] & seen[:, :-1], axis=1), seen.sum(axis=1)
    scattered = 2 * neighbours * absent.sum(axis=1) * present.sum(axis=1) / np.maximum(years * (years - 1), 1)
    expected = panel.by_class(scattered)
    return np.asarray((expected >= _FEWEST_TURNS) & (panel.by_class(turns) < _RUNS * expected))


def _fall_on_cheap_assets(panel: _Panel) -> Bools:
    level = pd.DataFrame(panel.rate).mean(axis=1)
    is_cheap = (level < level.groupby(panel.asset_class).transform("median")).to_numpy()
    gaps = panel.absent.sum(axis=1) * level.notna().to_numpy()
    are_many = panel.by_class(gaps > 0) >= _FEWEST_ASSETS
    return np.asarray(are_many & (panel.by_class(gaps * is_cheap) >= _CHEAP_SHARE * panel.by_class(gaps)))


def _fall_on_dear_years(panel: _Panel, in_doubt: Bools) -> bool:
    """Over the classes `in_doubt`: whether the dear ages lack totals about as often as the cheap ones."""
    asset, year = np.nonzero((panel.absent | panel.present) & in_doubt[panel.asset_class, None])
    cells = pd.DataFrame(
        {
            "class": panel.asset_class[asset],
            "age": panel.year_of_life[asset, year],
            "absent": panel.absent[asset, year],
            "cost": np.log(panel.rate[asset, year]),
        }
    )
    is_old = cells["age"] > cells.groupby("class")["age"].transform("median")
    young, old = (
        cells[half].groupby("class").agg(years=("age", "size"), absent=("absent", "mean"), cost=("cost", "mean"))
        for half in (~is_old, is_old)
    )
    young = young.reindex(old.index)
    more_orders = np.exp(_ORDERS_POWER * (old["cost"] - young["cost"])).clip(lower=1)
    by_chance = (old["years"] * young["absent"] ** more_orders).sum()
    if_unfiled = (old["years"] * young["absent"])[more_orders.notna()].sum()
    seen = (old["years"] * old["absent"])[more_orders.notna()].sum()
    error = np.sqrt(seen + by_chance + 1)
    return bool(
        if_unfiled - by_chance > error and seen > max((by_chance + if_unfiled) / 2, by_chance + _CLEARLY * error)
    )
