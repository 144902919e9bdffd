"""The plan, the commitments and the fund, as the summary and the report say them."""

from functools import partial

import pyarrow.compute as pc

from ..portfolio.wording import counted, money, rounded
from ..publish.results import Results, currency_of, read_rows, read_table


def plan_paragraphs(results: Results) -> list[str]:
    return [text for say in (need_text, commitments_text, fund_text) if (text := say(results))]


def need_text(results: Results) -> str:
    years, levels = read_rows(results, "plan_years"), read_rows(results, "plan_summary")
    if not years:
        return ""
    amount = partial(money, currency=currency_of(results))
    span, plan = f"{years[0]['year']} to {years[-1]['year']}", levels[0]
    need = f"{amount(plan['need'])} in money of the day"
    if plan["need_low"] < plan["need_high"]:
        need += f" (90% range {amount(plan['need_low'])} to {amount(plan['need_high'])})"
    if years[0]["budget"] is None:
        return f"Need, {span}: {need}, with no budget set."
    moves = "The budget leaves every asset in its best year"
    if plan["assets_moved"]:
        moves = (
            f"The plan moves {counted(plan['assets_moved'], 'asset')} from the best year, at a present cost of "
            f"{amount(plan['delay_cost'])} (proven within {plan['gap']:.1%} of the least)"
        )
    return (
        f"Need, {span}: {need}. Plan, {span}: {amount(plan['spend'])}, {amount(years[0]['spend'])} of it in "
        f"{years[0]['year']}. {moves}. With 10% less the cost of delay is {amount(levels[1]['delay_cost'])}, and with "
        f"10% more {amount(levels[2]['delay_cost'])}. The least level budget that leaves no backlog after "
        f"{years[-1]['year']} is about {rounded(plan['clearing_budget'], currency_of(results))} a year."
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
