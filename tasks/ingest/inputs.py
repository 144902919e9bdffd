"""Read one input of a study, whatever holds it."""

import datetime as dt
import hashlib
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pyarrow.compute as pc

from ..schema.inputs import INPUTS
from ..study.errors import InputError
from ..study.loading import Study
from ..study.settings import InflationSource, Source
from .cells import Cells, cell_text, clean_text
from .files import Blob, find_files, hashed, unpack
from .inflation_layouts import layout_score, read_inflation
from .matching import Matcher
from .parts import first_of, read_part
from .records import Part, Records
from .shelf import Shelf
from .text_files import text_cells, text_grid
from .typed_sources import parquet_cells, query_cells
from .workbooks import workbook_cells, workbook_grid


def read_input(study: Study, name: str, secrets: Callable[[str], str] | None = None) -> Records:
    """`secrets` looks up the password that `password_secret` names."""
    source, folder = study.settings.inputs.given()[name], study.path.parent
    latest_year = max(dt.date.today(), study.settings.study.as_of).year + 2
    parts, hashes, shelf = [], {}, Shelf()
    if source.path is None:
        rows_hash = _RowsHash()
        with closing(query_cells(name, source, folder, secrets)) as blocks:
            parts.append(_read_cells(map(rows_hash.add, blocks), name, source, latest_year, shelf))
        hashes[parts[0].name] = rows_hash.digest()
    else:
        for file, path in find_files(source.path, folder, name).items():
            with hashed(file, path) as digest:
                parts += [_read(blob, name, source, latest_year, shelf) for blob in unpack(file, path, source.member)]
                hashes[file] = digest.result()
    records = Records(INPUTS[name], source, parts, hashes)
    if source.where and not len(records):
        raise InputError(f"inputs.{name}.where selects no row of {parts[0].name}. Check its values.")
    return records


def _read(blob: Blob, name: str, source: Source, latest_year: int, shelf: Shelf) -> Part:
    if blob.format != "parquet" and isinstance(source, InflationSource):
        return _inflation(blob, source, latest_year)
    score = Matcher(INPUTS[name], source).score
    if blob.format == "workbook":
        return _read_cells(iter([workbook_cells(blob, source, score, name)]), name, source, latest_year, shelf)
    blocks = parquet_cells(blob) if blob.format == "parquet" else text_cells(blob, source, score)
    with blob.blamed_first(), closing(_one_ahead(blocks)) as ahead:
        return _read_cells(ahead, name, source, latest_year, shelf)


def _read_cells(blocks: Iterator[Cells], name: str, source: Source, latest_year: int, shelf: Shelf) -> Part:
    first, blocks = first_of(blocks)
    if isinstance(source, InflationSource):
        rows = (row for cells in blocks for row in zip(*(column.to_pylist() for column in cells.columns), strict=True))
        grid = [first.headers, *([cell_text(cell) for cell in row] for row in rows)]
        return read_inflation(first.name, grid, range(len(grid)), first.notes, None, source, latest_year)
    match = Matcher(INPUTS[name], source).match(first.name, first.headers)
    return read_part(blocks, match, INPUTS[name], source, latest_year, shelf)


def _inflation(blob: Blob, source: InflationSource, latest_year: int) -> Part:
    if blob.format == "workbook":
        grid, sheet = workbook_grid(blob, source, layout_score, "inflation")
        return read_inflation(blob.name, grid, range(1, len(grid) + 1), [f"sheet {sheet}"], None, source, latest_year)
    return read_inflation(blob.name, *text_grid(blob, source, layout_score), source, latest_year)


def _one_ahead(blocks: Generator[Cells, None, None]) -> Generator[Cells, None, None]:
    """Parse the next block on another core while this one is typed."""
    with closing(blocks), ThreadPoolExecutor(1) as parser:
        following = parser.submit(next, blocks, None)
        while (cells := following.result()) is not None:
            following = parser.submit(next, blocks, None)
            yield cells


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
