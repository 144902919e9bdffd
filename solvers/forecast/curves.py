"""Each class's running cost at any wear, inside its records and beyond them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..trend_forms import RUNNING_FORMS
from . import beliefs
from .cost_model import FIRST_YEAR
from .estimation import Estimate
from .forms import Averaged, Span, average_forms
from .panel import Panel

#: Curves are kept at steps of this many years, and are straight between them.
STEP_YEARS = 0.25
#: A class with this many asset-years of history is continued half on its own, and half as the portfolio goes on.
_OWN_SHAPE_YEARS = 20.0
#: A curve that rises more slowly at its end than on the whole is half believed at this many asset-years. With fewer,
#: that is the luck of its oldest asset or two, and a flat line beyond would add a decade to the life.
_LEVELLING_YEARS = 80.0
#: Before any data, the paper's form is this many times as likely as another. The odds double for a portfolio of this
#: many asset-years, and grow fast below it: so few assets cannot tell a bend from luck.
_PAPER_ODDS, _SMALL_FLEET_YEARS = 4.0, 400.0
#: A form may reach zero. It is held at this share of the smooth curve, since assets are judged by their ratio to it.
_FLOOR = 0.05


@dataclass(frozen=True)
class Curves:
    """By class, as a share of its usual price."""

    table: Floats
    """At wear 0, `STEP_YEARS`, … Past the last, the curve goes on as a straight line."""
    span: Span
    forms: Averaged
    covariance: Floats
    """Of the spline coefficients."""

    def at(self, asset_class: Ints, wear: Floats) -> Floats:
        return along(self.table, asset_class, wear)


def along(table: Floats, row: Ints, wear: Floats | Ints) -> Floats:
    position = np.maximum(wear, FIRST_YEAR) / STEP_YEARS
    below = np.minimum(position.astype(np.intp), table.shape[-1] - 2)
    flat, cell = table.ravel(), below + row * table.shape[-1]
    low = flat[cell]
    return np.asarray(low + (flat[cell + 1] - low) * (position - below))


def class_curves(fit: Estimate, panel: Panel, paper_only: bool) -> Curves:
    model, classes = fit.model, len(fit.covariance)
    asset, period = np.nonzero(panel.exposure)
    wear, weight = model.terms(panel).wear[period, asset], panel.exposure[asset, period] * panel.weight[asset]
    span = Span.of(panel.asset_class[asset], wear, weight, classes)
    covariance = fit.covariance[:, beliefs.CURVE, beliefs.CURVE]
    freedom = np.einsum("cij,cji->c", fit.covariance[:, beliefs.CURVE], fit.information[..., beliefs.CURVE])
    years = panel.class_years(classes)[:, None]
    odds = np.inf if paper_only else _PAPER_ODDS * (1 + (_SMALL_FLEET_YEARS / years.sum()) ** 2)
    forms = average_forms(model.curves, covariance, freedom, span, RUNNING_FORMS, odds)

    oldest = span.last.max()
    grid = np.maximum(np.arange(0, oldest + 1, STEP_YEARS), FIRST_YEAR)[None]
    first, last = np.maximum(span.first, FIRST_YEAR)[:, None], np.maximum(span.last, FIRST_YEAR)[:, None]

    def fitted(years: Floats) -> Floats:
        """The average within the records. Outside them, the shape of the smooth curve, which knows the portfolio's."""
        inside = years if paper_only else np.clip(years, first, last)
        ratio = np.maximum(forms.at(inside) / forms.smooth_at(inside), _FLOOR)
        return np.asarray(ratio * forms.smooth_at(years))

    def straight_from(end: Floats) -> Floats:
        last_rise = fitted(end) - fitted(np.maximum(end - 1, FIRST_YEAR))
        mean_rise = (fitted(end) - fitted(np.minimum(first, end))) / np.maximum(end - first, 1)
        shortfall = np.maximum(mean_rise - last_rise, 0)
        rise = np.maximum(last_rise + shortfall * _LEVELLING_YEARS / (_LEVELLING_YEARS + years), 0)
        return np.asarray(fitted(np.minimum(grid, end)) + rise * np.maximum(grid - end, 0))

    own_share = years / (years + _OWN_SHAPE_YEARS)
    borrowed = straight_from(np.full_like(last, max(oldest, FIRST_YEAR)))
    borrowed = np.where(
        grid > last, np.maximum.accumulate(np.where(grid > last, borrowed, fitted(last)), axis=1), borrowed
    )
    return Curves(own_share * straight_from(last) + (1 - own_share) * borrowed, span, forms, covariance)
