"""The result tables of the capital plan and its scenarios."""

from .rows import HIGH_END, LOW_END, Day, Flag, Nominal, Number, Real, Rows, Text, Whole, means


class CapitalPlan(Rows):
    """One row per planned purchase."""

    asset_id: Text = means("The asset")
    asset_class: Text = means("Its class")
    year: Whole = means("The calendar year in which its plan year mostly lies")
    cost: Nominal = means("The price. For a lease, only its one-off cost: rent is no capital")
    purchase_number: Whole = means("1 replaces the asset, 2 its successor, and so on")
    years_from_best: Whole = means("Above 0 if the budget or a pin delays it, below 0 if it brings it forward")
    delay_cost: Real = means("What that costs")
    is_pinned: Flag = means("The study file sets its year")
    is_overdue: Flag = means("The budget puts it past its maximum age or its pin")
    option: Text = means("What is bought. Null for like with like")
    is_rebuild: Flag = means("It is a rebuild, whose `purchase_number` is 0")
    order_by: Day = means("For a delivery in that year. Null with no lead time, and for a rebuild")


class PlanYears(Rows):
    """One row per plan year."""

    year: Whole = means("The calendar year in which it mostly lies")
    budget: Nominal = means("Null with no budget")
    need: Nominal = means("What would be spent with no budget")
    need_low: Nominal = means(LOW_END)
    need_high: Nominal = means(HIGH_END)
    spend: Nominal = means("What the plan spends")
    purchases: Whole = means("How many assets it buys")
    backlog_assets: Whole = means("Assets past their best year and not yet replaced")
    backlog_cost: Nominal = means("Their price")
    shortfall: Nominal = means("By how much the budget misses what is mandatory")
    mean_age_years: Number = means("Of the assets with an answer, after that year's purchases")


class PlanSummary(Rows):
    """One row per budget level: as given, and 10% less and more."""

    budget_factor: Number = means("1, 0.9 or 1.1")
    spend: Nominal = means("Over the horizon")
    delay_cost: Real = means("The present cost of not replacing each asset in its best year")
    delay_cost_bound: Real = means("No plan can cost less, if it may be no later for any overdue asset")
    gap: Number = means("The share of `delay_cost` that lies above the bound")
    assets_moved: Whole = means("Assets not in their best year")
    assets_overdue: Whole = means("Assets past their maximum age or pin")
    need: Nominal = means("What would be spent over the horizon with no budget")
    need_low: Nominal = means(LOW_END)
    need_high: Nominal = means(HIGH_END)


class Scenarios(Rows):
    """One row per scenario, with `base` first."""

    scenario: Text = means("Its name")
    discount_rate: Number = means("Nominal")
    future_inflation: Number = means("The mean over the horizon")
    price_change: Number = means("The change in all replacement prices")
    budget: Nominal = means("Over the horizon")
    replace_now_assets: Whole = means("Assets due now")
    replace_now_cost: Real = means("Their price")
    mean_replace_in_years: Number = means("Over all assets with an answer")
    need: Nominal = means("Over the horizon, with no budget")
    spend: Nominal = means("Under the budget")
    delay_cost: Real = means("The present cost of the budget")
    assets_overdue: Whole = means("Assets that the budget puts past their maximum age or pin")
    assets_changed: Whole = means("Rows in `scenario_changes`")


class ScenarioChanges(Rows):
    """One row per scenario and asset whose best or planned year differs within the horizon."""

    scenario: Text = means("The scenario")
    asset_id: Text = means("The asset")
    base_action: Text = means("In the study as it stands")
    action: Text = means("In the scenario")
    base_replace_year: Whole = means("The best year in the study as it stands")
    replace_year: Whole = means("In the scenario")
    base_planned_year: Whole = means("The planned year in the study as it stands")
    planned_year: Whole = means("In the scenario")
