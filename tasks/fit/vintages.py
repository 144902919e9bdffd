"""Whether newer models are cheaper to run at the same age: τ of the technology model."""

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast.forecaster import Forecaster
from ...solvers.forecast.panel import Panel
from .least_squares import regress

#: Fewer assets or model years than these cannot show a trend.
_LEAST_ASSETS, _LEAST_VINTAGES = 30, 5
#: A trend counts from this many standard errors, and from 0.2% a year. It is kept within 15% a year.
_CLEAR_ERRORS, _LEAST_CHANGE, _MOST_CHANGE = 3, 0.002, 0.15


def vintage_advances(forecaster: Forecaster, panel: Panel, classes: int) -> Floats:
    """By class. NaN unless later vintages clearly differ.

    Only assets followed from new count: among the others, the bad ones of old vintages are gone.
    """
    panel, advances = panel[panel.entry_age < 1], np.full(classes, np.nan)
    for code in np.flatnonzero(np.bincount(panel.asset_class) >= _LEAST_ASSETS).tolist():
        advances[code] = _advance(forecaster, panel.of_class(code))
    return advances


def _advance(forecaster: Forecaster, panel: Panel) -> float:
    asset, period = np.nonzero(panel.exposure * ~panel.is_start)
    years = panel.years[asset, period]
    vintage = period - years
    if len(np.unique(np.round(vintage))) < _LEAST_VINTAGES or np.ptp(period) == 0:
        return np.nan
    model = forecaster.fit.model
    # A steady drift of the calendar is the same thing as a drift of the vintages. Its jumps are not.
    drift = np.median(np.diff(model.calendar[panel.asset_class[0], period.min() : period.max() + 1]))
    conditions = np.exp(model.log_conditions(panel)[asset, period] - drift * period)
    ratio = panel.rate[asset, period] / (conditions * forecaster.curves.at(panel.asset_class[asset], years))
    weight = panel.exposure[asset, period] * panel.weight[asset]
    design = np.column_stack([vintage - vintage.mean(), np.ones(len(years)), years, np.log(years)])
    fit = regress(ratio, design, weight, asset)
    change = float(fit.params[0] / max(np.average(ratio, weights=weight), 1e-300))
    is_clear = abs(fit.params[0]) > _CLEAR_ERRORS * fit.bse[0] and abs(change) > _LEAST_CHANGE
    return float(np.exp(np.clip(change, -_MOST_CHANGE, _MOST_CHANGE))) if is_clear else np.nan
