"""The result tables that say what to do with each asset."""

from .rows import HIGH_END, LOW_END, Day, Flag, Number, Real, Rows, Text, Whole, means


class Recommendations(Rows):
    """One row per asset in service. The register's other columns follow, as text."""

    asset_id: Text = means("The asset")
    asset_class: Text = means("Its class")
    in_service_date: Day = means("From the register")
    age_years: Whole = means("Age at `as_of`, rounded to whole years")
    action: Text = means(
        "`replace_now`, `replace_later`, `keep` (past the horizon) or `no_answer`. Only with such an option, "
        "`rebuild` (now); only with a `min_yearly_use`, `pool_or_sell`"
    )
    replace_in_years: Whole = means("The best time to replace it. 0 is now")
    replace_in_years_low: Whole = means(LOW_END)
    replace_in_years_high: Whole = means(HIGH_END)
    replace_year: Whole = means("That plan year, named as in `plan_years`")
    window_start_year: Whole = means("The first year that is nearly as good (`window_tolerance`)")
    window_end_year: Whole = means("The last such year")
    at_max_age: Flag = means("The maximum age sets the year, not the costs")
    economic_life_years: Whole = means("The life with the least annual cost, on its own curve at today's price")
    economic_life_years_low: Whole = means(LOW_END)
    economic_life_years_high: Whole = means(HIGH_END)
    annual_cost: Real = means("That annual cost")
    annual_cost_low: Real = means(LOW_END)
    annual_cost_high: Real = means(HIGH_END)
    challenger_life_years: Whole = means("The economic life of its best successor, at the same workload")
    challenger_annual_cost: Real = means("Its annual cost, A*")
    replacement_cost: Real = means("The price of that successor, with any one-off cost")
    price_source: Text = means("`register`, `classes`, `purchase_cost` (restated), `class_median` or `options`")
    salvage_value: Real = means("What it would sell for now")
    next_year_cost: Real = means(
        "Its expected running cost next year, before tax, with failure risk, downtime, fuel and carbon. The range "
        "is of the outcome"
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
    best_option: Text = means("The rebuild if one pays, and else its successor. Null for like with like")
    rebuild_year: Whole = means("When to rebuild it. Null if no rebuild pays")
    repair_limit: Real = means("The most that a repair is worth, if it cannot go on without")
    repair_limit_low: Real = means(LOW_END)
    repair_limit_high: Real = means(HIGH_END)
    order_by: Day = means("For a delivery in its best year. `as_of` if that day has passed. Null with no lead time")
    rule_year: Whole = means("When the owner's rule replaces it. Null with no rule")
    meter: Number = means("Its use since new, at `as_of`")
    yearly_use: Number = means("From its own records, the latest counting most")
    cost_per_use: Real = means("`next_year_cost` over that")
    under_used: Flag = means("Its use is under its class's `min_yearly_use`")
    points: Whole = means("Its points score. Null unless the register has a score or the study has [points]")
    points_band: Text = means("`excellent`, `good`, `qualifies` or `urgent`")
    next_year_downtime_hours: Number = means("Expected. Null where nothing tells it, like the next four")
    next_year_downtime_cost: Real = means("A part of `next_year_cost`")
    next_year_fuel_cost: Real = means("Likewise")
    next_year_co2_tonnes: Number = means("From that fuel")
    next_year_carbon_cost: Real = means("Those at the shadow price: a part of `next_year_cost`, but no cash")
    budget_department: Text = means("Its value in the column that `budget.by` names", default=None)


class Options(Rows):
    """One row per asset and option, for the classes that have any."""

    asset_id: Text = means("The asset", default=None)
    option: Text = means("Its name. Null for like with like")
    kind: Text = means("`buy`, `lease` or `rebuild`")
    life_years: Whole = means("The best. For a rebuild, the years from then to the replacement")
    annual_cost: Real = means("Over that life, at the asset's workload. For a rebuild, from now to the replacement")
    is_best: Flag = means("It is the successor to take, or a rebuild that pays")
    price: Real = means("Without any one-off cost. For a lease, the yearly rent")
    break_even_price: Real = means("The price or rent at which it would equal the best of the others")


class Savings(Rows):
    """One row per class and policy, against the owner's rule, and one for all classes that have a rule."""

    asset_class: Text = means("Null for the portfolio")
    policy: Text = means("`recommended`, or `plan` for what the budget allows")
    rule: Text = means("The owner's, in words. Null for the portfolio")
    assets: Whole = means("In service, and not under-used")
    timing_saving: Real = means(
        "Once: the present cost of their years under the rule, less that under the policy, less its optimism"
    )
    timing_saving_low: Real = means(LOW_END)
    timing_saving_high: Real = means(HIGH_END)
    timing_optimism: Real = means("What choosing the best of noisy estimates overstates")
    annual_saving: Real = means(
        "Each year: their successors' annual cost at the rule's life, less the least of any option, less its optimism"
    )
    annual_saving_low: Real = means(LOW_END)
    annual_saving_high: Real = means(HIGH_END)
    annual_optimism: Real = means("Likewise")


class KeepingCosts(Rows):
    """One row per asset and plan year, 0 to the horizon."""

    asset_id: Text = means("The asset", default=None)
    replace_in_years: Whole = means("m")
    extra_cost: Real = means("The present cost of replacing then, over the best year. Null past the maximum age")
    running_cost: Real = means("Its expected cost in that plan year, if kept. The range is of what the year will cost")
    running_cost_low: Real = means(LOW_END)
    running_cost_high: Real = means(HIGH_END)
    salvage_value: Real = means("Its value at the start of that year")
    upkeep: Real = means("The part of `running_cost` that compares with `cost_history`")


class Changes(Rows):
    """One row per asset whose answer differs from the last published run, or whose planned year from the last plan."""

    asset_id: Text = means("The asset")
    change: Text = means("`added`, `removed`, `action` or `year`; or `plan`, if only its planned year has moved")
    previous_run_id: Text = means("The run compared with")
    previous_action: Text = means("Then")
    action: Text = means("Now")
    previous_replace_year: Whole = means("Then")
    replace_year: Whole = means("Now")
    previous_planned_year: Whole = means("In [inputs.last_plan], or else in that run")
    planned_year: Whole = means("Now")
    why: Text = means("Why it has moved from its year in [inputs.last_plan]. Null if it has not")
