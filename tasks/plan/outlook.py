"""What a plan does to operations."""

from dataclasses import fields

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.decided import RETIRE
from ..schema.plan_tables import Outlook
from ..solve.operations import Operation
from .capital import Planned


def _in_service(planned: Planned, year: int) -> Bools:
    terms = planned.planning.terms
    return ~(terms.are(RETIRE) & (terms.year <= year))


def _at(values: Floats, rows: Ints, years: Ints | int) -> float:
    return float(values[rows, np.minimum(years, values.shape[1] - 1)].sum(dtype=float))


def operation_totals(planned: Planned) -> dict[str, Floats]:
    """By plan year, for each figure of `Operation`. NaN for one that nothing tells."""
    choices, first, replaced = planned.planning.choices, planned.year, planned.replace_year
    totals = {each.name: np.zeros(planned.planning.horizon) for each in fields(Operation)}
    for year in range(planned.planning.horizon):
        kept = np.flatnonzero((year < first) & _in_service(planned, year))
        rebuilt, new = np.flatnonzero((first <= year) & (year < replaced)), np.flatnonzero(replaced <= year)
        since_rebuild, since_new = year - first[rebuilt], (year - replaced[new]) % choices.successor_life[new]
        for name, total in totals.items():
            total[year] = (
                _at(getattr(choices.own, name), kept, year)
                + _at(getattr(choices.rebuilt, name), rebuilt, since_rebuild)
                + _at(getattr(choices.successor, name), new, since_new)
            )
    return {name: total if total.any() or name == "upkeep" else total * np.nan for name, total in totals.items()}


def mean_ages(planned: Planned) -> Floats:
    choices, replaced, means = planned.planning.choices, planned.replace_year, []
    for year in range(planned.planning.horizon):
        ages = np.where(year < replaced, choices.age + year, (year - replaced) % choices.successor_life)
        ages = ages[_in_service(planned, year)]
        means.append(ages.mean() if len(ages) else np.nan)
    return np.array(means)


def outlook_rows(scenario: str, planned: Planned) -> Outlook:
    study = planned.planning.economy.study
    years = study.first_plan_year + np.arange(study.horizon_years)
    return Outlook(scenario=scenario, year=years, mean_age_years=mean_ages(planned), **operation_totals(planned))
