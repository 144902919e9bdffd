"""Let classes learn from each other: a two-level normal model, solved exactly.

Each class's parameters are the portfolio's plus a departure of its own,

    θ(class) = usual + A·u + B·v(class)

where the elements of u and v are independent and normal with mean zero. A class's data enter as a normal
likelihood, exp(score·θ − ½·θ·information·θ). A class with no data takes the portfolio's parameters, with the
doubt of a departure.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Evidence:
    """By class: the likelihood of its parameters."""

    information: Floats
    score: Floats


@dataclass(frozen=True)
class Ways:
    """The independent ways in which parameters may differ: the columns of A or B, and the variance of each."""

    loadings: Floats
    variance: Floats

    @property
    def covariance(self) -> Floats:
        return np.asarray((self.loadings * self.variance) @ self.loadings.T)


@dataclass(frozen=True)
class Usage:
    """How far the data call on each way, summed over classes. The ratio of the two estimates its variance."""

    square: Floats
    """The square of its estimate."""
    freedom: Floats
    """The share of its variance that the data resolve."""


@dataclass(frozen=True)
class Pooled:
    mean: Floats
    """Shaped (classes, parameters)."""
    covariance: Floats
    shared: Usage
    own: Usage
    portfolio: Floats
    further_class: Floats
    """The covariance, about `portfolio`, of the parameters of a class that was not among these."""


def pool(evidence: Evidence, usual: Floats, shared: Ways, own: Ways) -> Pooled:
    identity, departure, doubt = np.eye(len(usual)), own.covariance, shared.covariance
    # What each class tells of the portfolio's parameters, allowing for its departure from them.
    told = np.linalg.solve(
        identity + evidence.information @ departure,
        np.concatenate([evidence.information, evidence.score[..., None]], axis=-1),
    )
    information, score = told[..., :-1], told[..., -1]
    together = information.sum(axis=0)
    portfolio_information = np.linalg.solve(identity + together @ doubt, together)
    portfolio_pull = np.linalg.solve(identity + together @ doubt, score.sum(axis=0) - together @ usual)
    portfolio = usual + doubt @ portfolio_pull
    portfolio_covariance = doubt - doubt @ portfolio_information @ doubt

    pull = score - information @ portfolio
    inherited = identity - departure @ information
    covariance = inherited @ departure + inherited @ portfolio_covariance @ inherited.mT
    own_information = together - np.sum(information @ portfolio_covariance @ information, axis=0)
    return Pooled(
        portfolio + pull @ departure,
        (covariance + covariance.mT) / 2,
        _usage(shared, portfolio_pull[None], portfolio_information),
        _usage(own, pull, own_information),
        portfolio,
        departure + portfolio_covariance,
    )


def further_classes(evidence: Evidence, pooled: Pooled) -> tuple[Floats, Floats]:
    """The mean and covariance of classes that learn from those pooled, and teach them nothing."""
    prior = pooled.further_class
    covariance = np.linalg.solve(np.eye(len(prior)) + prior @ evidence.information, prior[None])
    pull = evidence.score - evidence.information @ pooled.portfolio
    return pooled.portfolio + (covariance @ pull[..., None])[..., 0], (covariance + covariance.mT) / 2


def _usage(ways: Ways, pull: Floats, information: Floats) -> Usage:
    estimates = pull @ ways.loadings * ways.variance
    freedom = ways.variance * np.sum(ways.loadings * (information @ ways.loadings), axis=0)
    return Usage(np.sum(estimates**2, axis=0), np.maximum(freedom, 0))


def evidence_about(estimate: Floats, information: Floats, gradient: Floats) -> Evidence:
    """From the information and the gradient of the log likelihood at `estimate`, by class."""
    return Evidence(information, gradient + (information @ estimate[..., None])[..., 0])
