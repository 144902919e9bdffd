"""Find an input's files, and unpack them within the limits."""

import fnmatch
import glob
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal, TypeAlias

from ..study import limits
from ..study.errors import InputError, did_you_mean, some_of

Format: TypeAlias = Literal["text", "workbook", "parquet"]

_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_UNPACK_FAULTS = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError)


@dataclass(frozen=True)
class Blob:
    name: str
    data: bytes
    format: Format


def find_files(pattern: str, folder: Path, table: str) -> dict[str, Path]:
    """The files that `pattern` names, by the name that messages use."""
    pattern = pattern.replace("\\", "/")
    if "://" in pattern:
        raise InputError(f"inputs.{table}.path must be a local file. For a database, use `url` and `query`.")
    path = folder / Path(pattern).expanduser()
    if path.is_file():
        return {pattern: path}
    if path.is_dir():
        raise InputError(f'inputs.{table}.path: {pattern} is a folder. Name its files: "{pattern.rstrip("/")}/*.csv".')
    found = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
    # Excel leaves a "~$" owner file beside an open workbook.
    files = {name: folder / name for name in sorted(found) if (folder / name).is_file() and Path(name).name[:2] != "~$"}
    if not files:
        near = did_you_mean(path.name, (p.name for p in path.parent.iterdir())) if path.parent.is_dir() else ""
        raise InputError(f"inputs.{table}.path: there is no file {path}.{near} Paths are relative to the study file.")
    if len(files) > limits.FILES:
        raise InputError(f"inputs.{table}.path matches over {limits.FILES:,} files. Narrow the pattern.")
    return files


def read_bytes(name: str, path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"{name} is over the limit of {_size(limits.FILE_BYTES)}. Split it and use a glob.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Close it if another program holds it.") from None


def unpack(name: str, data: bytes, member: str | None) -> Iterator[Blob]:
    """The file itself, or what its gzip or zip holds. Content decides, not the suffix."""
    try:
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as stream:
                yield _identify(name, _bounded(name, stream, len(data)))
        elif data.startswith(b"PK\x03\x04") and not _is_workbook(name, data):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = _members(name, archive, member)
                _check_unpacked(name, sum(info.file_size for info in members), len(data))
                for info in members:
                    with archive.open(info) as inner:
                        yield _identify(f"{name}/{info.filename}", _bounded(name, inner, len(data)))
        else:
            yield _identify(name, data)
    except _UNPACK_FAULTS as error:
        raise InputError(
            f"{name} is damaged, cut short or locked with a password ({error}). Export it again."
        ) from None


def _identify(name: str, data: bytes) -> Blob:
    if data.startswith(b"PAR1"):
        return Blob(name, data, "parquet")
    if data.startswith(b"\xd0\xcf\x11\xe0") or (data.startswith(b"PK\x03\x04") and _is_workbook(name, data)):
        return Blob(name, data, "workbook")
    if re.match(
        rb"PK\x03\x04|\x1f\x8b|%PDF|BZh[1-9]|\xfd7zXZ|7z\xbc|Rar!|SQLite format|\s*<(!DOCTYPE|html|\?xml)", data[:200]
    ):
        raise InputError(f"{name} is not a CSV, Parquet or workbook file, nor a gzip or zip of one. Save it as CSV.")
    return Blob(name, data, "text")


def _is_workbook(name: str, data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return False
        size = sum(info.file_size for info in archive.infolist())
    _check_unpacked(name, size, len(data), limits.WORKBOOK_UNPACKED_BYTES)
    return True


def _members(name: str, archive: zipfile.ZipFile, member: str | None) -> list[zipfile.ZipInfo]:
    files = [i for i in archive.infolist() if not i.is_dir() and not re.search(r"(^|/)(\.|__MACOSX)", i.filename)]
    if member:
        chosen = [i for i in files if i.filename == member or fnmatch.fnmatch(i.filename, member)]
    else:
        # The World Bank packs notes on its series beside the data.
        data = [i for i in files if i.filename.lower().endswith(_DATA_SUFFIXES)] or files
        chosen = [i for i in data if not re.match(r"(?i)metadata_|readme", Path(i.filename).name)]
    if not chosen or (len(chosen) > 1 and not member) or len(chosen) > limits.FILES:
        names = some_of((i.filename for i in files), 8) or "no file"
        raise InputError(f'{name} holds {names}. Choose with `member`, such as member = "orders*.csv".')
    return sorted(chosen, key=lambda info: info.filename)


def _bounded(name: str, stream: IO[bytes] | gzip.GzipFile, packed: int) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(2**24):
        pieces.append(piece)
        size += len(piece)
        _check_unpacked(name, size, packed)
    return b"".join(pieces)


def _check_unpacked(name: str, size: int, packed: int, most: int | None = None) -> None:
    most = most or limits.UNPACKED_BYTES
    if size > min(most, max(packed * limits.UNPACK_RATIO, 2**25)):
        raise InputError(
            f"{name} unpacks to over the limit of {_size(most)}, or of {limits.UNPACK_RATIO} times its size. "
            "Save the data as plain CSV files."
        )


def _size(count: int) -> str:
    return f"{count / 2**30:g} GiB"
