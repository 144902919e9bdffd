"""`report.html`: one file that works offline, drawn from the run's own tables."""

import base64
import hashlib
import json
from functools import cache, partial
from importlib.resources import files
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import pyarrow.compute as pc
from jinja2 import Environment, FunctionLoader, StrictUndefined

from ..portfolio.wording import between, counted, money, rounded, rounded_range
from ..publish.results import Results, currency_of, read_rows, read_table, run_record
from .page_facts import decision_facts
from .page_rows import rows_of
from .summary import finding_counts

#: The page lists so many findings at most, and says so.
FINDINGS = 200
_SCRIPTS = ("charts.js", "figures.js", "assets.js")


def _source(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: "" if value is None else value,
    )
    environment.filters |= {
        "whole": money,
        "exact": lambda amount: f"{amount:,.2f}",
        "counted": counted,
        "percent": lambda share: f"{share:.1%}",
    }
    return environment


def write_report(results: Results, file: Path) -> None:
    record, issues, currency = run_record(results), read_table(results, "quality_issues"), currency_of(results)
    by_row = issues.filter(pc.is_valid(issues["row"]))
    page: dict[str, Any] = {
        "run": record,
        "style": _source("report.css"),
        "findings": finding_counts(results)[:FINDINGS],
        "rows": rows_of(by_row.take(pc.sort_indices(by_row["severity"])[:FINDINGS])),
        "row_count": len(by_row),
        "totals": {name: list(rows) for name, rows in groupby(read_rows(results, "input_totals"), itemgetter("table"))},
        "currency": currency,
        "money": partial(money, currency=currency),
        "short": partial(_short, currency=currency),
        "likely": partial(rounded_range, currency=currency),
        "between": between,
        "script": "",
        "allowed": "'none'",
    }
    if record["status"] == "published":
        page |= decision_facts(results)
        # "<" is escaped, so that no text of the user's can end the script element.
        page["data"] = json.dumps(page["data"], separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")
        page["script"] = "".join(map(_source, _SCRIPTS))
        page["allowed"] = f"'sha256-{base64.b64encode(hashlib.sha256(page['script'].encode()).digest()).decode()}'"
    file.write_text(_templates().get_template("report.html").render(page), encoding="utf-8", newline="\n")


def _short(amount: float, currency: str) -> str:
    sizes = ((1e9, " billion"), (1e6, " million"))
    size, word = next(((size, word) for size, word in sizes if abs(amount) >= 0.9995 * size), (1, ""))
    return rounded(amount / size, currency) + word
