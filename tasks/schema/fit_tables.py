"""The result tables of what was fitted, and of how well."""

from .rows import HIGH_END, LOW_END, Flag, Number, Real, Rows, Text, Whole, means


class CostHistory(Rows):
    """One row per asset in service and year of history."""

    asset_id: Text = means("The asset")
    year: Whole = means("The year. A fiscal year is named for its end")
    age_years: Number = means("Its age in the middle of the time observed")
    exposure_years: Number = means("The time observed")
    cost: Real = means("What it cost in that time")


class CostCurves(Rows):
    """One row per class and age, for a new asset of median price; with `asset_curves`, also per asset and age."""

    asset_class: Text = means("Its class")
    asset_id: Text = means("Null in a class's rows", default=None)
    age_years: Whole = means("The year of life")
    running_cost: Real = means("Its expected cost: upkeep, failure risk, downtime, fuel and carbon")
    running_cost_low: Real = means(LOW_END)
    running_cost_high: Real = means(HIGH_END)
    salvage_value: Real = means("The value at its end")
    salvage_value_low: Real = means(LOW_END)
    salvage_value_high: Real = means(HIGH_END)
    annual_cost: Real = means("The annual cost of a life that long")
    annual_cost_low: Real = means(LOW_END)
    annual_cost_high: Real = means(HIGH_END)
    observed_running_cost: Real = means(
        "The class's mean at that age, at median price, mean workload and today's rates", default=None
    )
    observed_years: Number = means("The asset-years behind that mean", default=None)
    beyond_data: Flag = means("The curve is extrapolated here")
    upkeep: Real = means("The part of `running_cost` that compares with `observed_running_cost`")


class ClassSummary(Rows):
    """One row per class."""

    asset_class: Text = means("Its class")
    assets: Whole = means("In service")
    replacement_cost: Real = means("The median price of a new one")
    max_age_years: Whole = means("The age at which it must go")
    economic_life_years: Whole = means("Of a new asset of median price")
    economic_life_years_low: Whole = means(LOW_END)
    economic_life_years_high: Whole = means(HIGH_END)
    annual_cost: Real = means("At that life")
    at_max_age: Flag = means("Annual cost still falls at the maximum age")
    history_years: Number = means("Asset-years of cost history")
    sales: Whole = means("Sales and valuations")
    running_cost_form: Text = means("The form with the most weight, or `curves`")
    salvage_form: Text = means("The form with the most weight, `classes`, `curves` or `none`")
    usage_exponent: Number = means("Cost goes as usage to this power")
    weibull_shape: Number = means("Of the lifetime, fitted or typed")
    weibull_scale_years: Number = means("Likewise")
    caveats: Text = means("What holds for all its answers")
    owner_life_years: Number = means(
        "The age by which the owner has retired half of them. Null if too few have gone to tell"
    )
    size_exponent: Number = means("Cost goes as price to this power")
    meter_share: Number = means("How far wear follows the meter (1) and not the age (0)")
    rebuild_years: Number = means("The years of age that a rebuild takes off")
    lasting_spread: Number = means("The standard deviation of the log of its assets' lasting levels")
    passing_spread: Number = means("The same for a passing spell")
    persistence: Number = means("The share of a spell that is left a year later")
    lean_on_rules: Number = means("The weight of the simple rules in the next three years' forecasts")
    lean_on_no_ageing: Number = means("The weight there of the model with ageing left out")


class Trends(Rows):
    """One row per fitted series, method and term."""

    series: Text = means("`running_cost` or `salvage` (shares of the price), `inflation`, `price` or `lifetime`")
    asset_class: Text = means("Null for the whole portfolio")
    pooled_at: Text = means("Whose data it rests on: `class`, `portfolio`, or `class_and_portfolio` for a thin class")
    method: Text = means(
        "`least_squares` is the paper's fit, `pooled` has random assets and a prior; `maximum_likelihood`"
    )
    form: Text = means("The shape of the curve")
    is_used: Flag = means(
        "Whether the review uses this fit. Of the forms that it averages, the one with the most weight"
    )
    term: Text = means("Its term, in the year of life n. The forms other than `paper` and `quadratic` are in logs")
    coefficient: Number = means("Its coefficient")
    standard_error: Number = means("Allowing for several rows of one asset")
    observations: Whole = means("Asset-years, sales or years")
    r_squared: Number = means("Weighted")
    rmse: Number = means("Weighted root mean square error")
    durbin_watson: Number = means("Near 2 if neighbouring residuals are unrelated")
    held_out_error: Number = means(
        "The error to expect on new records, by Akaike's criterion, over that of the paper's form"
    )
    weight: Number = means("Its share in the average of the forms")


class Backtest(Rows):
    """One row per class, year ahead and method. Empty with under three years of history."""

    asset_class: Text = means("Null for the whole portfolio")
    years_ahead: Whole = means("1 to 3")
    method: Text = means("`econlife`, `same as last year`, `own three years`, `class mean` or `regression per asset`")
    forecasts: Whole = means("How many asset-years were scored")
    error: Real = means("Root mean square, with each square weighed against the asset's usual cost")
    bias: Number = means("The sum of the forecasts over the sum of the outcomes, less 1")
    range_held: Number = means("The share of outcomes inside the 90% range. Null for the simple rules, which give none")


class Inflation(Rows):
    """One row per year."""

    year: Whole = means("The calendar year")
    rate: Number = means("The rise in prices over the year before, as a fraction")
    is_forecast: Flag = means("The year lies past the published figures")
    source: Text = means("`published`, `interpolated`, `long_run_mean`, `forecast`, `setting` or `assumed`")
    price_level: Number = means("1 in the `as_of` year")
