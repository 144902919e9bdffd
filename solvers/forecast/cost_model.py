"""The model of an asset's running cost.

    expected cost = price^b · curve(wear) · calendar(year) · use^γ · selection · own level(year)

- Size. The price is relative to its class's usual one, and b is seldom as high as 1.
- Curve. Each class has one, over the years of life. It is the mean of a new asset at today's shop rates.
- Wear is the year of life n, moved a share ω of the way to the age that the meter shows, less R years for each
  rebuild: n + ω·(meter age − n) − R·rebuilds.
- Calendar. A random walk with rare jumps, plus a shock that lasts one year. The classes share most of it.
  The walk is held at its last value.
- Use is relative to the class's mean.
- Selection allows for who is still on the books: by when the asset was retired (`survivors`), and by its age when
  its record begins.
- The own level has a lasting part and a passing one (`own_level`).

Every parameter is the portfolio's plus a departure for the class (`pooling`). `beliefs` has the starting values with
their reasons, `estimation` fits the model, and `forms` then draws each curve toward the paper's trend.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from . import beliefs, splines
from .own_level import Scatter
from .panel import Panel
from .survivors import Selection, selection

#: No wear is less than that of a new asset on its first day.
FIRST_YEAR = 0.5
#: An asset's own slope acts over this many standard deviations of its class's ages: a decade, for vehicles.
_TILT_SPREADS, _LEAST_TILT_YEARS = 2.5, 10.0
#: And it stops acting this far from the mean age, since few records lie beyond.
_MOST_TILT = 1.2
#: Entries later than this many of those spans are alike.
_MOST_LATENESS = 4.0


@dataclass(frozen=True)
class Frame:
    """What is fixed before the fit. Arrays are by class."""

    usual_price: Floats
    usual_cost: float
    """Of one asset for a year: the unit in which the filter counts."""
    mean_year: Floats
    tilt_years: Floats
    least_entry_age: Floats
    """The curve is that of the class's youngest entrants: of new assets, if any were seen from new."""
    rebuild_age: Floats
    """The mean age at which its assets are rebuilt."""
    typed_rebuild_years: Floats
    """R where it is given, or else NaN."""
    cover: Floats
    """By period: the share of a year that it spans."""

    def among(self, codes: Ints) -> "Frame":
        shared = ("usual_cost", "cover")
        return replace(self, **{f.name: getattr(self, f.name)[codes] for f in fields(self) if f.name not in shared})

    @staticmethod
    def of(
        panel: Panel, usual_price: Floats, rebuild_age: Floats, typed_rebuild_years: Floats, cover: Floats
    ) -> "Frame":
        classes = len(usual_price)
        years, mean_year = panel.class_years(classes), panel.class_means(panel.years, classes)
        spread = np.sqrt(panel.class_means((panel.years - mean_year[panel.asset_class, None]) ** 2, classes))
        mean_cost = panel.class_means(np.maximum(panel.rate, 0), classes)
        costly = mean_cost > 0
        least_entry_age = np.full(classes, np.inf)
        np.minimum.at(least_entry_age, panel.asset_class, panel.entry_age)
        return Frame(
            usual_price,
            float(np.exp(np.average(np.log(mean_cost[costly]), weights=(years * mean_cost)[costly]))),
            np.where(years > 0, mean_year, np.average(mean_year, weights=years)),
            np.maximum(_TILT_SPREADS * spread, _LEAST_TILT_YEARS),
            least_entry_age,
            rebuild_age,
            typed_rebuild_years,
            cover,
        )


def tilt(years: Floats | Ints, mean_year: Floats | float, tilt_years: Floats | float) -> Floats:
    """What an asset's own slope multiplies."""
    return np.asarray(np.clip((years - mean_year) / tilt_years, -_MOST_TILT, _MOST_TILT))


@dataclass(frozen=True)
class Effects:
    """By class."""

    size_exponent: Floats
    """b."""
    use_exponent: Floats
    """γ."""
    meter_share: Floats
    """ω."""
    rebuild_share: Floats
    """R over the age at which the class is rebuilt."""
    selection: Floats
    """κ."""
    start: Floats
    """The log of the factor on the part of a year in which an asset enters service."""


assert list(beliefs.EFFECTS) == [field.name for field in fields(Effects)]


@dataclass(frozen=True)
class Terms:
    """The model's parts for a panel, shaped (periods, assets)."""

    wear: Floats
    log_others: Floats
    """The log of all that multiplies the curve, but for the own level. The cost is then in the frame's unit."""
    tilt: Floats
    selection: Selection
    scatter: Scatter
    """By asset."""


@dataclass(frozen=True)
class CostModel:
    frame: Frame
    parameters: Floats
    """Shaped (classes, parameters), and laid out as `beliefs` says."""
    settings: Floats
    """Of `beliefs.SCATTER`, on the logit scale, shaped (…, classes, settings)."""

    def among(self, codes: Ints) -> "CostModel":
        return CostModel(self.frame.among(codes), self.parameters[codes], self.settings[codes])

    @cached_property
    def curves(self) -> Floats:
        """The spline coefficients of the log of each class's curve, as a share of its usual price."""
        return np.ascontiguousarray(self.parameters[:, beliefs.CURVE])

    @property
    def calendar(self) -> Floats:
        return self.parameters[:, beliefs.CALENDAR]

    @cached_property
    def effects(self) -> Effects:
        estimates = self.parameters[:, beliefs.EFFECT].T
        return Effects(*(b.value(estimate) for b, estimate in zip(beliefs.EFFECTS.values(), estimates, strict=True)))

    @cached_property
    def rebuild_years(self) -> Floats:
        typed = self.frame.typed_rebuild_years
        return np.where(np.isnan(typed), self.effects.rebuild_share * self.frame.rebuild_age, typed)

    @cached_property
    def scatter(self) -> Scatter:
        """By class."""
        return Scatter(*(belief.value(self.settings[..., at]) for at, belief in enumerate(beliefs.SCATTER.values())))

    def scatter_of(self, asset_class: Ints, chosen: Selection) -> Scatter:
        scatter = self.scatter[asset_class]
        return replace(scatter, level_variance=scatter.level_variance + chosen.variance)

    def _entry_terms(self, panel: Panel) -> Floats:
        """A late entry's effect may level off, or grow."""
        later = np.maximum(panel.entry_age - self.frame.least_entry_age[panel.asset_class], 0)
        lateness = np.minimum(later / self.frame.tilt_years[panel.asset_class], _MOST_LATENESS)
        return np.stack([lateness, -np.expm1(-2 * lateness)], axis=-1)

    def log_selection(self, panel: Panel, chosen: Selection) -> Floats:
        entry = self.parameters[panel.asset_class, beliefs.ENTRY]
        return np.asarray(chosen.log_factor + np.sum(self._entry_terms(panel) * entry, axis=1))

    def log_conditions(self, panel: Panel) -> Floats:
        """By asset and period: the log of what size, calendar and use make of the class's curve."""
        of, effects = panel.asset_class[:, None], self.effects
        size, use = effects.size_exponent[of] * panel.log_size[:, None], effects.use_exponent[of] * panel.log_use
        return np.asarray(size + self.calendar[panel.asset_class] + use + effects.start[of] * panel.is_start)

    def terms(self, panel: Panel) -> Terms:
        of, effects, frame = panel.asset_class, self.effects, self.frame
        years = np.ascontiguousarray(panel.years.T)
        wear = years + effects.meter_share[of] * panel.meter_lead.T - self.rebuild_years[of] * panel.rebuilds.T
        chosen = selection(effects.selection[of], panel.exit_score, panel.is_retired)
        lasting = np.log(frame.usual_price / frame.usual_cost)[of] + self.log_selection(panel, chosen)
        return Terms(
            np.maximum(wear, FIRST_YEAR),
            np.ascontiguousarray(lasting + self.log_conditions(panel).T),
            tilt(years, frame.mean_year[of], frame.tilt_years[of]),
            chosen,
            self.scatter_of(of, chosen),
        )

    def slopes(self, panel: Panel, terms: Terms) -> Floats:
        """The derivative of the log expected cost in each parameter, shaped (periods, assets, parameters)."""
        of, (periods, assets) = panel.asset_class, terms.wear.shape
        ageing = splines.slope(self.curves, of, terms.wear) * (terms.wear > FIRST_YEAR)
        years_off = self.frame.rebuild_age * np.isnan(self.frame.typed_rebuild_years)
        by_effect: tuple[Floats, ...] = (
            panel.log_size,
            panel.log_use.T,
            ageing * panel.meter_lead.T,
            -ageing * panel.rebuilds.T * years_off[of],
            terms.selection.slope,
            panel.is_start.T.astype(float),
        )
        slopes = np.zeros((periods, assets, self.parameters.shape[1]), np.float32)
        slopes[..., beliefs.CURVE] = splines.basis(terms.wear)
        for at, (belief, slope) in enumerate(
            zip(beliefs.EFFECTS.values(), by_effect, strict=True), beliefs.EFFECT.start
        ):
            slopes[..., at] = slope * belief.slope(self.parameters[:, at])[of]
        slopes[..., beliefs.ENTRY] = self._entry_terms(panel)
        slopes[np.arange(periods), :, beliefs.CALENDAR.start + np.arange(periods)] = 1
        return slopes
