"""The command line. Each command imports what it needs, so that `--help` answers at once."""

import argparse
import atexit
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from ..tasks.study.errors import EconlifeError
from ..tasks.study.object_store import place_of


def _amount(text: str) -> float:
    """Only what has one meaning: 4.200 is 4,200 to many."""
    if not re.fullmatch(r"([0-9]{1,15}|[0-9]{1,3}(,[0-9]{3}){1,4})(\.[0-9]{1,2})?", text.strip()):
        raise argparse.ArgumentTypeError(f"write an amount such as 4200 or 4200.50, not {text!r}")
    return float(text.replace(",", ""))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="econlife",
        description="Which assets to replace, when, at what cost, and why.",
        epilog="Exit status: 0 done; 2 bad call, study file or input; 3 stopped by the quality gate; "
        "4 published, but not sent to the database; 1 anything else.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"econlife {version('econlife')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, does: str, study: bool = False, out: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=does, description=does, allow_abbrev=False)
        if study:
            sub.add_argument("study", type=Path, metavar="STUDY", help="the study file (TOML)")
            sub.add_argument(
                "--set",
                action="append",
                default=[],
                metavar="SECTION.KEY=VALUE",
                help="override a setting; may be repeated",
            )
        if out:
            sub.add_argument(
                "--out", default="results", metavar="DIR", help="a folder, or s3://bucket/prefix (default: results)"
            )
        return sub

    init = command("init", "Write a commented study file: for your own files, or for a synthetic portfolio.")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument(
        "--from", dest="exports", type=Path, nargs="+", metavar="PATH", help="your exports: files, or folders of them"
    )
    init.add_argument("--assets", type=int, default=300, help="without --from: assets in service (default: 300)")
    init.add_argument("--seed", type=int, default=0, help="another seed gives another portfolio (default: 0)")
    command("check", "Read and gate the inputs, and say how each was read.", study=True)
    run = command("run", "Run the review and publish its tables.", study=True, out=True)
    run.add_argument("--direct", action="store_true", help="use no Prefect server: the same tables, sooner")
    run.add_argument("--workbook", action="store_true", help="also write the main tables to review.xlsx")
    command("send", "Send a stored run to the database of output.url.", study=True, out=True)
    explain = command("explain", "Show one asset's decision, in words and numbers.", out=True)
    explain.add_argument("asset_id", metavar="ASSET_ID")
    explain.add_argument("--repair", type=_amount, metavar="QUOTE", help="say whether to pay this for a repair")
    backtest = command("backtest", "Fit on the earlier years, and score the forecasts of the later ones.", study=True)
    backtest.add_argument("--years", type=int, default=3, help="how many years ahead to forecast (default: 3)")
    serve = command("serve", "Run the review on a schedule, until stopped.", study=True, out=True)
    serve.add_argument("--cron", required=True, metavar="EXPR", help='when to run, such as "0 6 1 * *"')
    serve.add_argument(
        "--timezone", default="UTC", help="of the schedule and of as_of, such as Europe/London (default: UTC)"
    )
    serve.add_argument(
        "--port", type=int, default=4200, help="of the server started when PREFECT_API_URL is not set (default: 4200)"
    )
    status = command("status", "Show the last run's age and outcome; exit 1 if it failed or is too old.", out=True)
    status.add_argument("--max-age", metavar="DURATION", help="the oldest that the results may be, such as 36h or 8d")
    command("papers", "Show each paper's worked example beside ours.")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every name
    gc.set_threshold(200_000, 20, 100)  # the libraries make millions of objects as they load, and none is garbage
    atexit.register(gc.freeze)  # nor is it worth walking them all once more as the process ends
    from . import commands

    exit_status = 0
    try:
        if "out" in arguments:
            arguments.out = place_of(arguments.out)
        exit_status = getattr(commands, arguments.command)(arguments) or 0
        sys.stdout.flush()
    except EconlifeError as error:
        print(commands.printable(str(error)), file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as when piped to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return exit_status
