"""The planning step: every table that follows from the answers."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa

from ...solvers.planning.planner import PROVEN, SEARCHED
from ..portfolio.decided import Decided
from ..portfolio.findings import Findings, Notebook
from ..portfolio.wording import blank_as_null
from ..schema.results import STAMP
from ..schema.rows import Rows, tables_of
from ..solve.economy import Economy
from ..solve.step import Answers
from .capital import Planned
from .changes import change_rows, reasons_for_moves
from .curve import Curve, curve_of
from .fund import fund_rows
from .outlook import outlook_rows
from .planning import Planning
from .pots import Departments, departments_of, names_at, pots_of
from .purchases import commitment_rows, purchase_rows
from .savings import saving_rows
from .scenarios import scenario_rows
from .terms import terms_of
from .workshop import Workshop
from .years import accounts_of, department_rows, name_shortfalls, summary_row, year_rows

_OTHER_BUDGETS = (0.9, 1.1)


def plan_tables(
    answers: Answers,
    economies: dict[str, Economy],
    decided: Decided,
    earlier: pa.Table | None,
    workers: int,
    show: Callable[[str], None],
) -> tuple[dict[str, pa.Table], Findings]:
    """`earlier` is the last published run's `recommendations`. `show` is told how far the work is."""
    settings = economies["base"].settings
    notes, recommendations = Notebook(settings.gate.rules), answers.recommendations
    tables, why = {}, pa.array([], pa.string())
    if answers.choices:
        departments = departments_of(answers, settings.budget.by)
        with ThreadPoolExecutor(workers) as pool:
            scenarios, levels = _plans(
                answers, economies, decided, departments, workshop := Workshop(pool, show), notes
            )
            base = scenarios["base"]
            curve = (
                curve_of(base, list(levels.values()), workshop)
                if base.pots.is_limited
                else Curve([], np.array([np.nan]))
            )
        tables = tables_of(*_rows(answers, decided, departments, scenarios, levels, curve, notes))
        year = np.append(base.named_year, np.full(len(recommendations) - len(base.year), np.nan))
        column = pa.array(np.nan_to_num(year).astype(np.int64), mask=np.isnan(year))
        for name, values in (
            ("planned_year", column),
            ("budget_department", names_at(departments, np.arange(len(year)))),
        ):
            recommendations = recommendations.set_column(recommendations.column_names.index(name), name, values)
        why = reasons_for_moves(base) if decided.last_plan else why
    if earlier is not None or decided.last_plan:
        tables["changes"] = change_rows(recommendations, earlier, settings.study.as_of, decided.last_plan, why)
    tables["recommendations"] = _with_other_columns(recommendations, answers.other_columns)
    return tables, notes.findings()


def _plans(
    answers: Answers,
    economies: dict[str, Economy],
    decided: Decided,
    departments: Departments,
    workshop: Workshop,
    notes: Notebook,
) -> tuple[dict[str, Planned], dict[float, Planned]]:
    """By scenario, and by share of the budget."""
    settings = economies["base"].settings
    terms = terms_of(answers.recommendations["asset_id"], len(answers.choices["base"].best), decided, settings, notes)
    plannings = {name: Planning.of(answers.choices[name], economy, terms) for name, economy in economies.items()}
    horizon = settings.study.horizon_years
    pots = pots_of(settings.budget.annual, departments, horizon, "budget.annual", notes)
    wanted = [(plannings["base"], pots, PROVEN)]
    for name, scenario in settings.scenarios.items():
        own, key = scenario.annual_budget, f"scenarios.{name}.annual_budget"
        wanted.append((plannings[name], pots_of(own, departments, horizon, key, notes) if own else pots, SEARCHED))
    factors = _OTHER_BUDGETS if pots.is_limited else ()
    wanted += [
        (plannings["base"], pots.at(pots.budget * factor), PROVEN if pots.is_shared else SEARCHED) for factor in factors
    ]
    plans = workshop.plans(wanted)
    return dict(zip(economies, plans, strict=False)), dict(
        zip((1.0, *factors), (plans[0], *plans[len(economies) :]), strict=True)
    )


def _rows(
    answers: Answers,
    decided: Decided,
    departments: Departments,
    scenarios: dict[str, Planned],
    levels: dict[float, Planned],
    curve: Curve,
    notes: Notebook,
) -> list[Rows]:
    base, recommendations, shifts = scenarios["base"], answers.recommendations, answers.need_shifts
    settings, ids, accounts = base.planning.economy.settings, recommendations["asset_id"], accounts_of(base)
    name_shortfalls(base, accounts, ids.take(base.planning.settled.asset).to_pylist(), notes)
    rows: list[Rows] = [
        purchase_rows(base, recommendations, departments),
        year_rows(base, accounts, shifts),
        *(summary_row(planned, factor, shifts, curve.clearing) for factor, planned in levels.items()),
        *curve.rows,
        *saving_rows(base, answers),
    ]
    for name, planned in scenarios.items():
        rows += [*scenario_rows(name, planned, base, answers.choices, ids), outlook_rows(name, planned)]
    if settings.budget.by:
        rows.append(department_rows(base, accounts, departments, curve.clearing))
    if decided.commitments:
        rows.append(commitment_rows(base, answers.choices["base"], decided.commitments, ids))
    if settings.fund:
        rows += fund_rows(base, settings.fund, recommendations, departments, notes)
    return rows


def _with_other_columns(recommendations: pa.Table, others: pa.Table) -> pa.Table:
    # Most BI tools ignore case in column names.
    taken = {*recommendations.column_names, *(field.name for field in STAMP)}
    for name, column in zip(others.column_names, others.columns, strict=True):
        while name.casefold() in taken:
            name = f"register_{name}"
        taken.add(name.casefold())
        recommendations = recommendations.append_column(name, blank_as_null(column))
    return recommendations
