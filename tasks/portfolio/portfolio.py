"""All that passed the gate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...solvers.tax import Scheme
from ..study.fuzzy_text import Figure
from .decided import Decided
from .histories import History, Lifetimes, Rebuilds, Sales
from .options import Option
from .register import Register


@dataclass(frozen=True)
class Portfolio:
    register: Register
    costs: History | None = None
    usage: History | None = None
    sales: Sales | None = None
    lifetimes: Lifetimes | None = None
    inflation: Mapping[int, float] = field(default_factory=dict)
    classes: Mapping[int, dict[str, Figure]] = field(default_factory=dict)
    curves: Mapping[int, list[dict[str, Figure]]] = field(default_factory=dict)
    rebuilds: Rebuilds | None = None
    """Their cost is not in `costs`."""
    downtime: History | None = None
    fuel: History | None = None
    options: Mapping[int, Sequence[Option]] = field(default_factory=dict)
    depreciation: Mapping[int, Scheme] = field(default_factory=dict)
    decided: Decided = field(default_factory=Decided)
