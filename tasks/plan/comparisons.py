"""The study beside its scenarios, and beside the last published run."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats
from ..schema.results import RESULTS
from ..solve.recommend import action_of
from .capital import Planned

COMPARED = ["run_id", "asset_id", "action", "replace_year"]


def planned_year(planned: Planned) -> Floats:
    study = planned.economy.study
    return np.where(planned.plan.year < study.horizon_years, study.first_plan_year + planned.plan.year, np.nan)


def scenario_rows(name: str, planned: Planned, base: Planned, ids: pa.ChunkedArray) -> tuple[dict[str, Any], pa.Table]:
    """A scenario's row, and the assets whose decision it changes."""
    economy, choices, horizon = planned.economy, planned.choices, len(planned.budget)
    changed = np.flatnonzero(
        (np.minimum(choices.best, horizon) != np.minimum(base.choices.best, horizon))
        | (planned.plan.year != base.plan.year)
    )
    columns: dict[str, Any] = {"scenario": name, "asset_id": ids.take(changed)}
    for prefix, side in (("base_", base), ("", planned)):
        best = side.choices.best[changed]
        columns |= {
            f"{prefix}action": action_of(best, horizon),
            f"{prefix}replace_year": economy.study.first_plan_year + best,
            f"{prefix}planned_year": planned_year(side)[changed],
        }
    row = {
        "scenario": name,
        "discount_rate": economy.rate.value,
        "future_inflation": economy.inflation[:horizon].mean(),
        "price_change": round(economy.price_factor - 1, 12),
        "budget": planned.budget.sum(),
        "replace_now_assets": np.count_nonzero(choices.best == 0),
        "replace_now_cost": choices.price[choices.best == 0].sum(),
        "mean_replace_in_years": choices.best.mean(),
        "need": planned.need.sum(),
        "spend": planned.plan.spend.sum(),
        "delay_cost": planned.plan.delay_cost,
        "assets_overdue": planned.plan.overdue.sum(),
        "assets_changed": len(changed),
    }
    return row, RESULTS["scenario_changes"].build(len(changed), columns)


def change_rows(recommendations: pa.Table, earlier: pa.Table) -> pa.Table:
    """`earlier` holds the `COMPARED` columns of the last published run."""
    before = earlier.rename_columns([name if name == "asset_id" else f"previous_{name}" for name in COMPARED])
    both = recommendations.select(COMPARED[1:]).join(before, "asset_id", join_type="full outer")
    cases = {
        "added": pc.is_null(both["previous_action"]),
        "removed": pc.is_null(both["action"]),
        "action": pc.not_equal(both["action"], both["previous_action"]),
        "year": pc.not_equal(both["replace_year"], both["previous_replace_year"]),
    }
    both = both.append_column("change", pc.case_when(pc.make_struct(*cases.values()), *cases))
    both = both.filter(pc.is_valid(both["change"])).sort_by("asset_id")
    columns = {name: both[name] for name in both.column_names}
    return RESULTS["changes"].build(
        len(both), columns | {"previous_run_id": earlier["run_id"][0].as_py() if len(earlier) else None}
    )
