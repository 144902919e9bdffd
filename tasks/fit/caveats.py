"""What a fit had to assume, and where it is weak."""

import numpy as np

from ..errors import some_of
from ..gate.findings import Findings
from ..gate.portfolio import Portfolio
from ..settings import StudySection
from ..wording import counted
from .fitted import Fitted
from .model import Caveat

NO_RISE = Caveat("its class's cost does not rise with age", 0)
NO_HISTORY = Caveat("its class has no cost history, so the portfolio's curve is used", 0)
THIN = Caveat("its class has little history", 1)
SCANT = Caveat("its class has next to no history", 0)
ONE_YEAR = Caveat("ageing is inferred from comparing assets, not from following them", 1)
NO_SALVAGE = Caveat("resale value is taken as zero", 1)
BORROWED_SALVAGE = Caveat("resale value is taken from other classes", 1)

#: For each caveat that is also a warning: its rule, its input, and what to tell.
_WARNINGS = {
    NO_RISE: (
        "cost_does_not_rise",
        "maintenance",
        "Running cost does not rise with age for {}, so little but the maximum age calls for replacement.",
    ),
    NO_HISTORY: ("borrowed_curve", "maintenance", "There is no cost history for {}; the portfolio's curve is used."),
    ONE_YEAR: (
        "short_history",
        "maintenance",
        "Ageing is inferred from comparing assets for {}: the history is too short to follow them. "
        "The old ones still in service may be the good ones.",
    ),
    BORROWED_SALVAGE: ("borrowed_curve", "salvage", "There is no sale for {}; the portfolio's resale curve is used."),
}


def state_assumptions(portfolio: Portfolio, fitted: Fitted, study: StudySection, findings: Findings) -> None:
    for caveat, (rule, table, text) in _WARNINGS.items():
        if names := [entry.model.name for entry in fitted.classes if caveat in entry.model.caveats]:
            hint = (
                " If old assets are used less, add `usage` to compare them at the same workload."
                if caveat == NO_RISE and not portfolio.usage
                else ""
            )
            findings.caution(rule, table, text.format(some_of(names)) + hint)
    for position, reason in fitted.unjudged:
        name = portfolio.register.class_names[portfolio.register.asset_class[position[0]]]
        findings.caution(
            "no_answer", "assets", f"No answer for {counted(len(position), 'asset')} of class {name}. {reason}"
        )
    defaults = {
        "discount_rate": f"The discount rate is the default of {study.discount_rate.value:.0%} (study.discount_rate)."
    }
    if any("max_age_years" not in entry.model.typed and not entry.model.is_typed for entry in fitted.classes):
        defaults["max_age_years"] = (
            f"An asset must go at the default age of {study.max_age_years} (study.max_age_years)."
        )
    for key in sorted(defaults.keys() - study.model_fields_set):
        findings.assume("study", defaults[key])
    if any(NO_SALVAGE in entry.model.caveats for entry in fitted.classes):
        findings.assume("salvage", "With no salvage input, assets are taken to have no resale value.")
    if estimated := sum(int(np.sum(entry.assets.price_source >= 2)) for entry in fitted.classes):
        findings.assume(
            "assets",
            f"For {counted(estimated, 'asset')}, the price of a new one is the purchase cost brought up to date "
            "(replacement_cost).",
        )
    if any(not entry.model.is_typed for entry in fitted.classes):
        text = (
            "Each asset and its successor are compared at the asset's recent workload."
            if portfolio.usage
            else "With no usage input, old and new assets are taken to do the same work."
        )
        findings.assume("usage", text)
