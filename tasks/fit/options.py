"""Each class's options, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ...solvers.arrays import Bools, ByRow, Floats, Ints, Texts
from ..portfolio.options import Option
from ..portfolio.timeline import start_of
from ..study.settings import StudySection

#: The columns of `curves` that an option may have, in the order of its array.
CURVE_COLUMNS = ("running_cost", "salvage_value", "revenue", "downtime_hours", "fuel")


@dataclass(frozen=True)
class Options(ByRow):
    """Shaped (classes, slots), or by asset for one slot. An empty slot has no kind. A blank figure is NaN."""

    name: Texts
    kind: Texts
    is_rent_at_start: Bools
    available_in: Ints
    """The first plan year in which it can be had."""
    curves: NDArray[np.object_]
    """An array shaped (`CURVE_COLUMNS`, years), or None."""
    price: Floats
    one_off_cost: Floats
    age_years: Floats
    rent: Floats
    term_years: Floats
    years_gained: Floats
    running_cost_factor: Floats
    salvage_factor: Floats
    fuel_per_use: Floats
    fuel_price: Floats
    co2_per_fuel: Floats

    @staticmethod
    def of(by_class: Sequence[Sequence[Option]], study: StudySection) -> "Options":
        shape = (len(by_class), max(map(len, by_class), default=0))
        figures = {field.name: np.full(shape, np.nan) for field in fields(Options) if field.type is Floats}
        name, kind, curves = np.full(shape, None), np.full(shape, "", dtype=object), np.full(shape, None)
        is_rent_at_start, available_in = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=int)
        first_start = start_of(study.budget_year_start(study.first_plan_year))
        for at, option in (((row, slot), each) for row, own in enumerate(by_class) for slot, each in enumerate(own)):
            name[at], kind[at], is_rent_at_start[at] = option.name, option.kind, option.is_rent_at_start
            for column, values in figures.items():
                values[at] = option.figures[column]
            available_in[at] = np.fmax(np.floor(option.figures["available_from"] - first_start + 0.5), 0)
            if option.curves:
                curves[at] = np.array(
                    [[row[c].value if c in row else np.nan for row in option.curves] for c in CURVE_COLUMNS]
                )
        return Options(name, kind, is_rent_at_start, available_in, curves, **figures)

    @property
    def slots(self) -> int:
        return int(self.kind.shape[1])

    def blank(self, kind: str) -> "Options":
        """As many of this kind, with everything the class's."""
        figures = {f.name: np.full(self.kind.shape, np.nan) for f in fields(self) if f.type is Floats}
        none, never = np.full(self.kind.shape, None), np.zeros(self.kind.shape, dtype=int)
        return Options(none, np.full(self.kind.shape, kind, dtype=object), never > 0, never, none, **figures)

    def slot(self, at: int, asset_class: Ints) -> "Options":
        return Options(*(getattr(self, field.name)[asset_class, at] for field in fields(self)))
