"""What each public solver asks of its arguments. A fault raises a ValueError that names the argument.

Each array is read once or twice and never copied, so a check costs a small share of its solver. Prices are at or
above zero. Running costs and salvage values may be negative: net of revenue, or a cost of disposal.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from functools import wraps
from typing import Any, ParamSpec, TypeAlias

import numpy as np
from numpy.typing import NDArray

P = ParamSpec("P")
Shape: TypeAlias = tuple[int, ...]

_IS_ON: ContextVar[bool] = ContextVar("checks_are_on", default=True)


@contextmanager
def unchecked() -> Iterator[None]:
    """For a caller that judges each asset's result itself: one asset's NaN then spoils only its own row.

    It holds for the present thread, and also serves as a decorator.
    """
    token = _IS_ON.set(False)
    try:
        yield
    finally:
        _IS_ON.reset(token)


def _check(function: Callable[P, None]) -> Callable[P, None]:
    @wraps(function)
    def unless_off(*arguments: P.args, **options: P.kwargs) -> None:
        if _IS_ON.get():
            function(*arguments, **options)

    return unless_off


def _numbers(
    name: str, values: Any, least: float = -np.inf, *, above: float | None = None, may_be_infinite: bool = False
) -> NDArray[Any]:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufc":
            array = array.astype(float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, or an array of numbers with rows of one length") from None
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real")
    if not array.size:
        return array
    low, high = array.min(), array.max()  # both are NaN if any value is
    if np.isnan(low):
        raise ValueError(f"{name} holds NaN or None{_where(np.isnan(array))}")
    if low == -np.inf or (high == np.inf and not may_be_infinite):
        raise ValueError(f"{name} must be finite{_where(np.isinf(array))}")
    if low < least or (above is not None and low <= above):
        bound = f"at least {least:g}" if above is None else f"above {above:g}"
        raise ValueError(f"{name} must be {bound}, but holds {low:g}{_where(array == low)}")
    return array


def _where(is_bad: NDArray[np.bool_]) -> str:
    return f" (see index {np.argwhere(is_bad)[0].tolist()})" if is_bad.ndim else ""


def _year_limit(name: str, values: Any, least: float = -np.inf) -> Shape:
    """Whole years, or None or infinity for no limit."""
    if values is None:
        return ()
    array = _numbers(name, values, least, may_be_infinite=True)
    if array.dtype.kind == "f" and np.any(array != np.floor(array)):
        raise ValueError(f"{name} must be in whole years")
    return array.shape


def _count(name: str, value: Any, least: int) -> None:
    if not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


def _one_of(name: str, value: Any, *choices: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def _years_of(name: str, shape: Shape, least: int = 1) -> int:
    if not shape or shape[-1] < least:
        raise ValueError(f"{name} must hold a figure for each year, but has the shape {shape}")
    return shape[-1]


def _one_or_each(name: str, shape: Shape, count: int, what: str) -> None:
    if shape[-1:] not in ((), (1,), (count,)):
        raise ValueError(f"{name} must hold one figure, or one for each of the {count} {what}, but has {shape[-1]}")


def _one_batch(**shapes: Shape) -> None:
    """The arguments' leading axes."""
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"the arguments are for batches of different shapes: {listed}") from None


def _factors(name: str, factors: Any, years: int) -> Shape:
    if not hasattr(factors, "year_end"):
        raise ValueError(f"{name} must be a Discounting, as discount_factors gives")
    shape: Shape = factors.year_end.shape
    if shape[-1] < years:
        raise ValueError(f"{name} covers {shape[-1]} years, but {years} years of costs need {years} years of factors")
    return shape[:-1]


def _fuzzy(name: str, values: Any, least: float = -np.inf, *, above: float | None = None) -> Shape:
    """Gives the shape without the points."""
    points = np.atleast_1d(_numbers(name, values, least, above=above))
    if points.shape[-1] not in (1, 3, 4):
        raise ValueError(f"{name} must have 1, 3 or 4 points on its last axis, but has {points.shape[-1]}")
    if any(np.any(points[..., at] > points[..., at + 1]) for at in range(points.shape[-1] - 1)):
        raise ValueError(f"the points of {name} must run from least to greatest")
    return points.shape[:-1]


def _money(name: str, figure: Any, least: float = -np.inf) -> Shape:
    """Crisp or type-2. Gives the shape without the points."""
    if not hasattr(figure, "points"):
        return _numbers(name, figure, least).shape
    shape: Shape = figure.points.shape[:-1]
    if least > -np.inf:  # a Type2 has checked that it is finite
        _numbers(name, figure.points, least)
    return shape


def _replacement_costs(failure_cost: Any, planned_cost: Any) -> dict[str, Shape]:
    return {
        "failure_cost": _numbers("failure_cost", failure_cost, 0).shape,
        "planned_cost": _numbers("planned_cost", planned_cost, 0).shape,
    }


@_check
def discount_factors(discount_rate: Any, years: Any, inflation: Any, cost_timing: Any) -> None:
    _count("years", years, 0)
    _one_of("cost_timing", cost_timing, "start", "middle", "end")
    rate, growth = _numbers("discount_rate", discount_rate, above=-1), _numbers("inflation", inflation, above=-1)
    _one_or_each("inflation", growth.shape, years, "years")
    _one_batch(discount_rate=rate.shape, inflation=growth.shape[:-1])


@_check
def discounting(year_end: Any, payment: Any) -> None:
    for name, factors in (("year_end", year_end), ("payment", payment)):
        if not isinstance(factors, np.ndarray) or not factors.ndim:
            raise ValueError(f"{name} must be a numpy array with a factor for each year")
        _numbers(name, factors, 0)
    if year_end.shape[-1] != payment.shape[-1]:
        raise ValueError("year_end and payment must cover the same years")
    _one_batch(year_end=year_end.shape, payment=payment.shape)


@_check
def economic_life(price: Any, running_cost: Any, salvage_value: Any, max_age_years: Any, **factors: Any) -> None:
    running, salvage = _numbers("running_cost", running_cost).shape, _numbers("salvage_value", salvage_value).shape
    years = _years_of("running_cost", running)
    _one_or_each("salvage_value", salvage, years, "years of running_cost")
    _one_batch(
        price=_numbers("price", price, 0).shape,
        running_cost=running[:-1],
        salvage_value=salvage[:-1],
        max_age_years=_year_limit("max_age_years", max_age_years, 1),
        **{name: _factors(name, each, years) for name, each in factors.items()},
    )


@_check
def replacement_timing(
    running_cost: Any, salvage_value: Any, challenger_annual_cost: Any, factors: Any, years_left: Any, tolerance: Any
) -> None:
    running, salvage = _numbers("running_cost", running_cost).shape, _numbers("salvage_value", salvage_value).shape
    years = _years_of("running_cost", running)
    if salvage[-1:] != (years + 1,):
        raise ValueError(f"salvage_value must hold {years + 1} values: today's, and one for each year of running_cost")
    _one_batch(
        running_cost=running[:-1],
        salvage_value=salvage[:-1],
        challenger_annual_cost=_numbers("challenger_annual_cost", challenger_annual_cost).shape,
        discounting=_factors("discounting", factors, years),
        years_left=_year_limit("years_left", years_left),
        tolerance=_numbers("tolerance", tolerance, 0, may_be_infinite=True).shape,
    )


@_check
def type2(points: Any, heights: Any) -> None:
    """The order of the points is not checked, since Çakır and Ulukan's own table breaks it."""
    if _numbers("points", points).shape[-1:] != (8,):
        raise ValueError("points must have the 8 points of a type-2 number on its last axis")
    levels = _numbers("heights", heights, 0)
    if levels.shape != (4,) or levels.max() > 1:
        raise ValueError("heights must be 4 numbers from 0 to 1")


def _fuzzy_life(price: Any, running_cost: Any, salvage_value: Any, discount_rate: Any, **others: Shape) -> Shape:
    running, salvage = _fuzzy("running_cost", running_cost), _fuzzy("salvage_value", salvage_value)
    if not running or not running[-1]:
        raise ValueError("running_cost must be shaped (…, years, points)")
    _one_or_each("salvage_value", salvage, running[-1], "years of running_cost")
    _one_batch(
        price=_fuzzy("price", price, 0),
        running_cost=running[:-1],
        salvage_value=salvage[:-1],
        discount_rate=_fuzzy("discount_rate", discount_rate, above=-1),
        **others,
    )
    return salvage


@_check
def fuzzy_economic_life(
    price: Any, running_cost: Any, salvage_value: Any, discount_rate: Any, max_age_years: Any
) -> None:
    limit = _year_limit("max_age_years", max_age_years, 1)
    if not _fuzzy_life(price, running_cost, salvage_value, discount_rate, max_age_years=limit):
        raise ValueError("salvage_value must be shaped (…, years, points)")


@_check
def annual_cost_range(price: Any, running_cost: Any, salvage_value: Any, discount_rate: Any, alpha: Any) -> None:
    _fuzzy_life(price, running_cost, salvage_value, discount_rate)
    if np.any(_numbers("alpha", alpha, 0) > 1):
        raise ValueError("alpha must lie from 0 to 1")


@_check
def machine(running_cost: Any, salvage_value: Any, revenue: Any) -> None:
    running, salvage = _money("running_cost", running_cost), _money("salvage_value", salvage_value)
    years, earned = _years_of("running_cost", running, least=0), _money("revenue", revenue)
    if salvage[-1:] not in ((), (years + 1,)):
        raise ValueError(f"salvage_value must hold {years + 1} values: today's, and one for each year of running_cost")
    if earned and earned[-1] < years:
        _one_or_each("revenue", earned, years, "years of running_cost")
    _one_batch(running_cost=running[:-1], salvage_value=salvage[:-1], revenue=earned[:-1])


@_check
def keep_replace(
    price: Any,
    incumbent: Any,
    successor: Any,
    horizon_years: Any,
    factors: Any,
    years_left: Any,
    max_age_years: Any,
    max_policies: Any,
) -> None:
    _count("horizon_years", horizon_years, 1)
    _count("max_policies", max_policies, 1)
    if factors is not None and _factors("discounting", factors, horizon_years):
        raise ValueError("discounting must be one for the whole batch")
    curves = {}
    for name, held in (("incumbent", incumbent), ("successor", successor)):
        if not hasattr(held, "running_cost"):
            raise ValueError(f"{name} must be a Machine")
        for field in fields(held):  # a Machine has checked its figures
            figure = getattr(held, field.name)
            shape = figure.points.shape[:-1] if hasattr(figure, "points") else np.shape(figure)
            curves[f"{name}.{field.name}"] = shape[:-1]
    _one_batch(
        price=_money("price", price, 0),
        years_left=_year_limit("years_left", years_left),
        max_age_years=_year_limit("max_age_years", max_age_years, 1),
        **curves,
    )


@_check
def expected_cost(lifetime: Any, failure_cost: Any, planned_cost: Any, age_years: Any) -> None:
    _one_batch(
        lifetime=_fuzzy("lifetime", lifetime, 0),
        age_years=_numbers("age_years", age_years, above=0, may_be_infinite=True).shape,
        **_replacement_costs(failure_cost, planned_cost),
    )
    _numbers("the last point of lifetime", np.atleast_1d(lifetime)[..., -1], above=0)


@_check
def fuzzy_age_replacement(lifetime: Any, failure_cost: Any, planned_cost: Any, method: Any, seed: Any) -> None:
    _one_of("method", method, "exact", "spsa")
    _count("seed", seed, 0)
    _one_batch(lifetime=_fuzzy("lifetime", lifetime, 0), **_replacement_costs(failure_cost, planned_cost))


@_check
def credibility_age_replacement(
    credibility_below: Any, support: Any, failure_cost: Any, planned_cost: Any, method: Any, seed: Any
) -> None:
    _one_of("method", method, "exact", "spsa")
    _count("seed", seed, 0)
    if not callable(credibility_below):
        raise ValueError("credibility_below must be a function of an array of ages")
    ends = _numbers("support", support, 0)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ValueError("support must be (least, greatest)")
    for name, shape in _replacement_costs(failure_cost, planned_cost).items():
        if shape:
            raise ValueError(f"{name} must be one number")


#: A credibility worked out in floats may miss its range, or fall, by this much.
_ROUNDING = 1e-9


@_check
def credibilities(values: Any, ages: NDArray[Any]) -> None:
    shares = _numbers("the result of credibility_below", values, -_ROUNDING)
    if shares.shape != ages.shape or shares.max() > 1 + _ROUNDING or np.diff(shares).min() < -_ROUNDING:
        raise ValueError("credibility_below must give a value from 0 to 1 for each age, and never fall")


@_check
def fit_weibull(age_years: Any, failed: Any, entry_age_years: Any, step_years: Any) -> None:
    age, entry = _numbers("age_years", age_years, 0), _numbers("entry_age_years", entry_age_years, 0)
    flags, step = _numbers("failed", failed), _numbers("step_years", step_years, 0)
    if step.ndim:
        raise ValueError("step_years must be one number")
    if np.any((flags != 0) & (flags != 1)):
        raise ValueError("failed must be true or false, or 1 or 0")
    _one_batch(age_years=age.shape, failed=flags.shape, entry_age_years=entry.shape)
    if np.any(is_late := entry > age + step):
        raise ValueError(f"entry_age_years must not pass age_years{_where(is_late)}")


@_check
def weibull_age_replacement(shape: Any, scale: Any, failure_cost: Any, planned_cost: Any, continuous_rate: Any) -> None:
    _one_batch(
        shape=_numbers("shape", shape, above=0).shape,
        scale=_numbers("scale", scale, above=0).shape,
        continuous_rate=_numbers("continuous_rate", continuous_rate).shape,
        **_replacement_costs(failure_cost, planned_cost),
    )


@_check
def technology_problem(problem: Any) -> None:
    _count("periods", problem.periods, 1)
    signed = ("salvage_value", "old_running_cost", "new_running_cost")
    unsigned = ("price", "ageing_factor", "salvage_factor", "advance_factor", "price_factor")
    _one_batch(
        discount_factor=_numbers("discount_factor", problem.discount_factor, above=0).shape,
        **{name: _numbers(name, getattr(problem, name)).shape for name in signed},
        **{name: _numbers(name, getattr(problem, name), 0).shape for name in unsigned},
    )


@_check
def technology_sensitivity(problem: Any, field: Any, values: Any) -> None:
    _one_of("field", field, *(each.name for each in fields(problem)))
    if not np.iterable(values):
        raise ValueError("values must be a sequence")


@_check
def capital_plan(
    delay_cost: Any, price: Any, successor_life_years: Any, budget: Any, price_index: Any, earliest: Any, deadline: Any
) -> None:
    delay, prices = _numbers("delay_cost", delay_cost, 0), _numbers("price", price, 0)
    if delay.ndim != 2 or not len(delay) or delay.shape[1] < 2:
        raise ValueError(f"delay_cost must be shaped (assets, plan years + 1), but has the shape {delay.shape}")
    assets, years = len(delay), delay.shape[1] - 1
    if prices.shape != (assets,) or not prices.any():
        raise ValueError(f"price must hold a figure for each of the {assets} assets, not all of them zero")
    lives = _numbers("successor_life_years", successor_life_years, 1)
    if lives.dtype.kind == "f":
        raise ValueError("successor_life_years must be integers")
    for name, shape, count, what in (
        ("successor_life_years", lives.shape, assets, "assets"),
        ("earliest", _year_limit("earliest", _numbers("earliest", earliest, may_be_infinite=True)), assets, "assets"),
        ("deadline", _year_limit("deadline", deadline), assets, "assets"),
        ("budget", _numbers("budget", budget, 0, may_be_infinite=True).shape, years, "plan years"),
        ("price_index", _numbers("price_index", price_index, above=0).shape, years, "plan years"),
    ):
        if len(shape) > 1:
            raise ValueError(f"{name} must have one axis at most, but has the shape {shape}")
        _one_or_each(name, shape, count, what)
