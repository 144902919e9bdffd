"""The review, step by step. A runner decides whether each step is a Prefect task or a plain call."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

import pyarrow as pa

from ..tasks.check.step import check_fit
from ..tasks.fit.classes import fit_classes
from ..tasks.fit.money import constant_money
from ..tasks.gate.portfolio import run_gate
from ..tasks.ingest.inputs import read_input
from ..tasks.ingest.records import Records
from ..tasks.plan.tables import plan_tables
from ..tasks.publish import publication
from ..tasks.results import Results
from ..tasks.settings import RunSection
from ..tasks.solve.gather import gather
from ..tasks.solve.partitions import Partition, Solved, economies, partitions
from ..tasks.study import Study
from .progress import Progress
from .secrets import prefect_secret

T = TypeVar("T")

#: The waits, in seconds, before a source that could not be reached is tried again.
RETRY_SECONDS = (2.0, 10.0, 30.0)


class Runner(Protocol):
    def call(self, name: str, work: Callable[[], T]) -> T:
        """Do one step, and try it again after a `PassingError`."""

    def solve(self, parts: Sequence[Partition], how: RunSection) -> Iterator[Solved]:
        """The partitions' results, in order."""


def _step(runner: Runner, progress: Progress, name: str, work: Callable[[], T]) -> T:
    with progress.step(name):
        result = runner.call(name, work)
    pa.default_memory_pool().release_unused()  # or what Arrow has freed is of no use to numpy in the next step
    return result


def read_inputs(study: Study, runner: Runner, progress: Progress) -> dict[str, Records]:
    return {
        name: _step(runner, progress, f"read {name}", partial(read_input, study, name, prefect_secret))
        for name in study.settings.inputs.given()
    }


def review(study: Study, out: Path, runner: Runner, progress: Progress) -> Results:
    settings = study.settings

    def step(name: str, work: Callable[[], T]) -> T:
        return _step(runner, progress, name, work)

    with publication(study, out, progress.tell) as run:
        inputs = read_inputs(study, runner, progress)
        gated = step("gate", lambda: run_gate(inputs, settings, run.earlier_counts))
        inputs.clear()
        portfolio, findings = gated.portfolio, gated.findings
        if findings.stops:
            raise run.stop(gated, progress.seconds)
        money = step("constant money", lambda: constant_money(portfolio, settings, findings))
        fitted = step("fit", lambda: fit_classes(portfolio, money, settings, findings))
        fitted = step("check", lambda: check_fit(fitted, portfolio.register, settings, findings))
        portfolio.costs = portfolio.usage = None
        parts = partitions(fitted, settings)
        solved = progress.counted(runner.solve(parts, settings.run), len(parts))
        with progress.step("solve"):  # no task itself: its partitions are the tasks
            answers = gather(solved, fitted, portfolio.register, settings, findings, run.write)
        earlier = run.earlier_recommendations()
        tables = step("plan", lambda: plan_tables(answers, economies(fitted, settings), settings, earlier, findings))
        return step("publish", lambda: run.publish(tables, gated, progress.seconds))
