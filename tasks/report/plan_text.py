"""The plan, the commitments and the fund, as the summary and the report say them."""

from functools import partial

import pyarrow.compute as pc

from ..portfolio.wording import counted, money, rounded, rounded_range
from ..publish.results import Results, currency_of, read_rows, read_table, run_record


def need_text(results: Results) -> str:
    years, levels = read_rows(results, "plan_years"), read_rows(results, "plan_summary")
    if not years:
        return ""
    amount = partial(money, currency=currency_of(results))
    span, plan = f"{years[0]['year']} to {years[-1]['year']}", levels[0]
    need = f"{amount(plan['need'])} in money of the day"
    if likely := rounded_range(plan["need_low"], plan["need_high"], currency_of(results)):
        need += f" (90% range {likely})"
    if years[0]["budget"] is None:
        return f"Need, {span}: {need}, with no budget set."
    moves = "The budget leaves every asset in its best year"
    if plan["assets_moved"]:
        moves = (
            f"The plan moves {counted(plan['assets_moved'], 'asset')} from the best year, at a present cost of "
            f"{amount(plan['delay_cost'])} (proven within {plan['gap']:.1%} of the least)"
        )
    clearing = clearing_text(results)
    return (
        f"Need, {span}: {need}. Plan, {span}: {amount(plan['spend'])}, {amount(years[0]['spend'])} of it in "
        f"{years[0]['year']}. {moves}. With 10% less the cost of delay is {amount(levels[1]['delay_cost'])}, and with "
        f"10% more {amount(levels[2]['delay_cost'])}. {clearing}"
    )


def clearing_text(results: Results) -> str:
    years, levels = read_rows(results, "plan_years"), read_rows(results, "plan_summary")
    if not levels or levels[0]["clearing_budget"] is None:
        return ""
    is_split = isinstance(run_record(results)["settings"]["budget"]["annual"], dict)
    return (
        f"The least level budget that leaves no backlog after {years[-1]['year']} is about "
        f"{rounded(levels[0]['clearing_budget'], currency_of(results))} a year"
        + (", if it is split as the departments need it." if is_split else ".")
    )


def commitments_text(results: Results) -> str:
    costs = read_table(results, "commitments", columns=["extra_cost"])["extra_cost"]
    if not len(costs):
        return ""
    extra = money(pc.sum(costs).as_py() or 0, currency_of(results))
    return f"The plan obeys {counted(len(costs), 'commitment')}, at {extra} over the review's own timing."


def fund_text(results: Results) -> str:
    if not (years := read_rows(results, "fund_years")):
        return ""
    amount, lowest = partial(money, currency=currency_of(results)), min(years, key=lambda row: row["closing_balance"])
    dry = next((row["year"] for row in years if row["is_dry"]), None)
    return (
        f"The fund takes in {amount(years[0]['charges'])} of charges in {years[0]['year']}. "
        f"It {f'runs dry in {dry}' if dry else 'never runs dry'}, and is lowest in {lowest['year']}, at "
        f"{amount(lowest['closing_balance'])}."
    )
