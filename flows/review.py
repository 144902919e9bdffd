"""The review as a Prefect flow."""

import datetime as dt
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Generic, TypeVar
from zoneinfo import ZoneInfo

from .environment import configure_prefect

configure_prefect()

from prefect import Task, flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner

from ..tasks.publish.last_run import early_failure_recorded
from ..tasks.publish.results import Results
from ..tasks.report.summary import finding_counts, summary_text
from ..tasks.solve.partitions import Partition, Solved, solve_partition
from ..tasks.study.errors import DeliveryError, GateError, PassingError
from ..tasks.study.loading import load_study
from ..tasks.study.object_store import place_of
from ..tasks.study.settings import RunSection
from . import steps
from .progress import Progress
from .server import SERVER_FAULTS, fault_text
from .workers import dask_client, in_order, worker_count

T = TypeVar("T")


class _Sealed(Generic[T]):
    """Data that Prefect and Dask must not walk or rebuild, nor hold on to once it has been taken out."""

    def __init__(self, content: T) -> None:
        self._held = [content]

    def take(self) -> T:
        return self._held.pop()

    def look(self) -> T:
        return self._held[0]


@task(name="solve partition", cache_policy=NO_CACHE, persist_result=False)
def _solve_partition(part: _Sealed[Partition]) -> _Sealed[Solved]:
    return _Sealed(solve_partition(part.look()))


class _PrefectRunner:
    def call(self, name: str, work: Callable[[], T]) -> T:
        def step() -> _Sealed[T]:  # its inputs stay in the closure, since Prefect would walk arguments
            return _Sealed(work())

        return Task(
            step,
            name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(steps.RETRY_SECONDS),
            retry_delay_seconds=list(steps.RETRY_SECONDS),
            retry_condition_fn=lambda _task, _run, state: isinstance(state.data, PassingError),
        )().take()

    def solve(self, parts: Sequence[Partition], how: RunSection) -> Iterator[Solved]:
        with ExitStack() as stack:
            runner: TaskRunner[Any]
            if how.dask_scheduler:
                stack.enter_context(dask_client(how.dask_scheduler))  # for its plain errors
                from prefect_dask.task_runners import DaskTaskRunner

                runner = DaskTaskRunner(address=how.dask_scheduler)
            else:
                runner = (ProcessPoolTaskRunner if how.processes else ThreadPoolTaskRunner)(
                    max_workers=worker_count(how)
                )
            stack.enter_context(runner)
            for sealed in in_order(lambda part: runner.submit(_solve_partition, {"part": _Sealed(part)}), parts, how):
                yield sealed.take()


@flow(name="econlife-review", persist_result=False)
def review_flow(
    study: Path | str, out: Path | str, overrides: dict[str, Any] | None = None, timezone: str | None = None
) -> Results:
    """Review the portfolio of a study file, and publish the tables under `out`.

    `overrides` replaces settings, as in {"study.discount_rate": 0.05}. With a `timezone`, `as_of` is today
    there, whatever the study file says. A stop at the quality gate fails the run with a `GateError`.
    """
    progress = Progress(get_run_logger().info)
    try:
        with early_failure_recorded(place := place_of(out)):
            today = {"study.as_of": dt.datetime.now(ZoneInfo(timezone)).date()} if timezone else {}
            results = steps.review(load_study(study, today | (overrides or {})), place, _PrefectRunner(), progress)
    except (GateError, DeliveryError) as error:
        if error.folder:
            kept = Results(error.folder)
            _leave_artifacts(str(error) if isinstance(error, GateError) else f"{error}\n\n{summary_text(kept)}", kept)
        raise
    progress.tell(f"Published {results.folder}")
    _leave_artifacts(summary_text(results), results)
    return results


def _leave_artifacts(summary: str, results: Results) -> None:
    # Indented lines are code to Markdown, so users' text stays text.
    markdown, counts = "\n".join(f"    {line}" for line in summary.splitlines()), finding_counts(results)
    try:
        create_markdown_artifact(markdown, "econlife-summary")
        create_table_artifact(counts, "econlife-findings")
    except SERVER_FAULTS as error:  # the run's outcome stands
        logging.getLogger("econlife").warning(f"No artifacts were left: the Prefect server {fault_text(error)}.")
