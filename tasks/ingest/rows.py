"""Some rows of one input, typed. A column is fetched from its shelf when it is first asked for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.arrow import flags
from ..portfolio.timeline import Days
from ..schema.inputs import InputTable
from .cells import clean_text
from .shelf import Stored

#: What a stored column holds, and of what:
#:
#: - `value`, of one of our columns: text with "" for a blank, or numpy with NaN or NaT;
#: - `precision`, of a date; `unreadable`, whether a cell is neither blank nor a value;
#: - `figure`, the text of a fuzzy number; `why`, what is wrong with one;
#: - `cell`, as the source holds it, by position; `other`, the same by header for a column that is not ours;
#: - `row`, of the whole row: its `number`, `position` or `asset`, or whether it is `ragged` or `short`.
Key: TypeAlias = tuple[Literal["value", "precision", "unreadable", "figure", "why", "cell", "other", "row"], str]
Values: TypeAlias = "pa.ChunkedArray | NDArray[np.generic]"

_NO_DAY = np.datetime64("NaT", "s")


@dataclass(frozen=True)
class Block:
    """Rows that are stored together. A column that is absent is blank."""

    count: int
    columns: Mapping[Key, Stored[Values]]
    start: int = 0
    """The position of its first row in the input, if its rows follow one another there."""


@dataclass(frozen=True)
class Rows:
    """Every declared column is here, blank if it was not given. The arrays cannot be written to."""

    table: InputTable
    other_names: Sequence[str]
    blocks: Sequence[Block]
    _fetched: dict[Key, Values] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return sum(block.count for block in self.blocks)

    def __getitem__(self, name: str) -> Values:
        """A column of any kind."""
        kind = self.table.column(name).kind
        return self.text(name) if kind in ("id", "text") else self.days(name) if kind == "date" else self.numbers(name)

    def text(self, name: str) -> pa.ChunkedArray:
        return self._text(("value", name), "")

    def numbers(self, name: str) -> Floats:
        return cast(Floats, self._array(("value", name), np.float64("nan")))

    def usable(self, name: str) -> Floats:
        """Of an extra column, with NaN outside its limits."""
        column, values = self.table.column(name), self.numbers(name)
        return np.where((values >= (column.minimum or 0)) & (values <= (column.maximum or np.inf)), values, np.nan)

    def days(self, name: str) -> Days:
        return cast(Days, self._array(("value", name), _NO_DAY))

    def when(self) -> Days:
        """A record's date, or else its year."""
        days = self.days("date")
        return np.where(np.isnat(days), self.days("year"), days) if "year" in self.table.names else days

    def precision(self, name: str) -> Ints:
        return cast(Ints, self._array(("precision", name), np.int8(0)))

    def figures(self, name: str) -> pa.ChunkedArray:
        """Each fuzzy number as it was written, and "" for any other cell."""
        return self._text(("figure", name), "")

    def blank(self, name: str) -> Bools:
        values = self[name]
        return flags(pc.equal(values, "")) if isinstance(values, pa.ChunkedArray) else np.asarray(np.isnan(values))

    def unreadable(self, name: str) -> Bools:
        return cast(Bools, self._array(("unreadable", name), np.False_))

    def why_unreadable(self, name: str) -> pa.ChunkedArray:
        """What is wrong with each cell that looks like a fuzzy number and is none."""
        return self._text(("why", name), "")

    def ragged(self) -> Bools:
        """The rows whose cells do not line up with the header."""
        too_long, too_short = (self._array(("row", name), np.False_) for name in ("ragged", "short"))
        return np.asarray(np.logical_or(too_long, too_short))

    def positions(self) -> Ints:
        """Of each row in the whole input, rising."""
        key: Key = ("row", "position")
        pieces = [
            block.columns[key].get() if key in block.columns else np.arange(block.start, block.start + block.count)
            for block in self.blocks
        ]
        return cast(Ints, np.concatenate(pieces))

    def assets(self) -> Ints:
        """Each row's position in the register, or a negative number. Only a history arranged by asset has them."""
        return cast(Ints, np.concatenate([block.columns["row", "asset"].get() for block in self.blocks]))

    def other(self, header: str) -> pa.ChunkedArray:
        """A column that is not ours, as text. It is null or "" in the rows of a file that lacks it."""
        return self._text(("other", header), None)

    def other_columns(self, at: Ints) -> pa.Table:
        """All of those, for some rows."""
        columns = {"": pa.nulls(len(at))} | {header: self.other(header).take(at) for header in self.other_names}
        return pa.table(columns).drop_columns([""])

    def to_move(self, given: Collection[str]) -> dict[Key, Values]:
        """What a block needs to hold these rows elsewhere. Their cells as written stay where they were read."""
        columns: dict[Key, Values] = {("row", "position"): self.positions()}
        for column in self.table.columns:
            if column.name in given:
                columns["value", column.name] = self[column.name]
                if column.kind == "date":
                    columns["precision", column.name] = self.precision(column.name)
        return columns | {("other", header): self.other(header) for header in self.other_names}

    def _text(self, key: Key, blank: str | None) -> pa.ChunkedArray:
        if key not in self._fetched:
            chunks = []
            for block in self.blocks:
                if key not in block.columns:
                    chunks.append(pa.repeat(pa.scalar(blank, pa.string()), block.count))
                    continue
                column: pa.ChunkedArray = block.columns[key].get()
                chunks += (clean_text(column) if key[0] == "other" else column).chunks
            self._fetched[key] = pa.chunked_array(chunks, pa.string())
        return self._fetched[key]

    def _array(self, key: Key, blank: np.generic) -> NDArray[np.generic]:
        if key not in self._fetched:
            pieces = [
                block.columns[key].get() if key in block.columns else np.broadcast_to(blank, block.count)
                for block in self.blocks
            ]
            joined = pieces[0].view() if len(pieces) == 1 else np.concatenate(pieces)
            joined.flags.writeable = False
            self._fetched[key] = joined
        return self._fetched[key]
