"""Carry what the backtest taught into today's forecasts: the lean, the ranges and the confidence."""

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast import leaning
from ..fit.caveats import HIGH, LOW, MEDIUM, Caveat, Caveats
from ..fit.fitted import Fitted
from ..fit.fleet import Fleet
from ..fit.past import Past
from ..portfolio.findings import Notebook
from ..study.errors import some_of
from .backtest import Forecasts, Lessons, lean_gaps
from .scores import errors_by
from .simple_rules import RULES, simple_forecasts

#: A rule has done better if its error is lower by 2%, and by a standard error: luck decides less than that.
#: It has done far better if ours is a quarter higher.
_BETTER, _FAR_BETTER = 1.02, 1.25
#: Forecasts have run clearly high or low from a factor of 1.25, and two standard errors.
_CLEAR_BIAS = 1.25
#: Assets whose lean is worked out at once, which bounds the memory.
_ASSETS_AT_ONCE = 50_000
UNTESTED = Caveat("the history is too short to test the forecast on", MEDIUM)


def apply_lessons(fitted: Fitted, past: Past, forecasts: Forecasts, notes: Notebook) -> Fitted:
    classes, lessons = fitted.fleet.classes, Lessons.of(forecasts, past.classes)
    caveats, weights = _caveats(forecasts, past.classes)[classes.code], lessons.lean[classes.code]
    if names := classes.name[caveats.ceilings() < HIGH].tolist():
        notes.caution(
            "weak_backtest",
            "maintenance",
            f"Tested on past years, the forecasts for {some_of(names)} lost to a simple rule, or ran clearly high or "
            "low (`backtest`). They now lean on what did better, and their confidence is lower.",
        )
    fleet = Fleet(
        replace(classes, range_scores=lessons.range_scores[classes.code], caveats=classes.caveats.then(caveats)),
        replace(fitted.fleet.assets, lean=_lean(fitted.fleet, weights, simple_forecasts(past))),
    )
    shown = np.where(classes.is_typed[:, None], np.nan, weights)
    summary = replace(fitted.summary, lean_on_rules=shown[:, : len(RULES)].sum(axis=1), lean_on_no_ageing=shown[:, -1])
    return replace(fitted, fleet=fleet, summary=summary)


def _lean(fleet: Fleet, weights: Floats, rules: Floats) -> Floats:
    forecast, assets, lean = fleet.classes.forecast, fleet.assets, fleet.assets.lean.copy()
    assert forecast is not None and assets.outlook is not None
    for rows in (slice(at, at + _ASSETS_AT_ONCE) for at in range(0, len(fleet), _ASSETS_AT_ONCE)):
        outlook = assets.outlook[rows]
        years = outlook.years_ahead(leaning.YEARS)
        model = forecast.own_path(outlook, years).cost
        gaps = lean_gaps(model, forecast.ageing(outlook, years), rules[assets.position[rows]])
        lean[rows] = leaning.lean_factor(model, gaps, weights[outlook.of])
    return lean


def _caveats(forecasts: Forecasts, classes: int) -> Caveats:
    """By class."""
    of = forecasts.asset_class
    assets, first, position = np.unique(forecasts.asset, return_index=True, return_inverse=True)
    count = np.maximum(np.bincount(of[first], minlength=classes), 1)

    def in_errors(values: Floats) -> Floats:
        """Each class's total over its standard error, taking assets and not forecasts as independent."""
        by_asset = np.bincount(position, values, len(assets))
        total, squares = (np.bincount(of[first], v, classes) for v in (by_asset, by_asset**2))
        variance = (squares - total**2 / count) * count / np.maximum(count - 1, 1)
        return np.where(count > 1, total / np.sqrt(np.maximum(variance, 1e-300)), np.copysign(np.inf, total))

    errors = errors_by(forecasts, of, classes)
    best = errors[:, 1 : 1 + len(RULES)].argmin(axis=1)
    excess = errors[:, 0] / np.maximum(errors[np.arange(classes), 1 + best], 1e-300)
    ours, theirs = (
        forecasts.forecast - forecasts.outcome,
        forecasts.rules[np.arange(len(of)), best[of]] - forecasts.outcome,
    )
    is_beaten = (excess > _BETTER) & (in_errors(forecasts.weight * (ours**2 - theirs**2)) > 1)
    foreseen, spent = (np.bincount(of, values, classes) for values in (forecasts.forecast, forecasts.outcome))
    is_biased = (np.maximum(foreseen, spent) > _CLEAR_BIAS * np.minimum(foreseen, spent)) & (
        np.abs(in_errors(ours)) > 2
    )
    beaten, biased = np.flatnonzero(is_beaten), np.flatnonzero(is_biased)
    by_rule = [
        Caveat(
            f'the rule "{RULES[best[code]]}" has forecast its class\'s costs better than the model',
            LOW if excess[code] > _FAR_BETTER else MEDIUM,
        )
        for code in beaten
    ]
    sides = np.where(foreseen > spent, "high", "low")[biased]
    by_bias = [Caveat(f"past forecasts for its class ran too {side}", MEDIUM) for side in sides]
    return Caveats.none(classes).adding_own(beaten, by_rule).adding_own(biased, by_bias)
