"""What the user typed in `classes` and `curves`, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...solvers.arrays import Bools, ByRow, Floats
from ..portfolio.portfolio import Portfolio
from ..study.fuzzy_text import Figure

_NOT_GIVEN = Figure((np.nan,) * 4, (np.nan,) * 4)


@dataclass(frozen=True)
class Figures(ByRow):
    value: Floats
    """NaN where none is given."""
    points: Floats
    """The eight of a type-2 number, on the last axis."""
    heights: Floats

    @staticmethod
    def of(figures: Sequence[Figure | None]) -> "Figures":
        given = [at for at, figure in enumerate(figures) if figure]
        held = [_NOT_GIVEN, *filter(None, figures)]
        row = np.zeros(len(figures), dtype=int)
        row[given] = np.arange(1, len(held))
        return Figures(
            np.array([figure.value for figure in held]),
            np.array([figure.upper + figure.lower for figure in held]),
            np.array([figure.heights for figure in held]),
        )[row]

    @property
    def is_given(self) -> Bools:
        return np.asarray(~np.isnan(self.value))

    def otherwise(self, estimate: Floats) -> Floats:
        return np.where(self.is_given, self.value, estimate)


@dataclass(frozen=True)
class Typed(ByRow):
    """The columns of `classes`, by class."""

    replacement_cost: Figures
    max_age_years: Figures
    failure_cost: Figures
    planned_cost: Figures
    lifetime: Figures
    rebuild_years: Figures
    new_running_cost_change: Figures
    price_change: Figures
    running_cost_growth: Figures
    salvage_decline: Figures
    broken_value_share: Figures
    downtime_cost: Figures
    fuel_price: Figures
    fuel_per_use: Figures
    co2_per_fuel: Figures
    lead_time_months: Figures
    min_yearly_use: Figures
    rule_age_years: Figures
    rule_meter: Figures
    rule_needs_both: Figures
    meter_per_point: Figures

    @staticmethod
    def of(portfolio: Portfolio) -> "Typed":
        every = [dict(portfolio.classes.get(code, {})) for code in range(len(portfolio.register.class_names))]
        sold = set(np.unique(portfolio.sales.asset_class).tolist()) if portfolio.sales else set()
        for code, row in enumerate(every):
            if "value_loss_rate" in row and code not in sold:
                row.setdefault("salvage_decline", row["value_loss_rate"])
        return Typed(*(Figures.of([row.get(field.name) for row in every]) for field in fields(Typed)))


@dataclass(frozen=True)
class TypedCurves:
    """One class's rows of `curves`, by year of life from 1."""

    running_cost: Figures
    salvage_value: Figures
    revenue: Figures

    @staticmethod
    def of(rows: Sequence[Mapping[str, Figure]]) -> "TypedCurves":
        return TypedCurves(*(Figures.of([row.get(field.name) for row in rows]) for field in fields(TypedCurves)))

    @property
    def kind(self) -> tuple[float, ...]:
        """Equal for curves that can be solved in one array: a type-2 array has one set of heights."""
        heights = [getattr(self, field.name).heights.min(axis=0) for field in fields(self)]
        return (float(self.revenue.is_given[0]), *np.concatenate(heights).tolist())
