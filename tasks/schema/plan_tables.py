"""The result tables of the capital plan and its scenarios."""

from .rows import HIGH_END, LOW_END, Day, Flag, Nominal, Number, Real, Rows, Text, Whole, means


class CapitalPlan(Rows):
    """One row per planned purchase."""

    asset_id: Text = means("The asset")
    asset_class: Text = means("Its class")
    year: Whole = means("Its plan year")
    cost: Nominal = means("The price. For a lease, only its one-off cost: rent is no capital")
    purchase_number: Whole = means("1 replaces the asset, 2 its successor, and so on")
    years_from_best: Whole = means("Above 0 if the budget or a pin delays it, below 0 if it brings it forward")
    delay_cost: Real = means("What that costs")
    is_pinned: Flag = means("The study file sets its year")
    is_overdue: Flag = means("The budget puts it past its maximum age or its pin")
    option: Text = means("What is bought. Null for like with like")
    is_rebuild: Flag = means("It is a rebuild, whose `purchase_number` is 0")
    order_by: Day = means("For a delivery in that year. Null with no lead time, and for a rebuild")
    department: Text = means("Its value in the column that `budget.by` names")
    proceeds: Nominal = means("What the asset that it replaces is sold for")
    commitment: Text = means("`ordered` or `not_before`, if the asset has such a commitment")


class PlanYears(Rows):
    """One row per plan year."""

    year: Whole = means("The calendar year in which it mostly lies, or in which the owner's budget year ends")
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
    starts_on: Day = means("Its first day. Null unless the study sets a budget year")
    committed: Nominal = means("The part of `spend` that is ordered already")
    proceeds: Nominal = means("From sales")
    carried_in: Nominal = means("With `carry_over`: what the years before have left. Else 0")
    available: Nominal = means("The budget, what is carried in, and with `add_proceeds` the proceeds")


class PlanDepartments(Rows):
    """One row per department and plan year, where `budget.by` is set."""

    department: Text = means("Its value in that column")
    year: Whole = means("The plan year")
    budget: Nominal = means("Null where departments have no budgets of their own, like the last four")
    need: Nominal = means("What would be spent with no budget")
    spend: Nominal = means("What the plan spends")
    purchases: Whole = means("How many assets it buys")
    committed: Nominal = means("The part of `spend` that is ordered already")
    proceeds: Nominal = means("From sales")
    backlog_assets: Whole = means("Assets past their best year and not yet replaced")
    backlog_cost: Nominal = means("Their price")
    carried_in: Nominal = means("As in `plan_years`")
    available: Nominal = means("Likewise")
    shortfall: Nominal = means("Likewise")
    clearing_budget: Nominal = means("As in `plan_summary`, and the same in every year")


class PlanSummary(Rows):
    """One row per budget level: as given, and 10% less and more."""

    budget_factor: Number = means("1, 0.9 or 1.1")
    spend: Nominal = means("Over the horizon")
    delay_cost: Real = means("The present cost of not replacing each asset in its best year")
    delay_cost_bound: Real = means(
        "No plan can cost less, if it is no later for any overdue asset, and no further from the last plan"
    )
    gap: Number = means("The share of `delay_cost` that lies above the bound")
    assets_moved: Whole = means("Assets not in their best year")
    assets_overdue: Whole = means("Assets past their maximum age or pin")
    need: Nominal = means("What would be spent over the horizon with no budget")
    need_low: Nominal = means(LOW_END)
    need_high: Nominal = means(HIGH_END)
    clearing_budget: Nominal = means(
        "The least level yearly budget, to within 2%, whose plan ends the horizon with no backlog. The sum of the "
        "departments' own. Null with no budget"
    )


class BudgetCurve(Rows):
    """One row per level budget, in rising order, where the study has a budget."""

    budget: Nominal = means("For each year, over all departments")
    spend: Nominal = means("Over the horizon")
    delay_cost: Real = means("The present cost of not replacing each asset in its best year")
    backlog_assets: Whole = means("Assets past their best year and not replaced, as the horizon ends")
    backlog_cost: Nominal = means("Their price")
    assets_overdue: Whole = means("Assets that it puts past their maximum age or pin")
    upkeep: Real = means("Over the horizon, like the next two. As in `outlook`")
    downtime_hours: Number = means("Likewise")
    failures: Number = means("Likewise")


class Outlook(Rows):
    """One row per scenario and plan year: what its plan does to operations."""

    scenario: Text = means("Its name")
    year: Whole = means("The plan year")
    upkeep: Real = means("Expected, before tax, of the assets with an answer and their successors")
    downtime_hours: Number = means("Expected. Null where nothing tells it, like the next two")
    failures: Number = means("Expected, of the classes with a lifetime")
    co2_tonnes: Number = means("From fuel")
    mean_age_years: Number = means("After that year's purchases")


class Commitments(Rows):
    """One row per commitment that the plan obeys."""

    asset_id: Text = means("The asset")
    kind: Text = means("`ordered`, `not_before` or `retire`")
    year: Whole = means("The plan year that it names, or the first if that has passed")
    reason: Text = means("As given")
    best_year: Whole = means("The review's own choice. Null for an asset with no answer, like the next two")
    planned_year: Whole = means("Its year in the plan")
    extra_cost: Real = means(
        "The present cost of the commitment's timing, over the review's own choice. Later years count as the horizon"
    )
    price: Nominal = means("As given")
    price_difference: Nominal = means("That price less the review's estimate")


class FundCharges(Rows):
    """One row per asset with an answer, where the study has a [fund]."""

    asset_id: Text = means("The asset")
    asset_class: Text = means("Its class")
    department: Text = means("As in `capital_plan`")
    year: Whole = means(
        "Of its next purchase: the planned one, or else its best past the horizon. Null if none follows"
    )
    years_left: Whole = means("Until then")
    need: Nominal = means("The price then, less what it sells for")
    balance: Real = means("Its share of the opening balance, in proportion to the next")
    fully_funded_balance: Real = means("Today's price, times its age over its age then")
    charge: Nominal = means("At the end of each year until then")
    shortfall: Nominal = means("What its balance lacks, if the purchase is now")


class FundYears(Rows):
    """One row per plan year, where the study has a [fund]. Amounts are whole cents, and add up."""

    year: Whole = means("The plan year")
    opening_balance: Nominal = means("The closing balance of the year before")
    interest: Nominal = means("On that")
    charges: Nominal = means("Of the assets, and after their replacement of their successors")
    sales: Nominal = means("The plan's proceeds")
    purchases: Nominal = means("The plan's spend")
    closing_balance: Nominal = means("Opening balance + interest + charges + sales − purchases")
    is_dry: Flag = means("It is below zero")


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
