"""The solve step: join the partitions' results, and add the rows that belong to no partition."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats
from ..fit.draws import DRAWS
from ..fit.fitted import Fitted, Unjudged
from ..portfolio.findings import Findings, Notebook
from ..portfolio.register import Register
from ..portfolio.wording import counted
from ..schema.decision_tables import Recommendations
from ..schema.model_tables import ModelResults
from ..study.errors import some_of
from ..study.settings import Settings
from .choices import Choices
from .curve_tables import class_tables
from .economy import economies
from .models import MODELS
from .owners_rule import rules_in_words
from .partitions import Solved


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
    saving_shifts: Floats
    """By class of the register, saving and draw: how much more would be saved."""
    class_names: list[str]
    rules: dict[int, str]
    """The owner's, in words, by class."""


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
    savings = np.zeros((len(register.class_names), 2, DRAWS))
    for part in solved:
        for codes, rows_of_classes in part.saving_shifts:
            savings[codes] += rows_of_classes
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
    unjudged, positions = _unjudged_rows(fitted.unjudged, register), fitted.unjudged.position
    asset, model = np.divmod(np.arange(len(unjudged) * len(MODELS)), len(MODELS))
    no_results = replace(
        ModelResults.blank(),
        asset_id=unjudged["asset_id"].take(asset),
        model=pa.array(list(MODELS)).take(model),
        status="not_applicable",
        reason=unjudged["reason"].take(asset),
    )
    write("model_results", no_results.to_arrow())
    joined = {
        name: Choices.joined([part.pop(name) for part in choices]) for name in list(choices[0] if choices else ())
    }
    rows = np.concatenate([joined["base"].position, positions]) if joined else positions
    others = pa.concat_tables([register.other_columns.take(rows), register.unjudged_columns])
    every, rules = pa.concat_tables([*recommendations, unjudged]), rules_in_words(fitted.fleet.classes)
    return Answers(every, others, joined, shifts, savings, register.class_names, rules), notes.findings()


def _write_fit(fitted: Fitted, settings: Settings, notes: Notebook, write: Callable[[str, pa.Table], None]) -> None:
    summary, tables = class_tables(fitted, economies(fitted.money, settings)["base"])
    for name, table in (tables | {"class_summary": summary.to_arrow()}).items():
        write(name, table)
    if falling := fitted.fleet.classes.name[np.asarray(summary.at_max_age)].tolist():
        notes.caution(
            "no_optimum",
            "assets",
            f"Annual cost still falls at the maximum age for {some_of(falling)}. "
            "That age sets the life, not the costs.",
        )


def _unjudged_rows(unjudged: Unjudged, register: Register) -> pa.Table:
    """Those that the fit could not judge, and then those whose row was set aside."""
    position, no_answer = unjudged.position, replace(Recommendations.blank(), action="no_answer")
    of_fit = replace(
        no_answer,
        asset_id=register.ids.take(position),
        asset_class=pa.array(register.class_names, pa.string()).take(register.asset_class[position]),
        in_service_date=register.in_service_date[position].astype("datetime64[D]"),
        age_years=register.age(position),
        reason=unjudged.reason,
    )
    set_aside = register.unjudged
    of_gate = replace(
        no_answer, asset_id=set_aside["asset_id"], asset_class=set_aside["asset_class"], reason=set_aside["reason"]
    )
    return pa.concat_tables([of_fit.to_arrow(), of_gate.to_arrow()])
