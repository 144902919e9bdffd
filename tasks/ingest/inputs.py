"""Read one input of a study, whatever holds it."""

import datetime as dt
import hashlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa

from ..schema.inputs import INPUTS
from ..study.errors import InputError
from ..study.loading import Study
from ..study.settings import InflationSource, Source
from .cells import Cells, cell_text
from .files import Blob, find_files, read_bytes, unpack
from .inflation_layouts import layout_score, read_inflation
from .matching import Matcher
from .records import Part, Records, read_part
from .text_files import text_cells, text_grid
from .typed_sources import parquet_cells, query_cells
from .workbooks import workbook_cells, workbook_grid


def read_input(study: Study, name: str, secrets: Callable[[str], str] | None = None) -> Records:
    """`secrets` looks up the password that `password_secret` names."""
    source, folder = study.settings.inputs.given()[name], study.path.parent
    latest_year = max(dt.date.today(), study.settings.study.as_of).year + 2
    parts, hashes = [], {}
    if source.path is None:
        cells = query_cells(name, source, folder, secrets)
        parts, hashes = [_read(cells, name, source, latest_year)], {cells.name: _hash_of_rows(cells)}
    else:
        with ThreadPoolExecutor(1) as hasher:
            for file, path in find_files(source.path, folder, name).items():
                data = read_bytes(file, path)
                digest = hasher.submit(hashlib.sha256, data)
                parts += [_read(blob, name, source, latest_year) for blob in unpack(file, data, source.member)]
                hashes[file] = digest.result().hexdigest()
    records = Records(INPUTS[name], source, parts, hashes)
    if source.where and not len(records):
        raise InputError(f"inputs.{name}.where selects no row of {parts[0].cells.name}. Check its values.")
    return records


def _read(held: Blob | Cells, name: str, source: Source, latest_year: int) -> Part:
    if isinstance(held, Blob) and held.format == "parquet":
        held = parquet_cells(held)
    if isinstance(source, InflationSource):
        return _inflation(held, source, latest_year)
    matcher = Matcher(INPUTS[name], source)
    if isinstance(held, Cells):
        cells = held
    elif held.format == "workbook":
        cells = workbook_cells(held, source, matcher.score, name)
    else:
        cells = text_cells(held, source, matcher.score)
    return read_part(cells, matcher.match(cells.name, cells.headers), INPUTS[name], source, latest_year)


def _inflation(held: Blob | Cells, source: InflationSource, latest_year: int) -> Part:
    separator = None
    if isinstance(held, Cells):
        rows = zip(*(column.to_pylist() for column in held.columns), strict=True)
        grid = [held.headers, *([cell_text(cell) for cell in row] for row in rows)]
        lines, notes = list(range(len(grid))), held.notes
    elif held.format == "workbook":
        grid, sheet = workbook_grid(held, source, layout_score, "inflation")
        lines, notes = list(range(1, len(grid) + 1)), [f"sheet {sheet}"]
    else:
        grid, lines, notes, separator = text_grid(held, source, layout_score)
    return read_inflation(held.name, grid, lines, notes, separator, source, latest_year)


def _hash_of_rows(cells: Cells) -> str:
    table, sink = pa.table(cells.columns, names=cells.headers), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as stream:
        stream.write_table(table)
    return hashlib.sha256(sink.getvalue()).hexdigest()
