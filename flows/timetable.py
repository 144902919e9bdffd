"""When the review falls due. The times are those of Prefect's own scheduler, which differs from other crons."""

import asyncio
import datetime as dt
import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..tasks.study.errors import InputError

#: Prefect would read a sixth as seconds, and other crons read the first so: "0 0 6 * * *" would run every second.
MOST_FIELDS = 5
#: Prefect draws "R(0-30)" anew each time that it schedules, so it would run more than once.
_RANDOM_FIELD = re.compile(r"(^|\s)r\b", re.IGNORECASE)


@dataclass(frozen=True)
class Timetable:
    cron: str
    timezone: str

    def times(self, after: dt.datetime, most: int, until: dt.datetime | None = None) -> list[dt.datetime]:
        from prefect.server.schemas.schedules import CronSchedule

        schedule = CronSchedule(cron=self.cron, timezone=self.timezone)
        found = asyncio.run(schedule.get_dates(n=most + 1, start=after, end=until))
        times = (dt.datetime.fromtimestamp(time.timestamp(), dt.UTC) for time in found)
        return [time for time in times if time > after][:most]

    def local(self, moment: dt.datetime) -> str:
        return f"{moment.astimezone(ZoneInfo(self.timezone)):%Y-%m-%d %H:%M} {self.timezone}"


def checked_timetable(cron: str, timezone: str) -> Timetable:
    no_zone = InputError(f"--timezone {timezone} is no time zone. Write it as America/New_York or UTC.")
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise no_zone from None
    if not _has_times(Timetable("@daily", timezone)):  # Prefect knows fewer names than the system does
        raise no_zone
    timetable = Timetable(" ".join(cron.split()), timezone)
    if len(cron.split()) > MOST_FIELDS or _RANDOM_FIELD.search(cron) or not _has_times(timetable):
        raise InputError(
            f'--cron "{cron}" is no schedule that Prefect can run. Give minute, hour, day, month and weekday: '
            '"0 6 1 * *" is 06:00 on each 1st, and "0 6 * * L5" on each last Friday.'
        )
    return timetable


def _has_times(timetable: Timetable) -> bool:
    """An expression can be well formed and never fall due, as for 30 February."""
    try:
        return bool(timetable.times(dt.datetime.now(dt.UTC), 1))
    except (ValueError, LookupError):
        return False
