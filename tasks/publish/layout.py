"""The names in a results folder."""

import datetime as dt
import re
from contextlib import suppress

RUNS, LATEST, WORK, LOCK = "runs", "latest", ".work", ".lock"
#: On object storage, a run touches this file so often.
HEARTBEAT, HEARTBEAT_SECONDS = ".alive", 15

_RUN_ID_FORMAT = "%Y%m%dT%H%M%S%fZ"


def run_id_at(started_at: dt.datetime) -> str:
    return started_at.strftime(_RUN_ID_FORMAT)


def start_of_run(name: str) -> dt.datetime | None:
    """Nothing if the name is no run id."""
    if re.fullmatch(r"[0-9]{8}T[0-9]{12}Z", name):
        with suppress(ValueError):
            return dt.datetime.strptime(name, _RUN_ID_FORMAT).replace(tzinfo=dt.UTC)
    return None
