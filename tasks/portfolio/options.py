"""What else could follow an asset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..study.fuzzy_text import Figure

KINDS = ("buy", "lease", "rebuild")


@dataclass(frozen=True)
class Option:
    name: str
    kind: str
    figures: Mapping[str, float]
    """Its numbers, by column, with NaN for a blank. `available_from` is a time in years."""
    is_rent_at_start: bool
    curves: Sequence[Mapping[str, Figure]]
    """Its rows of `curves`, if any."""
