"""Open an input's files, and unpack them within the limits."""

import fnmatch
import gzip
import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from threading import Event
from typing import IO, Literal, TypeAlias

from ..study import limits
from ..study.errors import InputError, PassingError, some_of
from .names import as_glob
from .shelf import Scratch

Format: TypeAlias = Literal["text", "workbook", "parquet"]

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_UNPACK_FAULTS = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError)
#: A format shows in this many bytes.
_MAGIC_BYTES = 200
_HASHED_BYTES = 2**20


@dataclass(frozen=True)
class Blob:
    """A file, or one inside a gzip or zip. It can be read any number of times."""

    name: str
    file: str
    """The name of what holds it, or its own."""
    open: Callable[[], IO[bytes] | gzip.GzipFile]
    packed_size: int | None = None
    """Of what holds it."""

    def chunks(self) -> Iterator[bytes]:
        size = 0
        with _damage(self.file), self.open() as stream:
            while chunk := stream.read(limits.BLOCK_BYTES):
                size += len(chunk)
                if self.packed_size is not None:
                    _check_unpacked(self.file, size, self.packed_size)
                yield chunk

    @contextmanager
    def blamed_first(self) -> Iterator[None]:
        """Where its content is at fault, see first whether it unpacks at all: that would be the cause."""
        try:
            yield
        except InputError:
            for _ in self.chunks() if self.packed_size is not None else ():
                pass
            raise

    @cached_property
    def data(self) -> bytes:
        """All of it, for what cannot be read in blocks."""
        held = io.BytesIO()
        for chunk in self.chunks():
            if held.write(chunk) and held.tell() > limits.WHOLE_BYTES:
                raise InputError(
                    f"{self.name} is over the limit of {_size(limits.WHOLE_BYTES)} for a workbook or a price index. "
                    "Export less, or save records as CSV."
                )
        return held.getvalue()

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes] | gzip.GzipFile]:
        """Open to be read in any order, which a packed file allows only once it is unpacked."""
        if self.packed_size is None:
            with self.open() as stream:
                yield stream
            return
        scratch = Scratch()
        for chunk in self.chunks():
            scratch.append(chunk)
        yield scratch.file

    @cached_property
    def format(self) -> Format:
        with _damage(self.file):
            with self.open() as stream:
                head = stream.read(_MAGIC_BYTES)
            if head.startswith(b"PAR1"):
                return "parquet"
            if head.startswith(b"\xd0\xcf\x11\xe0"):
                return "workbook"
            if head.startswith(b"PK\x03\x04") and _is_workbook(self.name, io.BytesIO(self.data), len(self.data)):
                return "workbook"
        if re.match(rb"PK\x03\x04|\x1f\x8b|%PDF|BZh[1-9]|\xfd7zXZ|7z\xbc|Rar!|SQLite format", head):
            raise InputError(
                f"{self.name} is not a CSV, Parquet or workbook file, nor a gzip or zip of one. Save it as CSV."
            )
        return "text"


@contextmanager
def hashed(name: str, path: Path) -> Iterator[Future[str]]:
    """The file's SHA-256, worked out while the caller reads it. The file must stay as it is meanwhile."""

    def digest(stream: IO[bytes]) -> str:
        sha = hashlib.sha256()
        with _damage(name):
            while not is_over.is_set() and (chunk := stream.read(_HASHED_BYTES)):
                sha.update(chunk)
        return sha.hexdigest()

    is_over = Event()
    with _opened(name, path) as stream, ThreadPoolExecutor(1) as hasher:
        before = _stamp(path)
        if before and before[0] > limits.FILE_BYTES:
            raise InputError(f"{name} is over the limit of {_size(limits.FILE_BYTES)}. Split it and use a glob.")
        try:
            yield hasher.submit(digest, stream)
        finally:
            is_over.set()
        if _stamp(path) != before:
            raise PassingError(f"{name} changed while it was read. Run again when the export is complete.")


def unpack(name: str, path: Path, member: str | None) -> Iterator[Blob]:
    """The file itself, or what its gzip or zip holds. Content decides, not the suffix."""
    with _opened(name, path) as stream, _damage(name):
        magic, size = stream.read(4), path.stat().st_size
        if magic.startswith(b"\x1f\x8b"):
            yield Blob(name, name, partial(gzip.GzipFile, path), size)
        elif magic == b"PK\x03\x04" and not _is_workbook(name, stream, size):
            with zipfile.ZipFile(stream) as archive:
                members = _members(name, archive, member)
                _check_unpacked(name, sum(info.file_size for info in members), size)
                for info in members:
                    yield Blob(f"{name}/{info.filename}", name, partial(archive.open, info), size)
        else:
            yield Blob(name, name, partial(_opened, name, path))


def _opened(name: str, path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Close it if another program holds it.") from None


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


@contextmanager
def _damage(name: str) -> Iterator[None]:
    try:
        yield
    except _UNPACK_FAULTS as error:
        raise InputError(
            f"{name} is damaged, cut short or locked with a password ({error}). Export it again."
        ) from None


def _is_workbook(name: str, stream: IO[bytes], packed: int) -> bool:
    with zipfile.ZipFile(stream) as archive:
        if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return False
        size = sum(info.file_size for info in archive.infolist())
    _check_unpacked(name, size, packed, limits.WHOLE_BYTES)
    return True


def _members(name: str, archive: zipfile.ZipFile, member: str | None) -> list[zipfile.ZipInfo]:
    files = [i for i in archive.infolist() if not i.is_dir() and not re.search(r"(^|/)(\.|__MACOSX)", i.filename)]
    if member:
        chosen = [i for i in files if i.filename == member or fnmatch.fnmatch(i.filename, as_glob(member))]
    else:
        # The World Bank packs notes on its series beside the data.
        data = [i for i in files if i.filename.lower().endswith(DATA_SUFFIXES)] or files
        chosen = [i for i in data if not re.match(r"(?i)metadata_|readme", Path(i.filename).name)]
    if not chosen or (len(chosen) > 1 and not member) or len(chosen) > limits.FILES:
        names = some_of((i.filename for i in files), 8) or "no file"
        raise InputError(f'{name} holds {names}. Choose with `member`, such as member = "orders*.csv".')
    return sorted(chosen, key=lambda info: info.filename)


def _check_unpacked(name: str, size: int, packed: int, most: int | None = None) -> None:
    most = most or limits.UNPACKED_BYTES
    if size > min(most, max(packed * limits.UNPACK_RATIO, 2**25)):
        raise InputError(
            f"{name} unpacks to over the limit of {_size(most)}, or of {limits.UNPACK_RATIO} times its size. "
            "Save the data as plain CSV files."
        )


def _size(count: int) -> str:
    return f"{count / 2**30:g} GiB"
