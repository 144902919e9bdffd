"""What a manager would forecast by hand. Each gives a yearly cost in today's money, or NaN where it has none."""

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast.panel import Panel
from ...solvers.trend_forms import RUNNING_FORMS
from ..fit.past import Past

#: The rules that a forecast may lean on, in the order of `simple_forecasts`.
RULES = ("same as last year", "own three years", "class mean")
#: Less of a year than this is no year's cost.
WHOLE_YEAR = 0.75


def own_mean(past: Past, years: float) -> Floats:
    """Over the last `years` of the history."""
    edges = past.costs.edges
    share = np.clip((edges[1:] - (edges[-1] - years)) / np.maximum(np.diff(edges), 1e-9), 0, 1)
    spent = np.einsum("ap,p->a", past.costs.amount, share / past.price_level)
    seen = np.einsum("ap,p->a", past.costs.exposure, share)
    return np.where(seen >= WHOLE_YEAR, np.maximum(spent, 0) / np.maximum(seen, WHOLE_YEAR), np.nan)


def class_mean(past: Past) -> Floats:
    """By class."""
    spent = np.bincount(past.asset_class, np.einsum("ap,p->a", past.costs.amount, 1 / past.price_level), past.classes)
    seen = np.bincount(past.asset_class, past.costs.exposure.sum(axis=1), past.classes)
    return np.where(seen > 0, np.maximum(spent, 0) / np.maximum(seen, 1e-300), np.nan)


def simple_forecasts(past: Past) -> Floats:
    """Shaped (assets, rules)."""
    return np.column_stack([own_mean(past, 1), own_mean(past, 3), class_mean(past)[past.asset_class]])


def own_regressions(panel: Panel, years: Floats) -> Floats:
    """The paper's trend at `years`, fitted to each asset alone. It is a constant where there are under three years."""
    form = RUNNING_FORMS[0]
    terms = np.where(np.count_nonzero(panel.exposure, axis=1)[:, None] >= 3, 1.0, [1.0, 0, 0])
    design = form.basis(panel.years) * terms[:, None, :]
    weighted = (design * panel.exposure[..., None]).mT
    coefficients = np.linalg.solve(weighted @ design + 1e-10 * np.eye(3), weighted @ panel.rate[..., None])
    return np.asarray(np.maximum(form.basis(years) @ coefficients, 0)[..., 0])
