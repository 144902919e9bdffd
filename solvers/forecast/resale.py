"""What an asset sells for, by age, as a share of its price.

Each class has a smooth curve in logs, fitted by quasi-likelihood with a variance that grows with the mean, and
pooled like the running cost. It is then averaged with the paper's straight line and two gentler declines.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import ByRow, Floats, Ints
from ..trend_forms import SALVAGE_FORMS
from . import splines
from .forms import Averaged, Span, average_forms
from .pooling import Ways, evidence_about, pool

#: What an asset is taken to fetch the day after it is bought, where no early sale tells.
WHEN_NEW = 0.85
#: And the share of its value that it keeps each year, as used vehicles and plant do.
_USUAL_KEPT = 0.86
#: The doubt about that, in the log of the value: when new, for each year, for the root of the years, and at a bend.
_DOUBTS, _CLASS_DOUBTS = (0.15, 0.07, 0.12, 0.06), (0.1, 0.04, 0.08, 0.04)
#: Prices of like assets scatter with variance φ·mean^1.5. The usual φ is a scatter of 30% at a quarter of the price.
_POWER, _USUAL_DISPERSION = 1.5, 0.045
#: How many sales the portfolio's φ counts for in a class. And the least φ: no price is exact to a thousandth.
_DISPERSION_WORTH, _LEAST_DISPERSION = 8.0, 1e-6
#: A curve can pass through this many sales by luck, so their scatter about it is not taken at its word.
_LUCKY_SALES = 3
#: Below this share of the price, values scatter as they do at it: scrap has a price of its own.
_SCRAP = 0.02
#: Before any sale, the paper's straight line is this many times as likely as another form.
_PAPER_ODDS = 3.0
_ROUNDS, _SETTLED = 40, 1e-4


@dataclass(frozen=True)
class Resale(ByRow):
    """By class."""

    forms: Averaged
    span: Span
    covariance: Floats
    """Of the spline coefficients."""


def _ways(doubts: tuple[float, ...]) -> Ways:
    years = np.expm1(np.linspace(0, splines.PEAKS[-2], 200))
    shapes = np.column_stack([np.ones_like(years), years, np.sqrt(years)])
    smooth, bends = np.linalg.lstsq(splines.basis(years), shapes, rcond=None)[0], splines.bends(0)
    return Ways(np.hstack([smooth, bends]), np.square([*doubts[:3], *[doubts[3]] * bends.shape[1]]))


def fit_resale(asset_class: Ints, age: Floats, share: Floats, weight: Floats, classes: int, paper_only: bool) -> Resale:
    """From one row per sale, in the order of the classes."""
    shared, own, basis = _ways(_DOUBTS), _ways(_CLASS_DOUBTS), splines.basis(age)
    usual = shared.loadings[:, :2] @ np.log([WHEN_NEW, _USUAL_KEPT])
    sales = np.bincount(asset_class, weight, classes)
    # The start falls at the pace of each class's sales, since plant keeps its value for far longer than the usual.
    pace = np.bincount(asset_class, weight * np.log(np.maximum(share, _SCRAP) / WHEN_NEW), classes)
    pace = np.minimum(pace / np.maximum(np.bincount(asset_class, weight * age, classes), 1), 0)
    curves = np.column_stack([np.full(classes, np.log(WHEN_NEW)), pace]) @ shared.loadings[:, :2].T
    dispersion = np.full(classes, _USUAL_DISPERSION)
    present, starts = np.unique(asset_class, return_index=True)
    for _ in range(_ROUNDS):
        mean = np.exp(np.clip(splines.value(curves, asset_class, age), -30, 3))
        precision = weight * mean**2 / np.maximum(mean, _SCRAP) ** _POWER
        rows = np.column_stack([basis, share / mean - 1]) * np.sqrt(precision)[:, None]
        products = np.zeros((classes, splines.SIZE + 1, splines.SIZE + 1))
        products[present] = [own_rows.T @ own_rows for own_rows in np.split(rows, starts[1:])]
        information, gradient = (products[:, :-1, part] for part in (slice(-1), -1))
        evidence = evidence_about(curves, information / dispersion[:, None, None], gradient / dispersion[:, None])
        fitted = pool(evidence, usual, shared, own)
        freedom = np.einsum("cij,cji->c", fitted.covariance, evidence.information)

        spare, squares = np.maximum(sales - freedom, 0), products[:, -1, -1]
        worth = max(2 * _LUCKY_SALES - sales.sum(), 0)
        overall = (squares.sum() + worth * _USUAL_DISPERSION) / max(spare.sum() + worth, 1e-9)
        found = np.maximum((squares + _DISPERSION_WORTH * overall) / (spare + _DISPERSION_WORTH), _LEAST_DISPERSION)
        step = fitted.mean - curves
        moved = np.abs(splines.value(step, asset_class, age)).max()
        is_settled = max(moved, np.abs(np.log(found / dispersion)).max() / 100) < _SETTLED
        curves, dispersion = curves + step / max(moved, 1), found
        if is_settled:
            break
    span = Span.of(asset_class, age, weight, classes)
    odds = np.inf if paper_only else _PAPER_ODDS
    return Resale(average_forms(curves, fitted.covariance, freedom, span, SALVAGE_FORMS, odds), span, fitted.covariance)
