"""An asset's cost in each year of its life, and its successor's, from the fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ..arrays import ByRow, Floats, Ints, Selector, compact
from . import splines
from .cost_model import FIRST_YEAR, tilt
from .curves import along
from .own_level import Scatter, level_ahead


@dataclass(frozen=True)
class Outlook(ByRow):
    """What sets each asset apart from its class. Assets are on the last axis."""

    asset_class: Ints
    """Its row in the `ClassForecast`."""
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

    def __getitem__(self, rows: Selector) -> "Outlook":
        return Outlook(*(getattr(self, field.name)[..., rows] for field in fields(self)))

    @staticmethod
    def joined(parts: Sequence["Outlook"]) -> "Outlook":
        return Outlook(*(np.concatenate([getattr(p, f.name) for p in parts], axis=-1) for f in fields(Outlook)))

    @property
    def of(self) -> Ints:
        """`asset_class` as a column, to look up what broadcasts against (assets, years)."""
        return compact(self.asset_class)[:, None]

    def years_ahead(self, count: int) -> Ints:
        """The next years of life."""
        return np.asarray(self.age[:, None] + np.arange(1, count + 1))


@dataclass(frozen=True)
class Path(ByRow):
    """By asset and year of life."""

    cost: Floats
    own_level: Floats
    """Its cost over that of its like: assets of its class, size, wear and workload."""
    level_variance: Floats
    """The doubt about the log of that."""


@dataclass(frozen=True)
class ClassForecast(ByRow):
    """By class: all that is needed to turn its assets' outlook into costs.

    `years` are whole years of life, shaped (assets, any) or (any,).
    """

    table: Floats
    scatter: Scatter
    mean_year: Floats
    tilt_years: Floats
    usual_cost: float
    curve_covariance: Floats
    step_variance: float
    shock_variance: float
    """Like the one before, of the calendar."""
    variance_doubt: float
    """The factor on an outcome's variance that allows for the doubt about that variance."""

    def tilt(self, of: Ints, years: Ints) -> Floats:
        """`of` holds classes, and broadcasts against `years`."""
        return tilt(years, self.mean_year[of], self.tilt_years[of])

    def curve(self, of: Ints, wear: Floats | Ints) -> Floats:
        return along(self.table, of, wear)

    def new_cost(self, outlook: Outlook, years: Ints) -> Floats:
        """Of an average new asset of the same size and workload."""
        return np.asarray(outlook.scale[:, None] * self.curve(outlook.of, _wear_from_new(outlook, years)))

    def own_path(self, outlook: Outlook, years: Ints) -> Path:
        """The years that it has lived take its lasting level alone, as a twin bought today would."""
        age, of = outlook.age[:, None], outlook.of
        is_ahead = years > age
        since = np.where(is_ahead, outlook.years_since[:, None] + years - age - 1, np.inf)
        scatter = replace(self.scatter[of], level_variance=outlook.level_variance[:, None])
        log_level, variance = level_ahead(
            outlook.state[..., None], outlook.covariance[..., None], scatter, self.tilt(of, years), since
        )
        level, scale = np.exp(log_level), outlook.scale * np.exp(outlook.log_selection)
        wear = _wear_from_new(outlook, years) + is_ahead * _lead_on_new(outlook)
        return Path(scale[:, None] * level * self.curve(of, wear), level, variance)

    def ageing(self, outlook: Outlook, years: Ints) -> Floats:
        """The factor by which wear raises its cost from the year just past to each of the years ahead."""
        now, then = (_wear_from_new(outlook, n) + _lead_on_new(outlook) for n in (outlook.age[:, None], years))
        return np.asarray(self.curve(outlook.of, then) / self.curve(outlook.of, np.maximum(now, 1)))

    def curve_variance(self, outlook: Outlook, years: Ints) -> Floats:
        """The doubt about the log of the class's curve that is left once the asset's own history has corrected it."""
        seen, weight = np.maximum(np.rint(outlook.seen_at), 1)[:, None], outlook.credibility[:, None]
        grid = np.maximum(np.arange(max(years.max(), int(seen.max())) + 1), 1.0)
        # By class and year: the spline coefficients of that year's covariance with any other.
        with_year = splines.each_at(self.curve_covariance[:, None], grid[:, None])
        own, first_row = splines.each_at(with_year, grid).ravel(), outlook.of * len(grid)
        shared = splines.value(with_year, first_row + years, seen)
        variance = own[first_row + years] - 2 * weight * shared + weight**2 * own[first_row + seen.astype(int)]
        return np.asarray(np.maximum(variance, 0))

    def outcome_variance(self, outlook: Outlook, count: int, path: Path, exposure: Floats | float = 1.0) -> Floats:
        """The relative variance of what each of the next `count` years will really cost, about `path`."""
        calendar = self.step_variance * (outlook.years_since[:, None] + np.arange(count)) + self.shock_variance
        log_variance = path.level_variance + self.curve_variance(outlook, outlook.years_ahead(count)) + calendar
        noise = self.scatter[outlook.of].noise(np.log(path.cost / self.usual_cost), np.asarray(exposure))
        return np.asarray((np.expm1(np.minimum(log_variance, 10)) + noise) * self.variance_doubt)


def _wear_from_new(outlook: Outlook, years: Ints) -> Floats:
    return np.asarray(FIRST_YEAR + (years - FIRST_YEAR) * outlook.pace[:, None])


def _lead_on_new(outlook: Outlook) -> Floats:
    """Its wear today, less that of an asset that had always had its present workload and no rebuild."""
    return np.asarray(outlook.wear_lead + outlook.age * (1 - outlook.pace))[:, None]
