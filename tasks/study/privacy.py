"""Keep the libraries from reporting usage to their makers, unless the user asked for that."""

import os

_OFF = (
    "PREFECT_SERVER_ANALYTICS_ENABLED",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS",
    "GX_ANALYTICS_ENABLED",
)


def switch_off_telemetry() -> None:
    """Call before Prefect or Great Expectations is imported: they read these then."""
    os.environ.setdefault("DO_NOT_TRACK", "1")
    for name in _OFF:
        os.environ.setdefault(name, "false")
