"""Room for more rows than memory should hold.

A temporary file here has no name, so the system takes it back however the process ends. It is read plainly and
never mapped, since mapped pages count as the process's memory.
"""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Generic, TypeAlias, TypeVar

import pyarrow as pa

from ..study import limits
from ..study.errors import EconlifeError

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")

#: Arrays that start on a multiple of this many bytes can be used where they were read.
_ALIGNMENT = 64


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EconlifeError(
            f"A long input needs temporary space, and {tempfile.tempdir or 'the temporary folder'} has none to give "
            f"({error.strerror}). Make room there, or name another folder in the variable TMPDIR."
        ) from None


class Scratch:
    """A temporary file that is only added to. It goes when nothing refers to it."""

    def __init__(self) -> None:
        with _plain_errors():
            self.file: IO[bytes] = tempfile.TemporaryFile(buffering=0, prefix="econlife-")  # noqa: SIM115
        weakref.finalize(self, self.file.close)
        self.size = 0

    def append(self, data: bytes | memoryview) -> int:
        """Gives the offset at which it was written."""
        offset, rest = self.size, memoryview(data)
        with _plain_errors():
            self.file.seek(offset)
            while rest:
                rest = rest[self.file.write(rest) :]
        self.size += len(data)
        return offset

    def read(self, offset: int, size: int) -> pa.Buffer:
        buffer = pa.allocate_buffer(size)
        rest = memoryview(buffer)
        with _plain_errors():
            self.file.seek(offset)
            while rest:
                count = self.file.readinto(rest)  # type: ignore[attr-defined]
                if not count:
                    raise OSError(0, "a file there was cut short")
                rest = rest[count:]
        return buffer


@dataclass(frozen=True, slots=True)
class _Held(Generic[T_co]):
    value: T_co

    def get(self) -> T_co:
        return self.value


@dataclass(frozen=True, slots=True)
class _Written(Generic[T_co]):
    scratch: Scratch
    offset: int
    spans: tuple[tuple[int, int], ...]
    """The start and size of the pickle and of each of its buffers."""

    def get(self) -> T_co:
        data = self.scratch.read(self.offset, sum(self.spans[-1]))
        head, *buffers = (data.slice(start, size) for start, size in self.spans)
        value: T_co = pickle.loads(head, buffers=buffers)
        return value


#: A value on a shelf. `get` gives it back, and it must not be changed.
Stored: TypeAlias = _Held[T] | _Written[T]


class Shelf:
    """Keeps arrays, or values made of them: the first few in memory, and the rest in a temporary file."""

    def __init__(self) -> None:
        self._room = limits.SHELF_BYTES
        self._scratch: Scratch | None = None

    def put(self, value: T) -> Stored[T]:
        buffers: list[pickle.PickleBuffer] = []
        head = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
        pieces = [memoryview(head), *(buffer.raw() for buffer in buffers)]
        size = sum(map(len, pieces))
        if size <= self._room:
            self._room -= size
            return _Held(value)
        scratch = self._scratch = self._scratch or Scratch()
        offset, spans = scratch.size, []
        for piece in pieces:
            scratch.append(bytes((offset - scratch.size) % _ALIGNMENT))
            spans.append((scratch.append(piece) - offset, len(piece)))
        return _Written(scratch, offset, tuple(spans))

    def put_all(self, values: Iterable[T]) -> list[Stored[T]]:
        return [self.put(value) for value in values]
