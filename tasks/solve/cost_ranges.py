"""The 90% range of what each of an asset's next years will cost."""

import numpy as np

from ...solvers.arrays import Floats, compact
from ...solvers.forecast.outlook import Path
from ...solvers.forecast.ranges import outcome_range
from ..fit.curves import ClassCurves
from .ages import at_ages
from .given import Given
from .uncertainty import range_of


def cost_ranges(given: Given, drawn: ClassCurves, count: int) -> Floats:
    """The two ends, shaped (2, assets, years).

    Upkeep has the range of its outcomes. Failure risk has that of its expected cost, under the doubt about the
    lifetime: a failure itself lies outside. Downtime and fuel count as expected.
    """
    classes, outlook, ages, costs = given.fleet.classes, given.fleet.assets.outlook, given.ages, given.costs
    of, ahead = compact(given.fleet.assets.asset_class)[:, None], ages.ahead(count, 1)
    upkeep: Floats
    if classes.is_typed[0] or classes.forecast is None or outlook is None:
        net = drawn.running if drawn.revenue is None else drawn.running - drawn.revenue
        upkeep = range_of(net, axis=1)[:, of, ahead] + costs.best_revenue[:, None]
    else:
        whole = costs.own_upkeep
        own = Path(*(ages.along(curve, count, 1) for curve in (whole.cost, whole.own_level, whole.level_variance)))
        scores = classes.range_scores[of, np.minimum(np.arange(count), classes.range_scores.shape[1] - 1)]
        upkeep = outcome_range(own.cost, classes.forecast.outcome_variance(outlook, count, own), scores)
    low, high = upkeep + costs.risk.excess[:, None] * range_of(drawn.failure_chance, axis=1)[:, of, ahead]
    operating, expected = costs.operating, ages.along(costs.before_tax.own_running, count, 1)
    others = operating.cost(at_ages(operating.own_hours, ahead), at_ages(operating.fuel, ahead), 1.0)
    low, high = low + others, high + others
    return np.stack([np.minimum(low, expected), np.maximum(high, expected)])
