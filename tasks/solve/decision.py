"""Defender against challenger: the decision that is recommended."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.defender import Timing, best_timing, keeping_costs
from ...solvers.discounting import Discounting
from ...solvers.economic_life import EconomicLife, annual_costs, least_annual_cost
from .ages import Ages
from .costs import Costs
from .economy import Economy


@dataclass(frozen=True)
class Decision:
    challenger: EconomicLife
    twin: EconomicLife
    """Of an asset bought today that would cost what this one does."""
    keeping_costs: Floats
    """X(0), X(1)…, also past the maximum age."""
    timing: Timing
    discounting: Discounting


def decide(costs: Costs, ages: Ages, economy: Economy) -> Decision:
    years, discounting = ages.years_ahead, economy.discounting(ages.years_ahead)
    challenger, twin = (
        least_annual_cost(
            annual_costs(costs.price, running[:, ages.lives], costs.new_salvage[:, ages.lives], discounting), None
        )
        for running in (costs.new_running, costs.own_running)
    )
    extra = keeping_costs(
        ages.along(costs.own_running, years, 1),
        ages.along(costs.own_salvage, years + 1),
        challenger.annual_cost,
        discounting,
    )
    # An asset under half a year old is not sold at once, whatever its curve says that it would fetch.
    extra[:, 0] = np.where(ages.now == 0, np.maximum(extra[:, 0], extra[:, 1]), extra[:, 0])
    timing = best_timing(extra, ages.years_left, costs.price, economy.study.window_tolerance * costs.price)
    return Decision(challenger, twin, extra, timing, discounting)
