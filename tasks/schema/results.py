"""The result tables. Their Arrow schemas and the data dictionary both come from here."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

#: Raised when a stored table changes in a way that an older reader could misread.
SCHEMA_VERSION = 1

#: By kind: the Arrow type, and its name in the data dictionary.
KINDS = {
    "text": (pa.string(), "string"),
    "int": (pa.int64(), "int64"),
    "float": (pa.float64(), "float64"),
    "real": (pa.float64(), "float64, money of the `as_of` year"),
    "nominal": (pa.float64(), "float64, money of the day"),
    "bool": (pa.bool_(), "bool"),
    "date": (pa.date32(), "date"),
    "time": (pa.timestamp("us", "UTC"), "timestamp, UTC"),
}


@dataclass(frozen=True)
class Field:
    name: str
    kind: str
    meaning: str


STAMP = (Field("run_id", "text", "The run. Ids sort by time"), Field("as_of", "date", "The day of the review"))


@dataclass(frozen=True)
class ResultTable:
    name: str
    one_row_per: str
    fields: tuple[Field, ...]
    """Without `STAMP`, which publishing puts first."""

    @cached_property
    def schema(self) -> pa.Schema:
        return pa.schema([(field.name, KINDS[field.kind][0]) for field in self.fields])

    def build(self, count: int, columns: Mapping[str, Any]) -> pa.Table:
        """From arrays, or one value for all rows. NaN, infinity and a column not given become null."""
        if unknown := columns.keys() - set(self.schema.names):
            raise KeyError(f"{self.name} has no column {sorted(unknown)}")
        return pa.table(
            [_column(columns.get(field.name), field.type, count) for field in self.schema], schema=self.schema
        )

    def from_rows(self, rows: list[dict[str, Any]]) -> pa.Table:
        return self.build(
            len(rows), {name: [row.get(name) for row in rows] for name in {name for row in rows for name in row}}
        )


def _column(values: Any, kind: pa.DataType, count: int) -> Any:
    if values is None:
        return pa.nulls(count, kind)
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values.cast(kind)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        numbers = np.asarray(values, dtype=float if isinstance(values, list) else None)
        numbers = np.broadcast_to(numbers, count) if numbers.ndim == 0 else numbers.ravel()
        null = ~np.isfinite(numbers)
        if not null.any():
            return pa.array(np.ascontiguousarray(numbers, kind.to_pandas_dtype()))
        return pa.array(np.where(null, 0, numbers).astype(kind.to_pandas_dtype()), mask=null)
    if isinstance(values, list | np.ndarray):
        return pa.array(values, kind)
    return pa.repeat(pa.scalar(values.item() if isinstance(values, np.generic) else values, kind), count)


def _table(name: str, one_row_per: str, declared: str) -> ResultTable:
    """`declared` has a line a column: name, kind, meaning. A name that ends in ± also has a 90% range."""
    fields = []
    for line in declared.strip().splitlines():
        column, kind, meaning = line.split(None, 2)
        fields.append(Field(column.rstrip("±"), kind, meaning))
        if column.endswith("±"):
            fields.append(Field(f"{column[:-1]}_low", kind, "The low end of its 90% range"))
            fields.append(Field(f"{column[:-1]}_high", kind, "The high end"))
    return ResultTable(name, one_row_per, tuple(fields))


_ASSET = "asset_id text The asset"
_CLASS = "asset_class text Its class"

_TABLES = (
    _table(
        "recommendations",
        "asset in service. The register's other columns follow, as text",
        f"""
        {_ASSET}
        {_CLASS}
        in_service_date date From the register
        age_years int Age at `as_of`, rounded to whole years
        action text `replace_now`, `replace_later`, `keep` (past the horizon) or `no_answer`
        replace_in_years± int The best time to replace it. 0 is now
        replace_year int The calendar year in which that plan year mostly lies
        window_start_year int The first year that is nearly as good (`window_tolerance`)
        window_end_year int The last such year
        at_max_age bool The maximum age sets the year, not the costs
        economic_life_years± int The life with the least annual cost, on its own curve at today's price
        annual_cost± real That annual cost
        challenger_life_years int The economic life of a new one, at the same workload
        challenger_annual_cost real Its annual cost, A*
        replacement_cost real The price of a new one
        price_source text `register`, `classes`, `purchase_cost` (restated) or `class_median`
        salvage_value real What it would sell for now
        next_year_cost± real Its expected running cost next year, failure risk included. The range is of the outcome
        cost_vs_class float Its upkeep over that of its class's assets of the same size, age and workload
        history_years float Years of its own cost history
        deferral_cost real The present cost of waiting one year past the best. Null at the maximum age
        confidence float The share of the fit's plausible curves under which this year is best or nearly so
        confidence_level text `high`, `medium` or `low`: from `confidence`, and lowered by `caveats`
        caveats text What the answer rests on that `confidence` cannot measure
        beyond_data bool The answer rests on ages past those in the class's history
        models_agreeing int Models whose year is within one of this one, or inside its window
        models_compared int Models that gave an answer
        planned_year int Its year in the capital plan. Null if the plan does not replace it
        reason text The decision in one sentence
        """,
    ),
    _table(
        "model_results",
        "asset and model",
        f"""
        {_ASSET}
        model text The model
        status text `ok`, `not_applicable` or `failed`
        reason text Why there is no answer, or what qualifies it
        life_years float The age at which this model replaces it
        replace_in_years int The years until then. The horizon, if a finite-horizon model keeps it throughout
        annual_cost real Its annual cost. The two failure models count replacements only
        comparable_annual_cost real With every cost counted. For a failure model, at its life or the maximum age
        agrees bool Whether it counts in `models_agreeing`
        """,
    ),
    _table(
        "economic_life_cases",
        "asset and case",
        f"""
        {_ASSET}
        case int 1 to 3 with salvage, 4 to 6 without; in each, inflation and interest, interest only, neither
        life_years int The life with the least annual cost
        annual_cost real That cost
        at_max_age bool Annual cost still falls at the maximum age, so the life is a limit and no optimum
        """,
    ),
    _table(
        "fuzzy_costs",
        "asset, from `fuzzy_economic_life`",
        f"""
        {_ASSET}
        life_years int The life with the least Yager index
        cost_a real The annual cost by four-point arithmetic: least possible
        cost_b real Least of the most plausible
        cost_c real Greatest of the most plausible
        cost_d real Greatest possible
        support_low real The true range at α = 0: low end
        support_high real High end
        core_low real The true range at α = 1: low end
        core_high real High end
        """,
    ),
    _table(
        "policies",
        "asset, model and optimal policy (at most 16 an asset)",
        f"""
        {_ASSET}
        model text `keep_replace` or `technology`
        policy text A letter a plan year: K to keep, R to replace
        value real Present value of its net income. With no revenue, it is minus the cost
        upper_a real The type-2 value of a `keep_replace` policy: first point of the upper trapezoid
        upper_b real Second point
        upper_c real Third point
        upper_d real Fourth point
        lower_a real First point of the lower trapezoid
        lower_b real Second point
        lower_c real Third point
        lower_d real Fourth point
        lower_height float The lower trapezoid's height
        """,
    ),
    _table(
        "age_policies",
        "asset and failure model",
        f"""
        {_ASSET}
        model text `fuzzy_age_replacement` or `weibull_age_replacement`
        replace_at_age_years float The best age. Null means: run to failure
        annual_cost real The yearly cost of replacements under that policy
        run_to_failure_cost real The same with no planned replacement
        failure_cost real c_f
        planned_cost real c_p
        """,
    ),
    _table(
        "technology",
        "asset, from `technology`",
        f"""
        {_ASSET}
        decision text The criterion: `replace`, `keep` or `undecided`
        efficiency float η
        keep_below float E₁*
        replace_above float E₂*
        next_earliest_years int The next replacement (after today's, if any) comes no sooner
        next_latest_years int And no later. Both are null if there can be none
        next_is_certain bool Whether there must be one
        u_star_years int u*, in years from now
        v_star_years int v*
        max_replacements int The bound m
        replacements int The number in the exact schedule
        ageing_factor float ρ
        salvage_factor float φ
        advance_factor float τ
        price_factor float δ
        sensitivity_earliest_years int The earliest first replacement, as each rate and the horizon is varied
        sensitivity_latest_years int The latest
        most_sensitive_to text What moves it most. Null if nothing does
        """,
    ),
    _table(
        "keeping_costs",
        "asset and plan year, 0 to the horizon",
        f"""
        {_ASSET}
        replace_in_years int m
        extra_cost real The present cost of replacing then, over the best year. Null past the maximum age
        running_cost± real Its expected cost in that plan year, if kept. The range is of what the year will cost
        salvage_value real Its value at the start of that year
        """,
    ),
    _table(
        "cost_history",
        "asset in service and year of history",
        f"""
        {_ASSET}
        year int The year. A fiscal year is named for its end
        age_years float Its age in the middle of the time observed
        exposure_years float The time observed
        cost real What it cost in that time
        """,
    ),
    _table(
        "cost_curves",
        "class and age, for a new asset of median price; with `asset_curves`, also per asset and age",
        f"""
        {_CLASS}
        asset_id text Null in a class's rows
        age_years int The year of life
        running_cost± real Its expected cost, failure risk included
        salvage_value± real The value at its end
        annual_cost± real The annual cost of a life that long
        observed_running_cost real The class's mean at that age, at median price, mean workload and today's rates
        observed_years float The asset-years behind that mean
        beyond_data bool The curve is extrapolated here
        """,
    ),
    _table(
        "class_summary",
        "class",
        f"""
        {_CLASS}
        assets int In service
        replacement_cost real The median price of a new one
        max_age_years int The age at which it must go
        economic_life_years± int Of a new asset of median price
        annual_cost real At that life
        at_max_age bool Annual cost still falls at the maximum age
        history_years float Asset-years of cost history
        sales int Sales and valuations
        running_cost_form text The form with the most weight, or `curves`
        salvage_form text The form with the most weight, `classes`, `curves` or `none`
        usage_exponent float Cost goes as usage to this power
        weibull_shape float Of the lifetime, fitted or typed
        weibull_scale_years float Likewise
        caveats text What holds for all its answers
        owner_life_years float The age by which the owner has retired half of them. Null if too few have gone to tell
        size_exponent float Cost goes as price to this power
        meter_share float How far wear follows the meter (1) and not the age (0)
        rebuild_years float The years of age that a rebuild takes off
        lasting_spread float The standard deviation of the log of its assets' lasting levels
        passing_spread float The same for a passing spell
        persistence float The share of a spell that is left a year later
        lean_on_rules float The weight of the simple rules in the next three years' forecasts
        lean_on_no_ageing float The weight there of the model with ageing left out
        """,
    ),
    _table(
        "trends",
        "fitted series, method and term",
        """
        series text `running_cost` or `salvage` (shares of the price), `inflation`, `price` or `lifetime`
        asset_class text Null for the whole portfolio
        pooled_at text Whose data it rests on: `class`, `portfolio`, or `class_and_portfolio` for a thin class
        method text `least_squares` is the paper's fit, `pooled` has random assets and a prior; `maximum_likelihood`
        form text The shape of the curve
        is_used bool Whether the review uses this fit. Of the forms that it averages, the one with the most weight
        term text Its term, in the year of life n. The forms other than `paper` and `quadratic` are in logs
        coefficient float Its coefficient
        standard_error float Allowing for several rows of one asset
        observations int Asset-years, sales or years
        r_squared float Weighted
        rmse float Weighted root mean square error
        durbin_watson float Near 2 if neighbouring residuals are unrelated
        held_out_error float The error to expect on new records, by Akaike's criterion, over that of the paper's form
        weight float Its share in the average of the forms
        """,
    ),
    _table(
        "backtest",
        "class, year ahead and method. Empty with under three years of history",
        """
        asset_class text Null for the whole portfolio
        years_ahead int 1 to 3
        method text `econlife`, `same as last year`, `own three years`, `class mean` or `regression per asset`
        forecasts int How many asset-years were scored
        error real Root mean square, with each square weighed against the asset's usual cost
        bias float The sum of the forecasts over the sum of the outcomes, less 1
        range_held float The share of outcomes inside the 90% range. Null for the simple rules, which give none
        """,
    ),
    _table(
        "inflation",
        "year",
        """
        year int The calendar year
        rate float The rise in prices over the year before, as a fraction
        is_forecast bool The year lies past the published figures
        source text `published`, `interpolated`, `long_run_mean`, `forecast`, `setting` or `assumed`
        price_level float 1 in the `as_of` year
        """,
    ),
    _table(
        "capital_plan",
        "planned purchase",
        f"""
        {_ASSET}
        {_CLASS}
        year int The calendar year in which its plan year mostly lies
        cost nominal The price
        purchase_number int 1 replaces the asset, 2 its successor, and so on
        years_from_best int Above 0 if the budget or a pin delays it, below 0 if it brings it forward
        delay_cost real What that costs
        is_pinned bool The study file sets its year
        is_overdue bool The budget puts it past its maximum age or its pin
        """,
    ),
    _table(
        "plan_years",
        "plan year",
        """
        year int The calendar year in which it mostly lies
        budget nominal Null with no budget
        need± nominal What would be spent with no budget
        spend nominal What the plan spends
        purchases int How many assets it buys
        backlog_assets int Assets past their best year and not yet replaced
        backlog_cost nominal Their price
        shortfall nominal By how much the budget misses what is mandatory
        mean_age_years float Of the assets with an answer, after that year's purchases
        """,
    ),
    _table(
        "plan_summary",
        "budget level: as given, and 10% less and more",
        """
        budget_factor float 1, 0.9 or 1.1
        spend nominal Over the horizon
        delay_cost real The present cost of not replacing each asset in its best year
        delay_cost_bound real No plan can cost less, if it may be no later for any overdue asset
        gap float The share of `delay_cost` that lies above the bound
        assets_moved int Assets not in their best year
        assets_overdue int Assets past their maximum age or pin
        need± nominal What would be spent over the horizon with no budget
        """,
    ),
    _table(
        "scenarios",
        "scenario, with `base` first",
        """
        scenario text Its name
        discount_rate float Nominal
        future_inflation float The mean over the horizon
        price_change float The change in all replacement prices
        budget nominal Over the horizon
        replace_now_assets int Assets due now
        replace_now_cost real Their price
        mean_replace_in_years float Over all assets with an answer
        need nominal Over the horizon, with no budget
        spend nominal Under the budget
        delay_cost real The present cost of the budget
        assets_overdue int Assets that the budget puts past their maximum age or pin
        assets_changed int Rows in `scenario_changes`
        """,
    ),
    _table(
        "scenario_changes",
        "scenario and asset whose best or planned year differs within the horizon",
        f"""
        scenario text The scenario
        {_ASSET}
        base_action text In the study as it stands
        action text In the scenario
        base_replace_year int The best year in the study as it stands
        replace_year int In the scenario
        base_planned_year int The planned year in the study as it stands
        planned_year int In the scenario
        """,
    ),
    _table(
        "changes",
        "asset whose answer differs from the last published run",
        f"""
        {_ASSET}
        change text `added`, `removed`, `action` or `year`
        previous_run_id text The run compared with
        previous_action text Then
        action text Now
        previous_replace_year int Then
        replace_year int Now
        """,
    ),
    _table(
        "quality_issues",
        "finding",
        """
        severity text `error`, `warning`, or `info` for an assumption
        table text The input
        file text Its file
        row int As the user's editor numbers it
        asset_id text The asset, if the row names one
        column text Our name for the column
        rule text The rule
        effect text `set_aside`, `left_out`, `kept`, or `stopped` for the run
        message text What is wrong, and the remedy
        """,
    ),
    _table(
        "run",
        "run",
        """
        status text `published` or `stopped`
        schema_version int The version of these tables
        started_at time When the run began
        seconds float How long it took
        study_file text The study file's name
        econlife_version text The version that wrote it
        versions text JSON: Python and the main libraries
        settings text JSON: every setting in force
        input_hashes text JSON: the SHA-256 of each file or query result
        row_counts text JSON, per input: `read` = `used` + `set_aside` + `left_out`, and `left_out_as`
        step_seconds text JSON: the time of each step
        """,
    ),
)

RESULTS: dict[str, ResultTable] = {table.name: table for table in _TABLES}
