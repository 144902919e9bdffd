"""From the cells of one file or query, a block at a time, to its typed rows on a shelf."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools
from ..portfolio.arrow import flags
from ..schema.inputs import InputTable
from ..study.errors import some_of
from ..study.settings import Source
from .cells import Cells, cell_text, clean_text, header_key, is_blank
from .columns import ColumnReader, Scans
from .conventions import Survey
from .leaving_out import NOT_SELECTED, REASONS, TOTAL, leave_out, leave_out_furniture, selected
from .matching import Match
from .records import Part
from .rows import Block, Key, Values
from .shelf import Shelf, Stored

#: Some exports drop every row's empty last cells. Up to this share of short rows, or one, each has lost a cell.
_SHORT_SHARE = 0.02


def read_part(
    blocks: Iterator[Cells], match: Match, table: InputTable, source: Source, latest_year: int, shelf: Shelf
) -> Part:
    """`blocks` holds one block at least.

    A block is typed by the decimal marks and date orders that look right so far. They are settled when all have
    been seen, and the blocks that were guessed wrong are typed again.
    """
    shaper = _Shaper(match, source, latest_year)
    survey = Survey(table, source)
    stored, guesses, cell_bytes = [], [], 0
    for cells in shaper.records(blocks):
        reader = ColumnReader(table, shaper.columns, latest_year)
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
    others = _others(cells.headers, shaper.columns)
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
        left_out=+shaper.left_out,
        blocks=stored,
        cell_bytes=cell_bytes,
    )


class _Shaper:
    """Brings a source's blocks to one row a record. Its attributes follow the blocks that it has given."""

    def __init__(self, match: Match, source: Source, latest_year: int) -> None:
        self._match, self._source, self._latest_year = match, source, latest_year
        self.columns = dict(match.columns)
        self.described: dict[str, str] = {}
        self.left_out = Counter(dict.fromkeys(REASONS, 0))
        self.rows = self.short_rows = 0

    def records(self, blocks: Iterator[Cells]) -> Iterator[Cells]:
        first, blocks = first_of(blocks)
        headers = first.headers
        self.described = {ours: " + ".join(headers[at] for at in theirs) for ours, theirs in self.columns.items()}
        blocks = self._selected(blocks)
        if {"date", "year"} <= self.columns.keys():
            (year,), (other,) = self.columns.pop("year"), self.columns["date"]
            del self.described["year"]  # beside a date, it may well be the model year
            if header_key(headers[other]) == "month":
                blocks = self._with_months(blocks, year, other)
        if self._match.spread:
            blocks = self._one_row_a_year(blocks, self._match.spread)
        return map(self._with_constants, blocks)

    def _selected(self, blocks: Iterator[Cells]) -> Iterator[Cells]:
        for cells in blocks:
            self.rows += len(cells.rows)
            self.short_rows += len(cells.short)
            if self._source.where:
                wanted = selected(cells, self._match.columns, self._source, self._latest_year)
                cells = leave_out(cells, ~wanted, self.left_out, NOT_SELECTED)
            yield cells

    def _with_months(self, blocks: Iterator[Cells], year: int, month: int) -> Iterator[Cells]:
        waiting = Shelf().put_all(blocks)
        are_dates = any(holds_dates(block.get(), month) for block in waiting)
        for block in waiting:
            cells = block.get()
            if not are_dates:
                cells = with_month(cells, year, month)
                self.columns["date"], self.described["date"] = [len(cells.columns) - 1], cells.headers[-1]
            yield cells

    def _one_row_a_year(self, blocks: Iterator[Cells], amount: str) -> Iterator[Cells]:
        """From here on, each cell of the year columns counts as a row."""
        years = self._match.years
        waiting = Shelf().put_all(
            leave_out_furniture(cells, np.arange(len(cells.rows)), self.columns, self.left_out) for cells in blocks
        )
        theirs = waiting[0].get().headers
        headers = ["" if at in years else header for at, header in enumerate(theirs)] + ["year", amount]
        self.described[amount] = "one column a year: " + some_of((theirs[at] for at in years), 3)
        self.columns |= {"year": [len(theirs)], amount: [len(theirs) + 1]}
        for column, year in years.items():
            for block in waiting:
                wide = block.get()
                nothing = pa.chunked_array([pa.nulls(len(wide.rows))])
                columns = [nothing if at in years else cells for at, cells in enumerate(wide.columns)]
                columns += [_repeated(year, wide), wide.columns[column]]
                long = replace(wide, headers=headers, columns=columns)
                yield leave_out(long, is_blank(clean_text(columns[-1])), self.left_out, "blank")

    def _with_constants(self, cells: Cells) -> Cells:
        for ours, value in self._source.constants.items():
            self.columns[ours], self.described[ours] = [len(cells.columns)], f"the constant {value}"
            constant = _repeated(cell_text(value), cells)
            cells = replace(cells, headers=[*cells.headers, f"constants.{ours}"], columns=[*cells.columns, constant])
        return cells


def first_of(blocks: Iterator[Cells]) -> tuple[Cells, Iterator[Cells]]:
    """The first block, and all of them."""
    first = next(blocks)
    return first, chain([first], blocks)


def holds_dates(cells: Cells, at: int) -> bool:
    """Whether a column named for the month holds more than that."""
    return bool(
        pc.any(pc.match_substring_regex(clean_text(cells.columns[at]), r"[0-9]{4}|[^-/. ][-/. ]+[0-9]")).as_py()
    )


def with_month(cells: Cells, year: int, month: int) -> Cells:
    """Join a year column and a month column as a new last one."""
    years, months = (clean_text(cells.columns[at]) for at in (year, month))
    # The BLS calls the year's mean its month 13.
    joined = pc.if_else(pc.equal(months, "M13"), years, pc.binary_join_element_wise(years, months, "-"))
    return replace(
        cells, headers=[*cells.headers, "year and month"], columns=[*cells.columns, pc.utf8_trim(joined, "-")]
    )


def _repeated(text: str, cells: Cells) -> pa.ChunkedArray:
    return pa.chunked_array([pa.repeat(text, len(cells.rows))])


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
