"""`econlife status`: the last run's age and outcome, and a monitor's verdict on them."""

import datetime as dt
import re
from dataclasses import dataclass

from ..tasks.publish.last_run import Outcome
from ..tasks.publish.standing import last_run, published_at
from ..tasks.study.errors import InputError
from ..tasks.study.object_store import Place

_UNIT_SECONDS = {
    name: seconds
    for names, seconds in (
        ("s sec secs second seconds", 1),
        ("m min mins minute minutes", 60),
        ("h hr hrs hour hours", 3600),
        ("d day days", 86_400),
        ("w wk wks week weeks", 604_800),
    )
    for name in names.split()
}
_AMOUNT = r"([0-9]{1,9}(?:\.[0-9]+)?)\s*([A-Za-z]+)\s*"

_ENDINGS: dict[Outcome, str] = {
    "running": "is still going",
    "published": "published its tables",
    "unsent": "published its tables, but could not send them to the database",
    "stopped": "was stopped by the quality gate",
    "failed": "failed",
    "interrupted": "was interrupted",
    "killed": "was killed before it ended",
}


@dataclass(frozen=True)
class Status:
    text: str
    """Its first word is the verdict."""
    is_well: bool


def parse_duration(text: str) -> dt.timedelta:
    """Such as 36h, 8 days or 1d12h."""
    amounts = re.findall(_AMOUNT, text) if re.fullmatch(f"(?:{_AMOUNT})+", text.strip()) else []
    # "M" is as likely to mean months as minutes.
    if all(unit.lower() in _UNIT_SECONDS and unit != "M" for _, unit in amounts):
        seconds = sum(float(number) * _UNIT_SECONDS[unit.lower()] for number, unit in amounts)
        if 0 < seconds < dt.timedelta.max.total_seconds():
            return dt.timedelta(seconds=seconds)
    raise InputError(
        f'--max-age "{text}" is no duration. Give a number above zero and its unit, such as 90min, 36h, 8d or 2w. '
        "Write months as days."
    )


def status_of(out: Place, max_age: dt.timedelta | None, now: dt.datetime) -> Status:
    run = last_run(out)
    if run is None:
        return Status(f"NONE: {out} holds no run. Make one with `econlife run STUDY --out {out}`.", False)

    def when(moment: dt.datetime) -> str:
        return f"{_span(now - moment)} ago ({moment:%Y-%m-%d %H:%M} UTC)"

    published, verdict = published_at(out), run.outcome.upper()
    lines = [f"The last run started {when(run.started_at)} and {_ENDINGS[run.outcome]}.", run.message]
    is_well = run.outcome in ("published", "running")
    if run.outcome == "running" and run.follows_failure:  # or each new try would clear the alarm
        is_well = False
        lines.append("The run before it did not publish.")
    if published is None:
        lines.append(f"There are no results in {out / 'latest'}.")
        if run.outcome == "published":
            verdict, is_well = "MISSING", False
    elif published != run.started_at:
        lines.append(f"`latest` holds the run of {when(published)}.")
    # The age is that of the results, so that a run that hangs does not pass for a fresh one.
    if max_age and now - (published or run.started_at) > max_age:
        lines.append(f"That is older than --max-age ({_span(max_age)}).")
        verdict, is_well = "STALE" if is_well else verdict, False
    return Status(f"{verdict}: " + "\n".join(filter(None, lines)), is_well)


def _span(span: dt.timedelta) -> str:
    """In the largest unit of which it holds two."""
    seconds = max(span.total_seconds(), 0)
    unit = next((unit for unit in ("days", "hours", "minutes") if seconds >= 2 * _UNIT_SECONDS[unit]), "s")
    return f"{seconds // _UNIT_SECONDS[unit]:.0f} {unit}"
