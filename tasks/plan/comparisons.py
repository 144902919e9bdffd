"""The study beside its scenarios, and beside the last published run."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats
from ..schema.decision_tables import Changes
from ..schema.plan_tables import ScenarioChanges, Scenarios
from ..solve.recommend import action_of
from .capital import Planned

_DECISION = ["asset_id", "action", "replace_year", "replace_in_years", "age_years", "in_service_date"]
COMPARED = ["run_id", "as_of", *_DECISION]
_YEAR_DAYS = 365.25


def planned_year(planned: Planned) -> Floats:
    study = planned.economy.study
    return np.where(planned.replace_year < study.horizon_years, study.first_plan_year + planned.replace_year, np.nan)


def scenario_rows(
    name: str, planned: Planned, base: Planned, ids: pa.ChunkedArray
) -> tuple[Scenarios, ScenarioChanges]:
    """A scenario's row, and the assets whose decision it changes."""
    economy, choices, horizon = planned.economy, planned.choices, len(planned.budget)
    changed = np.flatnonzero(
        (np.minimum(choices.replace_in_years, horizon) != np.minimum(base.choices.replace_in_years, horizon))
        | (planned.plan.year != base.plan.year)
    )
    best, base_best, first_year = (
        choices.replace_in_years[changed],
        base.choices.replace_in_years[changed],
        economy.study.first_plan_year,
    )
    changes = ScenarioChanges(
        scenario=name,
        asset_id=ids.take(changed),
        base_action=action_of(base_best, horizon),
        action=action_of(best, horizon),
        base_replace_year=first_year + base_best,
        replace_year=first_year + best,
        base_planned_year=planned_year(base)[changed],
        planned_year=planned_year(planned)[changed],
    )
    row = Scenarios(
        scenario=name,
        discount_rate=economy.rate.value,
        future_inflation=economy.inflation[:horizon].mean(),
        price_change=round(economy.price_factor - 1, 12),
        budget=planned.budget.sum(),
        replace_now_assets=int(np.count_nonzero(choices.replace_in_years == 0)),
        replace_now_cost=choices.price[choices.replace_in_years == 0].sum(),
        mean_replace_in_years=choices.replace_in_years.mean(),
        need=planned.need.sum(),
        spend=planned.plan.spend.sum(),
        delay_cost=planned.plan.delay_cost,
        assets_overdue=planned.plan.overdue.sum(),
        assets_changed=len(changed),
    )
    return row, changes


def change_rows(recommendations: pa.Table, earlier: pa.Table, as_of: dt.date) -> pa.Table:
    """`earlier` holds the `COMPARED` columns of the last published run."""
    before = earlier.rename_columns([name if name == "asset_id" else f"previous_{name}" for name in COMPARED])
    both = recommendations.select(_DECISION).join(before, "asset_id", join_type="full outer")
    cases = {
        "added": pc.is_null(both["previous_action"]),
        "removed": pc.is_null(both["action"]),
        "action": pc.not_equal(both["action"], both["previous_action"]),
        "year": pc.and_not(pc.not_equal(both["replace_year"], both["previous_replace_year"]), _same_time(both, as_of)),
    }
    both = both.append_column("change", pc.case_when(pc.make_struct(*cases.values()), *cases))
    both = both.filter(pc.is_valid(both["change"])).sort_by("asset_id")
    previous_run_id = earlier["run_id"][0].as_py() if len(earlier) else None
    rows = Changes(**{name: both[name] for name in both.column_names if name in Changes.declared().schema.names})
    return replace(rows, previous_run_id=previous_run_id).to_arrow()


def _same_time(both: pa.Table, as_of: dt.date) -> pa.Array:
    """Whether two runs mean the same time, whatever year they call it.

    Ages are rounded and plan years are named by the calendar. Each steps on a day of its own, and then moves
    `replace_year` by one with no decision behind it.
    """

    def now_and_then(name: str) -> list[Any]:
        return [both[column].to_numpy() for column in (name, f"previous_{name}")]

    (wait, previous_wait), (age, previous_age) = now_and_then("replace_in_years"), now_and_then("age_years")
    years_between = (np.datetime64(as_of) - both["previous_as_of"].to_numpy()) / np.timedelta64(1, "D") / _YEAR_DAYS
    same_date = np.abs(years_between + wait - previous_wait) < 0.5
    same_age = (age + wait == previous_age + previous_wait) & np.equal(*now_and_then("in_service_date"))
    still_due = (wait == 0) & (previous_wait == 0)
    return pa.array(same_date | same_age | still_due)
