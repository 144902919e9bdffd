"""The recommendation: defender against challenger, with its ranges and its reason."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Floats, Ints, pick
from ...solvers.points import BANDS
from ..fit.prices import PRICE_SOURCES
from ..portfolio.timeline import DAY, Days, as_days, start_of
from ..portfolio.wording import either, first_that_holds
from ..schema.decision_tables import KeepingCosts, Recommendations
from ..study.settings import StudySection
from .answer import Detail
from .confidence import confidence_levels
from .costs import KG_A_TONNE
from .decision import NONE, names_of
from .given import Given
from .models import Verdicts
from .owners_rule import Rule
from .reasons import reasons
from .uncertainty import Uncertainty

ACTIONS = ("replace_now", "replace_later", "keep")


def action_of(replace_in_years: Ints, horizon: int) -> pa.Array:
    return pa.array(ACTIONS).take((replace_in_years > 0).astype(int) + (replace_in_years >= horizon))


def recommendations(
    given: Given, doubt: Uncertainty, cost_range: Floats, verdicts: Verdicts, rule: Rule
) -> Recommendations:
    """`cost_range` holds the two ends of what next year will cost."""
    fleet, assets, ages, costs = given.fleet, given.fleet.assets, given.ages, given.costs
    timing, challenger, twin = given.decision.timing, given.decision.challenger, given.decision.twin
    successor, rebuild, duty, operating = given.decision.successor, given.decision.rebuild, assets.duty, costs.operating
    when, first_year = timing.replace_in_years, given.economy.study.first_plan_year
    versus_class = ages.next_year(costs.own_upkeep.own_level)
    is_due = ages.years_left == 0  # the rule decides, whatever the curves say
    oldest_used = np.maximum(assets.age + when, challenger.life_years)
    beyond = ~is_due & (oldest_used > fleet.classes.last_year[assets.asset_class] + 1)
    caveats, level = confidence_levels(fleet, ages, timing, doubt.confidence, beyond, rebuild.slot != NONE)
    action = first_that_holds(
        (duty.is_under_used, "pool_or_sell"), (rebuild.year == 0, "rebuild"), otherwise=action_of(when, ages.horizon)
    )
    option = np.where(
        rebuild.slot == NONE, names_of(given.decision, successor.slot), names_of(given.decision, rebuild.slot)
    )
    next_year_cost, hours, fuel = map(
        ages.next_year, (costs.before_tax.own_running, operating.own_hours, operating.fuel)
    )
    has_downtime, has_fuel = (
        np.where(c.curve.any(axis=1), 1, np.nan)[assets.asset_class]
        for c in (fleet.classes.downtime, fleet.classes.fuel)
    )
    has_co2 = has_fuel * np.where(fleet.classes.typed.co2_per_fuel.is_given, 1, np.nan)[assets.asset_class]
    limit, limits = (
        _repair_limit(given, timing.extra_cost[:, 1:].min(axis=1)),
        _repair_limit(given, doubt.keeping_cost[::-1]),
    )
    lead_months = np.where(duty.is_under_used, np.nan, fleet.classes.typed.lead_time_months.value[assets.asset_class])
    band = np.searchsorted(given.economy.settings.points.bands, duty.points, side="right")
    return Recommendations(
        asset_id=assets.ids,
        asset_class=fleet.class_names,
        in_service_date=assets.in_service_date.astype("datetime64[D]"),
        age_years=assets.age,
        action=action,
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
        challenger_life_years=successor.life_years,
        challenger_annual_cost=successor.annual_cost,
        replacement_cost=successor.capital,
        price_source=either(successor.slot == NONE, pa.array(PRICE_SOURCES).take(assets.price_source), "options"),
        salvage_value=ages.today(costs.before_tax.own_salvage),
        next_year_cost=next_year_cost,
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
        reason=reasons(given, versus_class),
        best_option=option,
        rebuild_year=np.where(rebuild.slot == NONE, np.nan, first_year + rebuild.year),
        repair_limit=limit,
        repair_limit_low=np.minimum(limits[0], limit),
        repair_limit_high=np.maximum(limits[1], limit),
        order_by=order_by(given.economy.study, when, lead_months),
        rule_year=first_year + rule.replace_in_years,
        meter=duty.meter,
        yearly_use=duty.yearly_use,
        cost_per_use=next_year_cost / np.where(duty.yearly_use > 0, duty.yearly_use, np.nan),
        under_used=duty.is_under_used,
        points=duty.points,
        points_band=pa.array(BANDS).take(pa.array(band, mask=np.isnan(duty.points))),
        next_year_downtime_hours=hours * has_downtime,
        next_year_downtime_cost=hours * operating.hour_cost * has_downtime,
        next_year_fuel_cost=fuel * operating.fuel_price * has_fuel,
        next_year_co2_tonnes=fuel * operating.co2_per_fuel / KG_A_TONNE * has_co2,
        next_year_carbon_cost=fuel * operating.co2_per_fuel * operating.carbon_price * has_co2,
    )


def order_by(study: StudySection, years: Ints, lead_months: Floats) -> Days:
    """For a delivery as that plan year starts. `as_of` itself where that day has passed, and NaT with no lead time."""
    time = start_of(study.plan_start) + years - np.nan_to_num(lead_months) / 12
    day = as_days(np.maximum(time, start_of(study.as_of)) + DAY / 2)
    return np.where(np.isnan(lead_months), np.datetime64("NaT", "D"), day.astype("datetime64[D]"))


def _repair_limit(given: Given, keeping_cost: Floats) -> Floats:
    """From the least X of keeping it a year or more. Unrepaired it fetches less, and the repair is deducted at once."""
    share = given.fleet.classes.typed.broken_value_share.otherwise(np.array(1.0))[given.fleet.assets.asset_class]
    value = given.tax.sale_share * np.maximum(given.ages.today(given.costs.before_tax.own_salvage), 0)
    return np.asarray(np.maximum((1 - share) * value - keeping_cost, 0) / given.tax.kept)


def keeping_cost_rows(given: Given, cost_ranges: Floats) -> Detail:
    """`cost_ranges` reaches a year past the horizon."""
    count, timing = given.ages.horizon + 1, given.decision.timing
    asset, year = np.divmod(np.arange(count * len(given.fleet)), count)
    least = pick(timing.extra_cost, timing.replace_in_years)[:, None]
    rows = KeepingCosts(
        replace_in_years=year,
        extra_cost=np.maximum(timing.extra_cost[:, :count] - least, 0),
        running_cost=given.ages.along(given.costs.before_tax.own_running, count, 1),
        running_cost_low=cost_ranges[0],
        running_cost_high=cost_ranges[1],
        salvage_value=given.ages.along(given.costs.before_tax.own_salvage, count),
        upkeep=given.ages.along(given.costs.own_upkeep.cost, count, 1),
    )
    return Detail(rows, asset)
