"""Adapters for the two age replacement models, which weigh failures against planned replacements."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Floats, pick
from ...solvers.economic_life import EconomicLife
from ...solvers.fuzzy_age_replacement import AgePolicy, fuzzy_age_replacement
from ...solvers.weibull import weibull_age_replacement
from ..fit.fleet import Fleet
from ..portfolio.wording import either, first_that_holds, sentence
from ..schema.model_tables import AgePolicies
from ..study.settings import Settings
from .answer import Answer, Detail
from .costs import Risk
from .economy import Economy

_NO_WEAR = "Failures do not become likelier with age (shape ≤ 1), so it is best run to failure. "


def fuzzy_age(fleet: Fleet, risk: Risk, twin: EconomicLife, settings: Settings) -> Answer:
    failures, of = fleet.classes.failures, fleet.assets.asset_class
    has_no_trapezoid = _has_inputs(fleet) & ((failures.shape <= 1) & ~failures.is_typed)[of]
    applies = _has_inputs(fleet) & ~has_no_trapezoid
    # Assets of one class, with the same two costs, pose one problem.
    kinds = np.unique((of + 1j * risk.failure_cost)[applies], return_inverse=True)[1]
    _, first, problem = np.unique(kinds + 1j * risk.planned_cost[applies], return_index=True, return_inverse=True)
    rows = np.flatnonzero(applies)[first]
    method, seed = settings.models.fuzzy_age_method, settings.study.seed
    best = fuzzy_age_replacement(
        failures.lifetime[of[rows]], risk.failure_cost[rows], risk.planned_cost[rows], method, seed
    )
    policy = AgePolicy(best.age_years[problem], best.annual_cost[problem], best.run_to_failure_cost[problem])
    why_not = either(has_no_trapezoid, _NO_WEAR + "No trapezoid describes such a lifetime.", _what_is_lacking(fleet))
    return _answer(
        fleet, risk, twin, applies, policy, either(has_no_trapezoid | ~_has_inputs(fleet), why_not, _notes(fleet))
    )


def weibull_age(fleet: Fleet, risk: Risk, twin: EconomicLife, economy: Economy) -> Answer:
    failures, applies = fleet.classes.failures, _has_inputs(fleet)
    of, rate = fleet.assets.asset_class[applies], -np.log(economy.yearly_factor)
    policy = weibull_age_replacement(
        failures.shape[of], failures.scale[of], risk.failure_cost[applies], risk.planned_cost[applies], rate
    )
    notes = either(
        failures.is_typed[fleet.assets.asset_class], "The Weibull is drawn through the typed lifetime.", _notes(fleet)
    )
    return _answer(fleet, risk, twin, applies, policy, either(_has_inputs(fleet), notes, _what_is_lacking(fleet)))


def _has_inputs(fleet: Fleet) -> Bools:
    return fleet.classes.failures.is_known[fleet.assets.asset_class] & ~np.isnan(fleet.assets.duty.failure_cost)


def _notes(fleet: Fleet) -> pa.Array:
    return pa.array(fleet.classes.failures.note, pa.string()).take(fleet.assets.asset_class)


def _what_is_lacking(fleet: Fleet) -> pa.Array:
    lifetime = either(fleet.classes.failures.is_known[fleet.assets.asset_class], "", sentence(_notes(fleet), " "))
    return sentence(
        lifetime, either(np.isnan(fleet.assets.duty.failure_cost), "It needs a `failure_cost` in `classes`.")
    )


def _answer(fleet: Fleet, risk: Risk, twin: EconomicLife, applies: Bools, policy: AgePolicy, notes: pa.Array) -> Answer:
    """`policy` is for the assets to which the model applies. `notes` says why where it does not."""

    def for_all(values: Floats) -> Floats:
        every = np.full(len(fleet), np.nan)
        every[applies] = values
        return every

    age, annual_cost, of = for_all(policy.age_years), for_all(policy.annual_cost), fleet.assets.asset_class
    never = np.isinf(age)
    why = first_that_holds(
        (
            never & (risk.failure_cost <= risk.planned_cost),
            "A failure costs no more than a planned replacement, so it is best run to failure. ",
        ),
        (never & (fleet.classes.failures.shape[of] <= 1), _NO_WEAR),
        (never, "Planned replacement gains nothing, so it is best run to failure. "),
        (
            np.isinf(annual_cost),
            "The lifetime reaches down to zero, so the expected cost is infinite; the age minimises its finite part. ",
        ),
    )
    rows = AgePolicies(
        replace_at_age_years=policy.age_years,
        annual_cost=policy.annual_cost,
        run_to_failure_cost=policy.run_to_failure_cost,
        failure_cost=risk.failure_cost[applies],
        planned_cost=risk.planned_cost[applies],
    )
    life = np.fmin(np.maximum(np.round(age), 1), twin.annual_cost_by_life.shape[1]).astype(int)
    return Answer(
        age,
        np.maximum(np.round(age) - fleet.assets.age, 0),
        annual_cost,
        sentence(why, notes),
        (Detail(rows, np.flatnonzero(applies)),),
        applies,
        may_lack_cost=True,
        comparable_annual_cost=pick(twin.annual_cost_by_life, life - 1),
    )
