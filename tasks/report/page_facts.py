"""What the report of a published run says."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..check.scores import METHODS
from ..portfolio.wording import sign_of
from ..publish.results import Results, currency_of, read_rows, read_table
from . import page_assets
from .page_rows import columns_of, rows_of, series
from .plan_text import clearing_text, commitments_text, fund_text
from .savings import saving_of
from .summary import action_counts, assumptions, backtest_text, count_of, option_counts

#: What the page holds at most. It says so where it leaves something out.
CLASS_CHARTS, LISTED, DUE = 12, 200, 10
_CURVE_COLUMNS = (
    "age_years", "upkeep", "annual_cost", "annual_cost_low", "annual_cost_high", "observed_running_cost",
    "observed_years", "beyond_data",
)  # fmt: skip


def decision_facts(results: Results) -> dict[str, Any]:
    every = read_table(results, "recommendations", columns=page_assets.COLUMNS)
    due = every.filter(pc.equal(every["action"], "replace_now"))
    by_urgency = [("replace_year", "ascending"), ("deferral_cost", "descending"), ("asset_id", "ascending")]
    listed, classes = pc.sort_indices(every, by_urgency)[: page_assets.ASSETS], _classes(results, due)
    drawn = [row["asset_class"] for row in classes[:CLASS_CHARTS]]
    curves = series(results, "cost_curves", "asset_class", drawn, _CURVE_COLUMNS, pc.field("asset_id").is_null())
    years, curve, fund = (read_rows(results, name) for name in ("plan_years", "budget_curve", "fund_years"))
    outlook, scenarios = rows_of(read_table(results, "outlook")), rows_of(read_table(results, "scenarios"))
    changes, first_year = read_table(results, "changes", columns=["change"]), years[0]["year"] if years else None
    figures = ("upkeep", "downtime_hours", "failures", "co2_tonnes", "mean_age_years")
    return {
        "total": len(every),
        "count": action_counts(every),
        "saving": saving_of(results),
        "options": option_counts(every)[:LISTED],
        "due": rows_of(due.take(pc.sort_indices(due, by_urgency)[:DUE])),
        "due_cost": pc.sum(due["replacement_cost"]).as_py() or 0,
        "due_funded": int(np.sum(due["planned_year"].to_numpy() == first_year)),
        "confidence": {level: count_of(due or every, "confidence_level", level) for level in ("high", "medium", "low")},
        "waiting_cost": pc.sum(due["deferral_cost"]).as_py() or 0,
        "years": years,
        "levels": sorted(read_rows(results, "plan_summary"), key=lambda row: float(row["budget_factor"])),
        "departments": _departments(results),
        "curve": curve,
        "clearing_text": clearing_text(results),
        "outlook": [row for row in outlook if row["scenario"] == "base"],
        "fund": fund,
        "fund_text": fund_text(results),
        "commitments": rows_of(read_table(results, "commitments").sort_by([("extra_cost", "descending")])[:LISTED]),
        "commitments_text": commitments_text(results),
        "scenarios": scenarios,
        "changes": {row["values"]: row["counts"] for row in pc.value_counts(changes["change"]).to_pylist()},
        "moves": rows_of(read_table(results, "changes", filters=pc.field("why").is_valid())[:LISTED]),
        "classes": classes[:LISTED],
        "class_count": len(classes),
        "drawn": classes[:CLASS_CHARTS],
        "listed": len(listed),
        "backtest": _backtest(results, drawn),
        "backtest_text": backtest_text(results),
        "methods": [method if method == "econlife" else method.capitalize() for method in METHODS],
        "models": _agreement(results),
        "assumptions": assumptions(results),
        "data": {
            "sign": sign_of(currency_of(results)),
            "firstYear": first_year,
            "isWhole": len(listed) == len(every),
            "years": columns_of(years, "year", "budget", "need", "spend"),
            "curve": columns_of(curve, "budget", "delay_cost", "backlog_cost"),
            "fund": columns_of(fund, "year", "closing_balance"),
            "outlook": [
                {"name": name, **columns_of([row for row in outlook if row["scenario"] == name], *figures)}
                for name in (row["scenario"] for row in scenarios)
            ],
            "classes": [
                curves[name] | {"life": row["economic_life_years"]} for name, row in zip(drawn, classes, strict=False)
            ],
            **page_assets.asset_data(results, every, listed),
        },
    }


def _classes(results: Results, due: pa.Table) -> list[dict[str, Any]]:
    """The largest first."""
    totals = due.group_by("asset_class").aggregate([("replacement_cost", "sum"), ("asset_id", "count")]).to_pylist()
    of_class = {
        row["asset_class"]: {"due": row["asset_id_count"], "due_cost": row["replacement_cost_sum"]} for row in totals
    }
    classes = rows_of(read_table(results, "class_summary").sort_by([("assets", "descending")]))
    return [row | of_class.get(row["asset_class"], {"due": 0, "due_cost": 0}) for row in classes]


def _departments(results: Results) -> list[dict[str, Any]]:
    """Over the horizon, the largest spend first."""
    sums = [(name, "sum") for name in ("budget", "need", "spend", "purchases")]
    totals = read_table(results, "plan_departments").group_by("department", use_threads=False)
    rows = totals.aggregate([*sums, ("spend", "first"), ("backlog_assets", "last"), ("clearing_budget", "last")])
    return rows_of(rows.sort_by([("spend_sum", "descending")])[:LISTED])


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
