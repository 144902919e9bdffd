"""The plan's purchases, and what each commitment costs."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Ints, pick
from ..portfolio.decided import NOT_BEFORE, ORDERED, Commitments
from ..schema import plan_tables
from ..solve.choices import Choices
from ..solve.recommend import order_by
from .capital import Planned
from .pots import Departments, names_at
from .terms import KINDS, rows_of


def _answers(rows: Ints, answered: int) -> tuple[Ints, np.ndarray]:
    """Rows that may be looked up among the answers, and a factor that is NaN for an asset with none."""
    return np.minimum(rows, answered - 1), np.where(rows < answered, 1, np.nan)


def purchase_rows(planned: Planned, recommendations: pa.Table, departments: Departments) -> plan_tables.CapitalPlan:
    planning, deals = planned.planning, planned.deals[planned.deals.is_purchase]
    deals, choices = deals[np.lexsort((deals.asset, deals.when))], planning.choices
    (own, known), when, terms = _answers(deals.asset, len(planned.year)), deals.when, planning.all_terms[deals.asset]
    has_answer = known == 1
    first = (when == planned.year[own]) | ~has_answer
    is_rebuild = first & (choices.years_rebuilt[own] > 0) & has_answer
    later_number = (when - (planned.year + choices.years_rebuilt)[own]) // choices.successor_life[own] + 1
    is_placed = is_rebuild | (first & terms.are(ORDERED))
    option = np.where(is_rebuild, choices.rebuild_option[own], choices.option[own])
    return plan_tables.CapitalPlan(
        asset_id=recommendations["asset_id"].take(deals.asset),
        asset_class=recommendations["asset_class"].take(deals.asset),
        year=planning.economy.study.first_plan_year + when,
        cost=deals.cost,
        purchase_number=np.where(first, ~is_rebuild, later_number),
        years_from_best=(planned.year - choices.best)[own] * first * known,
        delay_cost=planned.delay_costs[own] * first * known,
        is_pinned=terms.are("pinned") & first,
        is_overdue=planned.is_overdue[own] & first & has_answer,
        option=np.where(has_answer, option, np.array(None)),
        is_rebuild=is_rebuild,
        order_by=order_by(planning.economy.study, when, np.where(is_placed, np.nan, choices.lead_months[own])),
        department=names_at(departments, deals.asset),
        proceeds=deals.proceeds,
        commitment=pa.array(KINDS).take(terms.kind * (first & terms.are(ORDERED, NOT_BEFORE))),
    )


def commitment_rows(
    planned: Planned, unbound: Choices, given: Commitments, ids: pa.ChunkedArray
) -> plan_tables.Commitments:
    """`unbound` are the choices as the review made them."""
    planning, rows = planned.planning, rows_of(given.ids, ids)
    (own, known), terms = _answers(rows, len(planned.year)), planning.all_terms[rows]
    first_year, is_held = planning.economy.study.first_plan_year, terms.are(NOT_BEFORE)
    year = np.where(is_held, planning.due[own], np.minimum(terms.year, planning.horizon))
    return plan_tables.Commitments(
        asset_id=given.ids,
        kind=given.kind,
        year=first_year + terms.year,
        reason=pa.array([reason or None for reason in given.reason.to_pylist()], pa.string()),
        best_year=first_year + unbound.replace_in_years[own] * known,
        planned_year=planned.named_year[own] * known,
        extra_cost=pick(planning.choices.delay_cost[own], year) * known,
        price=terms.price,
        price_difference=np.where(is_held, np.nan, terms.price - planning.estimates[rows]),
    )
