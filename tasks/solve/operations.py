"""What an asset, and what follows it, does in each year of service: the makings of the plan's outlook."""

from dataclasses import dataclass, fields

import numpy as np

from ...solvers.arrays import ByRow, Floats, Ints
from .ages import at_ages
from .costs import KG_A_TONNE
from .decision import NONE
from .given import Given
from .offers import service_of


@dataclass(frozen=True)
class Operation(ByRow):
    """By asset and year, for as many years as the plan has. What is zero throughout has one column, to save room."""

    upkeep: Floats
    downtime_hours: Floats
    failures: Floats
    co2_tonnes: Floats


def _small(values: Floats) -> Floats:
    return values.astype(np.float32) if values.any() else np.zeros((len(values), 1), dtype=np.float32)


def _failures(given: Given, first_age: Ints) -> Floats:
    of, ages = given.fleet.assets.asset_class, given.ages
    chance = np.where(given.fleet.classes.failures.is_known[:, None], given.curves.failure_chance, 0)
    return at_ages(chance[of], np.minimum(first_age[:, None] + np.arange(1, ages.horizon + 1), ages.last))


def _of_class(given: Given, first_age: Ints, own: bool) -> Operation:
    costs, operating = given.costs, given.costs.operating
    at = np.minimum(first_age[:, None] + np.arange(1, given.ages.horizon + 1), given.ages.last)
    return Operation(
        _small(at_ages(costs.own_upkeep.cost if own else costs.new_upkeep, at)),
        _small(at_ages(operating.own_hours if own else operating.new_hours, at)),
        _small(_failures(given, first_age)),
        _small(at_ages(operating.fuel, at) * operating.co2_per_fuel[:, None] / KG_A_TONNE),
    )


def _with_options(given: Given, plain: Operation, slot: Ints, first_age: Ints, own: bool) -> Operation:
    for at in np.unique(slot[slot != NONE]):
        service = service_of(given, given.decision.options[at], first_age, given.ages.horizon, own)
        co2 = service.fuel * service.co2_per_fuel[:, None] / KG_A_TONNE
        option, is_taken = (
            (service.whole_upkeep, service.hours, _failures(given, first_age), co2),
            (slot == at)[:, None],
        )
        pairs = zip(option, fields(plain), strict=True)
        plain = Operation(*(_small(np.where(is_taken, values, getattr(plain, each.name))) for values, each in pairs))
    return plain


def own_operation(given: Given) -> Operation:
    return _of_class(given, given.ages.now, own=True)


def successor_operation(given: Given) -> Operation:
    successor, new = given.decision.successor, np.zeros_like(given.ages.now)
    first_age = successor.offer.first_age if successor.offer else new
    return _with_options(given, _of_class(given, new, own=False), successor.slot, first_age, own=False)


def rebuilt_operation(given: Given) -> Operation:
    """From a rebuild in its best year."""
    rebuild, nothing = given.decision.rebuild, Operation(*[_small(np.zeros((len(given.fleet), 1)))] * 4)
    if not rebuild.costs:
        return nothing
    first_age = np.maximum(given.ages.now + rebuild.year - rebuild.costs.years_gained, 0)
    return _with_options(given, nothing, rebuild.slot, first_age, own=True)
