"""What differs from the last published run, and why an asset has moved from the last plan."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import pick
from ..portfolio.decided import NOT_BEFORE, ORDERED, RETIRE, LastPlan
from ..portfolio.wording import amounts, either, first_that_holds, sentence
from ..schema.decision_tables import Changes
from .capital import Planned
from .terms import NEW, rows_of

_DECISION = ["asset_id", "action", "replace_year", "replace_in_years", "age_years", "in_service_date", "planned_year"]
COMPARED = ["run_id", "as_of", *_DECISION]
_YEAR_DAYS = 365.25


def reasons_for_moves(planned: Planned) -> pa.Array:
    """For each asset with an answer. Null where it has not moved."""
    planning, choices, terms, year = (
        planned.planning,
        planned.planning.choices,
        planned.planning.terms,
        planned.replace_year,
    )
    study, nearest = planning.economy.study, np.clip(year, terms.last_from, terms.last_to)
    held = np.where(nearest < planning.horizon, np.maximum(nearest - choices.years_rebuilt, 0), planning.horizon)
    saving = pick(choices.delay_cost, held) - planned.delay_costs
    threshold = planning.economy.settings.budget.move_threshold * choices.like_price
    held_back = sentence("It is held back until ", study.first_plan_year + terms.year, ".")
    why = first_that_holds(
        (terms.are(ORDERED), "It is ordered for that year."),
        (terms.are(RETIRE), "It is to be retired, with no successor."),
        (terms.are("pinned") & ~planned.is_overdue, "It is pinned to that year."),
        (~choices.is_replaced, "It is too little used to be replaced."),
        (terms.are(NOT_BEFORE) & (held < terms.year), held_back),
        (held < planning.earliest, "Its successor cannot be had so soon."),
        ((held > planning.deadline) & (year < nearest), "Its old year lies past its maximum age."),
        (
            saving > threshold,
            sentence(
                "Its best year is ", study.first_plan_year + choices.replace_in_years, ", and the move saves ",
                amounts(saving, study.currency), ", against a threshold of ", amounts(threshold, study.currency), ".",
            ),
        ),
        otherwise=sentence(
            "The budget: its old year's money is needed for others, or no longer covers it.",
            either(saving < 0, sentence(" The move costs it ", amounts(-saving, study.currency), ".")),
        ),
    )  # fmt: skip
    return either((terms.last_from != NEW) & (year != nearest), why, None)


def change_rows(
    recommendations: pa.Table, earlier: pa.Table | None, as_of: dt.date, last_plan: LastPlan | None, why: pa.Array
) -> pa.Table:
    """`earlier` holds the `COMPARED` columns of the last published run. `why` is for the first recommendations."""
    now = recommendations.select(_DECISION)
    both = now.append_column("why", pa.concat_arrays([why, pa.nulls(len(now) - len(why), pa.string())]))
    cases = {}
    if earlier is not None:
        before = earlier.select(COMPARED).rename_columns(
            [name if name == "asset_id" else f"previous_{name}" for name in COMPARED]
        )
        both = both.join(before, "asset_id", join_type="full outer")
        cases = {
            "added": pc.is_null(both["previous_action"]),
            "removed": pc.is_null(both["action"]),
            "action": pc.not_equal(both["action"], both["previous_action"]),
            "year": pc.and_not(
                pc.not_equal(both["replace_year"], both["previous_replace_year"]), _same_time(both, as_of)
            ),
        }
    cases["plan"] = pc.is_valid(both["why"])
    both = both.append_column("change", pc.case_when(pc.make_struct(*cases.values()), *cases))
    both = both.filter(pc.is_valid(both["change"])).sort_by("asset_id")
    known = {name: both[name] for name in both.column_names if name in Changes.declared().schema.names}
    known["previous_run_id"] = earlier["run_id"][0].as_py() if earlier else None
    if last_plan:
        rows = rows_of(both["asset_id"].combine_chunks(), pa.chunked_array([last_plan.ids]))
        known["previous_planned_year"] = np.append(last_plan.year, np.nan)[rows]
    return replace(Changes.blank(), **known).to_arrow()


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
