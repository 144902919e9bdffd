"""An asset's cost in each year of its life, and its successor's, from the fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ..arrays import Floats, Ints
from . import splines
from .cost_model import FIRST_YEAR, tilt
from .curves import along
from .own_level import Scatter, level_ahead


@dataclass(frozen=True)
class Outlook:
    """What sets each asset apart from its class. Assets are on the last axis."""

    age: Ints
    scale: Floats
    """What the class's curve is multiplied by for a new asset of this size and workload."""
    pace: Floats
    """The years of wear that a year at its workload adds."""
    wear_lead: Floats
    """Its wear today, less its age."""
    log_selection: Floats
    level_variance: Floats
    """Of its lasting level, before its own history is seen."""
    state: Floats
    covariance: Floats
    """Like `state`, as `own_level.Filtered` has it."""
    years_since: Floats
    """From the middle of its last period to the middle of next year."""
    credibility: Floats
    """How far its own history, and not its class's curve, sets its cost next year."""
    seen_at: Floats
    """The year of life around which that history weighs most."""

    def __getitem__(self, rows: slice | Ints) -> "Outlook":
        return Outlook(*(getattr(self, field.name)[..., rows] for field in fields(self)))

    @staticmethod
    def joined(parts: Sequence["Outlook"]) -> "Outlook":
        return Outlook(*(np.concatenate([getattr(p, f.name) for p in parts], axis=-1) for f in fields(Outlook)))

    def years_ahead(self, count: int) -> Ints:
        """The next years of life."""
        return np.asarray(self.age[:, None] + np.arange(1, count + 1))


@dataclass(frozen=True)
class Path:
    """By asset and year of life."""

    cost: Floats
    own_level: Floats
    """Its cost over that of its like: assets of its class, size, wear and workload."""
    level_variance: Floats
    """The doubt about the log of that."""


@dataclass(frozen=True)
class ClassForecast:
    """All that is needed to turn the outlook of one class's assets into costs.

    `years` are whole years of life, shaped (assets, any) or (any,).
    """

    table: Floats
    scatter: Scatter
    mean_year: float
    tilt_years: float
    usual_cost: float
    curve_covariance: Floats
    step_variance: float
    shock_variance: float
    """Like the one before, of the calendar."""
    variance_doubt: float
    """The factor on an outcome's variance that allows for the doubt about that variance."""

    def tilt(self, years: Ints) -> Floats:
        return tilt(years, self.mean_year, self.tilt_years)

    def curve(self, wear: Floats | Ints) -> Floats:
        return along(self.table, 0, wear)

    def new_cost(self, outlook: Outlook, years: Ints) -> Floats:
        """Of an average new asset of the same size and workload."""
        return np.asarray(outlook.scale[:, None] * self.curve(_wear_from_new(outlook, years)))

    def own_path(self, outlook: Outlook, years: Ints) -> Path:
        """The years that it has lived take its lasting level alone, as a twin bought today would."""
        age = outlook.age[:, None]
        is_ahead = years > age
        since = np.where(is_ahead, outlook.years_since[:, None] + years - age - 1, np.inf)
        scatter = replace(self.scatter, level_variance=outlook.level_variance[:, None])
        log_level, variance = level_ahead(
            outlook.state[..., None], outlook.covariance[..., None], scatter, self.tilt(years), since
        )
        level, scale = np.exp(log_level), outlook.scale * np.exp(outlook.log_selection)
        wear = _wear_from_new(outlook, years) + is_ahead * _lead_on_new(outlook)
        return Path(scale[:, None] * level * self.curve(wear), level, variance)

    def ageing(self, outlook: Outlook, years: Ints) -> Floats:
        """The factor by which wear raises its cost from the year just past to each of the years ahead."""
        now, then = (_wear_from_new(outlook, n) + _lead_on_new(outlook) for n in (outlook.age[:, None], years))
        return np.asarray(self.curve(then) / self.curve(np.maximum(now, 1)))

    def curve_variance(self, outlook: Outlook, years: Ints) -> Floats:
        """The doubt about the log of the class's curve that is left once the asset's own history has corrected it."""
        seen, weight = np.rint(outlook.seen_at).astype(int)[:, None], outlook.credibility[:, None]
        basis = splines.basis(np.maximum(np.arange(max(years.max(), seen.max()) + 1), 1.0))
        between = basis @ self.curve_covariance @ basis.T
        variance = between[years, years] - 2 * weight * between[years, seen] + weight**2 * between[seen, seen]
        return np.asarray(np.maximum(variance, 0))

    def outcome_variance(self, outlook: Outlook, count: int, path: Path, exposure: Floats | float = 1.0) -> Floats:
        """The relative variance of what each of the next `count` years will really cost, about `path`."""
        calendar = self.step_variance * (outlook.years_since[:, None] + np.arange(count)) + self.shock_variance
        log_variance = path.level_variance + self.curve_variance(outlook, outlook.years_ahead(count)) + calendar
        noise = self.scatter.noise(np.log(path.cost / self.usual_cost), np.asarray(exposure))
        return np.asarray((np.expm1(np.minimum(log_variance, 10)) + noise) * self.variance_doubt)


def _wear_from_new(outlook: Outlook, years: Ints) -> Floats:
    return np.asarray(FIRST_YEAR + (years - FIRST_YEAR) * outlook.pace[:, None])


def _lead_on_new(outlook: Outlook) -> Floats:
    """Its wear today, less that of an asset that had always had its present workload and no rebuild."""
    return np.asarray(outlook.wear_lead + outlook.age * (1 - outlook.pace))[:, None]
