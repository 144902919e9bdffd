"""`econlife explain --repair`: whether to pay a quote, and why."""

from typing import Any

from ..portfolio.wording import money
from ..publish.results import Results, currency_of, read_rows, run_record
from ..study.errors import InputError


def repair_verdict(results: Results, asset: dict[str, Any], quote: float) -> list[str]:
    """Paragraphs. `asset` is its row of `recommendations`."""
    currency = currency_of(results)
    if "repair_limit" not in asset:
        raise InputError(f"Run {results.run_id} is older than repair limits. Run the review again.")
    if (limit := asset["repair_limit"]) is None:
        return [f"The quote of {money(quote, currency)} cannot be judged, since the asset has no answer."]
    low, high = asset["repair_limit_low"], asset["repair_limit_high"]
    if round(quote) == round(limit) != 0:
        verdict = (
            f"Pay the {money(quote, currency)}, or replace it: the quote is at its repair limit, so both cost the same."
        )
    elif quote <= limit:
        verdict = (
            f"Pay the {money(quote, currency)}: that is {money(limit - quote, currency)} under its repair limit of "
            f"{money(limit, currency)}."
        )
    else:
        verdict = (
            f"Do not pay the {money(quote, currency)}: that is {money(quote - limit, currency)} over its repair "
            f"limit of {money(limit, currency)}."
        )
    if money(low, currency) != money(high, currency):
        closeness = "so this is a close call" if low < quote < high else "and the answer is the same throughout"
        verdict += f" The limit's range is {money(low, currency)} to {money(high, currency)}, {closeness}."
    paragraphs = [verdict, _why(results, asset)]
    if asset["under_used"]:
        paragraphs.append("The limit takes it that a successor would be needed. This one is too little used for that.")
    return paragraphs


def _why(results: Results, asset: dict[str, Any]) -> str:
    rows = read_rows(results, "keeping_costs", filters=[("asset_id", "=", asset["asset_id"])])
    currency = currency_of(results)
    later = [row for row in rows[1:] if row["extra_cost"] is not None]
    if not later:
        return "It has reached its maximum age, so a repair would buy it no more time."
    years = asset["replace_in_years"] or min(later, key=lambda row: float(row["extra_cost"]))["replace_in_years"]
    year = asset["replace_year"] - asset["replace_in_years"] + years
    successor = f"a successor at {money(asset['challenger_annual_cost'], currency)} a year"
    if not asset["repair_limit"]:
        return f"Even in working order, it costs more to keep than {successor}. What was spent before does not count."
    tax = run_record(results)["settings"].get("tax")
    return (
        f"Repaired, it is best kept until {year}. The limit is what that saves over selling it unrepaired and taking "
        f"{successor}{', with the repair deducted from tax' if tax and tax['rate'] else ''}. It holds if the asset "
        "cannot go on without the repair, and then costs what was forecast. What was spent before does not count."
    )
