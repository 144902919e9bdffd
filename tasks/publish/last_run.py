"""How the last run in a results folder went, kept in one small file that is replaced whole.

It imports no library, since `econlife status` must answer at once.
"""

import datetime as dt
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

from ..study.errors import DeliveryError, EconlifeError, GateError
from ..study.object_store import Place, Remote

#: A run cannot record that it was killed: it is one that is "running" while nothing holds the folder.
Outcome: TypeAlias = Literal["running", "published", "unsent", "stopped", "failed", "interrupted", "killed"]

FILE_NAME = "last_run.json"


@dataclass(frozen=True)
class LastRun:
    outcome: Outcome
    started_at: dt.datetime
    message: str = ""
    follows_failure: bool = False
    """Of a run under way: the one before it did not publish."""


def read_last_run(out: Place) -> LastRun | None:
    """Nothing if there is no record. A damaged one raises ValueError."""
    try:
        record = json.loads((out / FILE_NAME).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    try:
        started_at = dt.datetime.fromisoformat(record["started_at"]).astimezone(dt.UTC)
        run = LastRun(record["outcome"], started_at, str(record["message"]), bool(record["follows_failure"]))
    except (KeyError, TypeError) as error:
        raise ValueError("it is no record of a run") from error
    if run.outcome not in get_args(Outcome):
        raise ValueError(f"the outcome {run.outcome!r} is unknown")
    return run


@contextmanager
def recorded(out: Place) -> Iterator[dt.datetime]:
    """Record the run inside, and give its start. The caller holds the folder throughout."""
    try:
        before = read_last_run(out)
        follows_failure = before is not None and before.outcome != "published"
    except (ValueError, OSError):
        follows_failure = True
    run = LastRun("running", dt.datetime.now(dt.UTC), follows_failure=follows_failure)
    _write(out, run)
    for draft in () if isinstance(out, Remote) else out.glob(f".{FILE_NAME}.*"):  # left by a kill
        with suppress(OSError):
            draft.unlink()
    try:
        yield run.started_at
    except BaseException as error:
        _write(out, _ended_by(error, run.started_at))
        raise
    _write(out, replace(run, outcome="published", follows_failure=False))


@contextmanager
def early_failure_recorded(out: Place) -> Iterator[None]:
    """Record a run that fails before it takes the folder, as on a bad study file."""
    started_at = dt.datetime.now(dt.UTC)
    try:
        yield
    except BaseException as error:
        record_if_absent(out, _ended_by(error, started_at))
        raise


def record_if_absent(out: Place, run: LastRun) -> None:
    """Unless the run, or a later one, has left a record of its own."""
    with suppress(ValueError, OSError):
        if (own := read_last_run(out)) and own.started_at >= run.started_at:
            return
    _write(out, run)


def record_sent(out: Place, started_at: dt.datetime | None) -> None:
    """The run that started then has reached the database after all."""
    with suppress(ValueError, OSError):
        if (run := read_last_run(out)) and run.outcome == "unsent" and run.started_at == started_at:
            _write(out, LastRun("published", run.started_at))


def _ended_by(error: BaseException, started_at: dt.datetime) -> LastRun:
    if isinstance(error, EconlifeError):
        if isinstance(error, DeliveryError):
            return LastRun("unsent", started_at, str(error))
        return LastRun("stopped" if isinstance(error, GateError) else "failed", started_at, str(error))
    if isinstance(error, Exception):  # its text is left out: nothing has checked it for passwords
        return LastRun("failed", started_at, f"It raised {type(error).__name__}. Its log has the traceback.")
    return LastRun("interrupted", started_at)


def _write(out: Place, run: LastRun) -> None:
    """A fault here must neither stop the run nor hide the run's own."""
    text = json.dumps(vars(run) | {"started_at": run.started_at.isoformat()}, indent=2) + "\n"
    if isinstance(out, Remote):
        with suppress(OSError):
            (out / FILE_NAME).write_bytes(text.encode())
        return
    draft = out / f".{FILE_NAME}.{os.urandom(4).hex()}"
    try:
        out.mkdir(parents=True, exist_ok=True)
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(out / FILE_NAME)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        # On a full disk, the old record's space is all there is. Even if it ends up empty, it claims no success.
        with suppress(OSError), (out / FILE_NAME).open("w", encoding="utf-8") as file:
            file.write(text)
