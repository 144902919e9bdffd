"""The closing summary of a run."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..portfolio.plain_words import in_words
from ..portfolio.wording import counted, money
from ..publish.results import Results, currency_of, read_rows, read_table, run_record
from ..study.errors import some_of
from ..study.object_store import Place
from .plan_text import commitments_text, fund_text, need_text
from .savings import saving_of
from .text import columns, wrapped

_LISTED = 8
_COLUMNS = [
    "asset_id",
    "asset_class",
    "age_years",
    "action",
    "replacement_cost",
    "deferral_cost",
    "confidence_level",
    "best_option",
]


def counts_by_rule(issues: pa.Table) -> list[dict[str, Any]]:
    """Errors, then warnings: one entry for each rule about rows, with its first message, and one for each other
    finding.
    """
    issues = issues.filter(pc.not_equal(issues["severity"], "info"))
    about_rows = pc.or_(pc.is_valid(issues["row"]), pc.is_valid(issues["asset_id"]))
    issues = issues.append_column("apart", pc.if_else(about_rows, "", issues["message"]))
    groups = issues.group_by(["severity", "table", "rule", "effect", "column", "apart"], use_threads=False).aggregate(
        [("message", "count"), ("message", "first"), ("row", "count")]
    )
    rows = []
    for group in groups.to_pylist():
        count = 0 if group["apart"] else group["message_count"]
        words = in_words(count, group["table"], group["rule"], group["column"], is_of_assets=not group["row_count"])
        rows.append(
            {key: group[key] for key in ("severity", "table", "rule", "effect")}
            | {
                "rows": count,
                "words": f"{words} ({group['effect'].replace('_', ' ')})" if count else "",
                "message": group["message_first"],
            }
        )
    return sorted(rows, key=lambda row: (row["effect"] != "stopped", row["rows"] > 0, row["severity"]))


def finding_counts(results: Results) -> list[dict[str, Any]]:
    return counts_by_rule(read_table(results, "quality_issues"))


def assumptions(results: Results) -> list[str]:
    study, tax = (run_record(results)["settings"].get(section) for section in ("study", "tax"))
    rate = study["discount_rate"]
    shown = f"({', '.join(f'{point:.1%}' for point in rate)})" if isinstance(rate, list) else f"{rate:.1%}"
    stated = [row["message"] for row in read_rows(results, "quality_issues", filters=[("severity", "=", "info")])]
    return [
        f"Amounts are in money of {study['as_of'][:4]}, but for the budget, the plan and the fund. "
        f"The nominal discount rate is {shown}.",
        *(
            [f"That rate, annual costs, costs of waiting and savings are after tax at {tax['rate']:.1%}."]
            if tax and tax["rate"]
            else []
        ),
        *stated,
    ]


def count_of(table: pa.Table, column: str, value: str) -> int:
    return int(pc.sum(pc.equal(table[column], value)).as_py() or 0)


def action_counts(assets: pa.Table) -> dict[str, int]:
    actions = ("replace_now", "replace_later", "keep", "rebuild", "pool_or_sell", "no_answer")
    return {action: count_of(assets, "action", action) for action in actions}


def option_counts(assets: pa.Table) -> list[dict[str, Any]]:
    """Each option that is best for some asset: its `values` and its `counts`, the commonest first."""
    chosen = assets.filter(pc.not_equal(assets["action"], "pool_or_sell"))["best_option"].drop_null()
    return sorted(pc.value_counts(chosen).to_pylist(), key=lambda row: (-row["counts"], row["values"]))


def summary_text(results: Results, shown_as: Place | None = None) -> str:
    record, assets = run_record(results), read_table(results, "recommendations", columns=_COLUMNS)
    due = assets.filter(pc.equal(assets["action"], "replace_now"))
    count, currency = action_counts(assets), currency_of(results)
    lines = [f"Review as of {record['as_of']}: {counted(len(assets), 'asset')} in service", ""]
    if saving := saving_of(results):
        lines += [wrapped(saving.text, ""), ""]
    lines.append(
        f"Replace now: {counted(len(due), 'asset')}"
        + (f", for {money(pc.sum(due['replacement_cost']).as_py(), currency)}" if len(due) else "")
    )
    if len(due):
        first = due.sort_by([("deferral_cost", "descending"), ("replacement_cost", "descending")])[:_LISTED].to_pylist()
        rows = [
            (
                row["asset_id"],
                row["asset_class"],
                row["age_years"],
                money(row["replacement_cost"], currency),
                money(row["deferral_cost"], currency) or "at max age",
                row["confidence_level"],
            )
            for row in first
        ]
        lines.append(
            columns([("asset", "class", "age", "price", "cost of waiting a year", "confidence"), *rows], "<<>>><")
        )
        lines += [f"  and {len(due) - _LISTED:,} more"] if len(due) > _LISTED else []
    horizon = counted(record["settings"]["study"]["horizon_years"], "year")
    lines.append(
        f"Replace within {horizon}: {count['replace_later']:,}. Keep: {count['keep']:,}. No answer: "
        f"{count['no_answer']:,}."
    )
    lines += [f"Rebuild now: {count['rebuild']:,}."] if count["rebuild"] else []
    lines += (
        [f"Too little used to replace, so pool or sell: {count['pool_or_sell']:,}."] if count["pool_or_sell"] else []
    )
    if options := [f"{row['values']} for {counted(row['counts'], 'asset')}" for row in option_counts(assets)]:
        lines.append(wrapped(f"Better than like with like: {some_of(options)}.", ""))
    for paragraph in filter(
        None, (need_text(results), commitments_text(results), fund_text(results), backtest_text(results))
    ):
        lines += ["", wrapped(paragraph, "")]
    if changes := len(read_table(results, "changes", columns=["change"])):
        lines.append(f"Since the last run, the answer changed for {counted(changes, 'asset')} (`changes`).")

    findings = finding_counts(results)
    if whole := [finding for finding in findings if not finding["rows"]]:
        lines += ["", "Warnings", *(wrapped(finding["message"], "  - ") for finding in whole[:_LISTED])]
        lines += [f"  and {len(whole) - _LISTED} more, in quality_issues"] if len(whole) > _LISTED else []
    if rows_found := [finding["words"] for finding in findings if finding["rows"]]:
        lines += [
            "",
            "Found in the data, and listed in quality_issues",
            *(wrapped(words, "  - ") for words in rows_found),
        ]
    lines += ["", "Assumed", *(wrapped(text, "  - ") for text in assumptions(results))]
    folder = shown_as or results.folder
    return "\n".join([*lines, "", f"Tables: {folder}", f"Report: {folder / 'report.html'}"])


def backtest_text(results: Results) -> str:
    next_year = pc.field("asset_class").is_null() & (pc.field("years_ahead") == 1)
    if not (rows := read_rows(results, "backtest", filters=next_year)):
        return ""
    currency = currency_of(results)
    ours, best = rows[0], min(rows[1:], key=lambda row: float(row["error"]))
    return (
        f"Backtest: on {counted(ours['forecasts'], 'past forecast')} a year ahead, the typical error was "
        f"{money(ours['error'], currency)}, against {money(best['error'], currency)} for the best simple rule "
        f"({best['method']}). "
        f"The 90% range held {ours['range_held']:.0%}."
    )
