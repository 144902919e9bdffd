"""One pass of the filter over a panel, and what it tells of the model's parameters and settings.

Each period's cost is forecast from the asset's earlier ones. With ν the relative error and S its variance, the
parameters of the mean solve Σ (∂ log forecast) · ν / S = 0, drawn toward their beliefs. The settings of the filter
solve the same, plus an equation that holds ν² to S. Neither needs more than the mean and the variance of a cost to be
right, and an owner who retires assets for their recorded costs biases neither.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from . import splines
from .cost_model import CostModel
from .own_level import filter_levels, pass_through
from .panel import Panel
from .pooling import Evidence, evidence_about

#: The step in a setting from which its derivatives are taken.
_NUDGE = 1e-4
#: Asset-periods that are worked on at once. More would leave the processor's cache.
_CELLS_AT_ONCE = 16_000
#: Below this share of what its like cost, an asset may be idle.
_IDLE_LEVEL = 0.5


@dataclass(frozen=True)
class Round:
    mean: Evidence
    settings: Evidence
    usual_variance: float
    """The geometric mean of S."""
    tails: float
    """Real costs have longer tails than a gamma, and their squares tell less by this factor."""


def score(panel: Panel, model: CostModel, tails: float | None = None) -> Round:
    """`tails` is measured on the panel, unless it is given."""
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
    cells = max(cells, 1e-300)
    tails = tails or max(of_variance[:, -1, -1].sum() / cells, 1.0)
    of_settings = of_forecast + of_variance / tails
    return Round(
        evidence_about(model.parameters, of_mean[:, :-1, :-1], of_mean[:, :-1, -1]),
        evidence_about(model.settings, of_settings[:, :-1, :-1], of_settings[:, :-1, -1]),
        float(np.exp(log_variance / cells)),
        tails,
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
