"""The list of models, and their rows in the result tables."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..fit.curves import ClassCurves
from ..portfolio.wording import blank_as_null, either, first_that_holds
from ..schema.model_tables import ModelResults
from .answer import Answer, Detail
from .failure_models import fuzzy_age, weibull_age
from .fuzzy_curves import FuzzyCurves
from .given import Given
from .horizon_models import keep_replace, technology
from .life_models import economic_life, fuzzy_life

#: Each line hands a model the parts that it needs, of what is given and of the curves as fuzzy numbers.
MODELS: dict[str, Callable[[Given, FuzzyCurves], Answer]] = {
    "economic_life": lambda x, _: economic_life(x.costs, x.ages, x.economy),
    "fuzzy_economic_life": lambda x, fuzzy: fuzzy_life(fuzzy, x.ages, x.economy),
    "keep_replace": lambda x, fuzzy: keep_replace(fuzzy, x.decision.successor, x.ages, x.economy),
    "fuzzy_age_replacement": lambda x, _: fuzzy_age(x.fleet, x.costs.risk, x.decision.twin, x.economy.settings),
    "weibull_age_replacement": lambda x, _: weibull_age(x.fleet, x.costs.risk, x.decision.twin, x.economy),
    "technology": lambda x, _: technology(x.fleet, x.costs, x.ages, x.decision, x.tax.kept, x.economy),
}


@dataclass(frozen=True)
class Verdicts:
    details: list[Detail]
    agreeing: Ints
    """By asset: how many models agree with the recommendation, of `compared`."""
    compared: Ints
    has_fault: bool
    """A model raised an error, which may be one class's alone."""


def run_models(given: Given, drawn: ClassCurves) -> Verdicts:
    fuzzy, details, has_fault = FuzzyCurves(given.fleet, given.costs, given.curves, drawn, given.tax), [], False
    agreeing, compared = np.zeros((2, len(given.fleet)), dtype=int)
    for name, model in MODELS.items():
        try:
            answer, fault = model(given, fuzzy), ""
        except MemoryError:
            raise
        except Exception as error:  # one model's fault must not stop the others
            logging.getLogger("econlife").debug("%s failed on %s", name, given.fleet.classes.name, exc_info=True)
            answer = Answer(*np.full((3, len(given.fleet)), np.nan))
            fault, has_fault = f"The model failed: {type(error).__name__}: {error}", True
        has_cost = ~np.isnan(answer.annual_cost) if answer.may_lack_cost else np.isfinite(answer.annual_cost)
        is_ok, is_broken = answer.applies & has_cost, answer.applies & ~has_cost
        agrees = is_ok & _agrees(answer, given)
        agreeing, compared = agreeing + agrees, compared + is_ok
        comparable = answer.annual_cost if answer.comparable_annual_cost is None else answer.comparable_annual_cost
        reason = either(is_broken, fault or "Its figures give no finite result.", answer.reason)
        results = ModelResults(
            status=first_that_holds((is_ok, "ok"), (is_broken, "failed"), otherwise="not_applicable"),
            reason=blank_as_null(pc.utf8_rtrim(reason, " ")),
            life_years=np.where(is_ok, answer.life_years, np.nan),
            replace_in_years=np.where(is_ok, answer.replace_in_years, np.nan),
            annual_cost=np.where(is_ok, answer.annual_cost, np.nan),
            comparable_annual_cost=np.where(is_ok, comparable, np.nan),
            agrees=pa.array(agrees, mask=~is_ok),
        )
        details += [replace(detail, model=name) for detail in (Detail(results), *answer.details)]
    return Verdicts(details, agreeing, compared, has_fault)


def _agrees(answer: Answer, given: Given) -> Bools:
    timing, horizon = given.decision.timing, given.ages.horizon
    # Past the horizon all years are alike, and no model may pass the maximum age.
    year = np.minimum(answer.replace_in_years, np.minimum(given.ages.years_left, horizon))
    is_near = np.abs(year - np.minimum(timing.replace_in_years, horizon)) <= 1
    return np.asarray(is_near | ((timing.window_start <= year) & (year <= timing.window_end)))
