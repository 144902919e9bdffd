"""The planning step: every table that follows from the answers."""

import numpy as np
import pyarrow as pa

from ..portfolio.findings import Findings, Notebook
from ..portfolio.wording import blank_as_null
from ..schema.results import STAMP
from ..schema.rows import tables_of
from ..solve.economy import Economy
from ..solve.step import Answers
from ..study.settings import Settings
from .capital import make_plan, need_draws, pins_of, purchase_rows, summary_row, year_rows
from .comparisons import change_rows, planned_year, scenario_rows
from .savings import saving_rows

_OTHER_BUDGETS = (0.9, 1.1)


def plan_tables(
    answers: Answers,
    economies: dict[str, Economy],
    settings: Settings,
    earlier: pa.Table | None,
) -> tuple[dict[str, pa.Table], Findings]:
    """`earlier` is the last published run's `recommendations`."""
    notes = Notebook(settings.gate.rules)
    recommendations, tables = answers.recommendations, {}
    if answers.choices:
        choices, economy = answers.choices["base"], economies["base"]
        ids = recommendations["asset_id"][: len(choices.best)]
        pins = pins_of(ids, settings, notes)
        base = make_plan(choices, economy, pins)
        needs = need_draws(base, answers.need_shifts)
        others = {factor: make_plan(choices, economy, pins, factor) for factor in _OTHER_BUDGETS if economy.budget}
        levels = [summary_row(planned, factor, needs) for factor, planned in ({1.0: base} | others).items()]
        scenarios = [
            scenario_rows(
                name, base if name == "base" else make_plan(answers.choices[name], economies[name], pins), base, ids
            )
            for name in economies
        ]
        purchases, years = purchase_rows(base, recommendations), year_rows(base, needs, notes)
        savings = saving_rows(base, answers)
        tables = tables_of(purchases, years, *levels, *savings, *(rows for pair in scenarios for rows in pair))
        year = np.append(planned_year(base), np.full(len(recommendations) - len(ids), np.nan))
        column = pa.array(np.nan_to_num(year).astype(np.int64), mask=np.isnan(year))
        recommendations = recommendations.set_column(
            recommendations.column_names.index("planned_year"), "planned_year", column
        )
    if earlier is not None:
        tables["changes"] = change_rows(recommendations, earlier, settings.study.as_of)
    tables["recommendations"] = _with_other_columns(recommendations, answers.other_columns)
    return tables, notes.findings()


def _with_other_columns(recommendations: pa.Table, others: pa.Table) -> pa.Table:
    # Most BI tools ignore case in column names.
    taken = {*recommendations.column_names, *(field.name for field in STAMP)}
    for name, column in zip(others.column_names, others.columns, strict=True):
        while name.casefold() in taken:
            name = f"register_{name}"
        taken.add(name.casefold())
        recommendations = recommendations.append_column(name, blank_as_null(column))
    return recommendations
