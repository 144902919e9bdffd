"""The 90% range of what each of an asset's next years will cost."""

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.forecast.outlook import Path
from ...solvers.forecast.ranges import outcome_range
from .batch import Batch
from .uncertainty import range_of


def cost_ranges(batch: Batch, count: int) -> Floats:
    """The two ends, shaped (2, assets, years).

    Upkeep has the range of its outcomes. Failure risk has that of its expected cost, under the doubt about the
    lifetime: a failure itself lies outside.
    """
    model, ages = batch.model, batch.ages_ahead(count, 1)
    if model.forecast and batch.assets.outlook:
        own = Path(*(batch.ahead(v, count, 1) for v in (batch.own.cost, batch.own.own_level, batch.own.level_variance)))
        scores = model.range_scores[np.minimum(np.arange(count), len(model.range_scores) - 1)]
        upkeep = outcome_range(own.cost, model.forecast.outcome_variance(batch.assets.outlook, count, own), scores)
    else:
        lost = batch.best_revenue - model.revenue.draws if model.revenue else 0
        upkeep = range_of((model.running.draws + lost).T)[:, ages]
    low, high = upkeep + batch.risk[:, None] * range_of(batch.chance.draws.T)[:, ages]
    expected = batch.ahead(batch.own_running, count, 1)
    return np.stack([np.minimum(low, expected), np.maximum(high, expected)])
