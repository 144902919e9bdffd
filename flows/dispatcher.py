"""Start each run that falls due, see it to its end, and log how it went.

Prefect's own runner is not used. It replays every missed run, leaves a dead run's slot taken, lets its runs
outlive it, and logs nothing of a run that the server cancels.
"""

import datetime as dt
import logging
import time
from dataclasses import dataclass

from prefect.client.schemas.objects import FlowRun, State, StateType
from prefect.client.schemas.responses import DeploymentResponse
from prefect.states import Cancelled, Completed, Crashed, Pending

from ..tasks.publish.last_run import LastRun, record_if_absent
from ..tasks.publish.standing import published_at
from ..tasks.study.object_store import Place
from .deployment import Deployment, is_timed
from .recovery import catch_up, clear_dead_runs
from .run_process import RunProcess
from .timetable import Timetable

#: Well inside the hour, or the 100 runs, that the server schedules at a time.
_SCHEDULE_EVERY = dt.timedelta(minutes=10)
#: Enough to show a cron that does not mean what its writer thought.
_FIRST_ANNOUNCED = 3

_LOG = logging.getLogger("econlife")


@dataclass
class _Current:
    run: FlowRun
    process: RunProcess
    cut_short: State | None = None
    """Its state, if we ended it."""


class Dispatcher:
    """Any call may fail for want of a server. The next `tick` then takes up where it left off."""

    def __init__(self, deployment: Deployment, out: Place) -> None:
        self._deployment, self._out = deployment, out
        self._current: _Current | None = None
        self._scheduled_since = self._scheduled_at = self._looked_at = _now()
        self._is_registered = False
        #: What someone has done to our schedule on the server, if anything.
        self._overruled: str | None = None
        #: Set at the start, and after any time without a server.
        self.must_recover = True

    def tick(self) -> None:
        if self._current and self._current.process.has_ended():
            self._settle(self._current)
            self._announce()
        stored = self._deployment.read()
        if stored is None or not self._is_registered:
            self._register(stored)
        else:
            self._keep_scheduled(stored)
        now = _now()
        for run in self._deployment.runs([StateType.CANCELLED], after=self._looked_at, before=now):
            self._log_ending(run, run.state)  # by a person, or by the server
        self._looked_at = now
        if self._current:
            self._watch(self._current, now)
            return
        if self.must_recover:
            clear_dead_runs(self._deployment)
            if not self._overruled:
                catch_up(self._deployment, self._out, self._scheduled_since, now)
            self.must_recover = False
            self._announce(_FIRST_ANNOUNCED, now)
        self._start_due(now)

    def wait(self, seconds: float) -> None:
        """Or less, if the run ends."""
        if self._current is None or self._current.process.has_ended():
            time.sleep(seconds)
        elif self._current.process.has_ended(seconds):
            self._clear_up(self._current)  # which needs no server

    def stop(self) -> None:
        if current := self._current:
            if not current.process.has_ended():
                current.cut_short = Crashed(message="`serve` was stopped during the run.")
            self._settle(current)
        self._deployment.pause()

    def _register(self, stored: DeploymentResponse | None) -> None:
        if self._is_registered:
            _LOG.warning("The deployment is gone from the server. It is made anew.")
        elif stored and stored.created and self._deployment.timetable in _timetables(stored):
            self._scheduled_since = stored.created
        self._deployment.register()
        self._deployment.schedule_ahead()
        self._is_registered, self._overruled = True, None

    def _keep_scheduled(self, stored: DeploymentResponse) -> None:
        overruled = None
        if stored.paused or not any(schedule.active for schedule in stored.schedules):
            overruled = "paused"
        elif _timetables(stored) != [self._deployment.timetable]:
            overruled = "changed"
        if overruled != self._overruled:
            _LOG.warning(f"The schedule was {overruled or 'restored'} on the server.")
            self._overruled = overruled
        if overruled:  # our times do not count meanwhile, so none is missed
            self._scheduled_since = _now()
        elif self.must_recover or _now() - self._scheduled_at > _SCHEDULE_EVERY:
            self._deployment.schedule_ahead()
            self._scheduled_at = _now()

    def _start_due(self, now: dt.datetime) -> None:
        due = self._deployment.due(now)
        if sum(map(is_timed, due)) > 1 and not self._overruled:  # as when the machine has slept
            self.must_recover = True
        elif due:
            clear_dead_runs(self._deployment)
            run = due[0]
            if self._deployment.propose(run, Pending()):
                self._current = _Current(run, RunProcess(run.id))
                _LOG.info(f"{self._deployment.label(run)} starts.")
            else:
                self._log_ending(run, self._deployment.state_of(run))

    def _watch(self, current: _Current, now: dt.datetime) -> None:
        state = self._deployment.state_of(current.run)
        if state is None or state.is_cancelling() or state.is_cancelled():
            current.cut_short = Cancelled(message="It was cancelled on the server.")
            self._settle(current)
            self._announce()
        elif not state.is_final():  # if it is, its process is about to exit, and the next run need only wait
            for run in self._deployment.due(now):
                overlap: State = Cancelled(message="The run before it was still going.")
                self._deployment.conclude(run, overlap)
                self._log_ending(run, overlap)

    def _clear_up(self, current: _Current) -> None:
        process = current.process
        process.end()
        ending = current.cut_short.message if current.cut_short else process.ending
        outcome = LastRun("interrupted" if current.cut_short else "failed", process.started_at, ending or "")
        record_if_absent(self._out, outcome)  # it may have died before it took the folder

    def _settle(self, current: _Current) -> None:
        self._clear_up(current)
        state = self._deployment.state_of(current.run)
        if state and not state.is_final():
            published = published_at(self._out)
            if published and published >= current.process.started_at:
                state = Completed(message="It published, but could not tell the server.")
            else:
                state = current.cut_short or Crashed(message=current.process.ending)
            self._deployment.conclude(current.run, state)
        self._deployment.free_slot()
        self._log_ending(current.run, state)
        self._current = None

    def _log_ending(self, run: FlowRun, state: State | None) -> None:
        if state is None:
            _LOG.warning(f"{self._deployment.label(run)} was deleted on the server.")
        else:
            level = logging.INFO if state.is_completed() else logging.WARNING
            _LOG.log(level, f"{self._deployment.label(run)} is {state.name}. {state.message or ''}".rstrip())

    def _announce(self, count: int = 1, after: dt.datetime | None = None) -> None:
        if not self._overruled:
            timetable = self._deployment.timetable
            first, *later = (timetable.local(time) for time in timetable.times(after or _now(), count))
            _LOG.info(f"The next run is at {first}." + f" Then {' and '.join(later)}." * bool(later))


def _timetables(stored: DeploymentResponse) -> list[Timetable]:
    schedules = [each.schedule for each in stored.schedules]
    return [Timetable(getattr(schedule, "cron", ""), getattr(schedule, "timezone", "")) for schedule in schedules]


def _now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)
