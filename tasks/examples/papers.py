"""The five papers' worked examples, through the solvers that the review uses."""

import tomllib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any, TypeAlias

import numpy as np

from ...solvers.discounting import Discounting, discount_factors
from ...solvers.economic_life import economic_life, six_cases
from ...solvers.fuzzy_age_replacement import credibility_age_replacement, fuzzy_age_replacement
from ...solvers.fuzzy_economic_life import annual_cost_range, fuzzy_economic_life
from ...solvers.fuzzy_numbers import Type2
from ...solvers.keep_replace import Machine, keep_replace
from ...solvers.technology import TechnologyProblem, technology_criterion, technology_schedule
from ...solvers.trend_forms import INFLATION_FORM, RUNNING_FORMS, SALVAGE_FORMS
from ..fit.least_squares import least_squares_trend

Figures: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    quantity: str
    published: str
    computed: str
    why: str = ""


def paper_figures() -> dict[str, Figures]:
    return tomllib.loads(files("econlife.data").joinpath("papers.toml").read_text(encoding="utf-8"))


def worked_examples() -> dict[str, list[Comparison]]:
    """By paper: each published figure beside ours."""
    examples: dict[str, Callable[[Figures], Iterator[Comparison]]] = {
        "gajanana": _gajanana,
        "biswas": _biswas,
        "cakir": _cakir,
        "zhang": _zhang,
        "kusaka": _kusaka,
    }
    return {paper["source"]: list(examples[key](paper)) for key, paper in paper_figures().items()}


def _list(values: Iterable[Any], spec: str = "g") -> str:
    return ", ".join(format(value, spec) for value in values) or "never"


def _gajanana(paper: Figures) -> Iterator[Comparison]:
    n = np.arange(1.0, 11)
    running = RUNNING_FORMS[0].basis(n) @ paper["printed_cost_trend"]
    salvage = SALVAGE_FORMS[0].basis(n) @ paper["printed_salvage_trend"]
    percent = INFLATION_FORM.basis(n) @ paper["printed_inflation_trend"]
    rate = paper["discount_rate"]
    nominal = discount_factors(rate, 10, 0.0, "start")
    printed_factor = 1 / (1 + (100 * rate - percent) / (1 + percent) / 100)
    as_printed = Discounting(printed_factor**n, printed_factor ** (n - 1))
    printed = [
        f"{a} years, {b:.2f}" for a, b in zip(paper["printed_lives"], paper["printed_annual_costs"], strict=True)
    ]
    for case, best in enumerate(six_cases(paper["price"], running, salvage, as_printed, nominal), 1):
        label = f"Case {case}" + (", the paper's real rate" if case in (1, 4) else "")
        yield Comparison(label, printed[case - 1], f"{best.life_years} years, {best.annual_cost:.2f}")
    real = discount_factors(rate, 10, percent / 100, "start")
    for case, sale in ((1, salvage), (4, 0.0)):
        best = economic_life(paper["price"], running, sale, real)
        why = "Its real rate mixes percent with fractions, and raises one year's factor to the power n"
        yield Comparison(
            f"Case {case}, the correct real rate",
            printed[case - 1],
            f"{best.life_years} years, {best.annual_cost:.2f}",
            why,
        )
    for name, form, values, key, why in (
        ("Running cost", RUNNING_FORMS[0], "running_cost", "cost", "Its normal equations are not least squares"),
        ("Inflation", INFLATION_FORM, "inflation_percent", "inflation", "Its Table 1 does not give its trend"),
    ):
        trend = least_squares_trend(form, n, np.array(paper[values]))
        assert trend is not None
        yield Comparison(f"{name} trend", _list(paper[f"printed_{key}_trend"]), _list(trend.coefficients, ".4f"), why)
        powers = np.vander(n, 3)
        by_moments = np.linalg.solve(powers.T @ form.basis(n), powers.T @ paper[values])
        ours = _list(np.round(by_moments, 4) + 0.0, ".4f")
        yield Comparison(f"{name} trend, by its moments 1, n, n²", _list(paper[f"printed_{key}_trend"]), ours)


def _biswas(paper: Figures) -> Iterator[Comparison]:
    price, running, rate = paper["price"], paper["running_cost"], paper["discount_rate"]
    table_1 = paper["salvage_value"]
    table_2 = [*table_1[:5], paper["year_6_salvage_in_table_2"], table_1[6]]
    first, second = (fuzzy_economic_life(price, running, s, rate, cost_timing="start") for s in (table_1, table_2))
    life = str(paper["printed_life"])
    yield Comparison("Life, Table 2's salvage", life, str(second.life_years))
    yield Comparison("Life, Table 1's salvage", life, str(first.life_years), "The tables disagree on year 6's salvage")
    yield Comparison(
        "Yager's index, years 1 to 7",
        _list(paper["printed_yager"], ".2f"),
        _list(second.annual_cost_by_life, ".2f"),
        "It cuts the discount factors to two decimals",
    )
    cut_rate = 1 / np.array(paper["printed_discount_factor"][::-1]) - 1
    cut = fuzzy_economic_life(price, running, table_2, cut_rate, cost_timing="start").annual_cost_by_life[1]
    yield Comparison("Year 2, with its cut factors", f"{paper['printed_yager'][1]:.2f}", f"{cut:.2f}", "Rounding")
    low, high = annual_cost_range(price, running, table_1, rate, cost_timing="start")
    yield Comparison("True range in year 5", "not given", f"{low[4]:.1f} to {high[4]:.1f}", "One rate throughout")


def _cakir(paper: Figures) -> Iterator[Comparison]:
    heights, last = tuple(paper["heights"]), paper["max_age_years"]
    salvage = np.vstack([np.zeros(8), paper["salvage_value"]])

    def machine(age: int) -> Machine:
        running, revenue = (Type2(paper[key][age:last], heights) for key in ("running_cost", "revenue"))
        return Machine(running, Type2(salvage[age:], heights), revenue)

    best = keep_replace(Type2(paper["price"], heights), machine(paper["age_years"]), machine(0), paper["horizon_years"])
    score = best.fuzzy_value.dttrt()[0]
    as_printed = 4 * score / best.value
    yield Comparison("Policies", ", ".join(paper["printed_policies"]), ", ".join(best.policy))
    yield Comparison(
        "Stage 1, replace",
        f"{paper['printed_replace_score']}",
        f"{best.replace_value * as_printed:.3f}",
        f"Its scores are four times DTtrT, which is {score:.3f}",
    )
    yield Comparison(
        "Stage 1, keep", f"{paper['printed_keep_score']}", f"{best.keep_value * as_printed:.4f}", "A slip in its tables"
    )
    yield Comparison(
        "Value (upper, then lower points)",
        _list(paper["printed_value"]),
        _list(best.fuzzy_value.points[0]),
        "The printed number does not have the printed score; ours does",
    )


def _zhang(paper: Figures) -> Iterator[Comparison]:
    one, two = paper["example_1"], paper["example_2"]
    for method in ("exact", "spsa"):
        first = fuzzy_age_replacement(one["lifetime"], one["failure_cost"], one["planned_cost"], method)
        second = credibility_age_replacement(
            lambda age: np.sqrt(age - 9) / 6, tuple(two["support"]), two["failure_cost"], two["planned_cost"], method
        )
        for name, example, best, why in (
            ("Example 1", one, first, "The lifetime reaches down to zero, so the expectation is infinite"),
            ("Example 2", two, second, "No unit fails before 9; its own equation 18 gives 9.333 at its age"),
        ):
            cost = "infinite" if np.isinf(best.annual_cost) else f"{best.annual_cost:.3f}"
            printed = "age {}, cost {}".format(*example["printed"])
            yield Comparison(f"{name}, {method}", printed, f"age {best.age_years:.2f}, cost {cost}", why)


def kusaka_problem(paper: Figures) -> TechnologyProblem:
    """The case study, at each price of Table 2."""
    given = {key: value for key, value in paper.items() if key in TechnologyProblem.__dataclass_fields__}
    return TechnologyProblem(price=paper["prices"], periods=paper["last_period"] - paper["first_period"] + 1, **given)


def _kusaka(paper: Figures) -> Iterator[Comparison]:
    problem, now = kusaka_problem(paper), paper["first_period"]
    rule, exact = technology_criterion(problem), technology_schedule(problem)
    u_star = np.where(rule.decision == "keep", rule.u_if_kept, rule.u_if_replaced)
    line = "{}; u*, v*, m = {}; at {}; {:.1f}"
    for i, price in enumerate(paper["prices"]):
        decision, bounds, times, cost = (
            paper[f"printed_{key}"][i] for key in ("decisions", "u_v_m", "schedules", "costs")
        )
        ours = (now + u_star[i], now + rule.v_star[i], rule.max_replacements[i])
        yield Comparison(
            f"Price {price}",
            line.format(decision, _list(bounds), _list(times), cost),
            line.format(rule.decision[i], _list(ours), _list(now + np.flatnonzero(exact.replace_at[i])), exact.cost[i]),
            "Its rates are printed to five decimals",
        )
    latest = now + technology_criterion(replace(problem, price=5000)).next_latest
    why = "η rises here, though its equation 3.8 says that it falls"
    yield Comparison("Next replacement, at the latest", str(paper["printed_next_latest"]), str(latest), why)
