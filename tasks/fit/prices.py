"""What each asset cost in today's money, and what its successor will."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Ints
from ...solvers.trend_forms import Form
from ..portfolio.register import Register
from .least_squares import Trend, regress, stacked
from .money import Money

PRICE_SOURCES = ("register", "classes", "purchase_cost", "class_median")
#: Log real price by years since purchase.
_PRICE_FORM = Form("exponential", ("constant", "-n"), in_logs=True)
# Real prices of equipment seldom drift by more than this a year; an estimate is shrunk accordingly.
_USUAL_DRIFT, _MOST_DRIFT = 0.015, 0.08
_DRIFT_YEARS = 25
#: Fewer model years than these show no drift.
_LEAST_VINTAGES = 4
#: Two deals for the same thing differ by about this share.
_DEAL_DOUBT = 0.04
#: An unknown price is as doubtful as its class's prices are spread, within these.
_UNKNOWN_PRICE_DOUBT = (0.15, 0.7)


@dataclass(frozen=True)
class Prices:
    """By asset of the register, and from `drift` on by class. NaN where a class has no price at all."""

    real: Floats
    """The purchase cost in today's money. Salvage is a share of it."""
    size: Floats
    """What the same asset would cost new today. Running cost is a share of it."""
    replacement: Floats
    source: Ints
    """A position in `PRICE_SOURCES`."""
    doubt: Floats
    """The standard deviation of the log of `replacement`. Zero where it is given."""
    drift: Floats
    """The yearly change of the log real price."""
    usual_size: Floats
    trends: list[Trend]

    def usual_real(self, asset_class: Ints, years_ago: Floats) -> Floats:
        growth = np.exp(self.drift[asset_class] * np.minimum(years_ago, _DRIFT_YEARS))
        return np.asarray(self.usual_size[asset_class] / growth)


def class_medians(asset_class: Ints, values: Floats) -> Floats:
    """Of the values that are known, for each class that occurs."""
    return np.array(pd.Series(values, copy=False).groupby(asset_class).median())


def prices_of(register: Register, typed_price: Floats, money: Money) -> Prices:
    """`typed_price` is each class's `replacement_cost` in `classes`, or NaN."""
    of, own, age = register.asset_class, register.replacement_cost, register.now - register.start
    real = register.purchase_cost / money.level(np.minimum(register.start, register.now - 1e-6))
    known = ~np.isnan(real)
    teach = known & ~register.odd_price
    drift, drift_doubt, trends = _drifts(of[teach], age[teach], np.log(real[teach]), len(typed_price))
    drifted_years = np.minimum(age, _DRIFT_YEARS)
    growth = np.exp(drift[of] * drifted_years)
    given = np.where(np.isnan(own), typed_price[of], own)
    size = _first_known(real * growth, class_medians(of, real * growth)[of], given, class_medians(of, given)[of])
    source = np.select([~np.isnan(own), ~np.isnan(given), known], [0, 1, 2], 3)
    spread = pd.Series(np.where(teach, np.log(size), np.nan)).groupby(of).std(ddof=0).fillna(0).to_numpy()
    own_doubt = np.hypot(_DEAL_DOUBT, drift_doubt[of] * drifted_years)
    doubt = np.select([source < 2, source == 2], [0.0, own_doubt], np.clip(spread, *_UNKNOWN_PRICE_DOUBT)[of])
    return Prices(size / growth, size, _first_known(given, size), source, doubt, drift, class_medians(of, size), trends)


def _first_known(first: Floats, *others: Floats) -> Floats:
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first


def _drifts(of: Ints, age: Floats, log_price: Floats, classes: int) -> tuple[Floats, Floats, list[Trend]]:
    """By class: the drift, its standard deviation, and the regression."""
    vintage = np.round(age).astype(int)
    vintages = np.bincount(np.unique(of + classes * (vintage - vintage.min(initial=0))) % classes, minlength=classes)
    drift, doubt, trends = np.zeros(classes), np.full(classes, _USUAL_DRIFT), {}
    for code in np.flatnonzero(vintages >= _LEAST_VINTAGES).tolist():
        rows = slice(*np.searchsorted(of, [code, code + 1]))
        # Assets are bought in lots at one price, so a vintage counts as one observation.
        fit = regress(log_price[rows], _PRICE_FORM.basis(age[rows]), groups=vintage[rows])
        error = np.nan_to_num(fit.bse[1])
        drift[code] = fit.params[1] * _USUAL_DRIFT**2 / (_USUAL_DRIFT**2 + error**2)
        doubt[code] = _USUAL_DRIFT * error / np.hypot(_USUAL_DRIFT, error)
        trends[code] = Trend(_PRICE_FORM, fit.params, fit.bse, len(age[rows]), is_used=True)
    return np.clip(drift, -_MOST_DRIFT, _MOST_DRIFT), doubt, stacked(trends, classes)
