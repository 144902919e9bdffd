"""Each asset's curves in money. Every cost that the models count comes together here."""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import ByRow, Floats, compact
from ...solvers.forecast.leaning import faded
from ...solvers.forecast.outlook import Path
from ..fit.curves import ClassCurves
from ..fit.fleet import Fleet
from .ages import Ages
from .economy import Economy


@dataclass(frozen=True)
class Risk(ByRow):
    failure_cost: Floats
    """NaN where none is given."""
    planned_cost: Floats
    excess: Floats
    """What a failure costs over a planned replacement. Zero where no lifetime gives its chance."""
    yearly: Floats
    """That excess times its chance, by age."""


@dataclass(frozen=True)
class Costs(ByRow):
    """Curves are shaped (assets, ages 0…n). "Own" is the asset in service, and "new" its successor."""

    price: Floats
    own_running: Floats
    """Upkeep, failure risk, and the revenue that age loses."""
    new_running: Floats
    own_salvage: Floats
    new_salvage: Floats
    own_upkeep: Path
    new_upkeep: Floats
    risk: Risk
    best_revenue: Floats
    """In its best year. To the cost models, earning less is a cost."""


def costs_of(fleet: Fleet, curves: ClassCurves, ages: Ages, economy: Economy) -> Costs:
    assets, of = fleet.assets, compact(fleet.assets.asset_class)
    price = assets.price * economy.price_factor
    risk, (new_upkeep, own_upkeep) = _risk(fleet, price, curves.failure_chance[of]), _upkeep(fleet, curves, ages)
    besides_upkeep, best_revenue = risk.yearly, np.zeros(len(fleet))
    if curves.revenue is not None:
        best_revenue = curves.revenue[:, ages.lives].max(axis=1)[assets.asset_class]
        besides_upkeep = besides_upkeep + (best_revenue[:, None] - curves.revenue[of])
    new_salvage_scale = np.ones(len(fleet)) if fleet.classes.is_typed[0] else price
    return Costs(
        price=price,
        own_running=own_upkeep.cost + besides_upkeep,
        new_running=new_upkeep + besides_upkeep,
        own_salvage=assets.salvage_scale[:, None] * curves.salvage[of],
        new_salvage=new_salvage_scale[:, None] * curves.salvage[of],
        own_upkeep=own_upkeep,
        new_upkeep=new_upkeep,
        risk=risk,
        best_revenue=best_revenue,
    )


def _risk(fleet: Fleet, price: Floats, chance: Floats) -> Risk:
    typed, of = fleet.classes.typed, fleet.assets.asset_class
    failure_cost, planned_cost = typed.failure_cost.value[of], typed.planned_cost.value[of]
    planned_cost = np.where(np.isnan(planned_cost), price, planned_cost)
    excess = np.fmax(failure_cost - planned_cost, 0) * fleet.classes.failures.is_known[of]
    return Risk(failure_cost, planned_cost, excess, excess[:, None] * chance)


def _upkeep(fleet: Fleet, curves: ClassCurves, ages: Ages) -> tuple[Floats, Path]:
    """Of each asset's successor, and its own."""
    assets, forecast, years = fleet.assets, fleet.classes.forecast, np.maximum(np.arange(ages.last + 1), 1)
    if fleet.classes.is_typed[0] or forecast is None or assets.outlook is None:
        typed = curves.running[assets.asset_class]
        return typed, Path(typed, np.ones_like(typed), np.zeros_like(typed))
    new = forecast.new_cost(assets.outlook, years)
    if assets.is_average:
        return new, Path(new, np.ones_like(new), np.zeros_like(new))
    own = forecast.own_path(assets.outlook, years)
    return new, replace(own, cost=own.cost * faded(assets.lean, years - assets.age[:, None]))
