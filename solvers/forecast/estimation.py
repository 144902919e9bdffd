"""Fit `cost_model` to a panel, by Fisher scoring on the filter's forecast errors (`scoring`).

The classes are fitted together, with the portfolio's parameters and the spreads about them. A few hundred classes
settle those. Any further ones take them as found, and each then needs only a few rounds of its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, ByRow, Floats, Ints
from . import beliefs, splines
from .beliefs import Prior
from .cost_model import CostModel, Frame
from .panel import Panel
from .pooling import Pooled, Ways, further_classes, pool
from .scoring import score

#: Rounds stop once no parameter moves by more than this share of its standard error.
_SETTLED, _MOST_ROUNDS = 0.1, 40
#: No parameter moves further in a round, since the linear model that proposes the step holds only nearby.
_LONGEST_STEP = 1.0
#: Records whose years scatter by less than this relative variance, a tenth of their cost, count as calm.
_CALM_VARIANCE = 0.1**2
#: The spreads are cheap to learn once the evidence is summed, so they are updated this often in a round.
_SPREAD_UPDATES = 3
#: At most this many classes are fitted together. The further ones are worked on so many at a time, too.
_POOLED_CLASSES = 200


@dataclass(frozen=True)
class Estimate:
    model: CostModel
    covariance: Floats
    """Of each class's parameters."""
    information: Floats
    """The part of its inverse that comes from the class's own data."""
    shared: Prior
    own: Prior

    def calendar_variances(self) -> tuple[float, float]:
        """Of a year's step, and of its shock, in the log of a class's costs."""
        steps, shocks = (self.shared.yearly_variance(n) + self.own.yearly_variance(n) for n in ("steps", "shocks"))
        return steps, shocks


@dataclass(frozen=True)
class _Together:
    estimate: Estimate
    mean: Pooled
    settings: Pooled
    tails: float


def estimate(panel: Panel, frame: Frame, start: Estimate | None = None) -> Estimate:
    """`start` may be the estimate from fewer periods of the same history, which saves rounds."""
    guess = _first_guess(panel, frame) if start is None else _carried_on(start.model, frame)
    classes = len(frame.usual_price)
    if classes <= _POOLED_CLASSES:
        return _together(panel, guess).estimate
    pooled = _classes_to_pool(panel.class_years(classes))
    found = _together(panel.among(pooled), guess.among(pooled))
    # The others start from their own guess, moved as the pooled classes' were on average.
    guess = CostModel(
        frame,
        guess.parameters + np.mean(found.estimate.model.parameters - guess.parameters[pooled], axis=0),
        guess.settings + np.mean(found.estimate.model.settings - guess.settings[pooled], axis=0),
    )
    others = np.setdiff1d(np.arange(classes), pooled)
    groups = np.array_split(others, -(-len(others) // _POOLED_CLASSES))
    parts = [found.estimate, *(_apart(panel.among(codes), guess.among(codes), found) for codes in groups)]
    order = np.argsort(np.concatenate([pooled, others]))
    parameters, settings, covariance, information = (
        np.concatenate(values)[order]
        for values in zip(
            *((p.model.parameters, p.model.settings, p.covariance, p.information) for p in parts), strict=True
        )
    )
    return replace(
        found.estimate, model=CostModel(frame, parameters, settings), covariance=covariance, information=information
    )


def _classes_to_pool(years: Floats) -> Ints:
    """Drawn evenly over the asset-years, so every large class is among them. `years` is by class."""
    if np.count_nonzero(years) <= _POOLED_CLASSES:
        return np.flatnonzero(years)
    marks = (np.arange(_POOLED_CLASSES) + 0.5) / _POOLED_CLASSES * years.sum()
    return np.unique(np.searchsorted(np.cumsum(years), marks))


def _together(panel: Panel, model: CostModel) -> _Together:
    frame = model.frame
    shared, own = (Prior.of(frame.cover, panel, is_shared) for is_shared in (True, False))
    usual, scatter = beliefs.usual_parameters(len(frame.cover)), beliefs.SCATTER.values()
    usual_settings = np.array([belief.centre for belief in scatter])
    doubts = np.array([(belief.doubt, belief.class_doubt) for belief in scatter]).T
    setting_ways = [Ways(np.eye(len(scatter)), doubt**2) for doubt in doubts]
    mean_pace, settings_pace = _Pace.at(model.parameters), _Pace.at(model.settings)
    for _ in range(_MOST_ROUNDS):
        seen = score(panel, model)
        calm = min(seen.usual_variance / _CALM_VARIANCE, 1.0)
        for _ in range(_SPREAD_UPDATES):
            mean = pool(seen.mean, usual, shared.ways, own.ways)
            shared, own = shared.learnt(mean.shared, calm), own.learnt(mean.own, calm)
        settings = pool(seen.settings, usual_settings, *setting_ways)
        mean_pace, settings_pace = mean_pace.toward(mean.mean), settings_pace.toward(settings.mean)
        model = CostModel(frame, mean_pace.place, settings_pace.place)
        if np.all(mean_pace.is_settled(mean.covariance) & settings_pace.is_settled(settings.covariance)):
            break
    return _Together(Estimate(model, mean.covariance, seen.mean.information, shared, own), mean, settings, seen.tails)


def _apart(panel: Panel, guess: CostModel, found: _Together) -> Estimate:
    """Each class on its own, until it has settled."""
    parameters, settings, moving = guess.parameters.copy(), guess.settings.copy(), np.arange(len(guess.parameters))
    covariance, information = np.zeros((2, *parameters.shape, parameters.shape[1]))
    mean_pace, settings_pace = _Pace.at(guess.parameters), _Pace.at(guess.settings)
    for _ in range(_MOST_ROUNDS):
        seen = score(panel.among(moving), CostModel(guess.frame, parameters, settings).among(moving), found.tails)
        mean, mean_covariance = further_classes(seen.mean, found.mean)
        setting, setting_covariance = further_classes(seen.settings, found.settings)
        mean_pace, settings_pace = mean_pace.toward(mean), settings_pace.toward(setting)
        parameters[moving], settings[moving] = mean_pace.place, settings_pace.place
        covariance[moving], information[moving] = mean_covariance, seen.mean.information
        goes_on = ~(mean_pace.is_settled(mean_covariance) & settings_pace.is_settled(setting_covariance))
        moving, mean_pace, settings_pace = moving[goes_on], mean_pace[goes_on], settings_pace[goes_on]
        if not len(moving):
            break
    model = CostModel(guess.frame, parameters, settings)
    return replace(found.estimate, model=model, covariance=covariance, information=information)


@dataclass(frozen=True)
class _Pace(ByRow):
    """Takes each class's steps, and shortens them while they swing to and fro."""

    place: Floats
    last_step: Floats
    share: Floats
    """Of that step, which was taken."""

    @staticmethod
    def at(start: Floats) -> "_Pace":
        return _Pace(start, np.zeros_like(start), np.ones((len(start), 1)))

    def toward(self, target: Floats) -> "_Pace":
        step = target - self.place
        step *= _LONGEST_STEP / np.maximum(np.abs(step).max(axis=1, keepdims=True), _LONGEST_STEP)
        swings = np.sum(step * self.last_step, axis=1) < -0.5 * np.sum(self.last_step**2, axis=1)
        share = np.where(swings[:, None], self.share / 2, np.minimum(self.share * 1.25, 1))
        return _Pace(self.place + share * step, step, share)

    def is_settled(self, covariance: Floats) -> Bools:
        error = np.sqrt(np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 0) + 1e-6)
        return np.asarray(np.max(np.abs(self.share * self.last_step) / error, axis=1) < _SETTLED)


def _first_guess(panel: Panel, frame: Frame) -> CostModel:
    """The beliefs, with each class's level and noise moved to what its records show at a glance."""
    classes = len(frame.usual_price)
    settings = np.tile([belief.centre for belief in beliefs.SCATTER.values()], (classes, 1))
    model = CostModel(frame, np.tile(beliefs.usual_parameters(len(frame.cover)), (classes, 1)), settings)
    terms, rate = model.terms(panel), np.maximum(panel.rate, 0) / frame.usual_cost
    expected = np.exp(splines.value(model.curves, panel.asset_class, terms.wear) + terms.log_others).T
    spent, foreseen = panel.class_totals(rate, classes), panel.class_totals(expected, classes)
    ratio = np.where(spent > 0, spent / np.maximum(foreseen, 1e-300), spent.sum() / foreseen.sum())
    parameters = model.parameters.copy()
    parameters[:, beliefs.CURVE] += np.log(ratio)[:, None]
    free_share = panel.class_totals(rate == 0, classes).sum() / panel.class_years(classes).sum()
    if free_share > 0.5:  # costs are rare events, and a Poisson count is zero with chance exp(−1/variance)
        rare = replace(beliefs.SCATTER["dispersion"], usual=min(-1 / np.log(free_share), 1e4))
        settings[:, list(beliefs.SCATTER).index("dispersion")] = rare.centre
    return CostModel(frame, parameters, settings)


def _carried_on(earlier: CostModel, frame: Frame) -> CostModel:
    added = len(frame.cover) - len(earlier.frame.cover)
    return CostModel(frame, np.pad(earlier.parameters, ((0, 0), (0, added))), earlier.settings)
