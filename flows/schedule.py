"""`econlife serve`: the review on a schedule."""

import datetime as dt
import hashlib
import json
import logging
import os
import re
import signal
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError

from ..tasks.study.errors import InputError
from ..tasks.study.loading import Study
from .progress import LOG_VARIABLE, logged
from .server import scheduling_server


def serve_review(study: Study, out: Path, overrides: dict[str, Any], cron: str, timezone: str, port: int) -> None:
    """Runs until interrupted."""
    first = _next_time(cron, timezone)
    out, log = out.absolute(), logging.getLogger("econlife")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ[LOG_VARIABLE] = "1"
    with logged():
        try:
            log.info("starting Prefect")
            with scheduling_server(port) as url:
                from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
                from prefect.schedules import Cron
                from prefect.types.entrypoint import EntrypointType

                from .review import review_flow

                name = _deployment_name(study.path, out)
                log.info(f"Serving {review_flow.name}/{name} on {re.sub(r'//[^/]*@', '//', url).removesuffix('/api')}")
                log.info(
                    f"The next run is at {first:%Y-%m-%d %H:%M} {timezone}. Each takes its own day as as_of. "
                    "Ctrl-C stops."
                )
                review_flow.serve(
                    name=name,
                    schedule=Cron(cron, timezone=timezone),
                    parameters={
                        "study": str(study.path),
                        "out": str(out),
                        "overrides": json.loads(json.dumps(overrides, default=str)),
                        "timezone": timezone,
                    },
                    limit=1,
                    global_limit=ConcurrencyLimitConfig(
                        limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW
                    ),
                    entrypoint_type=EntrypointType.MODULE_PATH,
                    print_starting_message=False,
                )
        except KeyboardInterrupt:
            pass
        log.info("Stopped.")


def _next_time(cron: str, timezone: str) -> dt.datetime:
    try:
        zone = ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"--timezone {timezone} is no time zone. Write it as America/New_York or UTC.") from None
    try:
        if len(cron.split()) == 5:
            return next(CronSim(cron, dt.datetime.now(zone)))
    except (CronSimError, StopIteration):
        pass
    raise InputError(
        f'--cron "{cron}" is no schedule. Give minute, hour, day, month and weekday: "0 6 1 * *" is 06:00 on each 1st.'
    )


def _deployment_name(study: Path, out: Path) -> str:
    """Two studies of one name must not take over each other's schedule."""
    return f"{re.sub(r'[^A-Za-z0-9_-]', '-', study.stem)}-{hashlib.sha256(f'{study} {out}'.encode()).hexdigest()[:6]}"
