"""The recommendation: defender against challenger, with its ranges and its reason."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats, Ints, pick
from ..fit.prices import PRICE_SOURCES
from ..portfolio.wording import amounts, either, first_that_holds, sentence
from ..schema.decision_tables import KeepingCosts, Recommendations
from .ages import Ages
from .answer import Detail
from .confidence import confidence_levels
from .decision import Decision
from .given import Given
from .models import Verdicts
from .uncertainty import Uncertainty

ACTIONS = ("replace_now", "replace_later", "keep")


def action_of(replace_in_years: Ints, horizon: int) -> pa.Array:
    return pa.array(ACTIONS).take((replace_in_years > 0).astype(int) + (replace_in_years >= horizon))


def recommendations(given: Given, doubt: Uncertainty, cost_range: Floats, verdicts: Verdicts) -> Recommendations:
    """`cost_range` holds the two ends of what next year will cost."""
    fleet, assets, ages, costs = given.fleet, given.fleet.assets, given.ages, given.costs
    timing, challenger, twin = given.decision.timing, given.decision.challenger, given.decision.twin
    when, first_year = timing.replace_in_years, given.economy.study.first_plan_year
    versus_class = ages.next_year(costs.own_upkeep.own_level)
    is_due = ages.years_left == 0  # the rule decides, whatever the curves say
    oldest_used = np.maximum(assets.age + when, challenger.life_years)
    beyond = ~is_due & (oldest_used > fleet.classes.last_year[assets.asset_class] + 1)
    caveats, level = confidence_levels(fleet, ages, timing, doubt.confidence, beyond)
    return Recommendations(
        asset_id=assets.ids,
        asset_class=fleet.class_names,
        in_service_date=assets.in_service_date.astype("datetime64[D]"),
        age_years=assets.age,
        action=action_of(when, ages.horizon),
        replace_in_years=when,
        replace_in_years_low=np.minimum(doubt.replace_in_years[0], when),
        replace_in_years_high=np.maximum(doubt.replace_in_years[1], when),
        replace_year=first_year + when,
        window_start_year=first_year + timing.window_start,
        window_end_year=first_year + timing.window_end,
        at_max_age=timing.at_max_age,
        economic_life_years=twin.life_years,
        economic_life_years_low=np.minimum(doubt.life_years[0], twin.life_years),
        economic_life_years_high=np.maximum(doubt.life_years[1], twin.life_years),
        annual_cost=twin.annual_cost,
        annual_cost_low=np.minimum(doubt.annual_cost[0], twin.annual_cost),
        annual_cost_high=np.maximum(doubt.annual_cost[1], twin.annual_cost),
        challenger_life_years=challenger.life_years,
        challenger_annual_cost=challenger.annual_cost,
        replacement_cost=costs.price,
        price_source=pa.array(PRICE_SOURCES).take(assets.price_source),
        salvage_value=ages.today(costs.own_salvage),
        next_year_cost=ages.next_year(costs.own_running),
        next_year_cost_low=cost_range[0],
        next_year_cost_high=cost_range[1],
        cost_vs_class=versus_class,
        history_years=assets.history_years,
        deferral_cost=np.maximum(timing.deferral_cost, 0),
        confidence=doubt.confidence,
        confidence_level=level,
        caveats=caveats,
        beyond_data=beyond,
        models_agreeing=verdicts.agreeing,
        models_compared=verdicts.compared,
        planned_year=None,
        reason=_reasons(given.decision, ages, first_year, versus_class),
    )


def _reasons(decision: Decision, ages: Ages, first_year: int, versus_class: Floats) -> pa.Array:
    """Yearly costs here hold running cost, failure risk, lost value and interest, so they compare with A*."""
    when, age, extra = decision.timing.replace_in_years, ages.now, decision.keeping_costs
    new, payment, year = decision.challenger.annual_cost, decision.discounting.payment, first_year + when
    last = np.minimum(when, len(payment) - 1)
    year_after = new + (pick(extra, last + 1) - pick(extra, last)) / payment[last]
    until_then = new + pick(extra, when) / np.cumsum(payment)[np.maximum(when, 1) - 1]
    against = sentence(", against ", amounts(new), " a year for a new one")
    meanwhile = sentence("until then it costs about ", amounts(until_then), " a year to own and run", against)
    limit, forced, now = f"the maximum age of {ages.maximum}", decision.timing.at_max_age, when == 0
    text = first_that_holds(
        (
            now & forced,
            sentence(
                "Replace now: at age ",
                age,
                f" it has reached {limit}",
                either(year_after < new, ", though it is still cheaper to keep than a new one"),
            ),
        ),
        (
            now,
            sentence(
                "Replace now: another year would cost about ", amounts(year_after), " in upkeep and lost value", against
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
    percent = np.round(np.abs(versus_class - 1) * 20).astype(int) * 5
    differs = first_that_holds(
        (
            versus_class >= 2,
            sentence(
                "; its upkeep runs at ", pc.cast(pa.array(np.round(versus_class, 1)), pa.string()), " times its class's"
            ),
        ),
        (
            percent >= 25,
            sentence("; its upkeep runs ", percent, either(versus_class > 1, "% above", "% below"), " its class's"),
        ),
    )
    return sentence(text, differs, ".")


def keeping_cost_rows(given: Given, cost_ranges: Floats) -> Detail:
    """`cost_ranges` reaches a year past the horizon."""
    count, timing = given.ages.horizon + 1, given.decision.timing
    asset, year = np.divmod(np.arange(count * len(given.fleet)), count)
    least = pick(timing.extra_cost, timing.replace_in_years)[:, None]
    rows = KeepingCosts(
        replace_in_years=year,
        extra_cost=np.maximum(timing.extra_cost[:, :count] - least, 0),
        running_cost=given.ages.along(given.costs.own_running, count, 1),
        running_cost_low=cost_ranges[0],
        running_cost_high=cost_ranges[1],
        salvage_value=given.ages.along(given.costs.own_salvage, count),
    )
    return Detail(rows, asset)
