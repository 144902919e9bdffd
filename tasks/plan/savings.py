"""What the recommendation, and the plan, save on the owner's rule."""

import numpy as np

from ...solvers.arrays import Floats
from ..schema.decision_tables import Savings
from ..solve.saving_doubt import ANNUAL, TIMING
from ..solve.step import Answers
from ..solve.uncertainty import range_of
from .capital import Planned


def saving_rows(planned: Planned, answers: Answers) -> list[Savings]:
    """The plan's doubt is taken to be that of the recommendation."""
    choices = planned.planning.choices
    has_rule = ~np.isnan(choices.timing_saving)
    if not has_rule.any():
        return []
    codes, of = np.unique(choices.asset_class[has_rule], return_inverse=True)

    def totals(by_class: Floats) -> Floats:
        """The portfolio's first."""
        return np.concatenate([by_class.sum(axis=0, keepdims=True), by_class])

    def summed(by_asset: Floats) -> Floats:
        return totals(np.bincount(of, by_asset[has_rule]).astype(float))

    shifts = totals(answers.saving_shifts[codes])
    optimism = np.maximum(-np.round(shifts.mean(axis=-1)), 0)
    low, high = range_of(shifts - shifts.mean(axis=-1, keepdims=True), axis=-1)
    low, high = np.minimum(low, 0), np.maximum(high, 0)
    best = summed(choices.timing_saving) - optimism[:, TIMING]
    annual = summed(choices.annual_saving) - optimism[:, ANNUAL]
    policies = {"recommended": best, "plan": best - summed(planned.delay_costs)}
    return [
        Savings(
            asset_class=np.array([None, *(answers.class_names[code] for code in codes)], dtype=object),
            policy=policy,
            rule=np.array([None, *(answers.rules[code] for code in codes)], dtype=object),
            assets=summed(np.ones(len(has_rule))),
            timing_saving=saving,
            timing_saving_low=saving + low[:, TIMING],
            timing_saving_high=saving + high[:, TIMING],
            timing_optimism=optimism[:, TIMING],
            annual_saving=annual,
            annual_saving_low=annual + low[:, ANNUAL],
            annual_saving_high=annual + high[:, ANNUAL],
            annual_optimism=optimism[:, ANNUAL],
        )
        for policy, saving in policies.items()
    ]
