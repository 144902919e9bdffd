"""Adapters for the two finite-horizon models, which sell whatever is held at the horizon."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...solvers import keep_replace as recursion
from ...solvers.arrays import Bools, Floats, Ints, pick
from ...solvers.discounting import Discounting
from ...solvers.fuzzy_numbers import Type2
from ...solvers.technology import TechnologyProblem, first_replacements, technology_criterion, technology_schedule
from ..fit.fleet import Fleet
from ..portfolio.wording import either, first_that_holds, sentence
from ..schema.model_tables import Policies, Technology
from .ages import Ages
from .answer import Answer, Detail
from .costs import Costs
from .decision import NONE, Decision, Successor
from .economy import Economy
from .fuzzy_curves import FuzzyCurves
from .offers import Offer

_THROUGHOUT = "It is kept through the horizon. "
#: How far each rate is varied, both ways, and the horizon in years.
_VARIED = {
    "discount_factor": 0.02,
    "ageing_factor": 0.02,
    "salvage_factor": 0.03,
    "advance_factor": 0.02,
    "price_factor": 0.02,
}
_VARIED_YEARS = 2


def keep_replace(curves: FuzzyCurves, successor: Successor, ages: Ages, economy: Economy) -> Answer:
    horizon, discounting = ages.horizon, economy.discounting(ages.horizon)

    def machine(at: Ints, own: bool) -> recursion.Machine:
        revenue = curves.revenue(at[..., 1:])
        # An asset under half a year old is not sold at once.
        salvage = curves.salvage(at, own) * (at > 0)[..., None]
        return recursion.Machine(
            Type2(curves.running(at[..., 1:], own), curves.heights("running_cost")),
            Type2(salvage, curves.heights("salvage_value")),
            0.0 if revenue is None else Type2(revenue, curves.heights("revenue")),
        )

    old, new = machine(ages.ahead(horizon + 1), own=True), machine(np.arange(horizon + 1), own=False)
    price, longest = curves.price(), np.full(len(ages.now), ages.maximum)
    if offer := successor.offer:
        is_option = successor.slot != NONE
        price, new = _with_offer(price, new, offer, is_option, curves.best_revenue)
        longest = np.where(
            is_option,
            np.where(np.isfinite(offer.annual_cost), np.arange(1, offer.running.shape[1] + 1), 1).max(axis=1),
            longest,
        )
    best = recursion.keep_replace(price, old, new, horizon, discounting, ages.years_left, longest)
    points = best.fuzzy_value.points.T
    rows = Policies(
        policy=best.policy,
        value=best.value[best.policy_asset],
        upper_a=points[0],
        upper_b=points[1],
        upper_c=points[2],
        upper_d=points[3],
        lower_a=points[4],
        lower_b=points[5],
        lower_c=points[6],
        lower_d=points[7],
        lower_height=min(best.fuzzy_value.heights[2:]),
    )
    reason = sentence(
        either(best.replace_in_years == horizon, _THROUGHOUT),
        either(best.capped, "More policies tie than the 16 listed."),
    )
    annual_cost = _per_year(-best.value, curves.costs, ages, discounting) + curves.best_revenue
    when = best.replace_in_years
    return Answer(ages.now + when, when, annual_cost, reason, (Detail(rows, best.policy_asset),))


def _with_offer(
    price: Type2, new: recursion.Machine, offer: Offer, is_option: Bools, best_revenue: Floats
) -> tuple[Type2, recursion.Machine]:
    """The best option's figures, which are crisp, in place of the like successor's."""

    def either(crisp: Floats, like: recursion.Money) -> Type2:
        assert isinstance(like, Type2)
        return Type2(np.where(is_option.reshape(-1, *[1] * crisp.ndim), crisp[..., None], like.points), like.heights)

    assert isinstance(new.running_cost, Type2)
    years = np.arange(new.running_cost.points.shape[-2])
    running, salvage = (curve.take(years, axis=1, mode="clip") for curve in (offer.running, offer.salvage))
    revenue = (
        either(best_revenue[:, None] + 0 * running, new.revenue) if isinstance(new.revenue, Type2) else new.revenue
    )
    salvage = np.pad(salvage, ((0, 0), (1, 0)))
    return either(offer.outlay, price), recursion.Machine(
        either(running, new.running_cost), either(salvage, new.salvage_value), revenue
    )


def _as_bought(costs: Costs, decision: Decision) -> tuple[Costs, Ints]:
    """With the best option to buy in place of the like successor, and its life. Kusaka's rates fit no lease."""
    offer, life = decision.successor.offer, decision.challenger.life_years
    if offer is None:
        return costs, life
    is_bought, years = (decision.successor.slot != NONE) & ~offer.is_lease, np.arange(costs.new_running.shape[1]) - 1
    costs = replace(
        costs,
        outlay=np.where(is_bought, offer.outlay, costs.outlay),
        new_running=np.where(is_bought[:, None], offer.running.take(years, axis=1, mode="clip"), costs.new_running),
        new_salvage=np.where(is_bought[:, None], offer.salvage.take(years, axis=1, mode="clip"), costs.new_salvage),
    )
    return costs, np.where(is_bought, np.minimum(decision.successor.life_years, years[-1]), life)


def _per_year(present_cost: Floats, costs: Costs, ages: Ages, over_horizon: Discounting) -> Floats:
    """Keeping the asset forgoes its value today, which counts as in an economic life."""
    return np.asarray((present_cost + ages.today(costs.own_salvage)) / over_horizon.payment.sum())


def technology(fleet: Fleet, costs: Costs, ages: Ages, decision: Decision, kept: float, economy: Economy) -> Answer:
    """`kept` is what tax leaves of revenue."""
    costs, new_life = _as_bought(costs, decision)
    problem, horizon = _technology_problem(fleet, costs, ages, new_life, economy), ages.horizon
    rule, exact = technology_criterion(problem), technology_schedule(problem)
    has_next, varied = np.where(rule.next_earliest < horizon, 1, np.nan), _sensitivity(problem, exact.first_replacement)
    rows = Technology(
        decision=rule.decision,
        efficiency=rule.efficiency,
        keep_below=rule.keep_below,
        replace_above=rule.replace_above,
        next_earliest_years=rule.next_earliest * has_next,
        next_latest_years=rule.next_latest * has_next,
        next_is_certain=rule.next_is_certain,
        u_star_years=np.where(exact.replace_at[:, 0], rule.u_if_replaced, rule.u_if_kept),
        v_star_years=rule.v_star,
        max_replacements=rule.max_replacements,
        replacements=exact.replace_at.sum(axis=1),
        ageing_factor=np.asarray(problem.ageing_factor),
        salvage_factor=np.asarray(problem.salvage_factor),
        advance_factor=np.asarray(problem.advance_factor),
        price_factor=np.asarray(problem.price_factor),
        sensitivity_earliest_years=varied.earliest,
        sensitivity_latest_years=varied.latest,
        most_sensitive_to=varied.cause,
    )
    when = np.minimum(exact.first_replacement, ages.years_left)
    no_advance = ~fleet.classes.typed.new_running_cost_change.is_given & np.isnan(fleet.classes.advance)
    reason = sentence(
        first_that_holds(
            (when < exact.first_replacement, "The maximum age comes before this model's year. "),
            (when == horizon, _THROUGHOUT),
        ),
        either(
            no_advance[fleet.assets.asset_class],
            "New models are taken to cost the same to run (τ = 1): the history does not show otherwise.",
        ),
    )
    discounting = economy.discounting(horizon)
    value = kept * costs.best_revenue * discounting.payment.sum() - exact.cost
    details = (Detail(rows), Detail(Policies(policy=recursion.policy_letters(exact.replace_at), value=value)))
    return Answer(ages.now + when, when, _per_year(exact.cost, costs, ages, discounting), reason, details)


def _technology_problem(fleet: Fleet, costs: Costs, ages: Ages, new_life: Ints, economy: Economy) -> TechnologyProblem:
    """Kusaka's constant rates, drawn through the curves over a new asset's economic life."""
    classes, of, alpha = fleet.classes, fleet.assets.asset_class, economy.yearly_factor
    life, years = np.maximum(new_life, 2), np.arange(1, max(ages.maximum, 2) + 1)
    used = years <= life[:, None]
    running = np.maximum(costs.new_running[:, 1 : len(years) + 1], 1e-9 * costs.price[:, None])
    # Weighting the log by the cost fits the dear years, in which the decision falls.
    weight = running * used
    centred = years - np.sum(weight * years, axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
    log_rho = np.sum(weight * centred * np.log(running), axis=1) / np.sum(weight * centred**2, axis=1)
    rho = 1 + classes.typed.running_cost_growth[of].otherwise(np.expm1(np.clip(log_rho, -0.5, 0.5)))
    kept = np.clip(pick(costs.new_salvage, life) / costs.outlay, 0, 1) ** (1 / life)
    discount = alpha ** (years - 1) * used
    first_year = np.sum(running * discount, axis=1) / np.sum(rho[:, None] ** (years - 1) * discount, axis=1)
    paid = economy.discounting(1).payment[0]  # the paper pays at the start of a period
    return TechnologyProblem(
        price=costs.outlay,
        salvage_value=ages.today(costs.own_salvage),
        old_running_cost=paid * ages.next_year(costs.own_running),
        new_running_cost=paid * first_year,
        discount_factor=alpha,
        ageing_factor=rho,
        salvage_factor=1 - classes.typed.salvage_decline[of].otherwise(1 - kept),
        periods=ages.horizon,
        advance_factor=1 + classes.typed.new_running_cost_change.otherwise(np.nan_to_num(classes.advance - 1))[of],
        price_factor=1 + classes.typed.price_change.otherwise(np.expm1(classes.price_drift))[of],
    )


@dataclass(frozen=True)
class _Sensitivity:
    """Of the first replacement, as each rate and the horizon is varied."""

    earliest: Ints
    latest: Ints
    cause: pa.Array
    """What moves it most."""


def _sensitivity(problem: TechnologyProblem, first: Ints) -> _Sensitivity:
    trials = []
    for name, step in _VARIED.items():
        most = 1 if name == "salvage_factor" else np.inf
        values = (np.clip(np.asarray(getattr(problem, name)) + change, 0, most) for change in (-step, step))
        trials.append([first_replacements(replace(problem, **{name: value})) for value in values])
    horizons = [max(problem.periods - _VARIED_YEARS, 1), problem.periods + _VARIED_YEARS]
    shorter, longer = (first_replacements(replace(problem, periods=periods)) for periods in horizons)
    trials.append(
        [np.where(shorter < horizons[0], shorter, np.maximum(first, shorter)), np.minimum(longer, problem.periods)]
    )
    years = np.array(trials)
    moved = np.abs(years - first).max(axis=1)
    return _Sensitivity(
        np.minimum(years.min(axis=(0, 1)), first),
        np.maximum(years.max(axis=(0, 1)), first),
        pa.array([*_VARIED, "horizon"]).take(pa.array(moved.argmax(axis=0), mask=~moved.any(axis=0))),
    )
