"""Curves that the user typed, used as given."""

import numpy as np

from ..study.fuzzy_text import Figure
from .model import Curve, Draws


def typed_curve(rows: list[dict[str, Figure]], name: str, ages: int, draws: Draws) -> Curve:
    """Past the last row its figure repeats: the plan needs a cost for an asset that it cannot replace in time."""
    figures = [rows[min(max(age, 1), len(rows)) - 1][name] for age in range(ages + 1)]
    use = {"running_cost": "running", "salvage_value": "salvage", "revenue": "misfit"}[name]
    return Curve(
        np.array([figure.value for figure in figures]),
        np.column_stack([draws.of(figure, use) for figure in figures]),
        np.array([figure.upper + figure.lower for figure in figures]),
        tuple(np.min([figure.heights for figure in figures], axis=0).tolist()),
    )
