"""The result tables of the replacement models."""

from .rows import Flag, Number, Real, Rows, Text, Whole, means


class ModelResults(Rows):
    """One row per asset and model."""

    asset_id: Text = means("The asset", default=None)
    model: Text = means("The model", default=None)
    status: Text = means("`ok`, `not_applicable` or `failed`")
    reason: Text = means("Why there is no answer, or what qualifies it")
    life_years: Number = means("The age at which this model replaces it")
    replace_in_years: Whole = means("The years until then. The horizon, if a finite-horizon model keeps it throughout")
    annual_cost: Real = means("Its annual cost. The two failure models count replacements only")
    comparable_annual_cost: Real = means("With every cost counted. For a failure model, at its life or the maximum age")
    agrees: Flag = means("Whether it counts in `models_agreeing`")


class EconomicLifeCases(Rows):
    """One row per asset and case."""

    asset_id: Text = means("The asset", default=None)
    case: Whole = means("1 to 3 with salvage, 4 to 6 without; in each, inflation and interest, interest only, neither")
    life_years: Whole = means("The life with the least annual cost")
    annual_cost: Real = means("That cost")
    at_max_age: Flag = means("Annual cost still falls at the maximum age, so the life is a limit and no optimum")


class FuzzyCosts(Rows):
    """One row per asset, from `fuzzy_economic_life`."""

    asset_id: Text = means("The asset", default=None)
    life_years: Whole = means("The life with the least Yager index")
    cost_a: Real = means("The annual cost by four-point arithmetic: least possible")
    cost_b: Real = means("Least of the most plausible")
    cost_c: Real = means("Greatest of the most plausible")
    cost_d: Real = means("Greatest possible")
    support_low: Real = means("The true range at α = 0: low end")
    support_high: Real = means("High end")
    core_low: Real = means("The true range at α = 1: low end")
    core_high: Real = means("High end")


class Policies(Rows):
    """One row per asset, model and optimal policy (at most 16 an asset)."""

    asset_id: Text = means("The asset", default=None)
    model: Text = means("`keep_replace` or `technology`", default=None)
    policy: Text = means("A letter a plan year: K to keep, R to replace")
    value: Real = means("Present value of its net income. With no revenue, it is minus the cost")
    upper_a: Real = means(
        "The type-2 value of a `keep_replace` policy: first point of the upper trapezoid", default=None
    )
    upper_b: Real = means("Second point", default=None)
    upper_c: Real = means("Third point", default=None)
    upper_d: Real = means("Fourth point", default=None)
    lower_a: Real = means("First point of the lower trapezoid", default=None)
    lower_b: Real = means("Second point", default=None)
    lower_c: Real = means("Third point", default=None)
    lower_d: Real = means("Fourth point", default=None)
    lower_height: Number = means("The lower trapezoid's height", default=None)


class AgePolicies(Rows):
    """One row per asset and failure model."""

    asset_id: Text = means("The asset", default=None)
    model: Text = means("`fuzzy_age_replacement` or `weibull_age_replacement`", default=None)
    replace_at_age_years: Number = means("The best age. Null means: run to failure")
    annual_cost: Real = means("The yearly cost of replacements under that policy")
    run_to_failure_cost: Real = means("The same with no planned replacement")
    failure_cost: Real = means("c_f")
    planned_cost: Real = means("c_p")


class Technology(Rows):
    """One row per asset, from `technology`."""

    asset_id: Text = means("The asset", default=None)
    decision: Text = means("The criterion: `replace`, `keep` or `undecided`")
    efficiency: Number = means("η")
    keep_below: Number = means("E₁*")
    replace_above: Number = means("E₂*")
    next_earliest_years: Whole = means("The next replacement (after today's, if any) comes no sooner")
    next_latest_years: Whole = means("And no later. Both are null if there can be none")
    next_is_certain: Flag = means("Whether there must be one")
    u_star_years: Whole = means("u*, in years from now")
    v_star_years: Whole = means("v*")
    max_replacements: Whole = means("The bound m")
    replacements: Whole = means("The number in the exact schedule")
    ageing_factor: Number = means("ρ")
    salvage_factor: Number = means("φ")
    advance_factor: Number = means("τ")
    price_factor: Number = means("δ")
    sensitivity_earliest_years: Whole = means("The earliest first replacement, as each rate and the horizon is varied")
    sensitivity_latest_years: Whole = means("The latest")
    most_sensitive_to: Text = means("What moves it most. Null if nothing does")
