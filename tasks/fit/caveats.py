"""Where a fit is weak in ways that its draws cannot see."""

from .fitted import FittedClass
from .model import LOW, MEDIUM, Caveat, Failures
from .prices import PRICE_SOURCES

NO_RISE = Caveat("its class's cost does not rise with age", LOW)
FALLS = Caveat("its class's cost falls after a peak, perhaps because old assets are used less", LOW)
NO_HISTORY = Caveat("its class has no cost history, so the portfolio's curve is used", LOW)
THIN = Caveat("its class has little history", MEDIUM)
SCANT = Caveat("its class has next to no history", LOW)
ONE_YEAR = Caveat("ageing is inferred from comparing assets, not from following them", MEDIUM)
NO_SALVAGE = Caveat("resale value is taken as zero", MEDIUM)
BORROWED_SALVAGE = Caveat("resale value is taken from other classes", MEDIUM)
RISK_LEFT_OUT = Caveat("its class's `failure_cost` is not counted, for want of a lifetime", LOW)

NO_PRICE = Caveat("its price is unknown", MEDIUM)
_NO_OWN_HISTORY = Caveat("it has no cost history of its own", MEDIUM)
_LOOKS_DEAR = Caveat("it looks dear on under two years of history", LOW)
_MAY_BE_DUTY = Caveat("it costs over twice what its like do, and if its duty is the cause, so will a new one", LOW)
#: An asset looks dear from this factor on its class's cost, and has little history under this many years.
_DEAR, _LITTLE_YEARS = 1.15, 2
#: From this factor, and with no `usage` to tell, its duty or its kind is as likely a cause as its condition.
_FAR_DEARER = 2.0


def with_fit_caveats(entry: FittedClass) -> FittedClass:
    model, assets = entry.model, entry.assets
    if "failure_cost" in model.typed and not isinstance(model.failures, Failures):
        entry = entry.with_caveats(RISK_LEFT_OUT)
    elif "failure_cost" in model.typed and isinstance(model.failures, Failures) and (note := model.failures.note):
        entry = entry.with_caveats(Caveat(note[0].lower() + note[1:].rstrip(". ").replace(". ", ": "), MEDIUM))
    entry = entry.with_doubt(NO_PRICE, assets.price_source == PRICE_SOURCES.index("class_median"))
    if model.forecast and assets.outlook:
        entry = entry.with_doubt(_NO_OWN_HISTORY, (assets.history_years == 0) & (assets.age > 0))
        level = model.forecast.own_path(assets.outlook, assets.outlook.years_ahead(1)).own_level[:, 0]
        entry = entry.with_doubt(_LOOKS_DEAR, (level > _DEAR) & (assets.history_years < _LITTLE_YEARS))
        if entry.summary.get("usage_exponent") is None:
            entry = entry.with_doubt(_MAY_BE_DUTY, level > _FAR_DEARER)
    return entry
