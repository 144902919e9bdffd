"""Each recommendation in one sentence."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats, pick
from ..portfolio.wording import amounts, either, first_that_holds, sentence
from .decision import NONE, names_of
from .given import Given


def reasons(given: Given, versus_class: Floats) -> pa.Array:
    """Yearly costs here hold running cost, failure risk, lost value and interest, so they compare with A*."""
    decision, ages, first_year = given.decision, given.ages, given.economy.study.first_plan_year
    currency = given.economy.study.currency
    when, age, extra = decision.timing.replace_in_years, ages.now, decision.plain_costs
    new, payment, year = decision.best_annual_cost, decision.discounting.payment, first_year + when
    last = np.minimum(when, len(payment) - 1)
    year_after = new + (pick(extra, last + 1) - pick(extra, last)) / payment[last]
    until_then = new + pick(extra, when) / np.cumsum(payment)[np.maximum(when, 1) - 1]
    is_option, name = (
        decision.successor.slot != NONE,
        pa.array(names_of(decision, decision.successor.slot), pa.string()),
    )
    challenger = either(is_option, sentence("the option ", name), "a new one") if is_option.any() else "a new one"
    against = sentence(", against ", amounts(decision.successor.annual_cost, currency), " a year for ", challenger)
    meanwhile = sentence("until then it costs about ", amounts(until_then, currency), " a year to own and run", against)
    limit, forced, now = f"the maximum age of {ages.maximum}", decision.timing.at_max_age, when == 0
    but_cheaper = either(year_after < new, sentence(", though it is still cheaper to keep than ", challenger))
    with_option = either(is_option & (year_after >= new), sentence(", and the best in its place is ", challenger))
    text = first_that_holds(
        (now & forced, sentence("Replace now: at age ", age, f" it has reached {limit}", but_cheaper, with_option)),
        (
            now,
            sentence(
                "Replace now: another year would cost about ",
                amounts(year_after, currency),
                " in upkeep and lost value",
                against,
            ),
        ),
        (
            when >= ages.horizon,
            sentence("Keep it past the plan, to ", year, either(forced, f" and {limit}: ", ": "), meanwhile),
        ),
        (forced, sentence("Replace in ", year, f", when it reaches {limit}: ", meanwhile)),
        otherwise=sentence(
            "Replace in ", year, ", at age ", age + when, ": ", meanwhile, ", and from then on it costs more"
        ),
    )
    return _unless_under_used(given, sentence(_unless_rebuilt(given, text), _against_class(versus_class), "."))


def _unless_rebuilt(given: Given, text: pa.Array) -> pa.Array:
    decision, first_year = given.decision, given.economy.study.first_plan_year
    rebuild, timing, currency = decision.rebuild, decision.timing, given.economy.study.currency
    if rebuild.costs is None:
        return text
    allowed = np.arange(timing.extra_cost.shape[1]) <= given.ages.years_left[:, None]
    gain = np.where(allowed, decision.unrebuilt_costs, np.inf).min(axis=1) - pick(
        timing.extra_cost, timing.replace_in_years
    )
    rebuilt = sentence(
        "Rebuild it ",
        either(rebuild.year == 0, "now", sentence("in ", first_year + rebuild.year)),
        " for ",
        amounts(rebuild.costs.price, currency),
        " (",
        pa.array(names_of(decision, rebuild.slot), pa.string()),
        "), and replace it in ",
        first_year + timing.replace_in_years,
        ": that saves about ",
        amounts(gain, currency),
        " on the best plan without",
    )
    return either(rebuild.slot != NONE, rebuilt, text)


def _unless_under_used(given: Given, text: pa.Array) -> pa.Array:
    assets = given.fleet.assets
    if not assets.duty.is_under_used.any():
        return text
    least = given.fleet.classes.typed.min_yearly_use.value[assets.asset_class]
    use = sentence(
        "its use is about ", amounts(assets.duty.yearly_use), " a year, under its class's least of ", amounts(least)
    )
    return either(assets.duty.is_under_used, sentence("Pool or sell it, and buy no successor: ", use, "."), text)


def _against_class(versus_class: Floats) -> pa.Array:
    percent = np.round(np.abs(versus_class - 1) * 20).astype(int) * 5
    times = pc.cast(pa.array(np.round(versus_class, 1)), pa.string())
    return first_that_holds(
        (versus_class >= 2, sentence("; its upkeep runs at ", times, " times its class's")),
        (
            percent >= 25,
            sentence("; its upkeep runs ", percent, either(versus_class > 1, "% above", "% below"), " its class's"),
        ),
    )
