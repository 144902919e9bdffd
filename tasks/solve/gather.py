"""Join the partitions' results, and add the rows that belong to no partition."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats
from ..fit.fitted import Fitted
from ..fit.model import DRAWS
from ..portfolio.findings import Findings, Notebook
from ..portfolio.register import Register
from ..portfolio.wording import counted
from ..schema.results import RESULTS
from ..study.errors import some_of
from ..study.settings import Settings
from .batch import Batch
from .curve_tables import class_row, curve_rows
from .models import MODELS
from .partitions import Choices, Solved, economies


@dataclass(frozen=True)
class Answers:
    recommendations: pa.Table
    """The assets with an answer, in the order of `choices`, and then those without."""
    other_columns: pa.Table
    """The register's, for the same rows."""
    choices: dict[str, Choices]
    """By scenario. Empty if no asset has an answer."""
    need_shifts: Floats
    """By draw and plan year: how much more would be needed, in today's money."""


def gather(
    solved: Iterable[Solved],
    fitted: Fitted,
    register: Register,
    settings: Settings,
    write: Callable[[str, pa.Table], None],
) -> tuple[Answers, Findings]:
    """Each partition's tables are written as they come, and only what the plan needs is kept."""
    notes = Notebook(settings.gate.rules)
    _write_fit(fitted, settings, notes, write)
    recommendations, choices, failed = [], [], 0
    shifts = np.zeros((DRAWS, settings.study.horizon_years))
    for part in solved:
        shifts += part.need_shifts
        recommendations.append(part.tables["recommendations"])
        choices.append(part.choices)
        failed += pc.sum(pc.equal(part.tables["model_results"]["status"], "failed")).as_py()
        for name, table in part.tables.items():
            if name != "recommendations":
                write(name, table)
    if failed:
        notes.caution(
            "model_failed",
            "assets",
            f"A model failed for {counted(failed, 'pair')} of asset and model. `model_results` gives the reasons.",
        )
    unjudged, positions = _unjudged(fitted, register)
    asset, model = np.divmod(np.arange(len(unjudged) * len(MODELS)), len(MODELS))
    columns = {
        "asset_id": unjudged["asset_id"].take(asset),
        "model": np.array(list(MODELS))[model],
        "reason": unjudged["reason"].take(asset),
    }
    write("model_results", RESULTS["model_results"].build(len(asset), columns | {"status": "not_applicable"}))
    joined = {name: Choices.joined([part[name] for part in choices]) for name in (choices[0] if choices else ())}
    rows = np.concatenate([joined["base"].position, positions]) if joined else positions
    others = pa.concat_tables([register.other_columns.take(rows), register.unjudged_columns])
    return Answers(pa.concat_tables([*recommendations, unjudged]), others, joined, shifts), notes.findings()


def _write_fit(fitted: Fitted, settings: Settings, notes: Notebook, write: Callable[[str, pa.Table], None]) -> None:
    economy, rows = economies(fitted, settings)["base"], []
    for entry in fitted.classes:
        typical = Batch(entry.model, entry.typical, economy, fitted.draws, settings)
        write("cost_curves", curve_rows(typical, entry.observed))
        rows.append(class_row(entry, typical))
    if falling := [row["asset_class"] for row in rows if row["at_max_age"]]:
        notes.caution(
            "no_optimum",
            "assets",
            f"Annual cost still falls at the maximum age for {some_of(falling)}. "
            "That age sets the life, not the costs.",
        )
    write("class_summary", RESULTS["class_summary"].from_rows(rows))


def _unjudged(fitted: Fitted, register: Register) -> tuple[pa.Table, np.ndarray]:
    table, pieces = RESULTS["recommendations"], []
    for position, reason in fitted.unjudged:
        columns = {
            "asset_id": register.ids.take(position),
            "asset_class": register.class_names[register.asset_class[position[0]]],
            "in_service_date": register.in_service_date[position].astype("datetime64[D]"),
            "age_years": register.age(position),
        }
        pieces.append(table.build(len(position), columns | {"action": "no_answer", "reason": reason}))
    columns = {name: register.unjudged[name] for name in register.unjudged.column_names}
    pieces.append(table.build(len(register.unjudged), columns | {"action": "no_answer"}))
    return pa.concat_tables(pieces), np.concatenate(
        [np.zeros(0, dtype=int), *(position for position, _ in fitted.unjudged)]
    )
