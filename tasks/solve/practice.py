"""Set each class's economic life beside what its owner does."""

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Floats, Ints
from ...solvers.forecast.survivors import retired_share
from ..fit.caveats import LOW, Caveat
from ..fit.fitted import Fitted
from ..fit.fleet import Fleet
from ..portfolio.findings import Findings, Notebook
from ..portfolio.register import Register
from ..portfolio.wording import counted
from ..study.settings import Settings
from .economy import economies
from .given import Given, batches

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


def beside_practice(fitted: Fitted, register: Register, settings: Settings) -> tuple[Fitted, Findings]:
    fleet, classes, economy = fitted.fleet, fitted.fleet.classes, economies(fitted.money, settings)["base"]
    life = np.zeros(len(classes), dtype=int)
    for rows in batches(fitted.typical):
        life[rows] = Given.of(fitted.typical[rows], economy).decision.challenger.life_years
    retired_at = _owner_lives(register)[classes.code]
    is_bound, is_capped = np.isnan(retired_at), life == classes.max_age
    owners = np.where(is_bound, _old_ages(fleet), retired_at)
    is_shorter, is_longer = _FAR * life <= owners, ~is_bound & (life >= _FAR * owners)
    is_owners_rule = is_shorter & is_capped & ~classes.max_age_is_default
    far = np.flatnonzero((is_shorter | is_longer) & (np.abs(life - owners) > _NEAR_YEARS) & ~is_owners_rule)

    def contrast(at: np.intp) -> str:
        habit = (
            "a quarter of those in service are {:.0f} or older"
            if is_bound[at]
            else "the owner has retired them at about {:.0f}"
        )
        return f"is {counted(int(life[at]), 'year')}, but {habit.format(owners[at])}"

    notes, sizes = Notebook(settings.gate.rules), fleet.class_sizes
    for at in sorted(far, key=lambda at: (sizes[at], classes.name[at]), reverse=True)[:_MOST_WARNINGS]:
        causes = _IF_LONGER if is_longer[at] else _IF_CAPPED if is_capped[at] else _IF_SHORTER
        notes.caution(
            "far_from_practice", "assets", f"The economic life of {classes.name[at]} {contrast(at)}. {causes}"
        )
    if more := len(far[_MOST_WARNINGS:]):
        others = counted(more, "smaller class", "smaller classes")
        notes.caution(
            "far_from_practice", "assets", f"The life is as far from the owner's in {others} (`class_summary`)."
        )
    caveats = classes.caveats.adding_own(far, [Caveat(f"its class's economic life {contrast(at)}", LOW) for at in far])
    fleet = replace(fleet, classes=replace(classes, caveats=caveats, owner_life=retired_at))
    return replace(fitted, fleet=fleet, summary=replace(fitted.summary, owner_life_years=retired_at)), notes.findings()


def _old_ages(fleet: Fleet) -> Ints:
    """By class: the age that a quarter of those in service have reached. Zero where they are too few to tell."""
    sizes, age = fleet.class_sizes, fleet.assets.age
    ordered = age[np.lexsort((age, fleet.assets.asset_class))]
    return np.asarray(
        ordered[np.cumsum(sizes) - sizes + ((sizes - 1) * _OLD_QUANTILE).astype(int)] * (sizes >= _LEAST_SERVING)
    )


def _owner_lives(register: Register) -> Floats:
    """By class: the age by which half of the assets are retired. NaN where too few have been to tell."""
    classes, is_retired = len(register.class_names), np.isfinite(register.end)
    age = np.minimum(register.end, register.now) - register.start
    share = retired_share(register.asset_class, register.start, age, is_retired, classes)
    is_known = (share[:, -1] >= 0.5) & (np.bincount(register.asset_class, is_retired, classes) >= _LEAST_RETIRED)
    if not is_known.any():
        return np.full(classes, np.nan)
    # The life table gives the year of age in which a half is passed, and how far through that year's retirements.
    rows, year = np.arange(classes), np.maximum(np.argmax(share >= 0.5, axis=1) - 1, 0)
    through = (0.5 - share[rows, year]) / np.maximum(share[rows, year + 1] - share[rows, year], 1e-300)
    span = share.shape[1]
    retirements = np.sort((register.asset_class * span + age)[is_retired])
    first, end = (np.searchsorted(retirements, rows * span + year + step) for step in (0, 1))
    middle = np.minimum(first + np.clip(through, 0, 1 - 1e-9) * (end - first), len(retirements) - 1).astype(int)
    return np.where(is_known, retirements[middle] - rows * span, np.nan)
