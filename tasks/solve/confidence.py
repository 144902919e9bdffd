"""The confidence level of each answer, and the caveats that lower it."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Floats
from ..fit.model import HIGH, LOW, MEDIUM, Caveat
from .batch import Batch

_LEVELS = ("low", "medium", "high")
#: `confidence` from which the level is medium, and high.
_FROM = (0.5, 0.8)
_BEYOND_DATA = Caveat("the answer rests on ages beyond its class's history", MEDIUM)
_DEFAULT_AGE = Caveat("the default maximum age sets its year, not its costs", LOW, binds_rule=True)


def confidence_levels(batch: Batch, confidence: Floats, beyond_data: Bools) -> tuple[pa.Array, pa.Array]:
    """Each asset's `caveats` and `confidence_level`."""
    model, timing = batch.model, batch.timing
    by_default_age = timing.at_max_age & (timing.replace_in_years < batch.horizon) & model.max_age_is_default
    own, bits = (*model.asset_caveats, _BEYOND_DATA, _DEFAULT_AGE), batch.assets.doubts
    bits = bits | beyond_data.astype(np.int64) << len(own) - 2 | by_default_age.astype(np.int64) << len(own) - 1
    kinds, position = np.unique(bits, return_inverse=True)
    lists = [[*model.caveats, *(caveat for bit, caveat in enumerate(own) if kind >> bit & 1)] for kind in kinds]
    texts = pa.array(["; ".join(dict.fromkeys(caveat.text for caveat in held)) or None for held in lists], pa.string())
    ceiling = np.array([min((caveat.ceiling for caveat in held), default=HIGH) for held in lists])
    rule_ceiling = np.array([min((c.ceiling for c in held if c.binds_rule), default=HIGH) for held in lists])
    by_curves = np.minimum(np.searchsorted(_FROM, confidence, side="right"), ceiling[position])
    level = np.where(batch.years_left == 0, rule_ceiling[position], by_curves)
    return texts.take(position), pa.array(_LEVELS).take(level)
