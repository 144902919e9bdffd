"""A points score in the manner of the American Public Works Association."""

import numpy as np

from .arrays import Floats, Ints

BANDS = ("excellent", "good", "qualifies", "urgent")
_LEAST, _MOST = 1, 5


def points(
    age_years: Ints, meter_points: Floats, down_steps: Floats, share_spent: Floats, service: Floats, condition: Floats
) -> Floats:
    """`meter_points` is the meter over the use that gives a point, and `down_steps` the share of time out of service
    over the share that does. `share_spent` is the upkeep to date over the price. What is NaN scores its least.
    """
    factors = np.array([1 + np.floor(down_steps + 1e-9), _nearest(_MOST * share_spent), service, condition])
    return np.asarray(
        age_years + np.nan_to_num(_nearest(meter_points)) + np.clip(np.nan_to_num(factors), _LEAST, _MOST).sum(axis=0)
    )


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5 + 1e-9)
