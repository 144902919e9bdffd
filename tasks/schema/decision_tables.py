"""The result tables that say what to do with each asset."""

from .rows import HIGH_END, LOW_END, Day, Flag, Number, Real, Rows, Text, Whole, means


class Recommendations(Rows):
    """One row per asset in service. The register's other columns follow, as text."""

    asset_id: Text = means("The asset")
    asset_class: Text = means("Its class")
    in_service_date: Day = means("From the register")
    age_years: Whole = means("Age at `as_of`, rounded to whole years")
    action: Text = means("`replace_now`, `replace_later`, `keep` (past the horizon) or `no_answer`")
    replace_in_years: Whole = means("The best time to replace it. 0 is now")
    replace_in_years_low: Whole = means(LOW_END)
    replace_in_years_high: Whole = means(HIGH_END)
    replace_year: Whole = means("The calendar year in which that plan year mostly lies")
    window_start_year: Whole = means("The first year that is nearly as good (`window_tolerance`)")
    window_end_year: Whole = means("The last such year")
    at_max_age: Flag = means("The maximum age sets the year, not the costs")
    economic_life_years: Whole = means("The life with the least annual cost, on its own curve at today's price")
    economic_life_years_low: Whole = means(LOW_END)
    economic_life_years_high: Whole = means(HIGH_END)
    annual_cost: Real = means("That annual cost")
    annual_cost_low: Real = means(LOW_END)
    annual_cost_high: Real = means(HIGH_END)
    challenger_life_years: Whole = means("The economic life of a new one, at the same workload")
    challenger_annual_cost: Real = means("Its annual cost, A*")
    replacement_cost: Real = means("The price of a new one")
    price_source: Text = means("`register`, `classes`, `purchase_cost` (restated) or `class_median`")
    salvage_value: Real = means("What it would sell for now")
    next_year_cost: Real = means(
        "Its expected running cost next year, failure risk included. The range is of the outcome"
    )
    next_year_cost_low: Real = means(LOW_END)
    next_year_cost_high: Real = means(HIGH_END)
    cost_vs_class: Number = means("Its upkeep over that of its class's assets of the same size, age and workload")
    history_years: Number = means("Years of its own cost history")
    deferral_cost: Real = means("The present cost of waiting one year past the best. Null at the maximum age")
    confidence: Number = means("The share of the fit's plausible curves under which this year is best or nearly so")
    confidence_level: Text = means("`high`, `medium` or `low`: from `confidence`, and lowered by `caveats`")
    caveats: Text = means("What the answer rests on that `confidence` cannot measure")
    beyond_data: Flag = means("The answer rests on ages past those in the class's history")
    models_agreeing: Whole = means("Models whose year is within one of this one, or inside its window")
    models_compared: Whole = means("Models that gave an answer")
    planned_year: Whole = means("Its year in the capital plan. Null if the plan does not replace it")
    reason: Text = means("The decision in one sentence")


class KeepingCosts(Rows):
    """One row per asset and plan year, 0 to the horizon."""

    asset_id: Text = means("The asset", default=None)
    replace_in_years: Whole = means("m")
    extra_cost: Real = means("The present cost of replacing then, over the best year. Null past the maximum age")
    running_cost: Real = means("Its expected cost in that plan year, if kept. The range is of what the year will cost")
    running_cost_low: Real = means(LOW_END)
    running_cost_high: Real = means(HIGH_END)
    salvage_value: Real = means("Its value at the start of that year")


class Changes(Rows):
    """One row per asset whose answer differs from the last published run."""

    asset_id: Text = means("The asset")
    change: Text = means("`added`, `removed`, `action` or `year`")
    previous_run_id: Text = means("The run compared with")
    previous_action: Text = means("Then")
    action: Text = means("Now")
    previous_replace_year: Whole = means("Then")
    replace_year: Whole = means("Now")
