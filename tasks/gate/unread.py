"""A sample of the columns that an input leaves unread."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...solvers.arrays import Floats, Ints
from ..ingest.cells import as_text, header_key
from ..ingest.profiles import SAMPLE_ROWS, Profile
from ..ingest.rows import Rows
from .ledger import Ledger


@dataclass(frozen=True)
class Unread:
    """Rows spread evenly over the input, which has one at least."""

    ledger: Ledger

    @cached_property
    def positions(self) -> Ints:
        count = len(self.ledger.records)
        return np.unique(np.linspace(0, count - 1, min(count, SAMPLE_ROWS)).astype(int))

    @cached_property
    def columns(self) -> list[Profile]:
        """But for those that the study ignores, and those that another input reads."""
        records = self.ledger.records
        explained = (header for part in records.parts for header in part.explained)
        settled = {*map(header_key, (*records.source.ignore, *self.ledger.read_elsewhere, *explained))}
        headers = [header for header in records.unread_names if header_key(header) not in settled]
        return [
            Profile(header, at, as_text(records.take(self.positions, partial(Rows.other, header=header))))
            for at, header in enumerate(headers)
        ]

    def numbers(self, ours: str) -> Floats:
        return np.asarray(self.ledger.records.take(self.positions, lambda rows: rows.numbers(ours)).to_numpy())

    def text(self, ours: str) -> Profile:
        return Profile(ours, -1, self.ledger.records.take(self.positions, lambda rows: rows.text(ours)))


def whole_column(rows: Rows, sampled: Profile) -> Profile:
    return Profile(sampled.header, sampled.at, as_text(rows.other(sampled.header)))
