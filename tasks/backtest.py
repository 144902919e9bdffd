"""Rolling forecasts of each asset's costs, against what it really cost and against simple rules."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from ..solvers.arrays import Floats
from ..solvers.shrinkage import VARIANCE_POWER
from ..solvers.trend_forms import RUNNING_FORMS
from .errors import InputError
from .fit.classes import fit_classes
from .fit.money import Money, constant_money
from .gate.findings import Findings
from .gate.periods import History
from .gate.portfolio import Portfolio
from .report.text import columns, money, wrapped
from .settings import Settings
from .solve.batch import Batch
from .solve.partitions import economies

METHODS = ("econlife", "same as last year", "class mean", "regression per asset")
_FIRST_FIT_YEARS, _ORIGINS, _ASSETS_PER_CLASS = 3, 5, 20_000


def run_backtest(portfolio: Portfolio, settings: Settings, years_ahead: int) -> pd.DataFrame:
    """One row per forecast: `origin`, `years_ahead`, `actual`, each method's forecast, `low` and `high`.

    Both sides are in today's money, so the forecast of inflation is not scored.
    """
    if years_ahead < 1:
        raise InputError("--years must be at least 1.")
    periods = portfolio.costs.amount.shape[1] if portfolio.costs else 0
    levels = constant_money(portfolio, settings, Findings())
    origins = range(max(_FIRST_FIT_YEARS, periods - _ORIGINS), periods)
    frames = [frame for origin in origins for frame in _forecasts(portfolio, levels, settings, origin, years_ahead)]
    if not any(len(frame) for frame in frames):
        raise InputError(
            f"A backtest needs assets with over {_FIRST_FIT_YEARS} years of `maintenance`. "
            f"This history spans {periods}."
        )
    return pd.concat(frames, ignore_index=True)


def _known_at(portfolio: Portfolio, costs: History, origin: int) -> tuple[Portfolio, np.ndarray]:
    """The portfolio as it stood after `origin` years of history, and the register rows that it had."""
    register, now = portfolio.register, float(costs.edges[origin])
    rows = np.flatnonzero(register.start < now)
    arrays = {
        f.name: value[rows] for f in fields(register) if isinstance(value := getattr(register, f.name), np.ndarray)
    }
    arrays["end"] = np.where(arrays["end"] > now, np.inf, arrays["end"])

    def cut(history: History) -> History | None:
        years = int(np.count_nonzero(history.edges[1:] <= now + 1e-6))
        return (
            History(
                history.edges[: years + 1],
                history.first_year,
                history.amount[rows, :years],
                history.exposure[rows, :years],
            )
            if years
            else None
        )

    then = replace(register, now=now, ids=register.ids.take(rows), **arrays)  # type: ignore[arg-type]
    usage = cut(portfolio.usage) if portfolio.usage else None
    return Portfolio(
        then, portfolio.odd_cost[rows], cut(costs), usage, classes=portfolio.classes, curves=portfolio.curves
    ), rows


def _forecasts(
    portfolio: Portfolio, levels: Money, settings: Settings, origin: int, years_ahead: int
) -> Iterator[pd.DataFrame]:
    costs, register = portfolio.costs, portfolio.register
    assert costs is not None
    known, rows = _known_at(portfolio, costs, origin)
    fitted = fit_classes(known, levels, settings, Findings())
    real = levels.restated(costs)
    for entry in (entry for entry in fitted.classes if not entry.model.is_typed):
        assets = entry.assets[:: -(-len(entry.assets) // _ASSETS_PER_CLASS)]
        batch, at = (
            Batch(entry.model, assets, economies(fitted, settings)["base"], fitted.draws, settings),
            rows[assets.position],
        )
        start, exposure = register.start[at, None], costs.exposure[at]
        n = np.maximum(
            (np.maximum(costs.edges[:-1], start) + np.minimum(costs.edges[1:], register.end[at, None])) / 2
            - start
            + 0.5,
            0.5,
        )
        rate = real[at] / np.maximum(exposure, 1e-9)
        members = register.members(int(register.asset_class[at[0]]))
        class_mean = real[members, :origin].sum() / max(costs.exposure[members, :origin].sum(), 1e-9)
        alone = _own_regressions(n[:, :origin], rate[:, :origin], exposure[:, :origin])
        curves = batch.own_scale * entry.model.running.value
        for period in range(origin, min(origin + years_ahead, costs.amount.shape[1])):
            years = np.maximum(exposure[:, period], 1e-9)
            below = np.clip(n[:, period].astype(int), 1, curves.shape[1] - 2)[:, None]
            low, high = (np.take_along_axis(curves, age, axis=1)[:, 0] for age in (below, below + 1))
            expected = np.maximum(
                low + (high - low) * np.clip(n[:, period] - below[:, 0], -0.5, 1), 1e-9 * assets.cost_scale
            )
            # One year's cost is as uncertain as the curve, and lumpy besides. A gamma has both in its spread.
            noise = assets.dispersion * (expected / assets.cost_scale) ** (VARIANCE_POWER - 2) / years
            variance = np.maximum((1 + noise) * np.exp(batch.own_doubt(below)[:, 0] ** 2) - 1, 1e-12)
            rates = (
                expected,
                rate[:, origin - 1],
                class_mean,
                np.maximum(np.sum(RUNNING_FORMS[0].basis(n[:, period]) * alone, axis=1), 0),
            )
            frame = pd.DataFrame({method: value * years for method, value in zip(METHODS, rates, strict=True)})
            frame["low"], frame["high"] = (
                expected * years * variance * gammaincinv(1 / variance, share) for share in (0.05, 0.95)
            )
            frame = frame.assign(
                origin=costs.first_name + origin - 1,
                years_ahead=period - origin + 1,
                actual=real[at, period],
            )
            yield frame[(exposure[:, period] >= 0.5) & (exposure[:, origin - 1] >= 0.5)]


def _own_regressions(n: Floats, rate: Floats, exposure: Floats) -> Floats:
    """The paper's coefficients for each asset alone; a constant where it has under three years."""
    terms = np.where(np.count_nonzero(exposure, axis=1)[:, None] >= 3, 1.0, [1.0, 0, 0])
    weight = np.sqrt(exposure)[..., None]
    return np.asarray(
        (np.linalg.pinv(RUNNING_FORMS[0].basis(n) * terms[:, None, :] * weight) @ (rate[..., None] * weight))[..., 0]
    )


def backtest_text(forecasts: pd.DataFrame) -> str:
    first, last = forecasts["origin"].min(), forecasts["origin"].max()
    lines = [
        wrapped(
            f"Backtest: fitted on the history up to each year from {first} to {last}, and scored on the years "
            "after. Errors are per asset and year, in today's money.",
            "",
        )
    ]
    for ahead, rows in forecasts.groupby("years_ahead"):
        errors = {method: rows[method] - rows["actual"] for method in METHODS}
        total = max(float(rows["actual"].sum()), 1e-9)
        table = [
            (method, money(error.abs().mean()), money(np.sqrt((error**2).mean())), f"{error.sum() / total:+.1%}")
            for method, error in errors.items()
        ]
        held = rows["actual"].between(rows["low"], rows["high"]).mean()
        lines += [
            "",
            f"Year {ahead} ahead: {len(rows):,} forecasts, with a mean cost of {money(rows['actual'].mean())}",
        ]
        lines += [
            columns([("method", "mean error", "root mean square", "bias"), *table], "<>>>"),
            f"  econlife's 90% range held {held:.0%} of them.",
        ]
    return "\n".join(lines)
