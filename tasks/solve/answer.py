"""What a model's adapter returns."""

from dataclasses import dataclass

from ...solvers.arrays import Bools, Floats, Ints
from ..schema.rows import Rows, Text


@dataclass(frozen=True)
class Detail:
    """Rows of a table about some assets. Their `asset_id` and `model` are filled in later."""

    rows: Rows
    asset: Ints | None = None
    """Whose each row is. Nothing for one row an asset."""
    model: str | None = None


@dataclass(frozen=True)
class Answer:
    """By asset."""

    life_years: Floats | Ints
    replace_in_years: Floats | Ints
    annual_cost: Floats
    reason: Text = ""
    details: tuple[Detail, ...] = ()
    applies: Bools | bool = True
    """Where it does not, `reason` says why."""
    may_lack_cost: bool = False
    """An infinite `annual_cost` is an answer."""
    comparable_annual_cost: Floats | None = None
    """With every cost counted, if `annual_cost` leaves some out."""
