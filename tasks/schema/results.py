"""The list of result tables."""

from . import decision_tables, fit_tables, model_tables, plan_tables, run_tables
from .rows import Declaration, Field, Rows

#: Raised when a stored table changes in a way that an older reader could misread.
SCHEMA_VERSION = 1

#: Publishing puts these first in every table.
STAMP = (Field("run_id", "text", "The run. Ids sort by time"), Field("as_of", "date", "The day of the review"))

_TABLES: tuple[type[Rows], ...] = (
    decision_tables.Recommendations,
    model_tables.ModelResults,
    model_tables.EconomicLifeCases,
    model_tables.FuzzyCosts,
    model_tables.Policies,
    model_tables.AgePolicies,
    model_tables.Technology,
    decision_tables.KeepingCosts,
    decision_tables.Options,
    decision_tables.Savings,
    fit_tables.CostHistory,
    fit_tables.CostCurves,
    fit_tables.ClassSummary,
    fit_tables.Trends,
    fit_tables.Backtest,
    fit_tables.Inflation,
    plan_tables.CapitalPlan,
    plan_tables.PlanYears,
    plan_tables.PlanDepartments,
    plan_tables.PlanSummary,
    plan_tables.BudgetCurve,
    plan_tables.Outlook,
    plan_tables.Commitments,
    plan_tables.FundCharges,
    plan_tables.FundYears,
    plan_tables.Scenarios,
    plan_tables.ScenarioChanges,
    decision_tables.Changes,
    run_tables.QualityIssues,
    run_tables.InputTotals,
    run_tables.Run,
)

RESULTS: dict[str, Declaration] = {rows.declared().name: rows.declared() for rows in _TABLES}

_ASSET, _YEAR = ("asset_id",), ("year",)
#: What tells a run's rows apart. `trends` and `quality_issues` have no key.
KEYS: dict[str, tuple[str, ...]] = {
    "recommendations": _ASSET,
    "model_results": ("asset_id", "model"),
    "economic_life_cases": ("asset_id", "case"),
    "fuzzy_costs": _ASSET,
    "policies": ("asset_id", "model", "policy"),
    "age_policies": ("asset_id", "model"),
    "technology": _ASSET,
    "keeping_costs": ("asset_id", "replace_in_years"),
    "options": ("asset_id", "option"),
    "savings": ("asset_class", "policy"),
    "cost_history": ("asset_id", "year"),
    "cost_curves": ("asset_class", "asset_id", "age_years"),
    "class_summary": ("asset_class",),
    "backtest": ("asset_class", "years_ahead", "method"),
    "inflation": _YEAR,
    "capital_plan": ("asset_id", "year"),
    "plan_years": _YEAR,
    "plan_departments": ("department", "year"),
    "plan_summary": ("budget_factor",),
    "budget_curve": ("budget",),
    "outlook": ("scenario", "year"),
    "commitments": _ASSET,
    "fund_charges": _ASSET,
    "fund_years": _YEAR,
    "scenarios": ("scenario",),
    "scenario_changes": ("scenario", "asset_id"),
    "changes": _ASSET,
    "input_totals": ("table", "year"),
    "run": ("run_id",),
}
#: A part of these tables' keys may be null.
KEYS_WITH_NULLS = ("options", "savings", "cost_curves", "backtest", "input_totals")
