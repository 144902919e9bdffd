"""Delimited text, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ..study import limits
from ..study.decoding import Decoding, first_bytes
from ..study.errors import InputError
from ..study.settings import Source
from .cells import Cells, Grid, check_width, clean_headers, from_grid
from .files import Blob
from .headers import HEAD_ROWS, HeaderScore, find_header

if TYPE_CHECKING:
    from _csv import Reader

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
#: How text begins that is not delimited. Many systems give their HTML the suffix .xls.
_NO_TABLES = {
    r"(<\?xml[^>]*>\s*)?<(!doctype html|!--|"
    r"(html|head|meta|body|div|style|table|tr|h[1-6]|span|font|center)\b)|mime-version:": "HTML",
    r"<\?xml": "XML",
    r'(\[\s*)?\{\s*"': "JSON",
}
_HEAD_BYTES = 2**18
_LINE_END = r"\r\n|\r|\n"


@dataclass(frozen=True)
class _Text:
    name: str
    decoding: Decoding
    pieces: Iterator[tuple[bytes, bool]]
    """Whole lines in UTF-8, and whether they are the last."""
    separator: str
    head_text: str
    head: Grid
    head_lines: list[int]
    """The line on which each of those rows starts, and then the line after them."""

    def notes(self) -> list[str]:
        return [self.decoding.encoding, f"separated by {_SEPARATORS.get(self.separator, repr(self.separator))}"]


def text_grid(blob: Blob, source: Source, score: HeaderScore) -> tuple[Grid, list[int], list[str], str]:
    """Every row of a small file with its line number, how it was read, and its separator."""
    text = _open(blob.name, lambda: [blob.data], source, score)
    records, lines, _ = _whole_records(text, b"".join(piece for piece, _ in text.pieces), 1, is_last=True)
    return records, lines[:-1], text.notes(), text.separator


def text_cells(blob: Blob, source: Source, score: HeaderScore) -> Generator[Cells, None, None]:
    """The rows below the header, in one block or more. The last block's notes hold for all."""
    text = _open(blob.name, blob.chunks, source, score)
    found = find_header(text.head, score, source.header_row and _position(text, source.header_row))
    header, at, line, unfinished = found.names, found.last, 1, b""
    check_width(blob.name, len(header))
    for record, start, end in zip(text.head[: at + 1], text.head_lines, text.head_lines[1:], strict=False):
        if end - start > 1:
            _check_quotes(text, record, re.split(_LINE_END, text.head_text)[start - 1 : end - 1], start)
    for piece, is_last in text.pieces:
        data = unfinished + piece
        if line < text.head_lines[at + 1]:
            *above, data = re.split(_LINE_END.encode(), data, maxsplit=text.head_lines[at + 1] - line)
            line += len(above)
            data = data if line == text.head_lines[at + 1] else b""
        if (table := _read_fast(data, text.separator, len(header))) is not None:
            cells = Cells(blob.name, clean_headers(header), table.columns, np.arange(line, line + len(table)))
            line, unfinished = line + len(table), b""
        else:
            records, lines, unfinished = _whole_records(text, data, line, is_last)
            cells, line = _padded(blob.name, header, records, lines[:-1]), lines[-1]
            del records, lines  # or they would be held while the next block is parsed
        yield replace(cells, notes=[*text.notes(), found.described(text.head_lines)], separator=text.separator)


def _padded(name: str, header: list[str], records: Grid, lines: list[int]) -> Cells:
    cells = from_grid(name, header, records, lines, [])
    widths, named = np.array([len(row) for row in records]), len(np.trim_zeros([len(h) for h in cells.headers], "b"))
    return replace(cells, short=cells.rows[(widths > 1) & (widths < named)])


def _position(text: _Text, line: int) -> int:
    if line not in text.head_lines[:-1]:
        raise InputError(f"{text.name}: no header starts on row {line}. Mend `header_row`.")
    return text.head_lines.index(line)


def _open(name: str, chunks: Callable[[], Iterable[bytes]], source: Source, score: HeaderScore) -> _Text:
    remedy = 'Save it as UTF-8, or name its code page with `encoding`, such as encoding = "cp1250".'
    decoding = Decoding(chunks, name, source.encoding, remedy)
    rest = iter(decoding)
    start = first_bytes(rest, _HEAD_BYTES)
    is_doubled = b"\r\r\n" in start[:_HEAD_BYTES]
    head = _tidied(start[:_HEAD_BYTES], is_doubled, is_last=True).decode(errors="ignore")
    if "\x00" in head:
        raise InputError(f"{name} is not a text file. Save it as CSV, Parquet or xlsx.")
    if not head.strip():
        raise InputError(f"{name} is empty. Export it again.")
    for pattern, kind in _NO_TABLES.items():
        if re.match(pattern, head.lstrip(), re.IGNORECASE):
            raise InputError(
                f"{name} is {kind}, whatever its name says. Open it in a spreadsheet, and save it as CSV or xlsx."
            )
    declared = re.match(r'(?i)"?sep=(.)"?\s*$', head.split("\n", 1)[0])
    given = source.separator or (declared and declared[1])
    readings = []
    for separator in [given] if given else [mark for mark in _SEPARATORS if mark == "," or mark in head]:
        rows, lines = _records(name, head, separator, 1, max(HEAD_ROWS, source.header_row or 0) + 2)
        found = find_header(rows, score)
        at, fit = found.last, found.score
        even = sum(len(row) == len(rows[at]) for row in rows[at:]) if len(rows[at]) > 1 else 0
        readings.append(((fit, even, len(rows[at])), separator, rows, lines))
    _, separator, rows, lines = max(readings, key=lambda reading: reading[0])
    # The start is cut to the size of a block too: in UTF-8 a text may be longer than it was.
    first = (start[at : at + limits.BLOCK_BYTES] for at in range(0, len(start), limits.BLOCK_BYTES))
    return _Text(
        name, decoding, _whole_lines(name, itertools.chain(first, rest), is_doubled), separator, head, rows, lines
    )


def _whole_lines(name: str, chunks: Iterator[bytes], is_doubled: bool) -> Iterator[tuple[bytes, bool]]:
    unfinished, chunk = b"", next(chunks)
    for following in chunks:
        # A carriage return at the very end may have its line feed in the next chunk.
        end = chunk.rfind(b"\n") + 1 or chunk.rstrip(b"\r").rfind(b"\r") + 1
        if end:
            yield _tidied(unfinished + memoryview(chunk)[:end], is_doubled, is_last=False), False
            unfinished = b""
        unfinished, chunk = unfinished + chunk[end:], following
        if len(unfinished) > limits.ROW_BYTES:
            raise InputError(f"{name} has a line of over {limits.ROW_BYTES // 2**20} MiB. Export it again as CSV.")
    yield _tidied(unfinished + chunk, is_doubled, is_last=True), True


def _tidied(data: bytes, is_doubled: bool, is_last: bool) -> bytes:
    """Without doubled carriage returns, and the marks with which old systems end a file."""
    data = data.replace(b"\r\r\n", b"\r\n") if is_doubled else data
    return data.rstrip(b"\x1a\x00") if is_last else data


def _read_fast(data: bytes, separator: str, width: int) -> pa.Table | None:
    """Arrow's reader, where every line is one whole row. Its rows then have known numbers."""
    names, has_quotes = [str(position) for position in range(width)], b'"' in data
    if has_quotes and _has_quote_after_space(data, separator):  # Arrow takes such a quote for text
        return None
    if data.startswith(codecs.BOM_UTF8):  # which Arrow would drop
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, block_size=len(data) + 1, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if not has_quotes:  # only a quote can join two lines into one row
        return table
    lines = data.count(b"\n") + (not data.endswith((b"\n", b"\r")))
    lines += data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0
    last_line = data[max(data.rfind(end, 0, len(data) - 2) for end in (b"\n", b"\r")) + 1 :]
    # The last line may open a quote that the next block closes.
    return table if len(table) == lines and _is_closed(last_line.decode(), separator) else None


def _has_quote_after_space(data: bytes, separator: str) -> bool:
    """Whether a cell begins with spaces and then a quote."""
    if separator == " ":
        return False
    for match in re.finditer(b' "', data):
        at = match.start()
        while at and data[at - 1] == ord(" "):
            at -= 1
        if not at or chr(data[at - 1]) in (separator, "\r", "\n"):
            return True
    return False


def _is_closed(lines: str, separator: str) -> bool:
    """Whether no quoted cell is open at the end."""
    try:
        return list(_reader(f"{lines}\nend", separator))[-1] == ["end"]
    except csv.Error:
        return False


def _whole_records(text: _Text, data: bytes, first_line: int, is_last: bool) -> tuple[Grid, list[int], bytes]:
    """The rows, the lines on which they start and the line after them, and the text of a last row that goes on."""
    content, unfinished = data.decode(), ""
    records, starts = _records(text.name, content, text.separator, first_line)
    if '"' not in content:
        return records, starts, b""
    lines = list(io.StringIO(content, newline=""))
    last = "".join(lines[starts[-2] - first_line :])
    if not _is_closed(last, text.separator):
        if not is_last:
            records, starts, unfinished = records[:-1], starts[:-1], last
        elif last.endswith(("\r", "\n")):
            raise _open_quote(text.name, starts[-2])
    for at in np.flatnonzero(np.diff(starts) > 1).tolist():
        spanned = [line.rstrip("\r\n") for line in lines[starts[at] - first_line : starts[at + 1] - first_line]]
        _check_quotes(text, records[at], spanned, starts[at])
    return records, starts, unfinished.encode()


def _reader(content: str, separator: str) -> "Reader":
    return csv.reader(io.StringIO(content, newline=""), delimiter=separator, skipinitialspace=separator != " ")


def _records(
    name: str, content: str, separator: str, first_line: int, most: int | None = None
) -> tuple[Grid, list[int]]:
    """The rows, and the lines on which they start and the line after them."""
    reader = _reader(content, separator)
    records: Grid = []
    starts = [first_line]
    try:
        for record in itertools.islice(reader, most):
            records.append(record)
            starts.append(reader.line_num + first_line)
    except csv.Error:
        if most is None or not records:
            raise _open_quote(name, starts[-1]) from None
    return records, starts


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
