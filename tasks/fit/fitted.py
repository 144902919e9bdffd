"""The result of fitting a portfolio."""

from dataclasses import dataclass, field, fields
from typing import Any

import pyarrow as pa

from ...solvers.arrays import Ints
from .least_squares import Trend
from .model import Assets, ClassModel, Draws
from .money import Money


@dataclass(frozen=True)
class FittedClass:
    model: ClassModel
    assets: Assets
    typical: Assets
    """One new asset of median price, at the mean workload."""
    observed: dict[str, Any]
    """The columns of `cost_curves` that show the data, by age 0…n."""
    summary: dict[str, Any]
    """The columns of `class_summary` that the fit knows."""


@dataclass
class Fitted:
    money: Money
    draws: Draws
    classes: list[FittedClass] = field(default_factory=list)
    unjudged: list[tuple[Ints, str]] = field(default_factory=list)
    """Register positions that get no answer, and why."""
    trends: list[dict[str, Any]] = field(default_factory=list)
    history: list[pa.Table] = field(default_factory=list)

    def record(
        self, series: str, trends: list[Trend] | list[Trend | None], asset_class: str | None, pooled_at: str
    ) -> None:
        for trend in filter(None, trends):
            shared = {
                f.name: getattr(trend, f.name)
                for f in fields(trend)
                if f.name not in ("coefficients", "standard_errors")
            }
            level = "class" if asset_class and trend.method == "least_squares" else pooled_at
            shared |= {
                "series": series,
                "asset_class": asset_class,
                "pooled_at": level,
                "form": trend.form.name,
                "is_used": bool(trend.is_used),
            }
            for term, value, error in zip(trend.form.terms, trend.coefficients, trend.standard_errors, strict=True):
                self.trends.append(shared | {"term": term, "coefficient": value, "standard_error": error})
