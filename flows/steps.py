"""The review, step by step. A runner decides whether each step is a Prefect task or a plain call."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

import pyarrow as pa

from ..tasks.check.step import check_fit
from ..tasks.fit.money import constant_money
from ..tasks.fit.step import fit_portfolio
from ..tasks.gate.step import run_gate
from ..tasks.ingest.inputs import read_input
from ..tasks.ingest.records import Records
from ..tasks.plan.tables import plan_tables
from ..tasks.portfolio.findings import Findings
from ..tasks.portfolio.portfolio import Portfolio
from ..tasks.publish.publication import publication
from ..tasks.publish.results import Results
from ..tasks.report.step import write_reports
from ..tasks.solve.economy import economies
from ..tasks.solve.partitions import Partition, Solved, partitions
from ..tasks.solve.practice import beside_practice
from ..tasks.solve.step import gather
from ..tasks.study.loading import Study
from ..tasks.study.settings import RunSection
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
    settings, found = study.settings, Findings()

    def step(name: str, work: Callable[[], tuple[T, Findings]]) -> T:
        nonlocal found
        result, findings = _step(runner, progress, name, work)
        found += findings
        return result

    with publication(study, out, progress.tell, write_reports) as run:
        inputs = read_inputs(study, runner, progress)
        gated = _step(runner, progress, "gate", lambda: run_gate(inputs, settings, run.earlier_counts))
        inputs.clear()
        if gated.findings.stops:
            raise run.stop(gated, progress.seconds)
        register, found = gated.portfolio.register, gated.findings
        money = step("constant money", lambda: constant_money(gated.portfolio, settings))
        fitted = step("fit", lambda: fit_portfolio(gated.portfolio, money, settings))
        fitted = step("check", lambda: check_fit(fitted, register, found.touches, settings))
        fitted = step("compare with practice", lambda: beside_practice(fitted, register, settings))
        run.write_all(fitted.tables)
        gated, fitted = replace(gated, portfolio=Portfolio(register)), replace(fitted, tables={})  # to free the memory
        parts = partitions(fitted, settings)
        solved = progress.counted(runner.solve(parts, settings.run), len(parts))
        with progress.step("solve"):  # no task itself: its partitions are the tasks
            answers, findings = gather(solved, fitted, register, settings, run.write)
        found, earlier = found + findings, run.earlier_recommendations()
        run.write_all(step("plan", lambda: plan_tables(answers, economies(fitted.money, settings), settings, earlier)))
        return _step(runner, progress, "publish", lambda: run.publish(replace(gated, findings=found), progress.seconds))
