"""The cost history as it stood on some day, and the arrays that the forecast takes from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools, Floats, Ints
from ...solvers.forecast.cost_model import Frame
from ...solvers.forecast.forecaster import Forecaster, Standing, forecaster
from ...solvers.forecast.panel import Panel
from ...solvers.forecast.survivors import exit_scores, retired_share
from ..portfolio.histories import History, Rebuilds
from ..portfolio.portfolio import Portfolio
from ..portfolio.register import Register
from ..portfolio.timeline import DAY, whole_years
from ..study import limits
from .money import Money
from .prices import Prices
from .typed import Typed
from .workload import ClassUse, Workload, workload

#: An asset whose date is a year alone, or that was fitted out first, may bear months of cost on days of service.
_LEAST_COSTED_YEARS = 1 / 12
#: However many classes there are, each may bring this many assets to the fit.
_LEAST_SAMPLED = 40
#: Records must span this many years of age for a curve to be fitted.
_LEAST_SPAN_YEARS = 1.5
_AGES = limits.AGE_YEARS + 1


@dataclass(frozen=True)
class Past:
    """Assets in the order of their classes. `costs` is in today's money once divided by `price_level`."""

    now: float
    asset_class: Ints
    start: Floats
    end: Floats
    size: Floats
    """What it would cost new today."""
    teaches: Bools
    """Its costs may shape its class's curve."""
    lot: Floats
    """A seeded number from 0 to 1, which decides whether it is sampled."""
    costs: History
    price_level: Floats
    usage: History | None
    rebuilds: Rebuilds
    usual_price: Floats
    """By class, like the next."""
    typed_rebuild_years: Floats

    @property
    def classes(self) -> int:
        return len(self.usual_price)

    def among(self, rows: Ints) -> "Past":
        """`rows` must ascend."""
        kept = np.isin(self.rebuilds.asset, rows)
        return replace(
            self,
            **{name: getattr(self, name)[rows] for name in ("asset_class", "start", "end", "size", "teaches", "lot")},
            costs=_cut(self.costs, rows),
            usage=self.usage and _cut(self.usage, rows),
            rebuilds=Rebuilds(np.searchsorted(rows, self.rebuilds.asset[kept]), self.rebuilds.time[kept]),
        )

    def until(self, periods: int) -> "Past":
        """As it stood after that many periods. An asset bought later is there, with nothing known of it."""
        now = float(self.costs.edges[periods])
        used = int(np.count_nonzero(self.usage.edges[1:] <= now + 1e-6)) if self.usage else 0
        done = self.rebuilds.time < now
        return replace(
            self,
            now=now,
            end=np.where(self.end > now, np.inf, self.end),
            costs=_cut(self.costs, slice(None), periods),
            price_level=self.price_level[:periods],
            usage=_cut(self.usage, slice(None), used) if self.usage and used else None,
            rebuilds=Rebuilds(self.rebuilds.asset[done], self.rebuilds.time[done]),
        )

    @cached_property
    def age_at_exit(self) -> Floats:
        """At retirement, or now."""
        return np.maximum(np.minimum(self.end, self.now) - self.start, 0)

    @cached_property
    def retired_share(self) -> Floats:
        return retired_share(self.asset_class, self.start, self.age_at_exit, np.isfinite(self.end), self.classes)

    @cached_property
    def class_use(self) -> ClassUse | None:
        return ClassUse.of(self.usage, self.asset_class, self.classes) if self.usage else None

    @cached_property
    def _usual_rebuilds(self) -> Floats:
        """By class and whole age: how many an asset has had on average. It stands in for those before the records."""
        asset, period = np.nonzero(
            self.costs.exposure * np.isin(self.asset_class, self.asset_class[self.rebuilds.asset])[:, None]
        )

        def by_age(asset: Ints, time: Floats, weight: Floats | None) -> Floats:
            cell = self.asset_class[asset] * _AGES + np.clip(time - self.start[asset], 0, _AGES - 1).astype(int)
            return np.bincount(cell, weight, self.classes * _AGES).reshape(self.classes, _AGES).astype(float)

        years = by_age(asset, self.costs.edges[period] + 0.5, self.costs.exposure[asset, period])
        rate = by_age(self.rebuilds.asset, self.rebuilds.time, None) / (years + 1)
        return np.asarray(rate.cumsum(axis=1) - rate)

    def observe(self, rows: Ints) -> tuple[Panel, Standing]:
        """`rows` must ascend."""
        some, edges = self.among(rows), self.costs.edges
        of, start, exposure = some.asset_class, some.start[:, None], some.costs.exposure
        begins, ends = np.maximum(edges[:-1], start), np.minimum(edges[1:], some.end[:, None])
        cost = some.costs.amount / self.price_level
        counted = np.where((exposure > 0) & (cost != 0), np.maximum(exposure, _LEAST_COSTED_YEARS), exposure)
        use = (
            workload(some.usage, self.class_use, of, some.start, some.costs, self.now)
            if some.usage and self.class_use
            else Workload.usual(*exposure.shape)
        )
        entry_age = np.maximum(edges[0] - some.start, 0)
        rebuilds, rebuilds_now = np.zeros(exposure.shape), np.zeros(len(rows))
        if len(self.rebuilds.asset):
            rebuilds_now += self._usual_rebuilds[of, entry_age.astype(int)]
            rebuilds += rebuilds_now[:, None]
            asset, time = some.rebuilds.asset, some.rebuilds.time[:, None]
            np.add.at(rebuilds, asset, np.clip((ends[asset] - time) / np.maximum((ends - begins)[asset], 1e-9), 0, 1))
            np.add.at(rebuilds_now, asset, 1)
        panel = Panel(
            asset_class=of,
            log_size=np.log(some.size / self.usual_price[of]),
            entry_age=entry_age,
            exit_score=exit_scores(self.retired_share, of, some.age_at_exit),
            is_retired=np.isfinite(some.end),
            weight=np.ones(len(rows)),
            rate=cost / np.where(counted > 0, counted, 1),
            exposure=counted,
            years=np.maximum((begins + ends) / 2 - start + 0.5, 0.5),
            log_use=np.log(use.by_period),
            meter_lead=use.lead_by_period,
            rebuilds=rebuilds,
            is_start=(start > edges[:-1] + DAY) & (start < edges[1:]),
        )
        years_since = self.now + 0.5 - (edges[-2] + 0.5)
        age = whole_years(np.maximum(self.now - some.start, 0))
        return panel, Standing(age, np.log(use.next_year), use.lead_now, rebuilds_now, max(years_since, 0.5))

    def sample(self, cells: int) -> Panel:
        """The assets to fit: all, or as many as have about `cells` periods, shared evenly among the classes.

        Where costs are rare, the few assets that had any would be missed. So those with and those without are
        sampled apart, and weighted.
        """
        has_cost = np.asarray((self.costs.amount > 0).any(axis=1))
        is_costed_class = np.bincount(self.asset_class, has_cost & self.teaches, self.classes) > 0
        rows = np.flatnonzero(self.teaches & self.costs.exposure.any(axis=1) & is_costed_class[self.asset_class])
        if not len(rows):
            return self.observe(rows)[0]
        most = cells / len(self.price_level)
        stratum = 2 * self.asset_class[rows] + has_cost[rows]
        counts = np.bincount(stratum)
        sizes = np.sort(counts[counts > 0])
        # The largest quota at which the strata, each cut to it, add up to `most`.
        quotas = (most - (sizes.cumsum() - sizes)) / np.arange(len(sizes), 0, -1)
        quota = max(quotas[np.argmax(quotas < sizes)] if sizes.sum() > most else np.inf, _LEAST_SAMPLED)
        share = np.minimum(quota / np.maximum(counts, 1), 1)
        class_counts = np.bincount(self.asset_class[rows])[self.asset_class[rows]]
        # Where assets with no cost are the few, they are just the newest, and are sampled like the rest.
        is_few = ~has_cost[rows] & (2 * counts[stratum] < class_counts)
        chance = np.where(is_few, share[np.minimum(stratum + 1, len(share) - 1)], share[stratum])
        chosen = self.lot[rows] < chance
        panel = self.observe(rows[chosen])[0]
        costed_share = share[np.minimum(stratum | 1, len(share) - 1)]
        return replace(panel, weight=(costed_share / chance)[chosen])

    def fit(self, panel: Panel, paper_only: bool, start: Forecaster | None = None) -> Forecaster | None:
        """Nothing if the panel cannot show ageing."""
        if not len(panel) or np.ptp(panel.years[panel.exposure > 0]) < _LEAST_SPAN_YEARS:
            return None
        asset = self.rebuilds.asset
        count, total = (
            np.bincount(self.asset_class[asset], weight, self.classes)
            for weight in (None, self.rebuilds.time - self.start[asset])
        )
        cover = np.diff(self.costs.edges)
        frame = Frame.of(panel, self.usual_price, total / np.maximum(count, 1), self.typed_rebuild_years, cover)
        return forecaster(panel, frame, paper_only, start)


def lots(register: Register, seed: int) -> Floats:
    """A number from 0 to 1 for each asset. It comes from its id, so a sample stays the same as others come and go."""
    ids = register.ids.to_numpy(zero_copy_only=False)
    return np.asarray(pd.util.hash_array(ids, hash_key=f"{seed:016}", categorize=False) / 2.0**64)


def past_of(portfolio: Portfolio, costs: History, prices: Prices, typed: Typed, money: Money, lot: Floats) -> Past:
    """With a row for each asset of the register, and a last class with no assets, which stands for the portfolio."""
    register, codes, size = portfolio.register, range(len(prices.drift)), prices.size
    teaches = ~register.odd_price
    # Costs of zero throughout a class are costs that were not recorded.
    is_costed = np.bincount(register.asset_class, costs.amount.sum(axis=1) * teaches, len(codes)) > 0
    is_fitted = (is_costed & ~np.isin(codes, list(portfolio.curves)))[register.asset_class] & ~np.isnan(size)
    if costs.exposure[~is_fitted].any():
        costs = replace(costs, exposure=costs.exposure * is_fitted[:, None], amount=costs.amount * is_fitted[:, None])
    return Past(
        now=register.now,
        asset_class=register.asset_class,
        start=register.start,
        end=register.end,
        size=np.nan_to_num(size, nan=1.0),
        teaches=teaches,
        lot=lot,
        costs=costs,
        price_level=money.level_of_year_from(costs.first_year + np.arange(costs.amount.shape[1])),
        usage=portfolio.usage,
        rebuilds=portfolio.rebuilds or Rebuilds(np.zeros(0, int), np.zeros(0)),
        usual_price=np.nan_to_num(np.append(prices.usual_size, np.nan), nan=1.0),
        typed_rebuild_years=np.append(typed.rebuild_years.value, np.nan),
    )


def _cut(history: History, rows: Ints | slice, periods: int | None = None) -> History:
    periods = history.amount.shape[1] if periods is None else periods
    return replace(
        history,
        edges=history.edges[: periods + 1],
        amount=history.amount[rows, :periods],
        exposure=history.exposure[rows, :periods],
        opening=None if history.opening is None else history.opening[rows],
    )
