"""Fit `cost_model` to a panel: all classes at once, by Fisher scoring on the filter's forecast errors.

Each period's cost is forecast from the asset's earlier ones. With ν the relative error and S its variance, the
parameters of the mean solve Σ (∂ log forecast) · ν / S = 0, drawn toward their beliefs. The settings of the filter
solve the same, plus an equation that holds ν² to S. Neither needs more than the mean and the variance of a cost to be
right, and an owner who retires assets for their recorded costs biases neither.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from . import beliefs, splines
from .beliefs import Prior
from .cost_model import CostModel, Frame
from .own_level import filter_levels, pass_through
from .panel import Panel
from .pooling import Evidence, Pooled, Ways, evidence_about, pool

#: Rounds stop once no parameter moves by more than this share of its standard error.
_SETTLED, _MOST_ROUNDS = 0.1, 40
#: No parameter moves further in a round, since the linear model that proposes the step holds only nearby.
_LONGEST_STEP = 1.0
#: The step in a setting from which its derivatives are taken.
_NUDGE = 1e-4
#: Asset-periods that are worked on at once. More would leave the processor's cache.
_CELLS_AT_ONCE = 8000
#: Records whose years scatter by less than this relative variance, a tenth of their cost, count as calm.
_CALM_VARIANCE = 0.1**2
#: Below this share of what its like cost, an asset may be idle.
_IDLE_LEVEL = 0.5
#: The spreads are cheap to learn once the evidence is summed, so they are updated this often in a round.
_SPREAD_UPDATES = 3


@dataclass(frozen=True)
class Estimate:
    model: CostModel
    covariance: Floats
    """Of each class's parameters."""
    information: Floats
    """The part of its inverse that comes from the class's own data."""
    shared: Prior
    own: Prior

    def calendar_variances(self) -> tuple[float, float]:
        """Of a year's step, and of its shock, in the log of a class's costs."""
        steps, shocks = (self.shared.yearly_variance(n) + self.own.yearly_variance(n) for n in ("steps", "shocks"))
        return steps, shocks


@dataclass(frozen=True)
class _Round:
    mean: Evidence
    settings: Evidence
    usual_variance: float
    """The geometric mean of S."""


def estimate(panel: Panel, frame: Frame, start: Estimate | None = None) -> Estimate:
    """`start` may be the estimate from fewer periods of the same history, which saves rounds."""
    model = _first_guess(panel, frame) if start is None else _carried_on(start.model, frame)
    shared, own = (Prior.of(frame.cover, panel, is_shared) for is_shared in (True, False))
    usual, scatter = beliefs.usual_parameters(len(frame.cover)), beliefs.SCATTER.values()
    usual_settings = np.array([belief.centre for belief in scatter])
    doubts = np.array([(belief.doubt, belief.class_doubt) for belief in scatter]).T
    setting_ways = [Ways(np.eye(len(scatter)), doubt**2) for doubt in doubts]
    mean_pace, settings_pace = _Pace(model.parameters), _Pace(model.settings)
    for _ in range(_MOST_ROUNDS):
        seen = _gather(panel, model)
        calm = min(seen.usual_variance / _CALM_VARIANCE, 1.0)
        for _ in range(_SPREAD_UPDATES):
            mean = pool(seen.mean, usual, shared.ways, own.ways)
            shared, own = shared.learnt(mean.shared, calm), own.learnt(mean.own, calm)
        settings = pool(seen.settings, usual_settings, *setting_ways)
        before, model = model, CostModel(frame, mean_pace.toward(mean.mean), settings_pace.toward(settings.mean))
        steps = ((mean, model.parameters - before.parameters), (settings, model.settings - before.settings))
        if max(_in_errors(*step) for step in steps) < _SETTLED:
            break
    return Estimate(model, mean.covariance, seen.mean.information, shared, own)


class _Pace:
    """Takes each class's steps, and shortens them while they swing to and fro."""

    def __init__(self, start: Floats) -> None:
        self.at, self.last_step, self.share = start, np.zeros_like(start), np.ones((len(start), 1))

    def toward(self, target: Floats) -> Floats:
        step = target - self.at
        step *= _LONGEST_STEP / np.maximum(np.abs(step).max(axis=1, keepdims=True), _LONGEST_STEP)
        swings = np.sum(step * self.last_step, axis=1) < -0.5 * np.sum(self.last_step**2, axis=1)
        self.share = np.where(swings[:, None], self.share / 2, np.minimum(self.share * 1.25, 1))
        self.at, self.last_step = self.at + self.share * step, step
        return self.at


def _in_errors(pooled: Pooled, step: Floats) -> float:
    error = np.sqrt(np.maximum(np.diagonal(pooled.covariance, axis1=1, axis2=2), 0) + 1e-6)
    return float(np.max(np.abs(step) / error))


def _first_guess(panel: Panel, frame: Frame) -> CostModel:
    """The beliefs, with each class's level and noise moved to what its records show at a glance."""
    classes = len(frame.usual_price)
    settings = np.tile([belief.centre for belief in beliefs.SCATTER.values()], (classes, 1))
    model = CostModel(frame, np.tile(beliefs.usual_parameters(len(frame.cover)), (classes, 1)), settings)
    terms, rate = model.terms(panel), np.maximum(panel.rate, 0) / frame.usual_cost
    expected = np.exp(splines.value(model.curves, panel.asset_class, terms.wear) + terms.log_others).T
    spent, foreseen = panel.class_totals(rate, classes), panel.class_totals(expected, classes)
    ratio = np.where(spent > 0, spent / np.maximum(foreseen, 1e-300), spent.sum() / foreseen.sum())
    parameters = model.parameters.copy()
    parameters[:, beliefs.CURVE] += np.log(ratio)[:, None]
    free_share = panel.class_totals(rate == 0, classes).sum() / panel.class_years(classes).sum()
    if free_share > 0.5:  # costs are rare events, and a Poisson count is zero with chance exp(−1/variance)
        rare = replace(beliefs.SCATTER["dispersion"], usual=min(-1 / np.log(free_share), 1e4))
        settings[:, list(beliefs.SCATTER).index("dispersion")] = rare.centre
    return CostModel(frame, parameters, settings)


def _carried_on(earlier: CostModel, frame: Frame) -> CostModel:
    added = len(frame.cover) - len(earlier.frame.cover)
    return CostModel(frame, np.pad(earlier.parameters, ((0, 0), (0, added))), earlier.settings)


def _gather(panel: Panel, model: CostModel) -> _Round:
    """One pass of the filter over the panel, and what it tells of the parameters and the settings."""
    (classes, parameters), settings = model.parameters.shape, model.settings.shape[1]
    # Each holds, by class, the products of the derivatives, with the residual as a last column.
    of_mean = np.zeros((classes, parameters + 1, parameters + 1))
    of_forecast, of_variance = np.zeros((2, classes, settings + 1, settings + 1))
    nudged = replace(model, settings=model.settings + _NUDGE * np.eye(settings + 1, settings, -1)[:, None, :])
    cells = log_variance = 0.0
    size = max(_CELLS_AT_ONCE // len(model.frame.cover), 1)
    for some in (panel[at : at + size] for at in range(0, len(panel), size)):
        terms, exposure = nudged.terms(some), np.ascontiguousarray(some.exposure.T)
        log_expected = splines.value(model.curves, some.asset_class, terms.wear) + terms.log_others
        rate = np.ascontiguousarray(some.rate.T) / model.frame.usual_cost
        tried = filter_levels(rate, log_expected, exposure, terms.tilt, some.is_start.T, terms.scatter)
        surprise, variance = tried.surprise[:, 0], tried.variance[:, 0]
        # An asset far cheaper than its like has been idle or under warranty, and its return to normal would pass for
        # ageing. So it counts for less, in proportion to its level.
        level = np.exp(tried.log_mean[:, 0] - log_expected)
        weight = (exposure > 0) * some.weight * np.minimum(level / _IDLE_LEVEL, 1)

        slopes = pass_through(model.slopes(some, terms), tried.gain[:, :, 0], terms.tilt, terms.scatter.persistence[0])
        _add_products(of_mean, some.asset_class, slopes[0], surprise, weight / variance)
        _add_products(of_forecast, some.asset_class, _derivatives(tried.log_mean), surprise, weight / variance)
        # Costs are skewed, so part of ν² only repeats ν. What is left has variance 2 + 2S for a gamma.
        excess = surprise**2 / variance - 1 - terms.scatter.power[0] * surprise
        by_setting = _derivatives(np.log(tried.variance))
        _add_products(of_variance, some.asset_class, by_setting, excess, weight / (2 + 2 * variance))
        cells, log_variance = cells + float(weight.sum()), log_variance + float(np.sum(weight * np.log(variance)))
    # Real costs have longer tails than a gamma, and their squares tell less by as much.
    tails = max(of_variance[:, -1, -1].sum() / cells, 1.0)
    of_settings = of_forecast + of_variance / tails
    return _Round(
        evidence_about(model.parameters, of_mean[:, :-1, :-1], of_mean[:, :-1, -1]),
        evidence_about(model.settings, of_settings[:, :-1, :-1], of_settings[:, :-1, -1]),
        float(np.exp(log_variance / cells)),
    )


def _derivatives(tried: Floats) -> Floats:
    """From (periods, settings tried, assets) to (periods, assets, settings)."""
    return np.moveaxis(tried[:, 1:] - tried[:, :1], 1, -1) / _NUDGE


def _add_products(totals: Floats, asset_class: Ints, slopes: Floats, residual: Floats, weight: Floats) -> None:
    asset, period = np.nonzero(weight.T)
    rows = np.column_stack([slopes[period, asset], residual[period, asset]])
    rows *= np.sqrt(weight[period, asset])[:, None]
    classes, starts = np.unique(asset_class[asset], return_index=True)
    for code, own in zip(classes, np.split(rows, starts[1:]), strict=False):
        totals[code] += own.T @ own
