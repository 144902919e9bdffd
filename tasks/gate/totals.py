"""What a rule about a whole history is given."""

from dataclasses import dataclass

from ..portfolio.histories import History
from ..portfolio.register import Register
from .dating import Entries
from .ledger import Ledger


@dataclass(frozen=True)
class Totals:
    entries: Entries
    """The rows, for a rule that needs another pass over them."""
    history: History
    """Their totals by asset and year, as the fit will get them."""
    are_totals: bool
    """Whether the rows were yearly totals already."""

    @property
    def ledger(self) -> Ledger:
        return self.entries.ledger

    @property
    def register(self) -> Register:
        return self.entries.register
