"""Read one input of a study, whatever holds it."""

import datetime as dt
import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow.compute as pc

from ..portfolio.ahead import one_ahead
from ..schema.inputs import INPUTS
from ..study.errors import InputError, NoFileError
from ..study.lines import Choice
from ..study.loading import Study
from ..study.settings import InflationSource
from .cells import Cells, cell_text, clean_text, peek
from .choosing import CostsChosen
from .conversions import converted
from .database import query_cells
from .files import Blob, hashed, unpack
from .finding import find_files
from .inflation_layouts import layout_score, read_inflation
from .labels import labels_of
from .matching import Matcher
from .names import matched, pattern_for, patterns_for
from .parquet_files import parquet_cells
from .parts import read_part
from .periods import period_of
from .records import Part, Records
from .remarks import Remark
from .selection import unmet
from .sheets import Sheet, read_sheets, scorer, sheets_of
from .shelf import Shelf
from .text_files import text_cells, text_grid
from .understanding import understand
from .workbooks import Workbook


def read_if_there(study: Study, name: str, secrets: Callable[[str], str]) -> Records | None:
    """Only the last plan may be absent, as on a schedule's first run. The gate says so."""
    try:
        return read_input(study, name, secrets)
    except NoFileError:
        if name == "last_plan":
            return None
        raise


def read_input(study: Study, name: str, secrets: Callable[[str], str] | None = None) -> Records:
    """`secrets` looks up the password that `password_secret` names."""
    source, folder = study.settings.inputs.given()[name], study.path.parent
    latest_year = max(dt.date.today(), study.settings.study.as_of).year + 2
    reader, parts, hashes = _Reader(Matcher(INPUTS[name], source), latest_year), [], {}
    if source.path is None:
        rows_hash = _RowsHash()
        with closing(query_cells(name, source, folder, secrets)) as blocks:
            parts.append(reader.cells(map(rows_hash.add, blocks), {}, ()))
        hashes[parts[0].name] = rows_hash.digest()
    else:
        with TemporaryDirectory(prefix="econlife-") as scratch:
            files = find_files(source.path, folder, name, Path(scratch))
            from_names = _from_names([file.name for file in files])
            for file in files:
                with hashed(file.name, file.path) as digest:
                    for blob in unpack(file.name, file.path, source.member):
                        in_member = matched(source.member or "", blob.name.removeprefix(f"{file.name}/")) or {}
                        parts += reader.file(blob, {**file.values, **in_member}, from_names)
                    hashes[file.name] = digest.result()
    slips = unmet([part.selection for part in parts], name)
    records = Records(
        INPUTS[name], source, parts, hashes, [Remark(f"In {parts[0].name}, {slip}", "where_unmet") for slip in slips]
    )
    if source.where and not len(records):
        raise InputError(
            f"inputs.{name}.where selects no row of {parts[0].name}: {' '.join(slips) or 'no row has all its values.'}"
        )
    labels = labels_of(records)
    return replace(converted(records, labels), labels=labels)


def _from_names(names: Sequence[str]) -> list[Choice]:
    """How a column could come from the names of the files."""
    if len(names) < 2:
        return []
    pattern = pattern_for(names, "year")
    are_years = all(period_of((matched(pattern, name) or {}).get("year", "")) for name in names)
    key = "year" if are_years else "asset_id"
    return [Choice(key, "path", pattern) for pattern in patterns_for(names, key)]


@dataclass(frozen=True)
class _Reader:
    """Here `values` are columns that a name supplies, and `from_names` is as `understand` takes it."""

    matcher: Matcher
    latest_year: int
    shelf: Shelf = field(default_factory=Shelf)
    costs_chosen: CostsChosen = field(default_factory=dict)

    def file(self, blob: Blob, values: Mapping[str, str], from_names: Sequence[Choice]) -> list[Part]:
        source, score = self.matcher.source, scorer(self.matcher.score, values)
        if blob.format != "parquet" and isinstance(source, InflationSource):
            return [self._inflation(blob, source)]
        if blob.format == "workbook":
            return self._workbook(Workbook(blob), values, from_names)
        blocks = parquet_cells(blob) if blob.format == "parquet" else text_cells(blob, source, score)
        with blob.blamed_first(), closing(one_ahead(blocks)) as ahead:
            return [replace(self.cells(ahead, values, from_names), origin=(blob.name, ""))]

    def cells(self, blocks: Iterator[Cells], values: Mapping[str, str], from_names: Sequence[Choice]) -> Part:
        table, source = self.matcher.table, self.matcher.source
        blocks = (cells.with_values(values) for cells in blocks)
        if isinstance(source, InflationSource):
            first, blocks = peek(blocks, 0)
            rows = (row for cells in blocks for row in zip(*(each.to_pylist() for each in cells.columns), strict=True))
            grid = [first.headers, *([cell_text(cell) for cell in row] for row in rows)]
            return read_inflation(first.name, grid, range(len(grid)), first.notes, None, source, self.latest_year)
        return read_part(
            understand(blocks, self.matcher, from_names, self.costs_chosen), table, source, self.latest_year, self.shelf
        )

    def _workbook(self, book: Workbook, values: Mapping[str, str], from_names: Sequence[Choice]) -> list[Part]:
        def read(sheet: Sheet, is_one_of_several: bool, from_sheets: Sequence[Choice]) -> Part:
            own = {**values, **sheet.values}
            cells = book.cells(sheet.name, scorer(self.matcher.score, own), self.matcher.source.header_row)
            if is_one_of_several:
                cells = replace(cells, name=f"{book.name}, sheet {sheet.name}")
                # A register's sheet may be all that tells a sold asset from one in service.
                own |= (
                    {"sheet": sheet.name} if self.matcher.table.name == "assets" and self.matcher.source.sheet else {}
                )
            return replace(self.cells(iter([cells]), own, from_sheets or from_names), origin=(book.name, sheet.name))

        return read_sheets(book, self.matcher, scorer(self.matcher.score, values), read)

    def _inflation(self, blob: Blob, source: InflationSource) -> Part:
        if blob.format != "workbook":
            return read_inflation(blob.name, *text_grid(blob, source, layout_score), source, self.latest_year)
        book = Workbook(blob)
        # Sheets of inflation are versions of one series, the publisher's first.
        sheet = max(
            sheets_of(book, source, layout_score),
            key=lambda each: (
                each.name not in book.hidden,
                each.header.score,
                each.name.strip().lower() == "inflation",
            ),
        ).name
        grid = book.grid(sheet)
        part = read_inflation(
            blob.name, grid, range(1, len(grid) + 1), [f"sheet {sheet}"], None, source, self.latest_year
        )
        return replace(part, origin=(blob.name, sheet))


class _RowsHash:
    """A query has no bytes of its own, so its cells are hashed: each column's apart, since blocks cut across them."""

    def __init__(self) -> None:
        self._columns: list[hashlib._Hash] = []

    def add(self, cells: Cells) -> Cells:
        self._columns = self._columns or [hashlib.sha256(f"{header}\0".encode()) for header in cells.headers]
        for sha, column in zip(self._columns, cells.columns, strict=True):
            sha.update("".join(pc.binary_join_element_wise(clean_text(column), "", "\0").to_pylist()).encode())
        return cells

    def digest(self) -> str:
        return hashlib.sha256(b"".join(sha.digest() for sha in self._columns)).hexdigest()
