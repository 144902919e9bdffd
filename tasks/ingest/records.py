"""One input, read: its typed rows, where each came from, and what was left out on the way."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Ints
from ..schema.inputs import InputTable
from ..study import limits
from ..study.settings import Source
from .cells import clean_text
from .remarks import Remark
from .rows import Block, Key, Rows, Values
from .selection import Selection
from .shelf import Shelf

if TYPE_CHECKING:
    from .labels import Label

#: A message shows this many characters of a cell.
_SHOWN = 120


@dataclass(frozen=True)
class Part:
    """The rows of one file or query."""

    name: str
    headers: Sequence[str]
    columns: Mapping[str, Sequence[int]]
    """Ours, and the positions of theirs."""
    others: Mapping[str, int]
    """The columns that are not ours, each under a name of its own."""
    described: Mapping[str, str]
    """For each of our columns, what it was read from."""
    notes: Sequence[str]
    """How it was read."""
    left_out: Mapping[str, int]
    blocks: Sequence[Block]
    """One at least."""
    cell_bytes: int
    remarks: Sequence[Remark]
    explained: Sequence[str]
    """The headers of amounts that are not read, for a reason that a remark gives."""
    selection: Selection
    currencies: frozenset[str]
    """The signs in its columns of money."""
    terms: Mapping[str, Sequence[str]]
    """For those of ours that are worked out of several columns: how, as the study file has it."""
    is_spread: bool
    """It has one column a period, and each cell of those became a row."""
    origin: tuple[str, str] = ("", "")
    """Its file and its sheet, by which another input of the same table is known."""
    unread_sheets: Sequence[str] = ()
    """Those of its workbook that have something on them."""

    def theirs(self, ours: str) -> list[str]:
        """What `columns` would have for one of ours."""
        return list(self.terms.get(ours) or [self.headers[at] for at in self.columns.get(ours, [])])

    def __len__(self) -> int:
        return sum(block.count for block in self.blocks)


@dataclass(frozen=True)
class Records:
    """The rows lie on a shelf, and are fetched a batch at a time. A position counts them over all parts."""

    table: InputTable
    source: Source
    parts: Sequence[Part]
    hashes: Mapping[str, str]
    remarks: Sequence[Remark] = ()
    """Beside those of its parts."""
    labels: Sequence["Label"] = ()

    def __len__(self) -> int:
        return int(self._part_starts[-1])

    @cached_property
    def given(self) -> frozenset[str]:
        return frozenset(name for part in self.parts for name in part.columns)

    @cached_property
    def other_names(self) -> list[str]:
        return list(dict.fromkeys(header for part in self.parts for header in part.others))

    @cached_property
    def unread_names(self) -> list[str]:
        """The other columns, without those that are read as extras too."""
        read = {part.headers[at] for part in self.parts for positions in part.columns.values() for at in positions}
        return [header for header in self.other_names if header not in read]

    @cached_property
    def batch_rows(self) -> int:
        """How many of these rows to hold at a time."""
        row_bytes = sum(part.cell_bytes for part in self.parts) // max(len(self), 1)
        return max(min(limits.BATCH_ROWS, limits.BATCH_BYTES // max(row_bytes, 1)), 1)

    def rows(self, blocks: Sequence[Block] | None = None) -> Rows:
        """The rows of some blocks, or all of them."""
        return Rows(self.table, self.other_names, blocks or self._blocks)

    def batches(self, size: int) -> list[list[Block]]:
        """The blocks in order, in groups of `size` rows at most. A larger block stands alone."""
        groups: list[list[Block]] = [[]]
        count = 0
        for block in self._blocks:
            if count and count + block.count > size:
                groups.append([])
                count = 0
            groups[-1].append(block)
            count += block.count
        return groups

    def revised(self, new: Callable[[Rows], Mapping[Key, Values]]) -> "Records":
        """With the stored columns that `new` gives for each block."""
        shelf = Shelf()

        def block_with_new(block: Block) -> Block:
            columns = {key: shelf.put(values) for key, values in new(self.rows([block])).items()}
            return replace(block, columns={**block.columns, **columns})

        return replace(
            self, parts=[replace(part, blocks=list(map(block_with_new, part.blocks))) for part in self.parts]
        )

    def where(self, position: int) -> str:
        """A row, in a message's words."""
        at = np.array([position])
        return f"{self.parts[self.part_of(at)[0]].name}, row {self.row_numbers(at)[0]}"

    def take(self, positions: Ints, column: Callable[[Rows], Values]) -> pa.ChunkedArray:
        """Any one column, at rising positions. There is one at least."""
        pieces = [column(self.rows([block])).take(at) for _, block, at in self._holding(positions)]
        return pa.chunked_array(
            [
                chunk
                for piece in pieces
                for chunk in (piece.chunks if isinstance(piece, pa.ChunkedArray) else [pa.array(piece)])
            ]
        )

    def part_of(self, positions: Ints) -> Ints:
        return np.searchsorted(self._part_starts, positions, side="right") - 1

    def row_numbers(self, positions: Ints) -> Ints:
        """As the user's editor shows them. Here and below, `positions` must rise."""
        numbers = [block.columns["row", "number"].get()[at] for _, block, at in self._holding(positions)]
        return np.concatenate([np.zeros(0, dtype=int), *numbers])

    def text_at(self, name: str, positions: Ints) -> pa.Array:
        return _joined([self.rows([block]).text(name).take(at) for _, block, at in self._holding(positions)])

    def shown(self, name: str, positions: Ints) -> pa.Array:
        """The cells as the user wrote them."""
        pieces = []
        for part, block, at in self._holding(positions):
            cells = [block.columns["cell", str(column)].get() for column in part.columns.get(name, [])]
            texts = [clean_text(column.take(at)) for column in cells] or [pa.chunked_array([pa.repeat("", len(at))])]
            pieces.append(pc.utf8_slice_codeunits(pc.binary_join_element_wise(*texts, " + "), 0, _SHOWN))
        return _joined(pieces)

    @cached_property
    def _part_starts(self) -> Ints:
        return np.cumsum([0, *map(len, self.parts)])

    @cached_property
    def _blocks(self) -> list[Block]:
        blocks = [block for part in self.parts for block in part.blocks]
        starts = np.cumsum([0, *(block.count for block in blocks)]).tolist()
        return [replace(block, start=start) for block, start in zip(blocks, starts, strict=False)]

    def _holding(self, positions: Ints) -> Iterator[tuple[Part, Block, Ints]]:
        """The blocks that hold some of the positions, and where."""
        starts = np.array([*(block.start for block in self._blocks), len(self)])
        bounds, parts = np.searchsorted(positions, starts), self.part_of(starts)
        for at in np.flatnonzero(np.diff(bounds)):
            yield self.parts[parts[at]], self._blocks[at], positions[bounds[at] : bounds[at + 1]] - starts[at]


def _joined(pieces: Sequence[pa.ChunkedArray]) -> pa.Array:
    return pa.chunked_array([chunk for piece in pieces for chunk in piece.chunks], pa.string()).combine_chunks()
