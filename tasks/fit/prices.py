"""What each asset cost in today's money, and what its successor will."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, Ints
from ...solvers.trend_forms import Form
from ..portfolio.register import Register
from ..study.fuzzy_text import Figure
from .least_squares import Trend, regress
from .money import Money

PRICE_SOURCES = ("register", "classes", "purchase_cost", "class_median")
#: Log real price by years since purchase.
_PRICE_FORM = Form("exponential", ("constant", "-n"), in_logs=True)
# Real prices of equipment seldom drift by more than this a year; an estimate is shrunk accordingly.
_USUAL_DRIFT, _MOST_DRIFT = 0.015, 0.08
_DRIFT_YEARS = 25
#: Two deals for the same thing differ by about this share.
_DEAL_DOUBT = 0.04
#: An unknown price is as doubtful as its class's prices are spread, within these.
_UNKNOWN_PRICE_DOUBT = (0.15, 0.7)


@dataclass(frozen=True)
class Prices:
    """For the assets of one class. NaN where the class has no price at all."""

    real: Floats
    """The purchase cost in today's money. Salvage is a share of it."""
    size: Floats
    """What the same asset would cost new today. Running cost is a share of it."""
    replacement: Floats
    source: Ints
    """A position in `PRICE_SOURCES`."""
    doubt: Floats
    """The standard deviation of the log of `replacement`. Zero where it is given."""
    drift: float
    """The yearly change of the log real price."""
    trend: Trend | None

    def usual_real(self, years_ago: Floats) -> Floats:
        return np.asarray(np.median(self.size) / np.exp(self.drift * np.minimum(years_ago, _DRIFT_YEARS)))


def class_prices(register: Register, members: slice, typed: Figure | None, money: Money, now: float) -> Prices:
    age, own = now - register.start[members], register.replacement_cost[members]
    real = register.purchase_cost[members] / money.level(np.minimum(register.start[members], now - 1e-6))
    known = ~np.isnan(real)
    teach = known & ~register.odd_price[members]
    drift, drift_doubt, trend = _drift(age[teach], np.log(real[teach]))
    growth = np.exp(drift * np.minimum(age, _DRIFT_YEARS))
    given = np.where(np.isnan(own), typed.value if typed else np.nan, own)
    others = (real * growth)[known] if known.any() else given[~np.isnan(given)]
    usual = np.median(others) if len(others) else np.nan
    size = np.where(known, real * growth, usual if known.any() else np.where(np.isnan(given), usual, given))
    source = np.select([~np.isnan(own), ~np.isnan(given), known], [0, 1, 2], 3)
    own_doubt = np.hypot(_DEAL_DOUBT, drift_doubt * np.minimum(age, _DRIFT_YEARS))
    class_spread = float(np.std(np.log(size[teach]))) if teach.sum() > 1 else 0.0
    doubt = np.select([source < 2, source == 2], [0.0, own_doubt], np.clip(class_spread, *_UNKNOWN_PRICE_DOUBT))
    return Prices(size / growth, size, np.where(np.isnan(given), size, given), source, doubt, drift, trend)


def _drift(age: Floats, log_price: Floats) -> tuple[float, float, Trend | None]:
    """The drift, its standard deviation, and the regression."""
    vintage = np.round(age).astype(int)
    if len(np.unique(vintage)) < 4:
        return 0.0, _USUAL_DRIFT, None
    # Assets are bought in lots at one price, so a vintage counts as one observation.
    fit = regress(log_price, _PRICE_FORM.basis(age), groups=vintage)
    slope, error = float(fit.params[1]), float(np.nan_to_num(fit.bse[1]))
    drift = float(np.clip(slope * _USUAL_DRIFT**2 / (_USUAL_DRIFT**2 + error**2), -_MOST_DRIFT, _MOST_DRIFT))
    return (
        drift,
        _USUAL_DRIFT * error / float(np.hypot(_USUAL_DRIFT, error)),
        Trend(_PRICE_FORM, fit.params, fit.bse, len(age), is_used=True),
    )
