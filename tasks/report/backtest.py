"""`econlife backtest`: the rolling forecasts, as text."""

import numpy as np

from ..check.backtest import FIRST_FIT_YEARS, Forecasts, run_backtest
from ..check.scores import METHODS, by_method, errors_by
from ..fit.money import constant_money
from ..fit.step import history_of
from ..portfolio.portfolio import Portfolio
from ..portfolio.wording import money
from ..study.errors import InputError
from ..study.settings import Settings
from .text import columns, wrapped


def backtest_text(portfolio: Portfolio, settings: Settings, years_ahead: int) -> str:
    if years_ahead < 1:
        raise InputError("--years must be at least 1.")
    past = history_of(portfolio, constant_money(portfolio, settings)[0], settings.study.seed)
    periods = len(past.price_level) if past else 0
    forecasts = run_backtest(past, settings.fit.forms == "paper", min(years_ahead, periods)) if past else None
    if not past or not forecasts:
        raise InputError(
            f"A backtest needs assets with over {FIRST_FIT_YEARS} years of `maintenance`. This history spans {periods}."
        )
    first, last = (past.costs.first_name + origin - 1 for origin in (forecasts.origin.min(), forecasts.origin.max()))
    heading = (
        f"Backtest: fitted on the history up to each year from {first} to {last}, and scored on the years after. "
        "Errors are per asset and year, in today's money. The weighted one sets each against the asset's usual cost."
    )
    aheads = np.unique(forecasts.ahead[forecasts.ahead < years_ahead])
    return "\n\n".join(
        [
            wrapped(heading, ""),
            *(_year_text(forecasts[forecasts.ahead == ahead], settings.study.currency) for ahead in aheads),
        ]
    )


def _year_text(rows: Forecasts, currency: str) -> str:
    errors, spent = by_method(rows) - rows.outcome[:, None], max(float(rows.outcome.sum()), 1e-9)
    ahead, weighted = rows.ahead[0] + 1, errors_by(rows, np.zeros(len(rows), dtype=int), 1)[0]
    table = [
        (
            method,
            money(np.abs(error).mean(), currency),
            money(np.sqrt(np.mean(error**2)), currency),
            f"{error.sum() / spent:+.1%}",
            money(weighted_error, currency),
        )
        for method, error, weighted_error in zip(METHODS, errors.T, weighted, strict=True)
    ]
    return "\n".join(
        [
            f"Year {ahead} ahead: {len(rows):,} forecasts, with a mean cost of {money(rows.outcome.mean(), currency)}",
            columns([("method", "mean error", "root mean square", "bias", "weighted error"), *table], "<>>>>"),
            f"  econlife's 90% range held {rows.is_held.mean():.0%} of them.",
        ]
    )
