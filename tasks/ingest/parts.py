"""From the cells of one file or query, a block at a time, to its typed rows on a shelf."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools
from ..portfolio.arrow import flags
from ..schema.inputs import InputTable
from ..study.settings import Source
from .cells import Cells
from .columns import ColumnReader, Scans
from .conventions import Survey
from .formulas import written
from .leaving_out import TOTAL, leave_out_furniture
from .records import Part
from .rows import Block, Key, Values
from .shaping import Shaper
from .shelf import Shelf, Stored
from .understanding import Understood

#: Some exports drop every row's empty last cells. Up to this share of short rows, or one, each has lost a cell.
_SHORT_SHARE = 0.02


def read_part(understood: Understood, table: InputTable, source: Source, latest_year: int, shelf: Shelf) -> Part:
    """There is one block at least.

    A block is typed by the decimal marks and date orders that look right so far. They are settled when all have
    been seen, and the blocks that were guessed wrong are typed again.
    """
    match = understood.match
    shaper = Shaper(match, table, source, latest_year, understood.left_out)
    survey = Survey(table, source)
    stored, guesses, cell_bytes = [], [], 0
    for cells in shaper.records(understood.blocks):
        reader = ColumnReader(table, shaper.columns, latest_year, shaper.formulas)
        scans = reader.scan(cells)
        # Totals and footers are sought among the rows that cannot be data, which spares a pass over all the text.
        kept = leave_out_furniture(cells, np.flatnonzero(_suspects(table, scans)), shaper.columns, shaper.left_out)
        if kept is not cells:
            cells, scans = kept, reader.scan(kept)
        survey.add(scans)
        guesses.append(survey.guess())
        stored.append(_store(cells, reader.typed(cells, scans, guesses[-1]), shaper.columns, shelf))
        cell_bytes += sum(column.nbytes for column in cells.columns)

    def seen_again(block: Block) -> tuple[Cells, Scans]:
        columns = [block.columns["cell", str(at)].get() for at in range(len(cells.headers))]
        again = replace(cells, columns=columns, rows=np.asarray(block.columns["row", "number"].get()))
        return again, reader.scan(again)

    conventions, notes = survey.settle(cells, lambda: map(seen_again, stored))
    own = {
        name: at
        for name, at in shaper.columns.items()
        if not table.column(name).is_extra or at[0] >= len(cells.headers) - cells.added
    }
    others = _others(cells.headers, own)
    for at, (block, guess) in enumerate(zip(stored, guesses, strict=True)):
        columns = dict(block.columns)
        if guess != conventions:
            columns = {key: column for key, column in columns.items() if key[0] in ("cell", "row")}
            columns |= {key: shelf.put(values) for key, values in reader.typed(*seen_again(block), conventions).items()}
        if shaper.short_rows > max(1, _SHORT_SHARE * shaper.rows):
            columns.pop(("row", "short"), None)
        columns |= {("other", header): columns["cell", str(column)] for header, column in others.items()}
        stored[at] = Block(block.count, columns)
    return Part(
        name=cells.name,
        headers=cells.headers,
        columns=shaper.columns,
        others=others,
        described=shaper.described,
        notes=cells.notes + notes,
        left_out=dict(sorted((+shaper.left_out).items())),
        blocks=stored,
        cell_bytes=cell_bytes,
        remarks=match.remarks,
        explained=match.explained,
        selection=shaper.selection,
        currencies=survey.currencies(),
        terms={ours: written(terms, cells.headers) for ours, terms in match.formulas.items()} | shaper.patterns,
        is_spread=match.spread is not None,
    )


def _suspects(table: InputTable, scans: Scans) -> Bools:
    """The rows that cannot be records, whichever way their numbers and dates are written."""
    suspect = scans.hopeless.copy()
    if len(table.required) == 1 and "asset_class" in scans.texts:  # in `classes`, a total lacks nothing
        suspect |= flags(pc.match_substring_regex(scans.texts["asset_class"], TOTAL))
    for group in table.required:
        suspect |= np.logical_and.reduce([scans.blank[name] for name in group if name in scans.blank])
    return suspect


def _store(cells: Cells, typed: Mapping[Key, Values], ours: Mapping[str, Sequence[int]], shelf: Shelf) -> Block:
    columns: dict[Key, Stored[Values]] = {("row", "number"): shelf.put(cells.rows)}
    columns |= {("cell", str(at)): shelf.put(column) for at, column in enumerate(cells.columns)}
    for name, numbers in (("ragged", cells.ragged), ("short", cells.short)):
        if len(numbers):
            columns["row", name] = shelf.put(np.isin(cells.rows, numbers))
    for key, values in typed.items():
        at = ours[key[1]][0]
        is_as_written = isinstance(values, pa.ChunkedArray) and values.equals(cells.columns[at])
        columns[key] = columns["cell", str(at)] if is_as_written else shelf.put(values)
    return Block(len(cells.rows), columns)


def _others(headers: Sequence[str], columns: Mapping[str, Sequence[int]]) -> dict[str, int]:
    ours, others, taken = {at for theirs in columns.values() for at in theirs}, {}, set()
    for at, header in enumerate(headers):
        if header and at not in ours:
            while header.casefold() in taken:
                header += "_"
            others[header] = at
            taken.add(header.casefold())
    return others
