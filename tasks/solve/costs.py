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
from .taxes import Tax

KG_A_TONNE = 1000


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
class Operating(ByRow):
    """Downtime and fuel by age, and what a unit of each costs."""

    own_hours: Floats
    new_hours: Floats
    fuel: Floats
    hour_cost: Floats
    fuel_price: Floats
    co2_per_fuel: Floats
    carbon_price: float
    """For a kilogram."""

    def cost(self, hours: Floats, fuel: Floats, kept: float) -> Floats:
        """`kept` is what tax leaves of cash. Carbon is no cash."""
        if not (self.hour_cost.any() or self.fuel_price.any() or self.carbon_price):
            return np.broadcast_to(0.0, hours.shape)
        return np.asarray(hours * (kept * self.hour_cost)[:, None] + fuel * self.fuel_cost(kept)[:, None])

    def fuel_cost(self, kept: float) -> Floats:
        """Of a unit, with its carbon."""
        return kept * self.fuel_price + self.co2_per_fuel * self.carbon_price


@dataclass(frozen=True)
class Valued(ByRow):
    """Curves are shaped (assets, ages 0…n). "Own" is the asset in service, and "new" its like successor."""

    outlay: Floats
    own_running: Floats
    """Upkeep, failure risk, the revenue that age loses, downtime, fuel and carbon."""
    new_running: Floats
    own_salvage: Floats
    new_salvage: Floats


@dataclass(frozen=True)
class Costs(Valued):
    """After tax, as the models count them."""

    price: Floats
    before_tax: Valued
    own_upkeep: Path
    new_upkeep: Floats
    risk: Risk
    lost_revenue: Floats
    best_revenue: Floats
    """In its best year. To the cost models, earning less is a cost."""
    operating: Operating
    own_book: Floats
    """What the books add to a sale, like the next."""
    new_book: Floats


def costs_of(fleet: Fleet, curves: ClassCurves, ages: Ages, economy: Economy, tax: Tax) -> Costs:
    assets, of, count = fleet.assets, compact(fleet.assets.asset_class), ages.last + 1
    price, operating = assets.price * economy.price_factor, _operating(fleet, count, economy)
    risk, (new_upkeep, own_upkeep) = _risk(fleet, price, curves.failure_chance[of]), _upkeep(fleet, curves, ages)
    best_revenue, lost_revenue = np.zeros(len(fleet)), np.broadcast_to(0.0, risk.yearly.shape)
    if curves.revenue is not None:
        best_revenue = curves.revenue[:, ages.lives].max(axis=1)[assets.asset_class]
        lost_revenue = best_revenue[:, None] - curves.revenue[of]
    besides_upkeep = risk.yearly + lost_revenue
    own_salvage = assets.salvage_scale[:, None] * curves.salvage[of]
    new_salvage = (np.ones(len(fleet)) if fleet.classes.is_typed[0] else price)[:, None] * curves.salvage[of]

    def running(kept: float) -> tuple[Floats, Floats]:
        own = kept * (own_upkeep.cost + besides_upkeep) + operating.cost(operating.own_hours, operating.fuel, kept)
        return own, kept * (new_upkeep + besides_upkeep) + operating.cost(operating.new_hours, operating.fuel, kept)

    before_tax = valued = Valued(price, *running(1.0), own_salvage, new_salvage)
    own_book, new_book = tax.book(assets.duty.tax_basis, count, ages.now), tax.book(price, count)
    if tax.rate:
        sale = tax.sale_share[:, None]
        valued = Valued(
            tax.price_share * price, *running(tax.kept), sale * own_salvage + own_book, sale * new_salvage + new_book
        )
    return Costs(
        **vars(valued),
        price=price,
        before_tax=before_tax,
        own_upkeep=own_upkeep,
        new_upkeep=new_upkeep,
        risk=risk,
        lost_revenue=lost_revenue,
        best_revenue=best_revenue,
        operating=operating,
        own_book=own_book,
        new_book=new_book,
    )


def _risk(fleet: Fleet, price: Floats, chance: Floats) -> Risk:
    of, failure_cost = fleet.assets.asset_class, fleet.assets.duty.failure_cost
    planned_cost = fleet.classes.typed.planned_cost[of].otherwise(price)
    excess = np.fmax(failure_cost - planned_cost, 0) * fleet.classes.failures.is_known[of]
    return Risk(failure_cost, planned_cost, excess, excess[:, None] * chance)


def _operating(fleet: Fleet, ages: int, economy: Economy) -> Operating:
    classes, duty, of = fleet.classes, fleet.assets.duty, fleet.assets.asset_class

    def scaled(curve: Floats, scale: Floats) -> Floats:
        return scale[:, None] * curve[compact(of), :ages] if curve.any() else np.broadcast_to(0.0, (len(of), ages))

    return Operating(
        scaled(classes.downtime.curve, duty.own_downtime),
        scaled(classes.downtime.curve, duty.new_downtime),
        scaled(classes.fuel.curve, duty.fuel),
        np.nan_to_num(duty.downtime_cost),
        np.nan_to_num(classes.typed.fuel_price.value[of]),
        np.nan_to_num(classes.typed.co2_per_fuel.value[of]),
        carbon_price=economy.study.carbon_price / KG_A_TONNE,
    )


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
