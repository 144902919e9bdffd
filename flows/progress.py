"""What a run is doing: a live line on a terminal, plain log lines elsewhere."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_LOG = logging.getLogger("econlife")
_LIVE_LINE: ContextVar[Callable[[str], None] | None] = ContextVar("live_line", default=None)
_SILENCE_SECONDS = 5


class Progress:
    def __init__(self, also_tell: Callable[[str], None] | None = None) -> None:
        self.seconds: dict[str, float] = {}
        self._also_tell, self._show = also_tell, _LIVE_LINE.get()
        self._told_at = time.perf_counter()

    def part_way(self, text: str) -> None:
        """A log gets a line only after a silence."""
        if self._show:
            self._show(text)
        elif time.perf_counter() - self._told_at > _SILENCE_SECONDS:
            self.tell(text)

    def tell(self, message: str) -> None:
        self._told_at = time.perf_counter()
        _LOG.info(message)
        if self._also_tell:
            self._also_tell(message)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        if self._show:
            self._show(name)
        start = time.perf_counter()
        yield
        self.seconds[name] = time.perf_counter() - start
        self.tell(f"{name}: {self.seconds[name]:.1f} s")

    def counted(self, parts: Iterator[T], total: int) -> Iterator[T]:
        for done, part in enumerate(parts, 1):
            self.part_way(f"solve: {done} of {total} partitions")
            yield part


@contextmanager
def shown(first: str) -> Iterator[None]:
    """Show the progress of the runs inside on standard error."""
    if not sys.stderr.isatty():
        with logged():
            _LOG.info(first)
            yield
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)

    class Dim(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            console.print(Text(f"  {record.getMessage()}", "dim"))

    with console.status(Text(first)) as status, logged(Dim()):
        token = _LIVE_LINE.set(lambda text: status.update(Text(text)))
        try:
            yield
        finally:
            _LIVE_LINE.reset(token)


@contextmanager
def logged(handler: logging.Handler | None = None) -> Iterator[None]:
    handler = handler or logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    before = (_LOG.level, _LOG.propagate)
    _LOG.addHandler(handler)
    _LOG.setLevel(logging.INFO)
    _LOG.propagate = False
    try:
        yield
    finally:
        _LOG.removeHandler(handler)
        _LOG.setLevel(before[0])
        _LOG.propagate = before[1]
