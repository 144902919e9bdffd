"""The recommendation: defender against challenger, with its ranges and its reason."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats, Ints, pick
from ..fit.prices import PRICE_SOURCES
from ..portfolio.wording import amounts, either, first_that_holds, sentence
from ..schema.results import RESULTS
from .batch import Batch
from .confidence import confidence_levels
from .cost_ranges import cost_ranges
from .uncertainty import uncertainty

ACTIONS = ("replace_now", "replace_later", "keep")


def action_of(replace_in_years: Ints, horizon: int) -> pa.Array:
    return pa.array(ACTIONS).take((replace_in_years > 0).astype(int) + (replace_in_years >= horizon))


def recommendations(batch: Batch, agreeing: Ints, compared: Ints) -> pa.Table:
    assets, timing, first_year = batch.assets, batch.timing, batch.economy.study.first_plan_year
    when, own, doubt = timing.replace_in_years, batch.life_of(batch.own_running), uncertainty(batch)
    next_cost, versus_class = (batch.ahead(curve, 1, 1)[:, 0] for curve in (batch.own_running, batch.own.own_level))
    is_due = batch.years_left == 0  # the rule decides, whatever the curves say
    beyond = ~is_due & (np.maximum(assets.age + when, batch.challenger.life_years) > batch.model.last_year + 1)
    caveats, level = confidence_levels(batch, doubt.confidence, beyond)
    columns: dict[str, Any] = {
        "asset_id": assets.ids,
        "asset_class": batch.model.name,
        "in_service_date": assets.in_service_date.astype("datetime64[D]"),
        "age_years": assets.age,
        "action": action_of(when, batch.horizon),
        "replace_year": first_year + when,
        "window_start_year": first_year + timing.window_start,
        "window_end_year": first_year + timing.window_end,
        "at_max_age": timing.at_max_age,
        "challenger_life_years": batch.challenger.life_years,
        "challenger_annual_cost": batch.challenger.annual_cost,
        "replacement_cost": batch.price,
        "price_source": pa.array(PRICE_SOURCES).take(assets.price_source),
        "salvage_value": batch.ahead(batch.own_salvage, 1)[:, 0],
        "cost_vs_class": versus_class,
        "history_years": assets.history_years,
        "deferral_cost": np.maximum(timing.deferral_cost, 0),
        "confidence": doubt.confidence,
        "confidence_level": level,
        "caveats": caveats,
        "beyond_data": beyond,
        "models_agreeing": agreeing,
        "models_compared": compared,
        "reason": _reasons(batch, versus_class),
    }
    for name, value, (low, high) in (
        ("replace_in_years", when, doubt.replace_in_years),
        ("economic_life_years", own.life_years, doubt.life_years),
        ("annual_cost", own.annual_cost, doubt.annual_cost),
        ("next_year_cost", next_cost, cost_ranges(batch, 1)[..., 0]),
    ):
        columns |= {name: value, f"{name}_low": np.minimum(low, value), f"{name}_high": np.maximum(high, value)}
    return RESULTS["recommendations"].build(len(batch), columns)


def _reasons(batch: Batch, versus_class: Floats) -> pa.Array:
    """Yearly costs here hold running cost, failure risk, lost value and interest, so they compare with A*."""
    when, age, extra, new = (
        batch.timing.replace_in_years,
        batch.assets.age,
        batch.keeping_costs,
        batch.challenger.annual_cost,
    )
    payment, year = batch.discounting.payment, batch.economy.study.first_plan_year + when
    last = np.minimum(when, len(payment) - 1)
    year_after = new + (pick(extra, last + 1) - pick(extra, last)) / payment[last]
    until_then = new + pick(extra, when) / np.cumsum(payment)[np.maximum(when, 1) - 1]
    against = sentence(", against ", amounts(new), " a year for a new one")
    meanwhile = sentence("until then it costs about ", amounts(until_then), " a year to own and run", against)
    limit, forced, now = f"the maximum age of {batch.model.max_age}", batch.timing.at_max_age, when == 0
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
            when >= batch.horizon,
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


def keeping_cost_rows(batch: Batch) -> pa.Table:
    count, timing = batch.horizon + 1, batch.timing
    low, high = cost_ranges(batch, count)
    asset, year = np.divmod(np.arange(count * len(batch)), count)
    columns = {
        "asset_id": batch.assets.ids.take(asset),
        "replace_in_years": year,
        "extra_cost": np.maximum(
            timing.extra_cost[:, :count] - pick(timing.extra_cost, timing.replace_in_years)[:, None], 0
        ),
        "running_cost": batch.ahead(batch.own_running, count, 1),
        "running_cost_low": low,
        "running_cost_high": high,
        "salvage_value": batch.ahead(batch.own_salvage, count),
    }
    return RESULTS["keeping_costs"].build(len(asset), columns)
