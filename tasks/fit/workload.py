"""Each asset's use against its class's mean, so that a lightly used old asset does not pass for a cheap one."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, Ints, floats
from ..portfolio.histories import History

#: Relative use is kept within these. An idle asset still needs some care, and a misread meter is no fleet of one.
_LEAST, _MOST = 0.1, 6.0
#: Under this many years of records say little of a year's use, and are filled up with the asset's usual use.
_TELLING_YEARS = 0.25
#: A year's use counts this much against the next one's as a guide to the future: duties change every few years.
_MEMORY = 0.5
#: A class's yearly change in use counts half with this many pairs of years, is kept within a tenth, and is followed
#: for five years at most.
_TREND_PAIRS, _MOST_TREND, _TREND_YEARS = 30.0, 0.1, 5.0


@dataclass(frozen=True)
class ClassUse:
    """By class."""

    mean: Floats
    """A year's use. NaN with no record of any."""
    trend: Floats
    """The yearly change in the log of an asset's use."""

    @staticmethod
    def of(usage: History, asset_class: Ints, classes: int) -> "ClassUse":
        def by_class(values: Floats) -> Floats:
            return floats(np.bincount(asset_class, values.sum(axis=1), classes))

        used, years = by_class(usage.amount * (usage.exposure > 0)), by_class(usage.exposure)
        is_pair = (usage.exposure[:, :-1] > 0.99) & (usage.exposure[:, 1:] > 0.99)
        before, after, pairs = (by_class(v * is_pair) for v in (usage.amount[:, :-1], usage.amount[:, 1:], 1.0))
        change = np.log(np.maximum(after, 1e-300) / np.maximum(before, 1e-300))
        return ClassUse(
            np.where(used > 0, used / np.maximum(years, 1e-300), np.nan),
            np.clip(change, -_MOST_TREND, _MOST_TREND) * pairs / (pairs + _TREND_PAIRS),
        )


@dataclass(frozen=True)
class Workload:
    """Use over the class's mean, and the years by which a meter is ahead of its asset's age at that mean."""

    by_period: Floats
    lead_by_period: Floats
    next_year: Floats
    lead_now: Floats

    @staticmethod
    def usual(assets: int, periods: int) -> "Workload":
        return Workload(np.ones((assets, periods)), np.zeros((assets, periods)), np.ones(assets), np.zeros(assets))


def workload(
    usage: History, of_class: ClassUse, asset_class: Ints, start: Floats, costs: History, now: float
) -> Workload:
    """`usage` has a row for each of `start`. The periods are those of `costs`."""
    mean, trend = of_class.mean[asset_class, None], of_class.trend[asset_class, None]
    exposure = usage.exposure * ~np.isnan(mean)
    amount = np.where(exposure > 0, usage.amount / mean, 0)
    recorded_at = (usage.edges[:-1] + usage.edges[1:]) / 2
    centre = (exposure @ recorded_at / np.maximum(exposure.sum(axis=1), 1e-300))[:, None]

    def drift(time: Floats | float) -> Floats:
        return np.asarray(
            np.exp(trend * np.clip(time - centre, -_TREND_YEARS, _TREND_YEARS)) ** (exposure.sum(axis=1) > 0)[:, None]
        )

    def filled(used: Floats, years: Floats, otherwise: Floats | float) -> Floats:
        lacking = np.maximum(_TELLING_YEARS - years, 0)
        return np.asarray((used + lacking * otherwise) / (years + lacking))

    def total(values: Floats) -> Floats:
        return np.asarray(values.sum(axis=1, keepdims=True))

    steady = amount / drift(recorded_at)
    usual = filled(total(steady), total(exposure), 1.0)
    years_after = np.cumsum(exposure[:, ::-1], axis=1)[:, ::-1] - exposure / 2
    weight = _MEMORY ** (years_after - 0.5)
    last_seen = np.max(recorded_at * (exposure > 0), axis=1, keepdims=True)
    to_next_year = np.exp(trend * np.minimum(now + 0.5 - last_seen, _TREND_YEARS) * (last_seen > 0))
    recent = amount * np.exp(trend * np.clip(last_seen - recorded_at, 0, _TREND_YEARS))
    next_year = filled(total(recent * weight), total(exposure * weight), usual) * to_next_year

    at = np.arange(costs.amount.shape[1]) + int(np.floor(costs.first_year - usage.first_year + 0.5))
    inside = (at >= 0) & (at < amount.shape[1])
    used, years = (values[:, np.clip(at, 0, amount.shape[1] - 1)] * inside for values in (amount, exposure))
    by_period = np.clip(filled(used, years, usual * drift((costs.edges[:-1] + costs.edges[1:]) / 2)), _LEAST, _MOST)

    ages = np.maximum(costs.edges - start[:, None], 0)
    earlier_use = np.clip(usual * drift(costs.edges[0] - ages[:, :1] / 2), _LEAST, _MOST)
    lead_before = (earlier_use - 1) * ages[:, :1]
    if (opening := usage.opening) is not None:
        first = (exposure > 0).argmax(axis=1)
        first_read = (usage.edges[first + 1] - exposure[np.arange(len(first)), first])[:, None]
        by_meter = opening[:, None] / mean - (first_read - start[:, None]) + (usual - 1) * (costs.edges[0] - first_read)
        by_meter = np.clip(by_meter, (_LEAST - 1) * ages[:, :1], (_MOST - 1) * ages[:, :1])
        lead_before = np.where(np.isnan(by_meter), lead_before, by_meter)
    gained = (by_period - 1) * np.diff(ages)
    lead_after = lead_before + gained.cumsum(axis=1)
    next_year = np.clip(next_year[:, 0], _LEAST, _MOST)
    since = now - np.maximum(costs.edges[-1], start)
    return Workload(by_period, lead_after - gained / 2, next_year, lead_after[:, -1] + (next_year - 1) * since)
