"""The confidence level of each answer, and the caveats that lower it."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Floats
from ...solvers.defender import Timing
from ..fit.caveats import LOW, MEDIUM, Caveat
from ..fit.fleet import Fleet
from .ages import Ages

_LEVELS = ("low", "medium", "high")
#: `confidence` from which the level is medium, and high.
_FROM = (0.5, 0.8)
_BEYOND_DATA = Caveat("the answer rests on ages beyond its class's history", MEDIUM)
_REBUILT = Caveat("a rebuild is taken to gain just what its option says", MEDIUM, binds_rule=True)
_DEFAULT_AGE = Caveat("the default maximum age sets its year, not its costs", LOW, binds_rule=True)


def confidence_levels(
    fleet: Fleet, ages: Ages, timing: Timing, confidence: Floats, beyond_data: Bools, is_rebuilt: Bools
) -> tuple[pa.Array, pa.Array]:
    """Each asset's `caveats` and `confidence_level`."""
    classes, of = fleet.classes, fleet.assets.asset_class
    by_default_age = timing.at_max_age & (timing.replace_in_years < ages.horizon) & classes.max_age_is_default[of]
    caveats = classes.caveats[of].then(fleet.assets.caveats)
    caveats = (
        caveats.adding(_BEYOND_DATA, beyond_data).adding(_DEFAULT_AGE, by_default_age).adding(_REBUILT, is_rebuilt)
    )
    by_curves = np.minimum(np.searchsorted(_FROM, confidence, side="right"), caveats.ceilings())
    level = np.where(ages.years_left == 0, caveats.ceilings(on_rule=True), by_curves)
    return caveats.texts(), pa.array(_LEVELS).take(level)
