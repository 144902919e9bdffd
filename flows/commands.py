"""What each command of the command line does."""

import datetime as dt
import re
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..tasks.publish.last_run import early_failure_recorded, record_sent
from ..tasks.publish.layout import LATEST, start_of_run
from ..tasks.study.errors import DeliveryError, GateError, InputError
from ..tasks.study.object_store import Place
from .environment import configure_prefect
from .progress import Progress, shown

if TYPE_CHECKING:
    from ..tasks.publish.results import Results
    from ..tasks.study.loading import Study


def printable(text: str) -> str:
    """Without the control characters by which a cell's text could drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _say(text: str) -> None:
    print(printable(text))


def _study(arguments: Namespace) -> tuple["Study", dict[str, Any]]:
    from ..tasks.study.loading import load_study, parse_overrides

    configure_prefect(quiet=True)
    overrides = parse_overrides(arguments.set) | (
        {"output.workbook": True} if getattr(arguments, "workbook", False) else {}
    )
    return load_study(arguments.study, overrides), overrides


def init(arguments: Namespace) -> None:
    if arguments.exports:
        from ..tasks.propose.step import propose_study
        from ..tasks.report.proposal import proposal_text

        _say(proposal_text(propose_study(arguments.folder, arguments.exports)))
        return
    from ..tasks.examples.starter import write_starter

    study = write_starter(arguments.folder, arguments.assets, arguments.seed)
    _say(
        f"Wrote {study} and a synthetic portfolio in {arguments.folder / 'data'}. Next:\n"
        f"  econlife run {study} --out {arguments.folder / 'results'}"
    )


def check(arguments: Namespace) -> None:
    study, _ = _study(arguments)
    from ..tasks.gate.step import run_gate
    from ..tasks.report.readings import readings_text
    from .direct import DirectRunner
    from .steps import read_inputs

    inputs = read_inputs(study, DirectRunner(), Progress())
    gated = run_gate(inputs, study.settings)
    _say(readings_text(inputs, gated))
    if gated.findings.stops:
        raise GateError(gated.findings.stops_under("The quality gate would stop a run."))


def run(arguments: Namespace) -> None:
    try:
        with early_failure_recorded(arguments.out):
            results = _review(arguments)
    except DeliveryError as error:
        _summarise(error.folder or arguments.out, arguments.out)
        raise
    _summarise(results.folder, arguments.out)


def _review(arguments: Namespace) -> "Results":
    study, overrides = _study(arguments)
    with shown("starting" if arguments.direct else "starting Prefect (--direct skips this)"):
        if arguments.direct:
            from .direct import run_review

            return run_review(study.path, arguments.out, overrides)
        from .review import review_flow
        from .server import reachable_server

        with reachable_server():
            return review_flow(str(study.path), str(arguments.out.absolute()), overrides)


def _summarise(folder: Place, out: Place) -> None:
    from ..tasks.publish.results import Results
    from ..tasks.report.summary import summary_text

    _say(summary_text(Results(folder), out / LATEST if isinstance(out, Path) else None))


def send(arguments: Namespace) -> None:
    study, _ = _study(arguments)
    from ..tasks.publish.results import open_results, run_record
    from . import steps
    from .direct import DirectRunner

    if not study.settings.output.url:
        raise InputError(
            f'{arguments.study} names no database. Add url = "postgresql://user@host/name" under [output].'
        )
    results = open_results(arguments.out)
    if run_record(results)["status"] != "published":
        raise InputError(f"Run {results.run_id} was stopped by the quality gate, and has no results to send.")
    with shown("sending"):
        steps.send(results, study, DirectRunner(), Progress())
    record_sent(results.folder.parent.parent, start_of_run(results.run_id))
    _say(f"The database now holds run {results.run_id}, as of {run_record(results)['as_of']}.")


def explain(arguments: Namespace) -> None:
    from ..tasks.publish.results import open_results
    from ..tasks.report.explain import explain_text

    _say(explain_text(open_results(arguments.out), arguments.asset_id, arguments.repair))


def backtest(arguments: Namespace) -> None:
    study, _ = _study(arguments)
    with shown("starting"):
        from ..tasks.gate.step import run_gate
        from ..tasks.report.backtest import backtest_text
        from .direct import DirectRunner
        from .steps import read_inputs

        gated = run_gate(read_inputs(study, DirectRunner(), Progress()), study.settings)
        if gated.findings.stops:
            raise GateError(gated.findings.stops_under("The quality gate stopped the backtest."))
        text = backtest_text(gated.portfolio, study.settings, arguments.years)
    _say(text)


def serve(arguments: Namespace) -> None:
    study, overrides = _study(arguments)
    from .schedule import serve_review

    serve_review(study, arguments.out, overrides, arguments.cron, arguments.timezone, arguments.port)


def status(arguments: Namespace) -> int:
    from .status import parse_duration, status_of

    max_age = None if arguments.max_age is None else parse_duration(arguments.max_age)
    found = status_of(arguments.out, max_age, dt.datetime.now(dt.UTC))
    with suppress(BrokenPipeError):  # the verdict stands, also when piped to `head`
        _say(found.text)
    return 0 if found.is_well else 1


def papers(_: Namespace) -> None:
    from ..tasks.examples.papers import worked_examples
    from ..tasks.report.text import papers_text

    _say(papers_text(worked_examples()))
