"""Put each asset's costs on a common workload, so that a lightly used old asset does not pass for a cheap one."""

import warnings
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats
from ..gate.periods import History
from .samples import Sample

# An idle asset still needs some care, and a misread meter must not make a fleet of one.
_LEAST, _MOST = 0.1, 6.0
_RECENT_YEARS = 3
# Cost is believed to go in proportion to use, give or take this much in the exponent.
_EXPONENT_DOUBT = 0.25


@dataclass(frozen=True)
class Workload:
    """Use over the class's mean."""

    by_period: Floats
    recent: Floats
    """Per asset: what it and its successor are taken to do from now on."""


def relative_use(usage: History, costs: History, members: slice) -> Workload | None:
    """Nothing if the class has no record of use."""
    amount, exposure = usage.amount[members] * (usage.exposure[members] > 0), usage.exposure[members]
    if amount.sum() <= 0:
        return None
    amount = amount * (exposure.sum() / amount.sum())

    def mean(weight: Floats, otherwise: Floats | float) -> Floats:
        # A few weeks of use say little, so they are blended with the fallback.
        years = (exposure * weight).sum(axis=1)
        missing = np.maximum(0.25 - years, 0)
        return np.asarray(((amount * weight).sum(axis=1) + missing * otherwise) / (years + missing))

    overall = mean(np.ones(1), 1.0)
    later = np.cumsum(exposure[:, ::-1], axis=1)[:, ::-1] - exposure
    recent = mean((later < _RECENT_YEARS - 0.01).astype(float), overall)
    at = np.arange(costs.amount.shape[1]) + int(np.floor(costs.first_year - usage.first_year + 0.5))
    inside = (at >= 0) & (at < amount.shape[1])
    used, years = (values[:, np.clip(at, 0, amount.shape[1] - 1)] * inside for values in (amount, exposure))
    missing = np.maximum(0.25 - years, 0)
    by_period = (used + missing * overall[:, None]) / (years + missing)
    return Workload(np.clip(by_period, _LEAST, _MOST), np.clip(recent, _LEAST, _MOST))


def usage_exponent(sample: Sample, use: Floats) -> float:
    """γ in cost ∝ use^γ at a given age, by a Poisson regression, shrunk toward 1."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    rows = np.unique(np.linspace(0, len(sample) - 1, 3000).astype(int))
    sample = sample.take(rows)
    years, rate, weight, owner = sample.rows()
    log_use = np.log(use[rows][sample.exposure > 0])
    if len(sample) < 10 or log_use.std() < 0.02 or rate.max() <= 0:
        return 1.0
    design = np.column_stack([log_use, np.ones(len(years)), years / 10, np.log(years)])
    response = np.maximum(rate, 0) / np.maximum(rate, 0).mean()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # of exact or collinear data, whose error is then NaN
        fit = GLM(response, design, Poisson(), var_weights=weight).fit(wls_method="pinv")
    slopes = design * (weight * (response - fit.mu))[:, None]
    scores = np.stack([np.bincount(owner, column) for column in slopes.T], axis=1)
    bread = np.asarray(fit.normalized_cov_params)[0]
    trust = _EXPONENT_DOUBT**2 / (_EXPONENT_DOUBT**2 + np.sum((scores @ bread) ** 2))
    return float(np.clip(np.nan_to_num(1 + trust * (fit.params[0] - 1), nan=1.0), 0.0, 1.5))
