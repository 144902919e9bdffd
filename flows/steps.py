"""The review, step by step. A runner decides whether each step is a Prefect task or a plain call."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol, TypeVar

import pyarrow as pa
from threadpoolctl import threadpool_limits

from ..tasks.check.step import backtest_of, check_fit
from ..tasks.deliver.step import send_run
from ..tasks.fit.fitted import Fitted
from ..tasks.fit.money import constant_money
from ..tasks.fit.step import fit_portfolio
from ..tasks.gate.step import run_gate
from ..tasks.ingest.inputs import read_if_there
from ..tasks.ingest.records import Records
from ..tasks.plan.tables import plan_tables
from ..tasks.portfolio.findings import Findings
from ..tasks.portfolio.register import Register
from ..tasks.publish.layout import RUNS
from ..tasks.publish.publication import Sources, publication
from ..tasks.publish.results import Results
from ..tasks.report.step import write_reports
from ..tasks.solve.economy import economies
from ..tasks.solve.partitions import Partition, Solved, partitions
from ..tasks.solve.practice import beside_practice
from ..tasks.solve.step import Answers, gather
from ..tasks.study.errors import DeliveryError, EconlifeError
from ..tasks.study.loading import Study
from ..tasks.study.object_store import Place
from ..tasks.study.settings import RunSection, Settings
from .memory import release_unused
from .progress import Progress
from .secrets import prefect_secret
from .workers import worker_count

T = TypeVar("T")

#: The waits, in seconds, before a source that could not be reached is tried again.
RETRY_SECONDS = (2.0, 10.0, 30.0)


class Runner(Protocol):
    def call(self, name: str, work: Callable[[], T]) -> T:
        """Do one step, and try it again after a `PassingError`."""

    def solve(self, parts: Sequence[Partition], how: RunSection) -> Iterator[Solved]:
        """The partitions' results, in order."""


@dataclass
class _Steps:
    """Runs steps, and gathers their findings."""

    runner: Runner
    progress: Progress
    found: Findings = field(default_factory=Findings)

    def __call__(self, name: str, work: Callable[[], tuple[T, Findings]]) -> T:
        result, findings = self.plain(name, work)
        self.found += findings
        return result

    def plain(self, name: str, work: Callable[[], T]) -> T:
        release_unused()
        with self.progress.step(name):
            return self.runner.call(name, work)

    def solve(
        self, fitted: Fitted, register: Register, settings: Settings, write: Callable[[str, pa.Table], None]
    ) -> Answers:
        """No task itself: its partitions are the tasks."""
        release_unused()
        parts = partitions(fitted, settings)
        solved = self.progress.counted(self.runner.solve(parts, settings.run), len(parts))
        with self.progress.step("solve"):
            answers, findings = gather(solved, fitted, register, settings, write)
        self.found += findings
        return answers


def read_inputs(study: Study, runner: Runner, progress: Progress) -> dict[str, Records]:
    read = {
        name: _Steps(runner, progress).plain(f"read {name}", partial(read_if_there, study, name, prefect_secret))
        for name in study.settings.inputs.given()
    }
    return {name: records for name, records in read.items() if records is not None}


def send(results: Results, study: Study, runner: Runner, progress: Progress) -> None:
    """To the database of `output.url`."""
    try:
        _Steps(runner, progress).plain("send", partial(send_run, results, study, prefect_secret))
    except EconlifeError as error:
        out = results.folder.parent.parent if results.folder.parent.name == RUNS else results.folder
        raise DeliveryError(
            f"The database is as it was. {error}\n"
            f"The run is safe in {results.folder}. Send it later with this, and any --set that named the database:\n"
            f"  {shlex.join(['econlife', 'send', str(study.path), '--out', str(out)])}",
            results.folder,
        ) from None


def review(study: Study, out: Place, runner: Runner, progress: Progress) -> Results:
    """Each large value is let go once its last step is done, which keeps a million assets within a few gigabytes."""
    settings, step = study.settings, _Steps(runner, progress)
    # The matrices are small. BLAS's own threads gain nothing, and on a busy machine slow the fit several times over.
    with threadpool_limits(1, "blas"), publication(study, out, progress.tell, write_reports) as run:
        inputs = read_inputs(study, runner, progress)
        gated = step.plain("gate", partial(run_gate, inputs, settings, run.earlier_counts))
        inputs.clear()
        portfolio, register, step.found = gated.portfolio, gated.portfolio.register, gated.findings
        sources = Sources(gated.row_counts, gated.input_hashes)
        run.write("input_totals", gated.totals)
        if step.found.stops:
            raise run.stop(sources, step.found, progress.seconds)
        money = step("constant money", partial(constant_money, portfolio, settings))
        with ThreadPoolExecutor(1) as beside:
            backtest = beside.submit(backtest_of, portfolio, money, settings)
            fitted = step("fit", partial(fit_portfolio, portfolio, money, settings))
            forecasts = step.plain("backtest", backtest.result)
        fitted = step("check", partial(check_fit, fitted, forecasts, register, step.found.touches, settings))
        decided = portfolio.decided
        del gated, portfolio, backtest, forecasts
        fitted = step("compare with practice", partial(beside_practice, fitted, register, settings))
        run.write_all(fitted.tables)
        fitted = replace(fitted, tables={})
        answers = step.solve(fitted, register, settings, run.write)
        del fitted, register
        earlier = run.earlier_recommendations()
        plan = partial(plan_tables, answers, economies(money, settings), decided, earlier)
        run.write_all(step("plan", partial(plan, worker_count(settings.run), progress.part_way)))
        del answers, earlier, plan
        results = step.plain("publish", partial(run.publish, sources, step.found, progress.seconds))
        if settings.output.url:
            send(results, study, runner, progress)
        return results
