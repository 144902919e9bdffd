"""What a results folder shows of its last run. It only reads, so a monitor needs no right to write."""

import datetime as dt
import sys
from dataclasses import replace
from pathlib import Path

from ..study.errors import EconlifeError
from ..study.object_store import Place, Remote, fault_text
from .last_run import FILE_NAME, LastRun, read_last_run
from .layout import HEARTBEAT, HEARTBEAT_SECONDS, LATEST, LOCK, RUNS, WORK, start_of_run

#: A run on object storage is dead after so many heartbeats missed. That allows for a clock that is a little off.
_MISSED_BEATS = 4


def last_run(out: Place) -> LastRun | None:
    """Nothing if there has been no run."""
    try:
        run = _last_known(out)
        if run is None or run.outcome != "running" or _is_alive(out):
            return run
        if _last_known(out) != run:  # it ended while we looked
            return last_run(out)
    except OSError as error:
        if isinstance(out, Remote):
            raise EconlifeError(f"Cannot read {out}: {fault_text(error)}") from None
        raise EconlifeError(f"Cannot read {error.filename}: {error.strerror}.") from None
    return replace(run, outcome="published" if published_at(out) == run.started_at else "killed")


def published_at(out: Place) -> dt.datetime | None:
    """When the run in `latest` started. Nothing if there is no readable one."""
    try:
        if isinstance(out, Remote):
            folder = out.latest_run()
            return start_of_run(folder.name) if folder and (folder / "run.parquet").is_file() else None
        table = out / LATEST / "run.parquet"
        if not table.is_file():
            return None
        if started_at := start_of_run(table.resolve().parent.name):
            return started_at
        import pyarrow.parquet as pq  # only where `latest` is a copy

        with pq.ParquetFile(table) as file:
            return start_of_run(file.read(["run_id"])["run_id"][0].as_py())
    except (OSError, ValueError, LookupError):
        return None


def _last_known(out: Place) -> LastRun | None:
    try:
        return read_last_run(out) or _told_by_folders(out)
    except ValueError:
        raise EconlifeError(
            f"How the last run ended is unknown: {out / FILE_NAME} is damaged, as by a full disk. "
            "The next run writes it anew."
        ) from None


def _told_by_folders(out: Place) -> LastRun | None:
    """The first release kept no record."""
    known = []
    if started_at := published_at(out):
        known.append(LastRun("published", started_at))
    if isinstance(out, Remote):
        return next(iter(known), None)
    for started_at, folder in _newest_in(out / RUNS):
        is_whole = (folder / "recommendations.parquet").exists()
        stopped = LastRun("stopped", started_at, f"Its findings are in {folder / 'report.html'}.")
        known.append(LastRun("failed", started_at, f"Its tables are in {folder}.") if is_whole else stopped)
    known += [LastRun("running", started_at) for started_at, _ in _newest_in(out / WORK)]
    return max(known, key=lambda run: run.started_at, default=None)  # of two accounts of one run, the first


def _newest_in(folder: Path) -> list[tuple[dt.datetime, Path]]:
    """One run's start and folder, or none."""
    try:
        return sorted((start, path) for path in folder.iterdir() if (start := start_of_run(path.name)))[-1:]
    except (FileNotFoundError, NotADirectoryError):
        return []


def _is_alive(out: Place) -> bool:
    if isinstance(out, Path):
        return _is_held(out / LOCK)
    beat = (out / HEARTBEAT).modified_at()
    return beat is not None and (dt.datetime.now(dt.UTC) - beat).total_seconds() < _MISSED_BEATS * HEARTBEAT_SECONDS


def _is_held(lock: Path) -> bool:
    if not lock.exists():
        return False
    if sys.platform == "win32":
        from filelock import FileLock, Timeout

        try:
            with FileLock(lock, timeout=0):
                return False
        except Timeout:
            return True
    import fcntl

    # Shared, so that two monitors do not take each other for a run.
    with lock.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False
