"""The review as a plain function, with no Prefect server."""

import logging
import multiprocessing
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ..tasks.publish.last_run import early_failure_recorded
from ..tasks.publish.results import Results
from ..tasks.solve.partitions import Partition, Solved, solve_partition
from ..tasks.study.errors import PassingError
from ..tasks.study.loading import load_study
from ..tasks.study.object_store import Place, place_of
from ..tasks.study.settings import RunSection
from . import steps
from .progress import Progress
from .workers import dask_client, in_order, worker_count

T = TypeVar("T")


class DirectRunner:
    def call(self, name: str, work: Callable[[], T]) -> T:
        for seconds in steps.RETRY_SECONDS:
            try:
                return work()
            except PassingError:
                logging.getLogger("econlife").info(f"{name}: no answer; trying again in {seconds:g} s")
                time.sleep(seconds)
        return work()

    def solve(self, parts: Sequence[Partition], how: RunSection) -> Iterator[Solved]:
        if how.dask_scheduler:
            with dask_client(how.dask_scheduler) as client:
                yield from in_order(partial(client.submit, solve_partition, pure=False), parts, how)
            return
        count = worker_count(how)
        with (
            ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))
            if how.processes
            else ThreadPoolExecutor(count) as pool
        ):
            yield from in_order(lambda part: pool.submit(solve_partition, part), parts, how)


def run_review(study: Path | str, out: Place | str, overrides: Mapping[str, Any] | None = None) -> Results:
    """Review the portfolio of a study file, and publish the tables under `out`.

    `overrides` replaces settings, as in {"study.discount_rate": 0.05}. A fault in the study or an input
    raises `InputError`, a stop at the quality gate `GateError`, and a database that does not take the tables
    `DeliveryError`.
    """
    with early_failure_recorded(out := place_of(out)):
        return steps.review(load_study(study, overrides), out, DirectRunner(), Progress())
