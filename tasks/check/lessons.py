"""Carry what the backtest taught into today's forecasts: the lean, the ranges and the confidence."""

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast import leaning
from ..fit.fitted import FittedClass
from ..fit.model import LOW, MEDIUM, Caveat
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
UNTESTED = Caveat("the history is too short to test the forecast on", MEDIUM)


def apply_lessons(classes: list[FittedClass], past: Past, forecasts: Forecasts, notes: Notebook) -> list[FittedClass]:
    lessons, rules = Lessons.of(forecasts, past.classes), simple_forecasts(past)
    caveats = _caveats(forecasts, past.classes)
    if names := [entry.model.name for entry in classes if caveats[entry.code]]:
        notes.caution(
            "weak_backtest",
            "maintenance",
            f"Tested on past years, the forecasts for {some_of(names)} lost to a simple rule, or ran clearly high or "
            "low (`backtest`). They now lean on what did better, and their confidence is lower.",
        )
    return [_taught(entry, lessons, rules).with_caveats(*caveats[entry.code]) for entry in classes]


def _taught(entry: FittedClass, lessons: Lessons, rules: Floats) -> FittedClass:
    forecast, outlook, weights = entry.model.forecast, entry.assets.outlook, lessons.lean[entry.code]
    if forecast is None or outlook is None:
        return entry
    years = outlook.years_ahead(leaning.YEARS)
    model = forecast.own_path(outlook, years).cost
    gaps = lean_gaps(model, forecast.ageing(outlook, years), rules[entry.assets.position])
    return replace(
        entry,
        model=replace(entry.model, range_scores=lessons.range_scores[entry.code]),
        assets=replace(entry.assets, lean=leaning.lean_factor(model, gaps, weights)),
        summary=entry.summary | {"lean_on_rules": weights[: len(RULES)].sum(), "lean_on_no_ageing": weights[-1]},
    )


def _caveats(forecasts: Forecasts, classes: int) -> list[list[Caveat]]:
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
    caveats: list[list[Caveat]] = [[] for _ in range(classes)]
    for code in np.flatnonzero(is_beaten):
        text = f'the rule "{RULES[best[code]]}" has forecast its class\'s costs better than the model'
        caveats[code].append(Caveat(text, LOW if excess[code] > _FAR_BETTER else MEDIUM))
    for code in np.flatnonzero(is_biased):
        side = "high" if foreseen[code] > spent[code] else "low"
        caveats[code].append(Caveat(f"past forecasts for its class ran too {side}", MEDIUM))
    return caveats
