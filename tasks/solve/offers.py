"""What each option would cost, at each asset's own workload."""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Bools, ByRow, Floats, Ints
from ...solvers.economic_life import annual_costs
from ..fit.fleet import Fleet
from ..fit.options import CURVE_COLUMNS, Options
from .ages import Ages, at_ages
from .costs import Costs
from .economy import Economy
from .taxes import Tax


@dataclass(frozen=True)
class Basis:
    """What an option's curves are made from."""

    fleet: Fleet
    ages: Ages
    costs: Costs
    tax: Tax
    economy: Economy


@dataclass(frozen=True)
class Service(ByRow):
    """An option's years in service, shaped (assets, years 1…n)."""

    running: Floats
    """After tax."""
    resale: Floats
    """Before tax."""
    upkeep: Floats
    """The part of `running` that follows the class's curve of upkeep."""
    longest: Ints
    is_typed: Bools
    whole_upkeep: Floats
    """Before tax, and typed or not."""
    hours: Floats
    fuel: Floats
    co2_per_fuel: Floats


@dataclass(frozen=True)
class Offer(ByRow):
    """Something to buy or lease in an asset's place. Curves are by its years with the owner, 1…n, and after tax."""

    capital: Floats
    """What the budget pays."""
    outlay: Floats
    running: Floats
    salvage: Floats
    annual_cost: Floats
    """Infinite for a life that it cannot have, and for an asset that lacks the option."""
    price: Floats
    """Or its rent."""
    per_price: Floats
    """What one unit more of that adds to the annual cost."""
    upkeep: Floats
    resale: Floats
    """The parts of `running` and `salvage` that follow the class's curves, and so share their doubt."""
    sale_price: Floats
    """Before tax."""
    first_age: Ints
    available_in: Ints
    is_lease: Bools


def service_of(basis: Basis, option: Options, first_age: Ints, years: int, own: bool) -> Service:
    """From that age on: of the asset itself if `own`, and else of a new one."""
    costs, kept, operating = basis.costs, basis.tax.kept, basis.costs.operating
    at = np.minimum(first_age[:, None] + np.arange(1, years + 1), basis.ages.last)
    typed, typed_years = _typed_curves(option, years)

    def either(name: str, estimate: Floats) -> Floats:
        return estimate if typed is None else np.where(np.isnan(typed[name]), estimate, typed[name])

    upkeep = at_ages(costs.own_upkeep.cost if own else costs.new_upkeep, at)
    resale = at_ages(costs.before_tax.own_salvage if own else costs.before_tax.new_salvage, at)
    best_revenue, own_fuel = costs.best_revenue[:, None], (option.fuel_per_use * basis.fleet.assets.duty.use)[:, None]
    upkeep = either("running_cost", upkeep) * np.nan_to_num(option.running_cost_factor, nan=1)[:, None]
    besides = at_ages(costs.risk.yearly, at)
    if costs.best_revenue.any():
        besides = besides + best_revenue - either("revenue", best_revenue - at_ages(costs.lost_revenue, at))
    prices = replace(
        operating,
        fuel_price=np.where(np.isnan(option.fuel_price), operating.fuel_price, option.fuel_price),
        co2_per_fuel=np.where(np.isnan(option.co2_per_fuel), operating.co2_per_fuel, option.co2_per_fuel),
    )
    hours = either("downtime_hours", at_ages(operating.own_hours if own else operating.new_hours, at))
    fuel = either("fuel", np.where(np.isnan(own_fuel), at_ages(operating.fuel, at), own_fuel))
    is_typed = typed_years > 0
    return Service(
        running=kept * (upkeep + besides) + prices.cost(hours, fuel, kept),
        resale=either("salvage_value", resale) * np.nan_to_num(option.salvage_factor, nan=1)[:, None],
        upkeep=kept * upkeep * ~is_typed[:, None],
        longest=np.where(is_typed, typed_years, basis.ages.maximum - first_age),
        is_typed=is_typed,
        whole_upkeep=upkeep,
        hours=hours,
        fuel=fuel,
        co2_per_fuel=prices.co2_per_fuel,
    )


def longest_typed(option: Options) -> int:
    return max((curves.shape[1] for curves in _distinct(option)[0]), default=0)


def _distinct(option: Options) -> tuple[list[Floats], Ints]:
    """The typed curves that occur, and each asset's place among them, or -1."""
    has_curves = np.not_equal(np.frompyfunc(id, 1, 1)(option.curves), id(None)).astype(bool)
    place = np.full(len(has_curves), -1)
    identities = np.frompyfunc(id, 1, 1)(option.curves[has_curves]).astype(np.int64)
    _, first, place[has_curves] = np.unique(identities, return_index=True, return_inverse=True)
    return list(option.curves[has_curves][first]), place


def _typed_curves(option: Options, years: int) -> tuple[dict[str, Floats] | None, Ints]:
    """By column, with NaN for an asset whose option has none; and how many years each has."""
    distinct, place = _distinct(option)
    if not distinct:
        return None, np.zeros(len(place), dtype=int)
    padded = [curves.take(np.arange(years), axis=1, mode="clip") for curves in distinct]
    every = np.stack([*padded, np.full_like(padded[0], np.nan)])[place]
    return dict(zip(CURVE_COLUMNS, every.swapaxes(0, 1), strict=True)), np.array([*(c.shape[1] for c in distinct), 0])[
        place
    ]


def offer_of(basis: Basis, option: Options, years: int) -> Offer:
    """Over so many years at most."""
    costs, tax, economy, lives = basis.costs, basis.tax, basis.economy, np.arange(1, years + 1)
    is_lease, first_age = option.kind == "lease", np.nan_to_num(option.age_years).astype(int)
    service, discounting = service_of(basis, option, first_age, years, own=False), economy.discounting(years)
    price = np.where(np.isnan(option.price), costs.price, option.price * economy.price_factor)
    rent, one_off = np.nan_to_num(option.rent) * economy.price_factor, np.nan_to_num(option.one_off_cost)
    # A fitted resale curve is a share of the price when new. That of a used one is its class's.
    goes_with_price = ~service.is_typed & (first_age == 0) & ~basis.fleet.classes.is_typed[0]
    resale_per_price = tax.sale_share[:, None] * service.resale * (goes_with_price / costs.price)[:, None]
    resale = np.where(
        goes_with_price[:, None], resale_per_price * price[:, None], tax.sale_share[:, None] * service.resale
    )
    book_per_price = tax.book(np.ones(len(price)), years + 1)[:, 1:]
    capital = np.maximum(price * ~is_lease + one_off, 0)

    # A rent is fixed in money of the day, and is deducted at the end of its year.
    nominal = (1 + economy.rate.value) ** -lives.astype(float)
    paid = np.where(option.is_rent_at_start[:, None], nominal * (1 + economy.rate.value), nominal)
    per_rent = (paid - tax.rate * nominal) / discounting.payment
    is_owned = ~is_lease[:, None]
    running = service.running + rent[:, None] * per_rent
    outlay = np.where(is_lease, tax.kept * one_off, tax.price_share * capital)
    salvage = (resale + capital[:, None] * book_per_price) * is_owned
    is_allowed = np.isin(option.kind, ("buy", "lease"))[:, None] & (lives <= service.longest[:, None])
    is_allowed &= np.isnan(option.term_years)[:, None] | (lives == option.term_years[:, None])
    annuity = discounting.payment.cumsum()
    per_price = (tax.price_share[:, None] - (resale_per_price + book_per_price) * discounting.year_end) / annuity
    return Offer(
        capital=capital,
        outlay=outlay,
        running=running,
        salvage=salvage,
        annual_cost=np.where(is_allowed, annual_costs(outlay, running, salvage, discounting), np.inf),
        price=np.where(is_lease, rent, price),
        per_price=np.where(is_owned, per_price, np.cumsum(per_rent * discounting.payment, axis=1) / annuity),
        upkeep=service.upkeep,
        resale=resale * is_owned * ~service.is_typed[:, None],
        sale_price=service.resale * (np.where(goes_with_price, price / costs.price, 1) * ~is_lease)[:, None],
        first_age=first_age,
        available_in=option.available_in * np.isin(option.kind, ("buy", "lease")),
        is_lease=is_lease,
    )
