"""The owner's present rule, and what the recommendation saves on it."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, pick
from ..fit.fleet import Classes
from .given import Given


@dataclass(frozen=True)
class Rule:
    """By asset. NaN where its class has no rule."""

    replace_in_years: Floats
    life_years: Floats
    """Of a new one at the same workload."""
    timing_saving: Floats
    """X in the rule's year, over X in the best."""
    annual_saving: Floats
    """A like successor's annual cost at the rule's life, over the least of any option."""


def rule_of(given: Given) -> Rule:
    classes, assets, ages, decision = given.fleet.classes, given.fleet.assets, given.ages, given.decision
    typed, of = classes.typed, assets.asset_class
    use = np.maximum(assets.duty.use, 1e-9)
    age, meter = _rule_age(classes)[of], typed.rule_meter.value[of]

    def joined(by_age: Floats, by_meter: Floats) -> Floats:
        years = np.where(typed.rule_needs_both.is_given[of], np.fmax(by_age, by_meter), np.fmin(by_age, by_meter))
        return np.floor(years + 0.5 + 1e-9)

    when = np.clip(joined(age - ages.now, (meter - assets.duty.meter) / use), 0, ages.years_left)
    life = np.clip(joined(age, meter / use), 1, ages.maximum)
    counts = np.where(np.isnan(when) | assets.duty.is_under_used, np.nan, 1)
    least = pick(decision.timing.extra_cost, decision.timing.replace_in_years)
    at_rules_life = pick(decision.challenger.annual_cost_by_life, np.nan_to_num(life, nan=1).astype(int) - 1)
    return Rule(
        when,
        life,
        counts * (pick(decision.unrebuilt_costs, np.nan_to_num(when).astype(int)) - least),
        counts * (at_rules_life - decision.best_annual_cost),
    )


def _rule_age(classes: Classes) -> Floats:
    by_habit = np.where(classes.typed.rule_meter.is_given, np.nan, classes.owner_life)
    return classes.typed.rule_age_years.otherwise(by_habit)


def rules_in_words(classes: Classes) -> dict[int, str]:
    """By the class's code in the register. Empty for one with no rule."""
    typed, words = classes.typed, {}
    for at, age in enumerate(_rule_age(classes)):
        parts = [] if np.isnan(age) else [f"{age:.3g} year{'s' * int(age != 1)}"]
        parts += [f"{typed.rule_meter.value[at]:,.0f} on the meter"] if typed.rule_meter.is_given[at] else []
        text = (" and " if typed.rule_needs_both.is_given[at] else " or ").join(parts)
        is_stated = typed.rule_age_years.is_given[at] or typed.rule_meter.is_given[at]
        words[int(classes.code[at])] = text if is_stated or not text else f"{text}, as its retired assets went"
    return words
