"""Times that were stored as UTC. The day of an instant depends on the zone in which it is seen."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..portfolio.arrow import distinct, flags
from .cells import clean_text
from .profiles import MOST

_ISO_TIME = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}"
_NO_ZONE_MIDNIGHT = r"[T ]00:00(:00(\.0+)?)?$"
_OTHER_ZONE = r":[0-9.]+ ?[+-]([0-9][1-9]|[1-9]0|00:?[1-9])[0-9:]*$"
#: Zones to suggest, east of Greenwich. To its west, local midnight falls on the same day in UTC.
_ZONES = (
    "Europe/London", "Europe/Berlin", "Europe/Helsinki", "Europe/Moscow", "Asia/Dubai", "Asia/Kolkata",
    "Asia/Singapore", "Asia/Tokyo", "Australia/Sydney", "Pacific/Auckland",
)  # fmt: skip
#: No office books all its work at this hour or later.
_LATE_HOUR = 21
_FEWEST_TIMES = 3


def local_days(column: pa.ChunkedArray, zone: str) -> pa.ChunkedArray:
    """Each instant as its day in the zone. A time with no zone is UTC, but for midnight, which is a plain date."""
    cells, position = distinct(clean_text(column))
    local = _instants(cells).tz_convert(zone)
    days = pa.array(local.strftime("%Y-%m-%d"), pa.string(), from_pandas=True)
    return pa.chunked_array([pc.coalesce(days, cells).take(position)])


def zone_of_midnights(column: pa.ChunkedArray) -> str | None:
    """A zone in which every time is midnight of the day after its day in UTC, if that is no accident."""
    cells = pc.unique(clean_text(column))
    if flags(pc.match_substring_regex(cells, _OTHER_ZONE)).any():
        return None
    times = _instants(cells).dropna()
    if len(times) < _FEWEST_TIMES:
        return None
    if not (np.mean(times.hour >= _LATE_HOUR) > 0 or np.mean(times.is_month_end) >= MOST):
        return None
    for zone in _ZONES:
        local = times.tz_convert(zone)
        if (local == local.normalize()).all() and (local.day != times.day).any():
            return zone
    return None


def _instants(cells: pa.Array) -> pd.DatetimeIndex:
    """NaT for a cell that names no instant."""
    is_instant = flags(pc.match_substring_regex(cells, _ISO_TIME)) & ~flags(
        pc.match_substring_regex(cells, _NO_ZONE_MIDNIGHT)
    )
    is_instant &= flags(pc.match_substring_regex(cells, "^(19|20|21)"))
    text = pc.replace_substring_regex(pc.if_else(is_instant, cells, None), " ?(UTC|GMT)$", "Z")
    return pd.DatetimeIndex(pd.to_datetime(text.to_pandas(), format="ISO8601", utc=True, errors="coerce"))
