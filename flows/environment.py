"""Prefect's settings. It reads them when it is imported, and what the user has set always stands."""

import os

from ..tasks.study.privacy import switch_off_telemetry


def configure_prefect(quiet: bool = False) -> None:
    """`quiet` is for our command line, which prints its own progress and errors."""
    switch_off_telemetry()
    os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")
    os.environ.setdefault("PREFECT_SERVER_LOGGING_LEVEL", "CRITICAL")
    if quiet and "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
