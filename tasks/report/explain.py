"""`econlife explain`: one asset's decision, from the published tables alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pyarrow.compute as pc

from ..portfolio.wording import counted, money
from ..publish.results import Results, currency_of, has_table, read_rows, read_table
from ..study.errors import InputError, did_you_mean
from .repair import repair_verdict
from .text import columns, wrapped


def explain_text(results: Results, asset_id: str, quote: float | None = None) -> str:
    """With a `quote` for a repair, the verdict on that comes first."""

    def rows(table: str) -> list[dict[str, Any]]:
        return read_rows(results, table, filters=[("asset_id", "=", asset_id)])

    found = rows("recommendations")
    if not found:
        ids = read_table(results, "recommendations", columns=["asset_id"])["asset_id"]
        alike = ids.filter(pc.match_substring(ids, asset_id.lstrip("0")[-3:], ignore_case=True))
        near = did_you_mean(asset_id, (alike if len(alike) else ids)[:20_000].to_pylist())
        raise InputError(
            f"Run {results.run_id} has no asset {asset_id!r} in service.{near} A retired asset gets no recommendation."
        )
    asset, currency = found[0], currency_of(results)
    age = "" if asset["age_years"] is None else f", {counted(asset['age_years'], 'year')} old"
    lines = [
        f"{asset_id} ({asset['asset_class'] or 'no class'}{age}), as of {asset['as_of']}",
        "",
    ]
    for paragraph in () if quote is None else repair_verdict(results, asset, quote):
        lines += [wrapped(paragraph, ""), ""]
    lines.append(wrapped(asset["reason"], ""))
    if asset["action"] != "no_answer":
        lines += ["", columns(_facts(asset, currency), "<<")]
        lines += [wrapped(f"Bear in mind: {asset['caveats']}.")] if asset["caveats"] else []
        lines += (
            _option_lines(rows("options"), currency) if "best_option" in asset else []
        )  # the first release has none
        lines += (
            _money_lines(rows("commitments"), rows("fund_charges"), currency)
            if has_table(results, "commitments")
            else []
        )
        first_year = asset["replace_year"] - asset["replace_in_years"]
        ahead = [
            (
                first_year + row["replace_in_years"],
                money(row["salvage_value"], currency),
                money(row["running_cost"], currency),
                money(row["extra_cost"], currency),
                "best" * (row["replace_in_years"] == asset["replace_in_years"]),
            )
            for row in rows("keeping_costs")
            if row["extra_cost"] is not None
        ]
        lines += [
            "",
            "The years ahead",
            columns(
                [("year", "its value", "running cost if kept", "extra cost if replaced then", ""), *ahead], "<>>><"
            ),
        ]
        if history := [
            (row["year"], f"{row['exposure_years']:.2f}", money(row["cost"], currency)) for row in rows("cost_history")
        ]:
            lines += ["", "Its history", columns([("year", "years seen", "cost"), *history], "<>>")]
        answers = rows("model_results")
        models = [
            (
                row["model"],
                "" if row["life_years"] is None else f"{row['life_years']:.3g}",
                row["replace_in_years"],
                money(row.get("comparable_annual_cost", row["annual_cost"]), currency),  # the first release lacks it
                {True: "agrees", False: "differs", None: row["status"]}[row["agrees"]],
            )
            for row in answers
        ]
        lines += ["", "The models", columns([("model", "at age", "in years", "annual cost", ""), *models], "<>>><")]
        lines += [wrapped(f"{row['model']}: {row['reason']}", "  - ") for row in answers if row["reason"]]
    if findings := rows("quality_issues"):
        lines += [
            "",
            f"Findings on its records: {len(findings):,}",
            *(wrapped(row["message"], "  - ") for row in findings[:5]),
        ]
    return "\n".join([*lines, "", f"Amounts are in money of {asset['as_of'].year}. Ranges hold 90%."])


def _money_lines(commitments: list[dict[str, Any]], charges: list[dict[str, Any]], currency: str) -> list[str]:
    texts = [
        f"Commitment: {row['kind'].replace('_', ' ')} {row['year']}"
        + (f" ({row['reason']})" if row["reason"] else "")
        + f". That timing costs {money(row['extra_cost'], currency)} more than its best year."
        for row in commitments
    ]
    texts += [
        f"Its charge into the fund is {money(row['charge'], currency)} a year, until {row['year']}."
        if row["years_left"]
        else f"Its share of the fund lacks {money(row['shortfall'], currency)} for its purchase now."
        for row in charges
        if row["year"]
    ]
    return [wrapped(text) for text in texts]


def _option_lines(options: list[dict[str, Any]], currency: str) -> list[str]:
    heads = ("option", "kind", "price or rent", "years", "annual cost", "breaks even at", "")
    rows = [
        (
            row["option"] or "like with like",
            row["kind"],
            money(row["price"], currency),
            row["life_years"],
            money(row["annual_cost"], currency),
            "no price" if (row["break_even_price"] or 0) < 0 else money(row["break_even_price"], currency),
            "best" * row["is_best"],
        )
        for row in options
    ]
    return ["", "Its options", columns([heads, *rows], "<<>>>><")] if rows else []


def _facts(asset: dict[str, Any], currency: str) -> list[tuple[str, str]]:
    def ranged(name: str, currency: str = currency) -> str:
        low, high = money(asset[f"{name}_low"], currency), money(asset[f"{name}_high"], currency)
        return money(asset[name], currency) + (f" (range {low} to {high})" if low != high else "")

    def if_known(label: str, name: str, text: Callable[[Any], str] = str) -> list[tuple[str, str]]:
        return [] if asset.get(name) is None else [(label, text(asset[name]))]

    return [
        ("Replace in, years", ranged("replace_in_years", "")),
        ("Nearly as good", f"{asset['window_start_year']} to {asset['window_end_year']}"),
        ("In the capital plan", str(asset["planned_year"] or "not within the horizon")),
        *if_known("Order by", "order_by"),
        *if_known("Under your rule", "rule_year"),
        *if_known("Points", "points", lambda points: f"{points}: {asset['points_band']}"),
        *if_known("Repair limit", "repair_limit", lambda _: ranged("repair_limit")),
        ("Cost of waiting a year longer", money(asset["deferral_cost"], currency) or "the maximum age forbids it"),
        (
            "Confidence",
            f"{asset['confidence_level']}: the decision stands under {asset['confidence']:.0%} of plausible curves",
        ),
        (
            "Running cost next year",
            f"{ranged('next_year_cost')}; its upkeep is {asset['cost_vs_class']:.2f} times its class's",
        ),
        *if_known("  of which downtime", "next_year_downtime_cost", partial(money, currency=currency)),
        *if_known("  of which fuel", "next_year_fuel_cost", partial(money, currency=currency)),
        *if_known("  of which carbon, not cash", "next_year_carbon_cost", partial(money, currency=currency)),
        *if_known("Use a year", "yearly_use", money),
        *if_known("Meter", "meter", money),
        ("Its own economic life, years", ranged("economic_life_years", "")),
        (
            "Its successor",
            f"{money(asset['replacement_cost'], currency)} to buy; "
            f"{money(asset['challenger_annual_cost'], currency)} a year over "
            f"{counted(asset['challenger_life_years'], 'year')}",
        ),
    ]
