"""Average a class's smooth curve with the simple forms that fit it, the paper's first.

The smooth fit gives a normal belief about the log of the curve. Each form is fitted to that belief by generalised
least squares, over the ages that the class's records span. Its weight is its Akaike weight: it falls with its
distance from the smooth curve, and with the parameters that it spends. Where the data do not speak against the
paper's trend, that carries most of the weight. Weights move a little with each record, so no curve jumps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ..arrays import ByRow, Floats, Ints, Selector
from ..trend_forms import RUNNING_FORMS, Form
from . import splines

#: The forms are compared with the smooth curve at this many ages.
_NODES = 12
#: No form is exact. It may miss by this share at each of those ages without penalty.
_MISFIT = 0.004
#: Before any data, the smooth curve is this many times as likely as any form but the paper's.
_SMOOTH_ODDS = 3.0
#: The paper's third term bends its straight line. That term is believed to be within this share of the mean cost, so
#: that a few assets' luck cannot flatten the end of a curve.
_PAPER_BEND = 0.15
#: A form is fitted over no fewer years than this, or its terms could not be told apart.
_LEAST_SPAN_YEARS = 3.0
#: Ages are counted in steps of this many years to find where the records end.
_STEP_YEARS = 0.125


@dataclass(frozen=True)
class Span(ByRow):
    """By class: the years of life outside which its records are too thin to lean on."""

    first: Floats
    last: Floats

    @staticmethod
    def of(curve: Ints, years: Floats, weight: Floats, curves: int) -> "Span":
        """From one row per record. Each end leaves out four records, but from 0.2% to 2% of them all."""
        steps = int(years.max() / _STEP_YEARS) + 2
        cell = curve * steps + np.rint(years / _STEP_YEARS).astype(int)
        counts = np.bincount(cell, weight, curves * steps).reshape(curves, steps)
        counts[counts.sum(axis=1) == 0] = counts.sum(axis=0)
        total = counts.sum(axis=1, keepdims=True)
        thin = np.clip(4, 0.002 * total, 0.02 * total)

        def mean_step_within(at: Floats) -> Floats:
            """The mean step of the records that lie from `at` to twice as far from the start."""
            share = np.diff(np.clip(counts.cumsum(axis=1), at - thin / 2, at + thin / 2), prepend=at - thin / 2) / thin
            return np.asarray(share @ np.arange(steps) * _STEP_YEARS)

        return Span(mean_step_within(thin), mean_step_within(total - thin))


@dataclass(frozen=True)
class FormFit(ByRow):
    """One form, fitted to every class."""

    form: Form
    coefficients: Floats
    standard_errors: Floats
    criterion: Floats
    """Akaike's, less that of the smooth curve."""
    weight: Floats


@dataclass(frozen=True)
class Averaged(ByRow):
    smooth: Floats
    """The spline coefficients of each class's log curve."""
    fits: list[FormFit]

    @property
    def smooth_weight(self) -> Floats:
        return np.maximum(1 - sum(fit.weight for fit in self.fits), 0)

    def __getitem__(self, rows: Selector) -> "Averaged":
        return Averaged(self.smooth[rows], [fit[rows] for fit in self.fits])

    def smooth_at(self, years: Floats) -> Floats:
        """`years` has a row for each class, or one for all."""
        return np.exp(np.minimum(splines.value(self.smooth, np.arange(len(self.smooth))[:, None], years), 30))

    def at(self, years: Floats) -> Floats:
        curves = self.smooth_weight[:, None] * self.smooth_at(years)
        for fit in self.fits:
            linear = np.sum(fit.form.basis(years) * fit.coefficients[:, None, :], axis=-1)
            curves = curves + fit.weight[:, None] * fit.form.link(linear)
        return np.asarray(curves)


def average_forms(
    smooth: Floats, covariance: Floats, freedom: Floats, span: Span, forms: Sequence[Form], paper_odds: float
) -> Averaged:
    """`forms` begins with the paper's, which is used alone if its prior odds against any other are infinite.

    `freedom` is how many parameters each smooth curve has in effect.
    """
    paper_only = np.isinf(paper_odds)
    first = np.maximum(span.first, 0.25)
    last = np.maximum(span.last, first + _LEAST_SPAN_YEARS)
    nodes = np.expm1(np.linspace(np.log1p(first), np.log1p(last), _NODES, axis=1))
    basis = splines.basis(nodes)
    log_curve = basis @ smooth[..., None]
    whiten = np.linalg.inv(np.linalg.cholesky(basis @ covariance @ basis.mT + _MISFIT**2 * np.eye(_NODES)))
    solved = []
    for form in forms:
        # A form that is not in logs is fitted by its relative error, which is its error in logs where that is small.
        design = whiten @ (form.basis(nodes) if form.in_logs else form.basis(nodes) / np.exp(log_curve))
        target = whiten @ (log_curve if form.in_logs else np.ones_like(log_curve))
        if form is RUNNING_FORMS[0] and not paper_only:
            no_bend = np.array([0, 0, 1]) / (_PAPER_BEND * np.exp(log_curve.mean(axis=1, keepdims=True)))
            design, target = np.concatenate([design, no_bend], axis=1), np.pad(target, ((0, 0), (0, 1), (0, 0)))
        scale = np.linalg.norm(design, axis=1, keepdims=True)
        inverse = np.linalg.pinv(design / scale) / scale.mT
        coefficients = inverse @ target
        distance = np.sum((target - design @ coefficients) ** 2, axis=(1, 2))
        criterion = distance + 2 * np.minimum(len(form.terms) - freedom, 0)
        solved.append((form, coefficients[..., 0], np.linalg.norm(inverse, axis=2), criterion))
    log_odds = -np.array([*(criterion for *_, criterion in solved), np.zeros(len(smooth))]) / 2
    log_odds[-1] += np.log(_SMOOTH_ODDS)
    log_odds[1:] -= np.log(paper_odds)
    weights = softmax(log_odds, axis=0)
    return Averaged(smooth, [FormFit(*fit, weight) for fit, weight in zip(solved, weights, strict=False)])
