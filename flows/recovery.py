"""Set right what a stop left on the server, and make up one missed run at most.

The caller holds the lock that allows one `serve` of a deployment, and has no run going. So any run that the
server takes to be under way is dead.
"""

import datetime as dt
import logging

from prefect.client.schemas.objects import FlowRun, StateType
from prefect.states import Cancelled, Crashed

from ..tasks.publish.standing import published_at
from ..tasks.study.object_store import Place
from .deployment import Deployment, is_make_up, is_timed

#: With the next run this near, a make-up would only be its twin, and leave `changes` empty.
NEAR_ENOUGH = dt.timedelta(hours=1)
#: Missed times are counted up to this many. Prefect's schedule gives 1,000 at most.
_MOST_COUNTED = 999
_UNDER_WAY = (StateType.PENDING, StateType.RUNNING, StateType.CANCELLING, StateType.PAUSED)
_TRIED = (StateType.COMPLETED, StateType.FAILED, StateType.CRASHED)

_LOG = logging.getLogger("econlife")


def clear_dead_runs(deployment: Deployment) -> None:
    if deployment.free_slot():
        _LOG.warning("Freed the slot that a dead run held.")
    for run in deployment.runs(_UNDER_WAY):
        deployment.conclude(run, Crashed(message="Its process was gone, as after a kill or a power cut."))
        _LOG.warning(f"{deployment.label(run)} was left {run.state_name} by an earlier stop. It is marked Crashed.")


def catch_up(deployment: Deployment, out: Place, scheduled_since: dt.datetime, now: dt.datetime) -> None:
    """`scheduled_since` is the earliest time at which the present schedule can have been in force."""
    timetable = deployment.timetable
    tried = next(iter(deployment.runs(_TRIED, before=now)), None)
    was_cut_short = tried is not None and tried.state_type == StateType.CRASHED
    # A run that was cancelled was not missed, unless by the server for a slot that a dead run held.
    cancelled = [] if was_cut_short else deployment.runs([StateType.CANCELLED], before=now)[:1]
    since = max([scheduled_since, *_due_times([tried, *cancelled])])
    # The server holds only a few of the missed runs, and none after a clean stop, so the timetable tells.
    missed = timetable.times(since, _MOST_COUNTED, until=now)
    if missed:
        count = f"{len(missed)} or more" if len(missed) == _MOST_COUNTED else len(missed)
        _LOG.warning(f"Runs missed: {count}, from {timetable.local(missed[0])}.")
    late = [run for run in deployment.due(now) if is_timed(run)]
    owed = [now if len(missed) == _MOST_COUNTED else missed[-1]] if missed else []
    owed += _due_times([*late, tried if was_cut_short else None])
    if not owed:
        return

    if (published := published_at(out)) and published >= max(owed):
        _LOG.info("No run is made up: a review has been published since.")
    elif timetable.times(now, 1)[0] - now <= NEAR_ENOUGH:
        _LOG.info("No run is made up: the next one is due within the hour.")
    elif tried and is_make_up(tried) and not missed and not late:  # or a run that brings us down would do so for ever
        _LOG.warning("No run is made up: the last make-up crashed too. Mend the cause, and use `econlife run`.")
    else:
        deployment.add_make_up()  # before the late runs go, so that a stop in between loses nothing
        _LOG.info("One run is made up now.")
    _drop_late_runs(deployment, now)


def _drop_late_runs(deployment: Deployment, now: dt.datetime) -> None:
    dropped = set()
    while late := [run for run in deployment.due(now) if is_timed(run) and run.id not in dropped]:
        for run in late:
            deployment.conclude(run, Cancelled(message="It was missed, and one run at most is made up."))
            dropped.add(run.id)
    if dropped:
        _LOG.warning(f"Late runs dropped, and marked Cancelled: {len(dropped)}.")


def _due_times(runs: list[FlowRun | None]) -> list[dt.datetime]:
    return [run.expected_start_time for run in runs if run and run.expected_start_time]
