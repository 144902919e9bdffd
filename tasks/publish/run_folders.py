"""The results folder, in which `latest` is one whole run whatever happens.

A run is written under `.work`, and renamed into `runs` once it is on the disk. Then one more rename
moves the `latest` link. A lock, which the system frees when its holder dies, keeps runs apart.
"""

import datetime as dt
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..study.errors import EconlifeError, InputError
from .last_run import recorded
from .layout import LATEST, LOCK, RUNS, WORK, run_id_at, start_of_run


class RunFolders:
    def __init__(self, out: Path) -> None:
        self.out, self.runs, self.latest, self._work = out, out / RUNS, out / LATEST, out / WORK
        self._set_aside = self._work / "previous"

    @contextmanager
    def held(self, tell: Callable[[str], None]) -> Iterator[dt.datetime]:
        """Take the folder for one run, clear what a dead one left, and record how this one ends. Gives its start."""
        with self._locked(tell), recorded(self.out) as started_at, self._cleared():
            yield started_at

    @contextmanager
    def _locked(self, tell: Callable[[str], None]) -> Iterator[None]:
        lock = FileLock(self.out / LOCK)
        try:
            self.runs.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(timeout=0)
            except Timeout:
                tell(f"Waiting for another run in {self.out} to end")
                lock.acquire()
        except OSError as error:
            raise InputError(f"Cannot write to {self.out}: {error.strerror}. Choose another --out.") from None
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def _cleared(self) -> Iterator[None]:
        try:
            if self.latest.exists() and not self.latest.is_symlink() and not (self.latest / "run.parquet").is_file():
                raise InputError(f"{self.latest} is not a run of econlife. Move it away, or choose another --out.")
            self._clear()
            self._work.mkdir(exist_ok=True)
            yield
        except OSError as error:
            if isinstance(error, ConnectionError | TimeoutError) or error.errno is None:
                raise
            raise EconlifeError(
                f"Cannot write the results in {self.out}: {os.strerror(error.errno)}. `latest` is as it was."
            ) from None
        finally:
            with suppress(OSError):
                self._clear()

    def _clear(self) -> None:
        if self._set_aside.exists() and not os.path.lexists(self.latest):
            self._set_aside.rename(self.latest)
        shutil.rmtree(self._work, ignore_errors=True)

    def begin(self, started_at: dt.datetime) -> Path:
        """A new run's folder, which is named by its id."""
        draft = self._work / run_id_at(started_at)
        draft.mkdir()
        return draft

    def keep(self, draft: Path) -> Path:
        for file in draft.iterdir():
            _flush(file)
        _flush(draft)
        folder = draft.rename(self.runs / draft.name)
        _flush(self.runs)
        return folder.resolve()

    def make_latest(self, run_id: str) -> None:
        folder, successor = self.runs / run_id, self._work / "latest"
        try:
            successor.symlink_to(folder.relative_to(self.out), target_is_directory=True)
            if self.latest.is_symlink() and os.name != "nt":
                successor.replace(self.latest)
                _flush(self.out)
                return
        except (OSError, NotImplementedError):  # Windows, and some shares, refuse links
            successor.unlink(missing_ok=True)
            shutil.copytree(folder, successor)
            for file in successor.iterdir():
                _flush(file)
        # A folder cannot be renamed over another. If the run dies between these two steps, `_clear` undoes the first.
        if os.path.lexists(self.latest):
            self.latest.rename(self._set_aside)
        successor.rename(self.latest)
        _flush(self.out)

    def prune(self, keep: int, spare: str | None) -> None:
        """Delete all but the newest `keep` runs and the one named `spare`."""
        runs = sorted(path for path in self.runs.iterdir() if start_of_run(path.name))
        for path in runs[:-keep]:
            if path.name != spare:
                with suppress(OSError):  # a dashboard may hold it open; the next run tries again
                    path.rename(self._work / path.name)


def _flush(path: Path) -> None:
    if path.is_file():
        with path.open("r+b") as file:
            os.fsync(file.fileno())
    elif os.name != "nt":
        descriptor = os.open(path, os.O_RDONLY)
        with suppress(OSError):  # not every file system can
            os.fsync(descriptor)
        os.close(descriptor)
