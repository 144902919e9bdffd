"""Fit a curve to many assets at once, and choose its form.

The fit is generalised least squares. Each asset has a random level and slope (`solvers.shrinkage`), so
ageing is learnt from how assets change more than from how old and young ones differ. Assets whose record
begins late in life have a level of their own, since they are the ones that were worth keeping. A belief
about the curve, usually the portfolio's, enters as a few extra rows, and steadies a thin class.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.shrinkage import VARIANCE_POWER, Variation, estimate_variation
from ...solvers.trend_forms import Form
from .least_squares import Trend, least_squares_trend, regress
from .samples import Sample

Shape: TypeAlias = Callable[[Floats], Floats]

# How much the log level may differ with the age at entry, in decades, and with its square.
_ENTRY_DOUBT = np.array([0.25, 0.1])
_ASSETS_FOR_VARIATION = 6000
_USUAL_DISPERSION = 0.1
_THIN_ASSETS = 30


@dataclass(frozen=True)
class Belief:
    curve: Shape
    doubt: Callable[[Floats, float], Floats]
    """From years of life and the data's mean year: independent ways, as columns, in which the log may differ."""
    spread: Floats
    """A starting belief about how assets differ."""
    parent: "Pooled | None" = None
    """The portfolio's fit. A thin class starts from its form and its noise."""


@dataclass(frozen=True)
class FormFit:
    form: Form
    parameters: Floats
    """The form's coefficients, then the two of the age at entry."""
    covariance: Floats
    held_out: Floats
    """The squared error on each asset when it is left out."""
    plausibility: float = 1.0

    def __call__(self, years: Floats) -> Floats:
        return self.form.link(self.form.basis(years) @ self.parameters[:-2])

    def entry_factor(self, entry_age: Floats) -> Floats:
        return np.exp(_entry_terms(entry_age) @ self.parameters[-2:])


@dataclass(frozen=True)
class Pooled:
    fits: list[FormFit]
    """The one in use comes first."""
    variation: Variation
    pivot: float
    first_year: float
    last_year: float
    floor: float
    """Noise is judged as if the curve were no lower than this."""
    trends: list[Trend]

    def tilt(self, years: Floats) -> Floats:
        """Decades from the pivot. An asset's own slope stops acting soon after the data end."""
        return (np.minimum(years, self.last_year + 3) - self.pivot) / 10

    def draws(self, years: Floats, normal: Floats, share: Floats) -> Floats:
        """Plausible curves at `years`, one for each row of `normal`. `share` picks each one's form."""
        weights = np.cumsum([fit.plausibility for fit in self.fits])
        curves = np.zeros((len(share), len(years)))
        for at, fit in enumerate(self.fits):
            rows, terms = np.searchsorted(weights, share * weights[-1]) == at, len(fit.form.terms)
            root = _root(fit.covariance[:terms, :terms])
            curves[rows] = fit.form.link(
                (fit.parameters[:terms] + normal[rows, :terms] @ root.T) @ fit.form.basis(years).T
            )
        return curves


def _entry_terms(entry_age: Floats) -> Floats:
    decades = np.minimum(entry_age, 25) / 10
    return np.stack([decades, decades**2], axis=-1)


def _root(covariance: Floats) -> Floats:
    """The symmetric square root of the correlations, rescaled: it changes smoothly with the covariance."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return np.asarray(scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)


def fit_pooled(sample: Sample, forms: Sequence[Form], belief: Belief, paper_only: bool = False) -> Pooled:
    """`forms` begins with the paper's, and ends with one in logs that is free enough to start from."""
    data, probe = sample.merged(), sample.spaced(_ASSETS_FOR_VARIATION)
    mean = max(data.mean(data.rate), 1e-3 * data.mean(belief.curve(data.years)), 1e-9)
    ratio = mean / max(data.mean(belief.curve(data.years)), 1e-12)
    pooled = Pooled([], Variation(belief.spread, 1.0), data.mean(data.years), *data.span(), 0.15 * mean, [])

    def start(years: Floats) -> Floats:
        return ratio * belief.curve(years)

    curve: Shape = start
    candidates = forms[:1] if paper_only else forms
    # The weights come from the round before: first those of a rough curve, then of the best form.
    # A thin class starts from the portfolio's curve, and has too little to tell for more rounds to matter.
    is_thin = belief.parent is not None and len(sample) < _THIN_ASSETS
    for tried in (forms[-1:], candidates) if is_thin else (*[forms[-1:]] * 3, candidates, candidates):
        entry = pooled.fits[0].entry_factor(probe.entry_age)[:, None] if pooled.fits else 1.0
        expected = np.maximum(curve(probe.years), pooled.floor) * entry
        rate = probe.rate + expected - curve(probe.years) * entry
        variation = estimate_variation(rate, expected, probe.exposure, pooled.tilt(probe.years), belief.spread)
        # A curve can pass through a few points by luck, so their scatter about it is not taken at its word.
        spare = max(int(np.count_nonzero(probe.exposure)) - 3, 0)
        usual, worth = (
            (belief.parent.variation.dispersion, 8) if belief.parent else (_USUAL_DISPERSION, max(3 - spare, 0))
        )
        variation = replace(variation, dispersion=(spare * variation.dispersion + worth * usual) / (spare + worth))
        problem = _Problem(data, curve, replace(pooled, variation=variation), belief)
        fits = _ranked(
            [problem.solve(form) for form in tried],
            belief.parent.fits[0].form if belief.parent and is_thin else None,
        )
        pooled, curve = replace(pooled, fits=fits, variation=variation), fits[0]
    return replace(pooled, trends=_trends(data, int(np.count_nonzero(sample.exposure)), pooled.fits, forms[0]))


class _Problem:
    """The whitened residuals of one sample, under fixed weights."""

    def __init__(self, data: Sample, pilot: Shape, pooled: Pooled, belief: Belief) -> None:
        self.data = data
        self.pilot = np.maximum(pilot(data.years), pooled.floor)
        self.precision = np.sqrt(data.exposure * self.pilot ** (2 - VARIANCE_POWER) / pooled.variation.dispersion)
        effects = np.stack([np.ones_like(data.years), pooled.tilt(data.years)], axis=-1)
        followed = np.count_nonzero(data.exposure) >= 2 * len(data) and np.ptp(data.entry_age) > 0
        # Owners sell their bad assets, and know which they are better than the records do. Where there are
        # enough assets to afford it, levels are left freer than they are, and slopes less free, so that
        # the survivors' low costs do not pass for slow ageing.
        wary = followed * len(data) / (len(data) + 50)
        spread = np.diag(pooled.variation.spread) * [1 + 4 * wary, 1 - 0.7 * wary]
        self.effects = self.precision[..., None] * effects * np.sqrt(spread)
        # (I + ZZ')^(−1/2) = I − Z·M·Z', where M needs only the 2 × 2 matrix Z'Z.
        values, vectors = np.linalg.eigh(self.effects.mT @ self.effects)
        root = np.sqrt(1 + np.maximum(values, 0))
        self.shared = self.effects @ ((vectors / (root * (1 + root))[:, None, :]) @ vectors.mT)
        self.entry = _entry_terms(data.entry_age) * followed
        self.belief_years = np.linspace(1, np.sqrt(max(pooled.last_year, 5)), 7) ** 2
        self.believed = np.maximum(belief.curve(self.belief_years), 1e-3 * pooled.floor)
        doubt = belief.doubt(self.belief_years, pooled.pivot)
        self.belief_whitener = np.linalg.inv(np.linalg.cholesky(doubt @ doubt.T))
        self.start = np.maximum(pilot(self.belief_years), pooled.floor)

    def _rows(self, form: Form, basis: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """For the data, by asset, and for the belief: the residual, then its slope in each parameter."""
        factor = np.exp(np.clip(self.entry @ parameters[-2:], -20, 20))[:, None]
        value = form.link(basis @ parameters[:-2]) * factor
        slope = value if form.in_logs else (value > 0) * factor
        columns = [
            (self.data.rate - value)[..., None],
            slope[..., None] * basis,
            value[..., None] * self.entry[:, None, :],
        ]
        rows = np.concatenate(columns, axis=-1) * (self.precision / self.pilot)[..., None]
        rows = (rows - self.shared @ (self.effects.mT @ rows)) * np.sqrt(self.data.count)[:, None, None]

        basis = form.basis(self.belief_years)
        linear = basis @ parameters[:-2]
        if form.in_logs:
            log_ratio, slope = linear - np.log(self.believed), np.ones(len(linear))
        else:  # the log, continued as a line so that it stays finite where the form falls to zero
            ratio = linear / self.believed
            knee = np.maximum(ratio, min(0.5, 0.5 * float(np.min(self.start / self.believed))))
            log_ratio, slope = np.log(knee) + ratio / knee - 1, 1 / (knee * self.believed)
        curve = self.belief_whitener @ np.column_stack([-log_ratio, slope[:, None] * basis, np.zeros((len(linear), 2))])
        entry = np.column_stack([-parameters[-2:], np.zeros((2, basis.shape[1])), np.eye(2)]) / _ENTRY_DOUBT[:, None]
        return rows, np.vstack([curve, entry])

    def solve(self, form: Form) -> FormFit:
        """Gauss-Newton, each step a statsmodels regression."""
        basis, seen = form.basis(self.data.years), self.data.exposure > 0
        design = np.vstack([basis[seen], form.basis(self.belief_years)])
        target = np.concatenate([self.pilot[seen], self.start])
        first = regress(np.log(target), design) if form.in_logs else regress(target, design, 1 / target)
        parameters = np.append(first.params, [0.0, 0.0])
        data, prior = self._rows(form, basis, parameters)
        for _ in range(25):
            rows = np.vstack([data[seen], prior])
            scale = np.linalg.norm(rows[:, 1:], axis=0)
            fit = regress(rows[:, 0], rows[:, 1:] / scale)
            loss, step = float(np.sum(rows[:, 0] ** 2)), fit.params / scale
            if np.sum(fit.fittedvalues**2) < 1e-5:
                break
            for length in 0.3 ** np.arange(8):
                tried = self._rows(form, basis, parameters + length * step)
                if np.sum(tried[0][..., 0] ** 2) + np.sum(tried[1][:, 0] ** 2) < loss:
                    parameters, (data, prior) = parameters + length * step, tried
                    break
            else:
                break
        if len(data) < 5:  # too few assets to leave one out, so periods are left out
            data = data[seen][:, None, :]
        residual, slopes, prior_slopes = data[..., :1], data[..., 1:] / scale, prior[:, 1:] / scale
        own, scores = slopes.mT @ slopes, slopes.mT @ residual
        believed = prior_slopes.T @ prior_slopes
        information = own.sum(axis=0) + believed + 1e-13 * np.eye(len(scale))
        held_out = np.sum((residual + slopes @ np.linalg.solve(information - own, scores)) ** 2, axis=(1, 2))
        # The scatter of the assets' own scores is trusted as far as there are assets to measure it.
        trust = len(data) / (len(data) + 30)
        scatter = trust * scores[..., 0].T @ scores[..., 0] + (1 - trust) * own.sum(axis=0) + believed
        inverse = np.linalg.inv(information)
        return FormFit(form, parameters, inverse @ scatter @ inverse / np.outer(scale, scale), held_out)


def _ranked(fits: list[FormFit], usual: Form | None) -> list[FormFit]:
    """Put the form to use first. Another takes over from the usual one only if it wins by a standard error."""

    def lead(winner: FormFit, loser: FormFit) -> float:
        gain = loser.held_out - winner.held_out
        return float(gain.sum() / max(np.sqrt(len(gain)) * gain.std(), 1.0))

    default = next((fit for fit in fits if fit.form == usual), fits[0])
    best = min(fits, key=lambda fit: float(fit.held_out.sum()))
    chosen = min(
        (fit for fit in fits if fit is default or lead(fit, default) > 1), key=lambda fit: float(fit.held_out.sum())
    )
    others = [
        replace(fit, plausibility=float(np.exp(-0.5 * lead(best, fit) ** 2))) for fit in fits if fit is not chosen
    ]
    return [replace(chosen, plausibility=1.5), *others]


def _trends(data: Sample, observations: int, fits: list[FormFit], paper: Form) -> list[Trend]:
    years, rate, weight, owner = data.rows()
    plain = least_squares_trend(paper, years, rate, weight, owner)
    trends = [replace(plain, observations=observations)] if plain else []
    reference = max(next(float(fit.held_out.sum()) for fit in fits if fit.form == paper), 1e-300)
    variance = np.average((rate - data.mean(data.rate)) ** 2, weights=weight)
    for fit in fits:
        error = float(np.average((rate - fit(years) * fit.entry_factor(data.entry_age)[owner]) ** 2, weights=weight))
        trends.append(
            Trend(
                fit.form,
                fit.parameters[:-2],
                np.sqrt(np.maximum(np.diag(fit.covariance)[:-2], 0)),
                observations,
                r_squared=1 - error / variance if variance > 0 else np.nan,
                rmse=error**0.5,
                method="pooled",
                held_out_error=float(fit.held_out.sum()) / reference,
                is_used=fit is fits[0],
            )
        )
    return trends
