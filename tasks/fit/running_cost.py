"""A class's running cost by age, and each asset's own level and slope."""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Floats, Ints
from ...solvers.shrinkage import USUAL_SPREAD, log_variance, own_effects
from ..gate.portfolio import Portfolio
from .least_squares import regress
from .model import Curve, Draws
from .money import Money
from .pooled import Belief, Pooled
from .prices import Prices
from .samples import Sample
from .workload import relative_use, usage_exponent

# No form is exactly right. Its level, and its slope per decade, may be off by about this share.
_MISFIT = 0.03
_ASSETS_AT_ONCE = 4000


@dataclass(frozen=True)
class Observed:
    """One class's history, with a row for each of its assets."""

    sample: Sample
    """Costs as a share of the price, at the class's mean workload."""
    teaches: Ints
    """The rows that the class's curve is fitted to."""
    workload: Floats
    usage_exponent: float
    real_cost: Floats
    exposure: Floats


def observe(portfolio: Portfolio, members: slice, prices: Prices, money: Money) -> Observed:
    history, register = portfolio.costs, portfolio.register
    assert history is not None
    exposure = history.exposure[members] * ~np.isnan(prices.size)[:, None]
    start, size = register.start[members, None], np.nan_to_num(prices.size, nan=1.0)[:, None]
    real = money.restated(history, members)
    begins, ends = (np.maximum(history.edges[:-1], start), np.minimum(history.edges[1:], register.end[members, None]))
    years = np.where(exposure > 0, (begins + ends) / 2 - start + 0.5, 1.0)
    share = real / size
    # One wild entry must not bend the curve of a whole class.
    most = max(1.0, 20 * float(np.median(share[share > 0]))) if np.any(share > 0) else 1.0
    # An asset whose date is a year alone, or that was fitted out first, may bear months of cost on days of exposure.
    counted = np.where((exposure > 0) & (share != 0), np.maximum(exposure, 1 / 12), exposure)
    rate = np.clip(share, -most, most) / np.where(counted > 0, counted, 1)
    entry_age = begins[np.arange(len(begins)), (exposure > 0).argmax(axis=1)] - start[:, 0]
    sample = Sample(years, rate, counted, entry_age, np.ones(len(rate)))
    teaches = np.flatnonzero(exposure.any(axis=1) & ~register.odd_price[members])
    use = relative_use(portfolio.usage, history, members) if portfolio.usage and len(teaches) else None
    if use is None:
        return Observed(sample, teaches, np.ones(len(rate)), np.nan, real, exposure)
    exponent = usage_exponent(sample.take(teaches), use.by_period[teaches])
    factor = use.by_period**exponent
    sample = replace(sample, rate=rate / factor, exposure=counted * factor)
    return Observed(sample, teaches, use.recent**exponent, exponent, real, exposure)


def belief_from(portfolio_fit: Pooled | None) -> Belief:
    """The portfolio's curve; or, for the portfolio itself, a vague one that rises slowly."""
    level, bend, slope, wiggle = (0.8, 0.35, 0.3, 0.2) if portfolio_fit else (5.0, 0.7, 0.6, 0.3)

    def doubt(years: Floats, pivot: float) -> Floats:
        ways = [np.full(len(years), level), bend * np.log(years / pivot), slope * (years - pivot) / 10]
        return np.column_stack([*ways, wiggle * np.eye(len(years))])

    if portfolio_fit is None:
        return Belief(lambda years: 0.04 * years**0.3, doubt, USUAL_SPREAD)
    return Belief(
        lambda years: np.maximum(mean_curve(portfolio_fit, years), portfolio_fit.floor),
        doubt,
        USUAL_SPREAD,
        portfolio_fit,
    )


def mean_curve(pooled: Pooled, years: Floats) -> Floats:
    """The fit, made safe. Past the data it goes on as a straight line: no form is trusted to bend there."""
    fit, last = pooled.fits[0], pooled.last_year
    grid = np.linspace(min(1.0, last), last, 60)
    before, at_end = fit(np.array([max(last - 1, 0.5), last]))
    held = _held_up(fit(grid))
    within = np.maximum(fit(np.minimum(years, last)), np.interp(years, grid, np.where(held > fit(grid), held, 0)))
    return np.asarray(within + max(at_end - before, 0) * np.maximum(years - last, 0))


def _held_up(curves: Floats) -> Floats:
    """Once cost has risen it does not fall again. Where data say so, old assets were spared or the bad ones sold."""
    risen = np.arange(curves.shape[-1]) >= curves.argmin(axis=-1)[..., None]
    return np.where(risen, np.maximum.accumulate(curves * risen, axis=-1), curves)


def running_curve(pooled: Pooled, ages: int, draws: Draws, borrowed: bool) -> Curve:
    """`borrowed` is for a class with no history, which may differ widely from the portfolio that `pooled` fits."""
    years, last = np.maximum(np.arange(ages + 1.0), 1), pooled.last_year
    within = np.concatenate([np.minimum(years, last), [max(last - 1, 0.5), last]])
    curves = pooled.draws(within, draws.normal("running"), draws.share("running_form"))
    at_end, beyond, misfit = curves[:, -1:], draws.normal("beyond"), draws.normal("misfit")
    slope = np.maximum(at_end - curves[:, -2:-1], 0) * np.exp(0.4 * beyond[:, :1]) + 0.02 * at_end * beyond[:, 1:]
    curves = np.maximum(_held_up(curves[:, :-2]) + slope * np.maximum(years - last, 0), 0)
    doubt = (0.6, 0.3) if borrowed else (_MISFIT, _MISFIT)
    return Curve(
        mean_curve(pooled, years),
        curves * np.exp(doubt[0] * misfit[:, :1] + doubt[1] * misfit[:, 1:2] * pooled.tilt(years)),
    )


def sceptical(pooled: Pooled) -> Pooled:
    """For a class with about one year an asset, where a bad asset cannot be told from a bad year.

    Selling on that evidence cannot be undone, while waiting brings a second year of it. So it counts for a quarter.
    """
    return replace(pooled, variation=replace(pooled.variation, dispersion=4 * pooled.variation.dispersion))


def own_curves(pooled: Pooled, sample: Sample) -> dict[str, np.ndarray]:
    """The fields of `Assets` that come from each asset's own history."""
    pieces = [
        _own_curves(pooled, sample.take(slice(at, at + _ASSETS_AT_ONCE)))
        for at in range(0, max(len(sample), 1), _ASSETS_AT_ONCE)
    ]
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def _own_curves(pooled: Pooled, sample: Sample) -> dict[str, np.ndarray]:
    spread, years = pooled.variation.spread, sample.exposure.sum(axis=1)
    entry = np.where(years > 0, pooled.fits[0].entry_factor(sample.entry_age), 1.0)[:, None]
    curve = mean_curve(pooled, sample.years)
    lift = np.maximum(pooled.floor - curve, 0) * entry  # where the curve nears zero, ratios to it would explode
    own = own_effects(
        sample.rate + lift, curve * entry + lift, sample.exposure, pooled.tilt(sample.years), pooled.variation
    )
    seen_at = np.maximum((sample.years * sample.exposure).sum(axis=1) / np.maximum(years, 1e-300), 1)
    tilt = pooled.tilt(seen_at)[:, None]
    # The mean of a lognormal factor gains half its variance; the class's curve holds the prior's half already.
    gained = (own.covariance - spread) / 2
    return {
        "own": np.column_stack(
            [own.level + np.log(entry[:, 0]) + gained[:, 0, 0], own.slope + 2 * gained[:, 0, 1], gained[:, 1, 1]]
        ),
        "own_covariance": own.covariance,
        "seen_at": np.round(seen_at).astype(int),
        "credibility": 1 - (log_variance(own.covariance, tilt) / log_variance(spread, tilt))[:, 0],
    }


def rises_with_age(pooled: Pooled, sample: Sample) -> bool:
    """Whether the oldest tenth of the data costs more than the middle."""
    years, _, weight, _ = sample.merged().rows()
    middle, old = pooled.fits[0](np.quantile(years, [0.5, 0.9], weights=weight, method="inverted_cdf"))
    return bool(old > 1.02 * middle)


def vintage_advance(pooled: Pooled, sample: Sample, start: Floats) -> float | None:
    """τ, where later vintages clearly differ at the same age.

    Only assets followed from new count: among the others, the bad ones of old vintages are gone.
    """
    rows = np.flatnonzero((sample.entry_age < 1) & sample.exposure.any(axis=1))[:20_000]
    if len(rows) < 30 or len(np.unique(np.floor(start[rows]))) < 5:
        return None
    years, rate, weight, owner = sample.take(rows).rows()
    vintage = start[rows][owner] - start[rows].mean()
    ratio = rate / np.maximum(mean_curve(pooled, years), pooled.floor)
    fit = regress(ratio, np.column_stack([vintage, np.ones(len(years)), years, np.log(years)]), weight, owner)
    change = float(fit.params[0] / max(np.average(ratio, weights=weight), 1e-9))
    return (
        float(np.exp(np.clip(change, -0.15, 0.15)))
        if abs(fit.params[0]) > 3 * fit.bse[0] and abs(change) > 0.002
        else None
    )
