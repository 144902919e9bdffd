"""The review's deployment on a Prefect server: all that `serve` asks of the server."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, cast
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy, FlowRun, State, StateType
from prefect.client.schemas.responses import DeploymentResponse, SetStateStatus
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from .review import review_flow
from .timetable import Timetable

MAKE_UP_TAG = "make-up"


class Deployment:
    def __init__(self, client: SyncPrefectClient, name: str, timetable: Timetable, parameters: dict[str, Any]) -> None:
        self._client, self._name, self._parameters = client, name, parameters
        self.timetable, self.full_name = timetable, f"{review_flow.name}/{name}"
        self._id: UUID | None = None

    def read(self) -> DeploymentResponse | None:
        """Nothing if the server does not have it. The calls about its runs follow this one."""
        try:
            stored = self._client.read_deployment_by_name(self.full_name)
        except ObjectNotFound:
            return None
        self._id = stored.id
        return stored

    def register(self) -> None:
        deployment = RunnerDeployment.from_flow(
            review_flow,
            name=self._name,
            schedule=Cron(self.timetable.cron, timezone=self.timetable.timezone),
            paused=False,
            parameters=self._parameters,
            concurrency_limit=ConcurrencyLimitConfig(limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW),
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        self._id = cast(UUID, deployment.apply())

    def schedule_ahead(self) -> None:
        """Have the coming runs made now. The server's scheduler takes a while, or may be switched off."""
        self._client.request("POST", "/deployments/{id}/schedule", path_params={"id": self._known_id}, json={})

    def pause(self) -> None:
        if self._id:
            self._client.pause_deployment(self._id)

    def free_slot(self) -> bool:
        """Whether it was taken. Prefect frees a slot by its lease, which a restart of the server loses."""
        stored = self.read()
        limit = stored.global_concurrency_limit if stored else None
        if limit is None or not limit.active_slots:
            return False
        self._client.update_global_concurrency_limit(limit.name, GlobalConcurrencyLimitUpdate(active_slots=0))
        return True

    def due(self, now: dt.datetime) -> Sequence[FlowRun]:
        """The oldest first, and a page at most. Asking also shows the deployment as ready."""
        return cast(list[FlowRun], self._client.get_scheduled_flow_runs_for_deployments([self._known_id], now))

    def runs(
        self, states: Sequence[StateType], after: dt.datetime | None = None, before: dt.datetime | None = None
    ) -> list[FlowRun]:
        """By the time at which they were due: the newest first, and a page at most."""
        wanted = {
            "deployment_id": {"any_": [self._known_id]},
            "state": {"type": {"any_": states}},
            "expected_start_time": {"after_": after, "before_": before},
        }
        return self._client.read_flow_runs(
            flow_run_filter=FlowRunFilter.model_validate(wanted), sort=FlowRunSort.EXPECTED_START_TIME_DESC
        )

    def state_of(self, run: FlowRun) -> State | None:
        """Nothing if the run has been deleted."""
        try:
            return self._client.read_flow_run(run.id).state
        except ObjectNotFound:
            return None

    def propose(self, run: FlowRun, state: State) -> bool:
        """Whether the server took it."""
        try:
            return self._client.set_flow_run_state(run.id, state).status == SetStateStatus.ACCEPT
        except ObjectNotFound:
            return False

    def conclude(self, run: FlowRun, state: State) -> None:
        """A forced state frees no slot, so it is the last resort."""
        if not self.propose(run, state) and (held := self.state_of(run)) and not held.is_final():
            self._client.set_flow_run_state(run.id, state, force=True)

    def add_make_up(self) -> None:
        self._client.create_flow_run_from_deployment(self._known_id, tags=[MAKE_UP_TAG])

    def label(self, run: FlowRun) -> str:
        due = f" of {self.timetable.local(run.expected_start_time)}" if run.expected_start_time else ""
        return f"The {'make-up ' * is_make_up(run)}run{due} ({run.name})"

    @property
    def _known_id(self) -> UUID:
        assert self._id is not None, "read or register the deployment first"
        return self._id


def is_make_up(run: FlowRun) -> bool:
    return MAKE_UP_TAG in run.tags


def is_timed(run: FlowRun) -> bool:
    """As against one that a person or an automation asked for, which may have parameters of its own."""
    return run.auto_scheduled or is_make_up(run)
