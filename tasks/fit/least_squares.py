"""A form's plain least-squares fit in statsmodels, as the paper prescribes it, with diagnostics."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ...solvers.trend_forms import Form


@dataclass(frozen=True)
class Trend:
    """One form fitted to a series, as the `trends` table shows it. Arrays may have the classes on a first axis."""

    form: Form
    coefficients: Floats
    """By term. NaN for one that is left out."""
    standard_errors: Floats
    observations: Ints | int
    r_squared: Floats | float = np.nan
    rmse: Floats | float = np.nan
    durbin_watson: Floats | float = np.nan
    method: str = "least_squares"
    held_out_error: Floats | float = np.nan
    is_used: Bools | bool = False
    weight: Floats | float = np.nan


def stacked(trends: Mapping[int, Trend | None], classes: int) -> list[Trend]:
    """From plain fits of one form, by class, to one with a row for every class. Empty if there is none."""
    found = {code: trend for code, trend in trends.items() if trend}
    if not found:
        return []

    def by_class(name: str) -> Any:
        values = np.array([getattr(trend, name) for trend in found.values()])
        every = np.full((classes, *values.shape[1:]), np.nan)
        every[list(found)] = values
        return every

    names = ("coefficients", "standard_errors", "observations", "r_squared", "rmse", "durbin_watson")
    return [replace(next(iter(found.values())), **{name: by_class(name) for name in names})]


def regress(response: Floats, design: Floats, weights: Floats | None = None, groups: Ints | None = None) -> Any:
    """statsmodels' weighted fit. With `groups`, its errors allow for several rows of one asset."""
    from statsmodels.regression.linear_model import WLS

    model = WLS(response, design, weights=1.0 if weights is None else weights, hasconst=True)
    # An exact or rank-deficient fit warns of what the callers read from its NaNs.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        if groups is None or len(response) <= design.shape[1]:
            return model.fit()
        return model.fit(cov_type="cluster", cov_kwds={"groups": np.unique(groups, return_inverse=True)[1]})


def least_squares_trend(
    form: Form, years: Floats, values: Floats, weights: Floats | None = None, groups: Ints | None = None
) -> Trend | None:
    """Nothing if the data hold too few different years to tell the terms apart."""
    from statsmodels.stats.stattools import durbin_watson

    terms = len(form.terms)
    if len(np.unique(np.round(years, 1))) < terms:
        return None
    clustered = groups is not None and len(np.unique(groups)) > terms + 1
    result = regress(values, form.basis(years), weights, groups if clustered else None)
    with np.errstate(all="ignore"):
        return Trend(
            form,
            result.params,
            result.bse if len(values) > terms else np.full(terms, np.nan),
            len(values),
            result.rsquared,
            float(np.sqrt(np.average(result.resid**2, weights=weights))),
            durbin_watson(result.wresid),
        )
