"""What was decided before the review."""

from dataclasses import dataclass

import pyarrow as pa

from ...solvers.arrays import Floats, Texts

ORDERED, NOT_BEFORE, RETIRE = KINDS = ("ordered", "not_before", "retire")


@dataclass(frozen=True)
class Commitments:
    ids: pa.Array
    """As the register writes them, and in their order."""
    kind: Texts
    year: Floats
    """The budget year. NaN for a blank, like the price."""
    price: Floats
    reason: pa.Array


@dataclass(frozen=True)
class LastPlan:
    ids: pa.Array
    year: Floats
    """NaN where it does not replace the asset."""


@dataclass(frozen=True)
class Decided:
    commitments: Commitments | None = None
    last_plan: LastPlan | None = None
