"""The study beside its scenarios."""

import numpy as np
import pyarrow as pa

from ..schema.plan_tables import ScenarioChanges, Scenarios
from ..solve.choices import Choices
from ..solve.recommend import action_of
from .capital import Planned


def scenario_rows(
    name: str, planned: Planned, base: Planned, unbound: dict[str, Choices], ids: pa.ChunkedArray
) -> tuple[Scenarios, ScenarioChanges]:
    """A scenario's row, and the assets whose decision it changes. `unbound` are the review's choices, by scenario."""
    economy, horizon, choices = planned.planning.economy, planned.planning.horizon, unbound[name]
    best, base_best = (np.where(c.is_replaced, c.replace_in_years, horizon) for c in (choices, unbound["base"]))
    changed = np.flatnonzero(
        (np.minimum(best, horizon) != np.minimum(base_best, horizon)) | (planned.year != base.year)
    )
    changes = ScenarioChanges(
        scenario=name,
        asset_id=ids.take(changed),
        base_action=action_of(base_best[changed], horizon),
        action=action_of(best[changed], horizon),
        base_replace_year=economy.study.first_plan_year + base_best[changed],
        replace_year=economy.study.first_plan_year + best[changed],
        base_planned_year=base.named_year[changed],
        planned_year=planned.named_year[changed],
    )
    row = Scenarios(
        scenario=name,
        discount_rate=economy.rate.value,
        future_inflation=economy.inflation[:horizon].mean(),
        price_change=round(economy.price_factor - 1, 12),
        budget=planned.pots.budget.sum(),
        replace_now_assets=int(np.count_nonzero(best == 0)),
        replace_now_cost=choices.price[best == 0].sum(),
        mean_replace_in_years=best.mean(),
        need=planned.planning.need.cost.sum(),
        spend=planned.deals.cost.sum(),
        delay_cost=planned.delay_cost,
        assets_overdue=planned.is_overdue.sum(),
        assets_changed=len(changed),
    )
    return row, changes
