"""Forecast each of the last years from the history before it, as a review at that time would have.

The curves, the lean on simple rules and the calibration of the ranges are all fitted anew at each origin, on what
was known then. Both sides are in today's money, so the forecast of inflation is not scored.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from ...solvers.arrays import Bools, ByRow, Floats, Ints
from ...solvers.forecast import leaning, ranges
from ...solvers.forecast.forecaster import Forecaster
from ..fit.past import Past
from .simple_rules import WHOLE_YEAR, own_mean, own_regressions, simple_forecasts

#: The first fit needs this many years of history. At most this many origins are tried, the latest.
FIRST_FIT_YEARS, _ORIGINS = 2, 5
#: A larger history is scored on a seeded sample of about this many assets, and refitted on this many asset-years.
_SCORED_ASSETS, _FITTED_CELLS = 16_000, 20_000
#: An error is weighed against the asset's usual cost plus this share of the portfolio's, so that neither a few
#: giants nor the assets that have cost nothing yet decide a score.
_USUAL_SHARE = 0.1


@dataclass(frozen=True)
class Forecasts(ByRow):
    """One row per asset, origin and year ahead. Amounts are costs a year."""

    asset: Ints
    asset_class: Ints
    origin: Ints
    """How many periods were known."""
    ahead: Ints
    """From 0, for the year after the origin."""
    outcome: Floats
    weight: Floats
    model: Floats
    variance: Floats
    """The relative variance of the outcome."""
    rules: Floats
    """Shaped (rows, `simple_rules.RULES`)."""
    regression: Floats
    gaps: Floats
    """What the forecast may lean on, less the model."""
    forecast: Floats
    """The model's, leaned as the errors known at the origin advised."""
    is_held: Bools
    """The outcome fell in the range."""

    def __len__(self) -> int:
        return len(self.asset)

    def then(self, later: "Forecasts") -> "Forecasts":
        return Forecasts(*(np.concatenate([getattr(self, f.name), getattr(later, f.name)]) for f in fields(self)))


@dataclass(frozen=True)
class Lessons:
    """What past errors teach, by class."""

    lean: Floats
    """The weights of `lean_gaps`."""
    range_scores: Floats
    """By year ahead: the two ends."""

    @staticmethod
    def of(past: Forecasts, classes: int) -> "Lessons":
        near = past[past.ahead < leaning.YEARS]
        # A dear asset's errors are larger, and tell no more.
        weight = 1 / (near.model + _USUAL_SHARE * near.model.sum() / max(len(near), 1))
        lean = leaning.lean_weights(
            near.gaps, near.outcome - near.model, weight, near.variance, near.asset, near.asset_class, classes
        )
        shape = (classes, leaning.YEARS)
        return Lessons(
            lean, ranges.calibrate(near.forecast, near.variance, near.outcome, near.asset_class, near.ahead, shape)
        )


def lean_gaps(model: Floats, ageing: Floats, rules: Floats) -> Floats:
    """Each simple rule less the model, and last the same for the model without ageing. Zero where a rule is silent."""
    return np.concatenate(
        [np.nan_to_num(rules[:, None, :] - model[..., None]), (model / ageing - model)[..., None]], axis=-1
    )


def run_backtest(past: Past, paper_only: bool, years_ahead: int = leaning.YEARS) -> Forecasts | None:
    """Nothing if the history is too short."""
    past = _scored_sample(past)
    scored = np.flatnonzero((past.costs.exposure >= WHOLE_YEAR).any(axis=0))
    known_years = np.cumsum(past.costs.exposure.max(axis=0)) + 1e-6
    origins = [period for period in scored if period and known_years[period - 1] >= FIRST_FIT_YEARS * WHOLE_YEAR]
    forecasts, forecaster = None, None
    for origin in origins[-_ORIGINS:]:
        then = past.until(int(origin))
        forecaster = then.fit(then.sample(_FITTED_CELLS), paper_only, forecaster)
        if forecaster is None:
            continue
        if made := _forecasts(past, then, forecaster, max(years_ahead, leaning.YEARS), forecasts):
            forecasts = forecasts.then(made) if forecasts else made
    return forecasts or None


def _scored_sample(past: Past) -> Past:
    has_history = past.costs.exposure.any(axis=1)
    counts = np.bincount(past.asset_class[has_history], minlength=past.classes)
    share = np.ones(len(past.lot))
    if counts.sum() > _SCORED_ASSETS:
        # Small classes are scored whole: half of the sample is shared evenly, and half by size.
        quota = _SCORED_ASSETS / 2 * (1 / np.count_nonzero(counts) + counts / counts.sum())
        share = np.minimum(quota / np.maximum(counts, 1), 1)[past.asset_class]
    return replace(past, lot=past.lot / share).among(np.flatnonzero(has_history & (past.lot < share)))


def _forecasts(
    past: Past, then: Past, forecaster: Forecaster, count: int, earlier: Forecasts | None
) -> Forecasts | None:
    origin, rules = len(then.price_level), simple_forecasts(then)
    rows = np.flatnonzero(np.isinf(then.end) & ~np.isnan(rules[:, 0]))
    if not len(rows):
        return None
    periods = np.minimum(origin + np.arange(count), len(past.price_level) - 1)
    exposure = past.costs.exposure[rows][:, periods] * (origin + np.arange(count) < len(past.price_level))
    outcome = past.costs.amount[rows][:, periods] / past.price_level[periods] / np.maximum(exposure, WHOLE_YEAR)
    panel, standing = then.observe(rows)
    forecast, outlook = forecaster.by_class(), forecaster.outlook(panel, standing)
    path, ageing = (
        forecast.own_path(outlook, outlook.years_ahead(count)),
        forecast.ageing(outlook, outlook.years_ahead(count)),
    )
    model, variance = path.cost, forecast.outcome_variance(outlook, count, path, np.maximum(exposure, WHOLE_YEAR))

    gaps, ahead = lean_gaps(model, ageing, rules[rows]), np.broadcast_to(np.arange(count), model.shape)
    leaned: Floats = model
    scores: Floats = np.array(ranges.NORMAL_SCORES)
    if earlier:
        lessons = Lessons.of(earlier[earlier.origin + earlier.ahead < origin], past.classes)
        near = slice(leaning.YEARS)
        factor = leaning.lean_factor(model[:, near], gaps[:, near], lessons.lean[panel.asset_class, None])
        leaned = model * leaning.faded(factor, ahead + 1)
        scores = lessons.range_scores[panel.asset_class[:, None], np.minimum(ahead, leaning.YEARS - 1)]
    low, high = ranges.outcome_range(leaned, variance, scores)
    usual = own_mean(then, np.inf)
    weight = 1 / np.maximum(usual[rows] + _USUAL_SHARE * np.nanmean(usual), 1e-300)
    regression = own_regressions(panel, panel.years[:, -1:] + 1 + ahead)
    at = np.nonzero(exposure >= WHOLE_YEAR)
    return Forecasts(
        asset=rows[at[0]],
        asset_class=panel.asset_class[at[0]],
        origin=np.full(len(at[0]), origin),
        ahead=at[1],
        outcome=outcome[at],
        weight=weight[at[0]],
        model=model[at],
        variance=variance[at],
        rules=rules[rows[at[0]]],
        regression=regression[at],
        gaps=gaps[at],
        forecast=leaned[at],
        is_held=((low <= np.maximum(outcome, 0)) & (outcome <= high))[at],
    )
