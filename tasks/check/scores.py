"""The `backtest` table."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Floats, Ints
from ..schema.fit_tables import Backtest
from .backtest import Forecasts
from .simple_rules import RULES

METHODS = ("econlife", *RULES, "regression per asset")


def by_method(forecasts: Forecasts) -> Floats:
    """Shaped (rows, `METHODS`)."""
    return np.column_stack([forecasts.forecast, forecasts.rules, forecasts.regression])


def errors_by(forecasts: Forecasts, group: Ints, groups: int) -> Floats:
    """The weighted root mean square error, shaped (groups, `METHODS`)."""
    squares = (by_method(forecasts) - forecasts.outcome[:, None]) ** 2
    totals = np.column_stack([np.bincount(group, forecasts.weight * square, groups) for square in squares.T])
    return np.sqrt(totals / np.maximum(np.bincount(group, forecasts.weight, groups), 1e-300)[:, None])


def backtest_table(forecasts: Forecasts, class_names: Sequence[str]) -> pa.Table:
    """The portfolio's rows come first."""
    years = int(forecasts.ahead.max()) + 1
    portfolio = _rows(forecasts, forecasts.ahead, [None], years)
    return pa.concat_tables(
        [portfolio, _rows(forecasts, forecasts.asset_class * years + forecasts.ahead, class_names, years)]
    )


def _rows(forecasts: Forecasts, group: Ints, names: Sequence[str | None], years: int) -> pa.Table:
    def total(values: Floats | None) -> Floats:
        return np.bincount(group, values, len(names) * years).astype(float)

    count, spent = total(None), total(forecasts.outcome)
    foreseen = np.column_stack([total(values) for values in by_method(forecasts).T])
    at, method = np.nonzero(np.broadcast_to(count[:, None], foreseen.shape))
    return Backtest(
        asset_class=pa.array(names, pa.string()).take(at // years),
        years_ahead=at % years + 1,
        method=pa.array(METHODS).take(method),
        forecasts=count[at],
        error=errors_by(forecasts, group, len(count))[at, method],
        bias=foreseen[at, method] / np.where(spent > 0, spent, np.nan)[at] - 1,
        range_held=np.where(method == 0, total(forecasts.is_held.astype(float))[at] / count[at], np.nan),
    ).to_arrow()
