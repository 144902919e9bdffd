"""Delimited text, in any usual encoding and with any usual separator."""

import csv
import io
import itertools
import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ..study.decoding import to_utf8
from ..study.errors import InputError
from ..study.settings import Source
from .cells import HEAD_ROWS, Cells, Grid, HeaderScore, check_width, clean_headers, find_header, from_grid
from .files import Blob

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_HEAD_BYTES = 2**18


@dataclass(frozen=True)
class _Text:
    name: str
    data: bytes
    """UTF-8."""
    separator: str
    head: Grid
    head_lines: list[int]
    notes: list[str]


def text_grid(blob: Blob, source: Source, score: HeaderScore) -> tuple[Grid, list[int], list[str], str]:
    """Every row of a small file with its line number, how it was read, and its separator."""
    text = _open(blob, source, score)
    return *_all_records(text), text.notes, text.separator


def text_cells(blob: Blob, source: Source, score: HeaderScore) -> Cells:
    text = _open(blob, source, score)
    at = find_header(text.head, score, source.header_row and _position(text, source.header_row) + 1)[0]
    header, line = text.head[at], text.head_lines[at]
    check_width(blob.name, len(header))
    notes = [*text.notes, f"header on row {line}"]
    first = text.head_lines[at + 1] if at + 1 < len(text.head) else None
    table = _read_fast(text, first, len(header)) if first else None
    if table is not None and first:
        rows = np.arange(first, first + table.num_rows, dtype=np.int32)
        return Cells(blob.name, clean_headers(header), table.columns, rows, notes, text.separator)
    records, lines = _all_records(text)
    body, lines = records[at + 1 :], lines[at + 1 :]
    cells = from_grid(blob.name, header, body, lines, notes)
    # Some exports drop every row's empty last cells. One short row among full ones has lost a cell.
    widths, named = (np.array([len(row) for row in body]), len(np.trim_zeros([len(h) for h in cells.headers], "b")))
    short = (widths > 1) & (widths < named)
    if len(body) and short.sum() <= max(1, 0.02 * len(body)):
        cells = replace(cells, ragged=np.union1d(cells.ragged, cells.rows[short]))
    return replace(cells, separator=text.separator)


def _position(text: _Text, line: int) -> int:
    if line not in text.head_lines:
        raise InputError(f"{text.name}: no header starts on row {line}. Mend `header_row`.")
    return text.head_lines.index(line)


def _open(blob: Blob, source: Source, score: HeaderScore) -> _Text:
    remedy = 'Save it as UTF-8, or name its code page with `encoding`, such as encoding = "cp1250".'
    data, encoding = to_utf8(blob.data, blob.name, source.encoding, remedy)
    if b"\r\r\n" in data[:_HEAD_BYTES]:
        data = data.replace(b"\r\r\n", b"\r\n")
    if data.endswith((b"\x1a", b"\x00")):
        data = data.rstrip(b"\x1a\x00")
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if "\x00" in head:
        raise InputError(f"{blob.name} is not a text file. Save it as CSV, Parquet or xlsx.")
    if not head.strip():
        raise InputError(f"{blob.name} is empty. Export it again.")
    declared = re.match(r'(?i)"?sep=(.)"?\s*$', head.split("\n", 1)[0])
    given = source.separator or (declared and declared[1])
    readings = []
    for separator in [given] if given else _SEPARATORS:
        rows, lines = _records(blob.name, head, separator, max(HEAD_ROWS, source.header_row or 0) + 1)
        at, fit = find_header(rows, score, None)
        even = sum(len(row) == len(rows[at]) for row in rows[at:]) if len(rows[at]) > 1 else 0
        readings.append(((fit, even, len(rows[at])), separator, rows, lines))
    _, separator, rows, lines = max(readings, key=lambda reading: reading[0])
    notes = [encoding, f"separated by {_SEPARATORS.get(separator, repr(separator))}"]
    return _Text(blob.name, data, separator, rows, lines, notes)


def _read_fast(text: _Text, first_line: int, width: int) -> pa.Table | None:
    """Arrow's reader, where every line is one whole row. Its rows then have known numbers."""
    names = [str(position) for position in range(width)]
    if f'{text.separator} "'.encode() in text.data[:_HEAD_BYTES]:  # Arrow takes such a quote for text
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text.data),
            arrow_csv.ReadOptions(column_names=names, skip_rows=first_line - 1, block_size=2**22),
            arrow_csv.ParseOptions(delimiter=text.separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if b'"' not in text.data:  # only a quote can join two lines into one row
        return table
    lines = text.data.count(b"\n") + (not text.data.endswith(b"\n"))
    last_line = text.data[-_HEAD_BYTES:].rstrip().rpartition(b"\n")[2]
    return table if table.num_rows == lines - first_line + 1 and last_line.count(b'"') % 2 == 0 else None


def _all_records(text: _Text) -> tuple[Grid, list[int]]:
    content = text.data.decode()
    records, starts = _records(text.name, content, text.separator)
    lines = re.split(r"\r\n|\r|\n", content)
    for record, start, end in zip(records, starts, [*starts[1:], len(lines) + 1], strict=True):
        if end - start > 1:
            _check_quotes(text, record, lines[start - 1 : end - 1], start)
    return records, starts


def _records(name: str, content: str, separator: str, most: int | None = None) -> tuple[Grid, list[int]]:
    reader = csv.reader(io.StringIO(content, newline=""), delimiter=separator, skipinitialspace=separator != " ")
    records: Grid = []
    starts = [1]
    try:
        for record in itertools.islice(reader, most):
            records.append(record)
            starts.append(reader.line_num + 1)
    except csv.Error:
        if most is None or not records:
            raise _open_quote(name, starts[-1]) from None
    return records, starts[:-1]


def _check_quotes(text: _Text, record: list[str], lines: list[str], start: int) -> None:
    """A cell may hold line breaks, but a stray quote must not swallow the rows below it."""
    try:
        next(
            csv.reader(io.StringIO("\n".join(lines)), delimiter=text.separator, skipinitialspace=True, strict=True),
            None,
        )
    except csv.Error:
        raise _open_quote(text.name, start) from None
    swallowed = [cell for cell in record if cell.count("\n") > 0 and cell.count(text.separator) >= len(record) - 1 > 1]
    if swallowed and all(line.count(text.separator) >= len(record) - 1 for line in lines if line):
        raise _open_quote(text.name, start)


def _open_quote(name: str, line: int) -> InputError:
    return InputError(f'{name}, row {line}: a quote (") opens a cell and does not close it. Close it or take it out.')
