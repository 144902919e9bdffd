"""The tables in the user's files, each with a sample of its rows."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ..ingest.cells import Cells, header_key, peek, words_of
from ..ingest.files import Blob, unpack
from ..ingest.finding import data_files
from ..ingest.matching import Matcher
from ..ingest.names import partition_values
from ..ingest.parquet_files import parquet_cells
from ..ingest.profiles import SAMPLE_ROWS, Profile, profiles_of
from ..ingest.sheets import sheets_of
from ..ingest.text_files import text_cells
from ..ingest.workbooks import Workbook
from ..schema.inputs import DECIDED, INPUTS
from ..study import limits
from ..study.errors import InputError, did_you_mean
from ..study.settings import Source

#: So many rows are kept of a table, for its ids to be held against another's.
_KEPT_ROWS = 200_000
NO_SETTINGS = Source(path="")
_MATCHERS = [Matcher(table, NO_SETTINGS) for name, table in INPUTS.items() if name not in ("inflation", *DECIDED)]


@dataclass(frozen=True, eq=False)
class Table:
    path: str
    """From the study's folder."""
    cells: Cells
    sheet: str | None = None
    """Where its workbook has several."""
    member: str | None = None

    @property
    def name(self) -> str:
        return Path(self.member or self.path).name + (f", sheet {self.sheet}" if self.sheet else "")

    @property
    def words(self) -> str:
        return words_of(self.sheet or Path(self.member or self.path).stem)

    @cached_property
    def sample(self) -> Cells:
        return peek(iter([self.cells]), SAMPLE_ROWS)[0]

    @cached_property
    def columns(self) -> list[Profile]:
        return profiles_of(self.sample)

    @cached_property
    def layout(self) -> frozenset[str]:
        return frozenset(map(header_key, self.cells.headers)) - {""}


def find_tables(paths: Sequence[Path], folder: Path) -> tuple[list[Table], list[str]]:
    """The tables, and why each file that gave none did not."""
    files: dict[Path, None] = {}
    for path in paths:
        if not path.exists():
            near = did_you_mean(path.name, (p.name for p in path.parent.iterdir())) if path.parent.is_dir() else ""
            raise InputError(f"--from: there is no file or folder {path}.{near}")
        files |= dict.fromkeys(file.resolve() for file in (data_files(path) if path.is_dir() else [path]))
    if len(files) > limits.FILES:
        raise InputError(f"--from names over {limits.FILES:,} files. Name only the exports.")
    tables, faults = list[Table](), []
    for file in files:
        name = _relative(file, folder)
        try:
            for blob in unpack(name, file, "*"):
                member = blob.name.removeprefix(f"{name}/") if blob.name != name else None
                tables += [replace(table, member=member) for table in _tables_in(blob, name)]
        except InputError as error:
            faults.append(str(error))
    return [table for table in tables if len(table.cells.rows)], faults


def _relative(file: Path, folder: Path) -> str:
    """From the study's folder; or in full, if the two share no folder."""
    is_near = file.parts[:2] == folder.resolve().parts[:2]
    return Path(os.path.relpath(file, folder.resolve()) if is_near else file).as_posix()


def _score(headers: Sequence[str]) -> int:
    return max(matcher.score(headers) for matcher in _MATCHERS)


def _tables_in(blob: Blob, path: str) -> Iterator[Table]:
    if blob.format == "workbook":
        book = Workbook(blob)
        sheets = [
            sheet for sheet in sheets_of(book, NO_SETTINGS, _score, is_history=True) if sheet.name not in book.hidden
        ]
        for sheet in sheets:
            cells = book.cells(sheet.name, _score, None).with_values(sheet.values)
            yield Table(path, cells, sheet.name if len(book.sheets) > 1 else None)
        return
    with closing(parquet_cells(blob) if blob.format == "parquet" else text_cells(blob, NO_SETTINGS, _score)) as blocks:
        yield Table(path, peek(blocks, _KEPT_ROWS)[0].with_values(partition_values(path)))
