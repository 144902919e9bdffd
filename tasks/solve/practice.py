"""Set each class's economic life beside what its owner does."""

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast.survivors import retired_share
from ..fit.fitted import Fitted
from ..fit.model import LOW, Caveat
from ..portfolio.findings import Findings, Notebook
from ..portfolio.register import Register
from ..portfolio.wording import counted
from ..study.settings import Settings
from .batch import Batch
from .partitions import economies

#: A life is far from the owner's at half of it, or twice. Within three years, no life is far.
_FAR, _NEAR_YEARS = 2.0, 3
#: Fewer retirements, or assets in service, than these show no practice.
_LEAST_RETIRED, _LEAST_SERVING = 3, 4
#: With no retirements, the owner is known to keep assets at least to the age that a quarter of them have passed.
_OLD_QUANTILE = 0.75
#: So many classes get a warning of their own. The rest have the caveat alone.
_MOST_WARNINGS = 5
_IF_SHORTER = (
    "Likely causes: resale values that are too high, a price of a new one that is too low, or a cost of changing "
    "over that is not counted (add it to `replacement_cost`)."
)
_IF_LONGER = (
    "Likely causes: costs that the history lacks (downtime, fuel, outside repairs), old assets that are used less "
    "(add `usage`), resale values that are too low, or a rule of the owner's (set `max_age_years`)."
)
_IF_CAPPED = "The maximum age sets that life. If assets may be kept longer, raise `max_age_years`."


def beside_practice(
    fitted: Fitted,
    register: Register,
    settings: Settings,
) -> tuple[Fitted, Findings]:
    notes = Notebook(settings.gate.rules)
    economy, practice, classes, warnings = economies(fitted, settings)["base"], _owner_lives(register), [], []
    for entry in fitted.classes:
        best = Batch(entry.model, entry.typical, economy, fitted.draws, settings).challenger
        life, owners = int(best.life_years[0]), float(practice[entry.code])
        entry = replace(entry, summary=entry.summary | {"owner_life_years": owners})
        habit = f"the owner has retired them at about {owners:.0f}"
        if is_bound := bool(np.isnan(owners)):
            owners = float(np.quantile(entry.assets.age, _OLD_QUANTILE, method="lower")) * (
                len(entry.assets) >= _LEAST_SERVING
            )
            habit = f"a quarter of those in service are {owners:.0f} or older"
        is_shorter, is_longer = _FAR * life <= owners, not is_bound and life >= _FAR * owners
        is_owners_rule = is_shorter and best.at_max_age[0] and not entry.model.max_age_is_default
        if (is_shorter or is_longer) and abs(life - owners) > _NEAR_YEARS and not is_owners_rule:
            causes = _IF_LONGER if is_longer else _IF_CAPPED if best.at_max_age[0] else _IF_SHORTER
            text = f"The economic life of {entry.model.name} is {counted(life, 'year')}, but {habit}. {causes}"
            warnings.append((len(entry.assets), text))
            entry = entry.with_caveats(
                Caveat(f"its class's economic life is {counted(life, 'year')}, but {habit}", LOW)
            )
        classes.append(entry)
    warnings.sort(reverse=True)
    for _, text in warnings[:_MOST_WARNINGS]:
        notes.caution("far_from_practice", "assets", text)
    if more := len(warnings[_MOST_WARNINGS:]):
        others = counted(more, "smaller class", "smaller classes")
        text = f"The life is as far from the owner's in {others} (`class_summary`)."
        notes.caution("far_from_practice", "assets", text)
    return replace(fitted, classes=classes), notes.findings()


def _owner_lives(register: Register) -> Floats:
    """By class: the age by which half of the assets are retired. NaN where too few have been to tell."""
    classes, is_retired = len(register.class_names), np.isfinite(register.end)
    age = np.minimum(register.end, register.now) - register.start
    share = retired_share(register.asset_class, register.start, age, is_retired, classes)
    is_known = (share[:, -1] >= 0.5) & (np.bincount(register.asset_class, is_retired, classes) >= _LEAST_RETIRED)
    # Each year of age adds the part of it that lies before the share passes a half.
    before_half = np.clip((0.5 - share[:, :-1]) / np.maximum(np.diff(share), 1e-300), 0, 1)
    return np.where(is_known, before_half.sum(axis=1), np.nan)
