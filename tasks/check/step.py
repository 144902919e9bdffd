"""The check step."""

from collections.abc import Sequence
from dataclasses import replace

from ..fit.fitted import Fitted
from ..portfolio.findings import Findings, Notebook, Touch
from ..portfolio.register import Register
from ..study.settings import Settings
from .backtest import run_backtest
from .doubts import with_gate_doubts
from .lessons import UNTESTED, apply_lessons
from .scores import backtest_table


def check_fit(
    fitted: Fitted,
    register: Register,
    touches: Sequence[Touch],
    settings: Settings,
) -> tuple[Fitted, Findings]:
    """The fit, with its forecasts leaned and its ranges calibrated, every caveat added, and the history let go."""
    notes = Notebook(settings.gate.rules)
    classes, tables = fitted.classes, fitted.tables
    forecasts = run_backtest(fitted.past, settings.fit.forms == "paper") if fitted.past else None
    if fitted.past and forecasts:
        classes = apply_lessons(classes, fitted.past, forecasts, notes)
        tables = tables | {"backtest": backtest_table(forecasts, register.class_names)}
    else:
        classes = [entry if entry.model.is_typed else entry.with_caveats(UNTESTED) for entry in classes]
    classes = with_gate_doubts(classes, touches, register)
    return replace(fitted, classes=classes, tables=tables, past=None), notes.findings()
