"""`report.html`: one file that works offline, drawn from the run's own tables."""

import base64
import datetime as dt
import hashlib
import json
from collections import defaultdict
from importlib.resources import files
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from jinja2 import Environment, StrictUndefined

from ..check.scores import METHODS
from ..portfolio.wording import counted, money, rounded
from ..publish.results import Results, read_rows, read_table, run_record
from ..schema.results import RESULTS, STAMP
from .savings import saving_of
from .summary import action_counts, assumptions, count_of, finding_counts, option_counts

#: What the page holds at most, which keeps it small and quick. It says so where it leaves something out.
ASSETS, CLASS_CHARTS, CLASSES, FINDINGS, DUE = 4000, 12, 200, 200, 15
_TEXT, _OTHER_COLUMNS, _OTHER_TEXT = 400, 4, 40
_ASSET_COLUMNS = [
    "asset_id", "asset_class", "age_years", "action", "replace_year", "planned_year", "replacement_cost",
    "deferral_cost", "confidence_level", "models_agreeing", "models_compared", "reason", "caveats",
    "window_start_year", "window_end_year", "best_option", "repair_limit", "order_by", "rule_year", "points",
    "points_band",
]  # fmt: skip
_CURVE_COLUMNS = [f"{name}{end}" for name in ("running_cost", "annual_cost") for end in ("", "_low", "_high")]


def write_report(results: Results) -> None:
    def asset(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    record, issues = run_record(results), read_table(results, "quality_issues")
    by_row = issues.filter(pc.is_valid(issues["row"]))
    page: dict[str, Any] = {
        "run": record,
        "style": asset("report.css"),
        "findings": finding_counts(results)[:FINDINGS],
        "rows": _rows(by_row.take(pc.sort_indices(by_row["severity"])[:FINDINGS])),
        "row_count": len(by_row),
        "totals": {name: list(rows) for name, rows in groupby(read_rows(results, "input_totals"), itemgetter("table"))},
        "scripts": [],
    }
    if record["status"] == "published":
        page |= _decision(results)
        # "<" is escaped, so that no text of the user's can end the script element.
        page["data"] = json.dumps(page["data"], separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")
        page["scripts"] = [
            files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8"),
            asset("report.js"),
        ]
    page["hashes"] = (
        " ".join(f"'sha256-{base64.b64encode(hashlib.sha256(s.encode()).digest()).decode()}'" for s in page["scripts"])
        or "'none'"
    )
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: "" if value is None else value,
    )
    environment.filters |= {
        "money": money,
        "short": _short,
        "exact": lambda amount: f"{amount:,.2f}",
        "counted": counted,
        "percent": lambda share: f"{share:.1%}",
    }
    html = environment.from_string(asset("report.html")).render(page)
    (results.folder / "report.html").write_text(html, encoding="utf-8", newline="\n")


def _short(amount: float) -> str:
    return next(
        (f"{amount / size:.3g} {name}" for size, name in ((1e9, "billion"), (1e6, "million")) if abs(amount) >= size),
        rounded(amount),
    )


def _rows(table: pa.Table) -> list[dict[str, Any]]:
    columns = [pc.utf8_slice_codeunits(c, 0, _TEXT) if pa.types.is_string(c.type) else c for c in table.columns]
    rows: list[dict[str, Any]] = pa.table(columns, names=table.column_names).to_pylist()
    return rows


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.4g}") if abs(value) < 1000 else round(value)
    return value.isoformat() if isinstance(value, dt.date) else value


def _series(
    results: Results, table: str, key: str, wanted: list[str], names: list[str], more: Any = None
) -> dict[str, dict[str, list[Any]]]:
    """By `key`: each column as a list."""
    chosen = pc.field(key).isin(pa.array(wanted, pa.string()))
    rows = read_table(results, table, columns=[key, *names], filters=chosen if more is None else chosen & more)
    series: dict[str, dict[str, list[Any]]] = defaultdict(lambda: {name: [] for name in names})
    for owner, *values in zip(*(column.to_pylist() for column in rows.columns), strict=True):
        for name, value in zip(names, values, strict=True):
            series[owner][name].append(_plain(value))
    return series


def _decision(results: Results) -> dict[str, Any]:
    every = read_table(results, "recommendations", columns=_ASSET_COLUMNS)
    due = every.filter(pc.equal(every["action"], "replace_now"))
    order = pc.sort_indices(
        every, [("replace_year", "ascending"), ("deferral_cost", "descending"), ("asset_id", "ascending")]
    )
    assets = _rows(every.take(order[:ASSETS]))
    # The register's first other columns usually say what the asset is, and whose.
    held = pq.read_schema(results.folder / "recommendations.parquet").names
    others = held[len(STAMP) + len(RESULTS["recommendations"].fields) :][:_OTHER_COLUMNS]
    described = read_table(results, "recommendations", columns=["asset_id", *others]).take(order[:ASSETS])
    for asset, row in zip(assets, described.to_pylist(), strict=True):
        asset["about"] = " · ".join(row[name][:_OTHER_TEXT] for name in others if row[name])
    ids = [asset["asset_id"] for asset in assets]
    ahead = _series(results, "keeping_costs", "asset_id", ids, ["extra_cost", "running_cost"])
    past = _series(results, "cost_history", "asset_id", ids, ["year", "cost"])

    classes = _rows(read_table(results, "class_summary").sort_by([("assets", "descending")]))
    due_by_class = {
        row["asset_class"]: row
        for row in due.group_by("asset_class")
        .aggregate([("replacement_cost", "sum"), ("asset_id", "count")])
        .to_pylist()
    }
    for row in classes:
        entry = due_by_class.get(row["asset_class"], {})
        row |= {"due": entry.get("asset_id_count", 0), "due_cost": entry.get("replacement_cost_sum", 0)}
    drawn = classes[:CLASS_CHARTS]
    names = ["age_years", *_CURVE_COLUMNS, "observed_running_cost", "observed_years", "beyond_data"]
    curves = _series(
        results,
        "cost_curves",
        "asset_class",
        [row["asset_class"] for row in drawn],
        names,
        pc.field("asset_id").is_null(),
    )
    years, changes = read_rows(results, "plan_years"), read_table(results, "changes", columns=["change"])
    first_year = years[0]["year"] if years else None
    return {
        "total": len(every),
        "count": action_counts(every),
        "saving": saving_of(results),
        "options": option_counts(every)[:CLASSES],
        "due": [asset for asset in assets if asset["action"] == "replace_now"][:DUE],
        "due_cost": pc.sum(due["replacement_cost"]).as_py() or 0,
        "due_funded": int(np.sum(due["planned_year"].to_numpy() == first_year)),
        "due_low": count_of(due, "confidence_level", "low"),
        "waiting_cost": pc.sum(due["deferral_cost"]).as_py() or 0,
        "years": years,
        "levels": sorted(read_rows(results, "plan_summary"), key=lambda row: float(row["budget_factor"])),
        "scenarios": _rows(read_table(results, "scenarios")),
        "changes": {row["values"]: row["counts"] for row in pc.value_counts(changes["change"]).to_pylist()},
        "classes": classes[:CLASSES],
        "class_count": len(classes),
        "drawn": drawn,
        "listed": len(assets),
        "backtest": _backtest(results, [row["asset_class"] for row in drawn]),
        "methods": [method if method == "econlife" else method.capitalize() for method in METHODS],
        "models": _agreement(results),
        "assumptions": assumptions(results),
        "data": {
            "firstYear": first_year,
            "years": {name: [_plain(row[name]) for row in years] for name in ("year", "budget", "need", "spend")},
            "classes": [curves[row["asset_class"]] | {"life": row["economic_life_years"]} for row in drawn],
            "columns": [*_ASSET_COLUMNS, "about", "extra_cost", "running_cost", "past_year", "past_cost"],
            "assets": [
                [*map(_plain, asset.values()), *ahead[asset["asset_id"]].values(), *past[asset["asset_id"]].values()]
                for asset in assets
            ],
        },
    }


def _backtest(results: Results, classes: list[str]) -> list[dict[str, Any]]:
    """The portfolio in each year ahead, and these classes in the first: our own row, with every method's error."""
    is_shown = pc.field("asset_class").isin(pa.array(classes if len(classes) > 1 else [], pa.string()))
    wanted = pc.field("asset_class").is_null() | (is_shown & (pc.field("years_ahead") == 1))
    rows = read_rows(results, "backtest", filters=wanted)
    groups = (rows[at : at + len(METHODS)] for at in range(0, len(rows), len(METHODS)))
    return [group[0] | {"errors": [row["error"] for row in group]} for group in groups]


def _agreement(results: Results) -> list[dict[str, Any]]:
    table = read_table(
        results, "model_results", columns=["model", "agrees"], read_dictionary=["model"]
    ).unify_dictionaries()
    rows: list[dict[str, Any]] = (
        table.group_by("model", use_threads=False).aggregate([("agrees", "count"), ("agrees", "sum")]).to_pylist()
    )
    for row in rows:
        if not row["agrees_count"]:
            row["why"] = read_table(
                results,
                "model_results",
                columns=["reason"],
                filters=[("model", "=", row["model"])],
                read_dictionary=["reason"],
            )["reason"][0].as_py()
    return rows
