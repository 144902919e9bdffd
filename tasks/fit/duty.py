"""What each asset does and what that takes: its use, its downtime and its fuel. And its points."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Bools, ByRow, Floats, Ints
from ...solvers.forecast.rates import Expectations, Rates, fit_rates
from ...solvers.points import points
from ..portfolio.histories import History
from ..portfolio.portfolio import Portfolio
from ..portfolio.register import Register
from ..study import limits
from ..study.settings import Settings
from .money import Money
from .prices import Prices, class_medians
from .typed import Typed

#: Downtime is lumpy, and may rise fast. Fuel for a unit of use hardly moves.
_DOWNTIME = Expectations(slope=0.15, bend=0.02, dispersion=1.0, level_spread=0.4)
_FUEL = Expectations(slope=0.01, bend=0.001, dispersion=0.01, level_spread=0.1)
#: A year's use counts this much against the next one's as a guide to the future.
_MEMORY = 0.5
#: With fewer years of records, no asset is called under-used.
_TELLING_YEARS = 0.5
#: An idle asset still breaks down at times, so use over its class's is kept within these for downtime.
_LEAST_USE, _MOST_USE = 0.1, 6.0
_AGES = limits.AGE_YEARS + limits.HORIZON_YEARS + 3


@dataclass(frozen=True)
class Duty(ByRow):
    """By asset. NaN is unknown."""

    yearly_use: Floats
    """From its own records, the latest counting most."""
    use: Floats
    """The same, or else its class's mean."""
    meter: Floats
    is_under_used: Bools
    own_downtime: Floats
    """What its class's curve is multiplied by, like the next two."""
    new_downtime: Floats
    fuel: Floats
    """For its successor too: its thirst is mostly of its size and its duty."""
    downtime_cost: Floats
    failure_cost: Floats
    tax_basis: Floats
    """What it cost, in money of that day."""
    points: Floats

    def typical(self, asset_class: Ints) -> "Duty":
        """For each class."""
        amounts = (field.name for field in fields(self) if field.type is Floats)
        medians: dict[str, Any] = {name: class_medians(asset_class, getattr(self, name)) for name in amounts}
        medians["own_downtime"] = medians["new_downtime"]
        return Duty(**medians, is_under_used=np.zeros(len(medians["use"]), dtype=bool))


@dataclass(frozen=True)
class Duties:
    """For every asset and class of the register."""

    assets: Duty
    downtime: Rates
    fuel: Rates


def duties_of(portfolio: Portfolio, typed: Typed, prices: Prices, money: Money, settings: Settings) -> Duties:
    register, usage = portfolio.register, portfolio.usage
    of, own, classes = register.asset_class, register.figures, len(register.class_names)
    yearly_use, mean_use, years = (
        _use(usage) if usage else (*np.full((2, len(register)), np.nan), np.zeros(len(register)))
    )
    class_use = np.bincount(of, np.nan_to_num(mean_use) * years, classes) / _positive(np.bincount(of, years, classes))
    use, usual_use = (np.where(years > 0, values, class_use[of]) for values in (yearly_use, mean_use))
    relative_use, relative_past = (
        np.clip(np.nan_to_num(v / _positive(class_use)[of], nan=1), _LEAST_USE, _MOST_USE) for v in (use, usual_use)
    )

    downtime, level = _fit(portfolio.downtime, register, relative_past[:, None], _DOWNTIME)
    downtime, is_typed = _with_typed(downtime, portfolio, "downtime_hours")
    new_downtime = np.where(is_typed[of], 1, relative_use)
    fuel, fuel_scale = _fuel(portfolio, typed, use, usual_use)
    meter = np.where(np.isnan(own["meter"]), _meter(usage, register, use, usual_use), own["meter"])
    bought_at = money.level(np.minimum(register.start, register.now - 1e-6))
    duty = Duty(
        yearly_use=yearly_use,
        use=use,
        meter=meter,
        is_under_used=(years >= _TELLING_YEARS) & (yearly_use < typed.min_yearly_use.value[of]),
        own_downtime=np.where(is_typed[of], 1, relative_use * level),
        new_downtime=new_downtime,
        fuel=fuel_scale,
        downtime_cost=np.where(np.isnan(own["downtime_cost"]), typed.downtime_cost.value[of], own["downtime_cost"]),
        failure_cost=np.where(np.isnan(own["failure_cost"]), typed.failure_cost.value[of], own["failure_cost"]),
        tax_basis=prices.real * bought_at,
        points=_points(portfolio, typed, meter, prices.real * bought_at, settings),
    )
    return Duties(duty, downtime, fuel)


def _positive(values: np.ndarray) -> Floats:
    return np.where(values > 0, values, np.nan)


def _use(usage: History) -> tuple[Floats, Floats, Floats]:
    """By asset: its recent yearly use, its mean one, and the years on record."""
    amount, exposure = usage.amount * (usage.exposure > 0), usage.exposure
    weight = _MEMORY ** (np.cumsum(exposure[:, ::-1], axis=1)[:, ::-1] - exposure / 2)
    years = exposure.sum(axis=1)
    return (
        (amount * weight).sum(axis=1) / _positive((exposure * weight).sum(axis=1)),
        amount.sum(axis=1) / _positive(years),
        years,
    )


def _meter(usage: History | None, register: Register, use: Floats, usual_use: Floats) -> Floats:
    """At `as_of`: the last reading and the use since. Years with no record count at the asset's mean."""
    if usage is None:
        return np.full(len(register), np.nan)
    recorded: Floats = (usage.amount * (usage.exposure > 0)).sum(axis=1)
    estimate = recorded + usual_use * np.maximum(register.now - register.start - usage.exposure.sum(axis=1), 0)
    if usage.last_reading is None:
        return np.asarray(estimate)
    time, reading = usage.last_reading
    is_since_new = reading >= recorded * (1 - 1e-9)  # or else the meter was reset
    return np.asarray(np.where(is_since_new, reading + use * np.maximum(register.now - time, 0), estimate))


def _fit(history: History | None, register: Register, use: Floats, usual: Expectations) -> tuple[Rates, Floats]:
    shape = (len(register.class_names), _AGES)
    if history is None:
        return Rates.none(*shape), np.ones(len(register))
    year_of_life = (
        np.minimum(history.ages(register.start), (register.end - register.start)[:, None]) - history.exposure / 2 + 0.5
    )
    return fit_rates(register.asset_class, year_of_life, history.amount, history.exposure * use, shape, usual)


def _with_typed(rates: Rates, portfolio: Portfolio, column: str) -> tuple[Rates, Bools]:
    """With the curves that are typed, and for which classes they are."""
    curve, is_typed = rates.curve.copy(), np.zeros(len(rates.curve), dtype=bool)
    for code, rows in portfolio.curves.items():
        if column in rows[0]:
            curve[code], is_typed[code] = (
                np.take([row[column].value for row in rows], np.arange(_AGES) - 1, mode="clip"),
                True,
            )
    return Rates(curve, rates.level_error * ~is_typed, rates.slope_error * ~is_typed, rates.centre), is_typed


def _fuel(portfolio: Portfolio, typed: Typed, use: Floats, usual_use: Floats) -> tuple[Rates, Floats]:
    """A curve is for a unit of use where the class's use is known, and else for a year."""
    register, fuel, usage = portfolio.register, portfolio.fuel, portfolio.usage
    of, then = register.asset_class, np.nan_to_num(usual_use, nan=1)[:, None]
    if fuel and usage:
        at = np.arange(fuel.amount.shape[1]) + fuel.first_name - usage.first_name
        inside = np.clip(at, 0, usage.amount.shape[1] - 1)
        pace = usage.amount[:, inside] / _positive(usage.exposure[:, inside] * (at == inside))
        then = np.where(np.isnan(pace), then, pace)
    rates, level = _fit(fuel, register, then, _FUEL)
    is_flat = typed.fuel_per_use.is_given & ~rates.curve.any(axis=1)
    rates = replace(rates, curve=np.where(is_flat[:, None], typed.fuel_per_use.value[:, None], rates.curve))
    rates, is_typed = _with_typed(rates, portfolio, "fuel")
    return rates, np.where(is_typed[of], 1, level * np.where(np.isnan(use), ~is_flat[of], use))


def _points(portfolio: Portfolio, typed: Typed, meter: Floats, price: Floats, settings: Settings) -> Floats:
    """NaN for all unless the study asks for them, or the register has a score."""
    register, steps, down = portfolio.register, settings.points, portfolio.downtime
    service, condition = register.figures["service"], register.figures["condition"]
    unknown = np.full(len(register), np.nan)
    if "points" not in settings.model_fields_set and np.isnan([service, condition]).all():
        return unknown
    hours = down.amount.sum(axis=1) / _positive(down.exposure.sum(axis=1)) if down else unknown
    spent = portfolio.costs.amount.sum(axis=1) if portfolio.costs else unknown
    per_point = typed.meter_per_point.otherwise(np.array(steps.meter_per_point))[register.asset_class]
    down_steps = hours / steps.hours_a_year / steps.downtime_per_point
    return points(
        register.age(np.arange(len(register))), meter / per_point, down_steps, spent / price, service, condition
    )
