"""Curves by age, with their ranges, for a class's typical asset or for each asset."""

from typing import Any

import numpy as np
import pyarrow as pa

from ..fit.fitted import FittedClass
from ..fit.model import Failures
from ..schema.results import RESULTS
from .batch import Batch
from .uncertainty import Drawn, range_of, uncertainty


def curve_rows(batch: Batch, more: dict[str, Any] | None = None) -> pa.Table:
    """`more` holds the observed columns of a class's rows; without it the rows are each asset's own."""
    model, drawn, lives = batch.model, Drawn(batch), batch.lives
    ages = np.arange(1, model.max_age + 1)
    worth = drawn.new_worth if more is not None else drawn.own_worth
    curves = {
        "running_cost": (
            batch.own_running[:, lives],
            np.stack([drawn.running_cost(age, own=True) for age in ages.tolist()]),
        ),
        "salvage_value": (
            (batch.new_salvage if more is not None else batch.own_salvage)[:, lives],
            worth * drawn.salvage[lives, None, :],
        ),
        "annual_cost": (batch.life_of(batch.own_running).annual_cost_by_life, drawn.annual_costs(own=True)),
    }
    asset, at = np.divmod(np.arange(len(batch) * len(ages)), len(ages))
    columns = {"asset_class": model.name, "age_years": ages[at], "beyond_data": ages[at] > model.last_year + 1}
    columns |= (
        {"asset_id": batch.assets.ids.take(asset)}
        if more is None
        else {name: values[lives] for name, values in more.items()}
    )
    for name, (value, draws) in curves.items():
        low, high = range_of(np.moveaxis(draws, 0, 1)) * batch.price[:, None]
        columns |= {name: value, f"{name}_low": np.minimum(low, value), f"{name}_high": np.maximum(high, value)}
    return RESULTS["cost_curves"].build(len(asset), columns)


def class_row(fitted: FittedClass, typical: Batch) -> dict[str, Any]:
    model, best = fitted.model, typical.challenger
    low, high = uncertainty(typical).life_years[:, 0]
    lifetime = (
        {"weibull_shape": model.failures.shape, "weibull_scale_years": model.failures.scale}
        if isinstance(model.failures, Failures)
        else {}
    )
    return (
        fitted.summary
        | lifetime
        | {
            "asset_class": model.name,
            "assets": len(fitted.assets),
            "replacement_cost": typical.price[0],
            "max_age_years": model.max_age,
            "economic_life_years": best.life_years[0],
            "economic_life_years_low": min(low, best.life_years[0]),
            "economic_life_years_high": max(high, best.life_years[0]),
            "annual_cost": best.annual_cost[0],
            "at_max_age": bool(best.at_max_age[0]),
            "caveats": "; ".join(caveat.text for caveat in model.caveats) or None,
        }
    )
