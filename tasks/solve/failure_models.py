"""Adapters for the two age replacement models, which weigh failures against planned replacements."""

import numpy as np

from ...solvers.arrays import pick
from ...solvers.fuzzy_age_replacement import AgePolicy, fuzzy_age_replacement
from ...solvers.weibull import weibull_age_replacement
from ..fit.model import Failures
from ..portfolio.wording import first_that_holds, sentence
from .batch import Answer, Batch, not_applicable

_NO_WEAR = "Failures do not become likelier with age (shape ≤ 1), so it is best run to failure. "


def _inputs(batch: Batch) -> tuple[Failures, float] | str:
    failures, cost = batch.model.failures, batch.failure_cost
    if isinstance(failures, Failures) and cost is not None:
        return failures, cost
    lacks = [failures] if isinstance(failures, str) else []
    return " ".join(lacks + ["It needs a `failure_cost` in `classes`."] * (cost is None))


def fuzzy_age(batch: Batch) -> Answer:
    if isinstance(inputs := _inputs(batch), str):
        return not_applicable(inputs)
    failures, cost = inputs
    if failures.shape <= 1 and not failures.is_typed:
        return not_applicable(_NO_WEAR + "No trapezoid describes such a lifetime.")
    planned, position = np.unique(batch.planned_cost, return_inverse=True)
    best = fuzzy_age_replacement(
        failures.lifetime, cost, planned, batch.settings.models.fuzzy_age_method, batch.economy.study.seed
    )
    return _answer(
        batch,
        AgePolicy(best.age_years[position], best.annual_cost[position], best.run_to_failure_cost[position]),
        failures,
        cost,
        "",
    )


def weibull_age(batch: Batch) -> Answer:
    if isinstance(inputs := _inputs(batch), str):
        return not_applicable(inputs)
    failures, cost = inputs
    best = weibull_age_replacement(
        failures.shape, failures.scale, cost, batch.planned_cost, -np.log(batch.economy.yearly_factor)
    )
    return _answer(batch, best, failures, cost, "The Weibull is drawn through the typed lifetime. " * failures.is_typed)


def _answer(batch: Batch, best: AgePolicy, failures: Failures, cost: float, note: str) -> Answer:
    never = best.run_to_failure
    why = first_that_holds(
        (
            never & (cost <= batch.planned_cost),
            "A failure costs no more than a planned replacement, so it is best run to failure. ",
        ),
        (
            never,
            _NO_WEAR if failures.shape <= 1 else "Planned replacement gains nothing, so it is best run to failure. ",
        ),
        (
            np.isinf(best.annual_cost),
            "The lifetime reaches down to zero, so the expected cost is infinite; the age minimises its finite part. ",
        ),
    )
    columns = {
        "replace_at_age_years": best.age_years,
        "annual_cost": best.annual_cost,
        "run_to_failure_cost": best.run_to_failure_cost,
        "failure_cost": cost,
        "planned_cost": batch.planned_cost,
    }
    when = np.maximum(np.round(best.age_years) - batch.assets.age, 0)
    life = np.clip(np.round(best.age_years), 1, batch.model.max_age).astype(int)
    return Answer(
        best.age_years,
        when,
        best.annual_cost,
        sentence(why, note, failures.note),
        details={"age_policies": (None, columns)},
        may_lack_cost=True,
        comparable_annual_cost=pick(batch.life_of(batch.own_running).annual_cost_by_life, life - 1),
    )
