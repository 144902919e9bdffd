"""The check step."""

from collections.abc import Sequence
from dataclasses import replace

from ..fit.fitted import Fitted
from ..fit.money import Money
from ..fit.step import history_of
from ..portfolio.findings import Findings, Notebook, Touch
from ..portfolio.portfolio import Portfolio
from ..portfolio.register import Register
from ..study.settings import Settings
from .backtest import Forecasts, run_backtest
from .doubts import with_gate_doubts
from .lessons import UNTESTED, apply_lessons
from .scores import backtest_table


def backtest_of(portfolio: Portfolio, money: Money, settings: Settings) -> Forecasts | None:
    """It needs nothing of the review's own fit, and so can run beside it."""
    past = history_of(portfolio, money, settings.study.seed)
    return run_backtest(past, settings.fit.forms == "paper") if past else None


def check_fit(
    fitted: Fitted, forecasts: Forecasts | None, register: Register, touches: Sequence[Touch], settings: Settings
) -> tuple[Fitted, Findings]:
    """The fit, with its forecasts leaned and its ranges calibrated, every caveat added, and the history let go."""
    notes = Notebook(settings.gate.rules)
    if fitted.past and forecasts:
        fitted = apply_lessons(fitted, fitted.past, forecasts, notes)
        fitted = replace(fitted, tables=fitted.tables | {"backtest": backtest_table(forecasts, register.class_names)})
    else:
        fitted = replace(fitted, fleet=fitted.fleet.with_class_caveat(UNTESTED, ~fitted.fleet.classes.is_typed))
    return replace(fitted, fleet=with_gate_doubts(fitted.fleet, touches, register), past=None), notes.findings()
