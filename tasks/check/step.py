"""The check step."""

from dataclasses import replace

from ..fit.fitted import Fitted
from ..gate.findings import Findings
from ..gate.register import Register
from ..settings import Settings
from .backtest import run_backtest
from .doubts import with_gate_doubts
from .lessons import UNTESTED, apply_lessons
from .practice import beside_practice
from .scores import backtest_table


def check_fit(fitted: Fitted, register: Register, settings: Settings, findings: Findings) -> Fitted:
    """The fit, with its forecasts leaned and its ranges calibrated, every caveat added, and the history let go."""
    classes, tables = fitted.classes, fitted.tables
    forecasts = run_backtest(fitted.past, settings.fit.forms == "paper") if fitted.past else None
    if fitted.past and forecasts:
        classes = apply_lessons(classes, fitted.past, forecasts, findings)
        tables = tables | {"backtest": backtest_table(forecasts, register.class_names)}
    else:
        classes = [entry if entry.model.is_typed else entry.with_caveats(UNTESTED) for entry in classes]
    classes = with_gate_doubts(classes, findings.touches, register)
    fitted = replace(fitted, classes=classes, tables=tables, past=None)
    return replace(fitted, classes=beside_practice(fitted, register, settings, findings))
