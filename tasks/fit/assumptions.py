"""What a fit had to assume, and its weaknesses, as findings of the run."""

import numpy as np

from ..portfolio.findings import Notebook
from ..portfolio.portfolio import Portfolio
from ..portfolio.wording import counted
from ..study.errors import some_of
from ..study.settings import StudySection
from .fitted import Fitted
from .prices import PRICE_SOURCES
from .running_cost import RunningCosts
from .weaknesses import BORROWED_SALVAGE, FALLS, NO_HISTORY, NO_RISE, NO_SALVAGE, ONE_YEAR, RISK_LEFT_OUT

#: For each caveat that is also a warning: its rule, its input, and what to tell.
_WARNINGS = {
    NO_RISE: (
        "cost_does_not_rise",
        "maintenance",
        "Running cost does not rise with age for {}, so little but the maximum age calls for replacement.",
    ),
    FALLS: (
        "cost_does_not_rise",
        "maintenance",
        "Running cost peaks and then falls with age for {}. The forecast follows the record, so old assets look cheap.",
    ),
    NO_HISTORY: ("borrowed_curve", "maintenance", "There is no cost history for {}; the portfolio's curve is used."),
    ONE_YEAR: (
        "short_history",
        "maintenance",
        "Ageing is inferred from comparing assets for {}: the history is too short to follow them. "
        "The old ones still in service may be the good ones.",
    ),
    BORROWED_SALVAGE: ("borrowed_curve", "salvage", "There is no sale for {}; the portfolio's resale curve is used."),
    RISK_LEFT_OUT: (
        "failure_cost_not_counted",
        "classes",
        "The `failure_cost` of {} is not counted, since no lifetime could be used, so those assets may be kept too "
        "long. `model_results` says why. Add `lifetimes`, or type a `lifetime` in `classes`.",
    ),
}
_USAGE_HINT = " If old assets are used less, add `usage` to compare them at the same workload."
#: A lasting move of all costs by this share within two years, beyond inflation, is told.
_JUMP = 0.12


def state_assumptions(
    portfolio: Portfolio, fitted: Fitted, costs: RunningCosts | None, study: StudySection, notes: Notebook
) -> None:
    classes, register = fitted.fleet.classes, portfolio.register
    for caveat, (rule, table, text) in _WARNINGS.items():
        if names := classes.name[classes.caveats.hold(caveat)].tolist():
            hint = _USAGE_HINT if caveat in (NO_RISE, FALLS) and not portfolio.usage else ""
            notes.caution(rule, table, text.format(some_of(names)) + hint)
    codes, first, counts = np.unique(
        register.asset_class[fitted.unjudged.position], return_index=True, return_counts=True
    )
    for code, reason, count in zip(codes, fitted.unjudged.reason[first], counts.tolist(), strict=True):
        name = register.class_names[code]
        notes.caution("no_answer", "assets", f"No answer for {counted(count, 'asset')} of class {name}. {reason}")
    if "discount_rate" not in study.model_fields_set:
        notes.assume(
            "study", f"The discount rate is the default of {study.discount_rate.value:.0%} (study.discount_rate)."
        )
    if classes.max_age_is_default.any():
        notes.assume("study", f"An asset must go at the default age of {study.max_age_years} (study.max_age_years).")
    if classes.caveats.hold(NO_SALVAGE).any():
        notes.assume("salvage", "With no salvage input, assets are taken to have no resale value.")
    first_estimated = PRICE_SOURCES.index("purchase_cost")
    if estimated := int(np.sum(fitted.fleet.assets.price_source >= first_estimated)):
        notes.assume(
            "assets",
            f"For {counted(estimated, 'asset')}, the price of a new one is the purchase cost brought up to date "
            "(replacement_cost).",
        )
    if costs and portfolio.costs:
        text = (
            "Each asset and its successor are compared at the asset's present workload."
            if portfolio.usage
            else "With no usage input, old and new assets are taken to do the same work."
        )
        notes.assume("usage", text)
        if text := _jump_text(costs, portfolio.costs.first_name):
            notes.assume("maintenance", text)


def _jump_text(costs: RunningCosts, first_year: int) -> str:
    calendar = np.average(costs.forecaster.fit.model.calendar, axis=0, weights=costs.records)
    if len(calendar) < 3:
        return ""
    # A step that the year before or after undoes is a dear or a cheap year, and no new level.
    padded = np.pad(calendar, 1, mode="edge")
    before, after = np.stack([padded[:-3], padded[1:-2]]), np.stack([padded[2:-1], padded[3:]])
    steps = np.maximum(after.min(axis=0) - before.max(axis=0), 0) + np.minimum(
        after.max(axis=0) - before.min(axis=0), 0
    )
    at = int(np.abs(steps[:-1]).argmax())
    change = float(np.expm1(steps[at]))
    if abs(change) < _JUMP:
        return ""
    return (
        f"Costs at every age {'rose' if change > 0 else 'fell'} by about {abs(change):.0%} in {first_year + at + 1}, "
        "beyond inflation. That is taken as a change of rates or of bookkeeping, not as ageing, and to last."
    )
