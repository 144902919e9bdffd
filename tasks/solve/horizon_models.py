"""Adapters for the two finite-horizon models, which sell whatever is held at the horizon."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...solvers import keep_replace as recursion
from ...solvers.arrays import Floats, Ints, pick
from ...solvers.fuzzy_numbers import Type2
from ...solvers.technology import TechnologyProblem, technology_criterion, technology_schedule, technology_sensitivity
from ..portfolio.wording import either, first_that_holds, sentence
from .batch import Answer, Batch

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


def keep_replace(batch: Batch) -> Answer:
    horizon, model = batch.horizon, batch.model

    def machine(ages: Ints, own: bool) -> recursion.Machine:
        years = ages[..., 1:]
        salvage, heights = batch.fuzzy_salvage(ages, own)
        revenue = (
            Type2(model.revenue.points[years], model.revenue.heights)
            if model.revenue and model.revenue.points is not None
            else 0.0
        )
        # An asset under half a year old is not sold at once.
        return recursion.Machine(
            Type2(*batch.fuzzy_running(years, own)), Type2(salvage * (ages > 0)[..., None], heights), revenue
        )

    old, new = machine(batch.ages_ahead(horizon + 1), own=True), machine(np.arange(horizon + 1), own=False)
    best = recursion.keep_replace(
        batch.fuzzy_price(), old, new, horizon, batch.discounting, batch.years_left, model.max_age
    )
    names = [f"{part}_{point}" for part in ("upper", "lower") for point in "abcd"]
    columns: dict[str, Any] = dict(zip(names, best.fuzzy_value.points.T, strict=True))
    columns |= {
        "policy": best.policy,
        "value": best.value[best.policy_asset],
        "lower_height": min(best.fuzzy_value.heights[2:]),
    }
    reason = sentence(
        either(best.replace_in_years == horizon, _THROUGHOUT),
        either(best.capped, "More policies tie than the 16 listed."),
    )
    annual_cost = _per_year(batch, -best.value) + batch.best_revenue
    return Answer(
        batch.assets.age + best.replace_in_years,
        best.replace_in_years,
        annual_cost,
        reason,
        details={"policies": (best.policy_asset, columns)},
    )


def _per_year(batch: Batch, present_cost: Floats) -> Floats:
    """Spread over the horizon. Keeping the asset forgoes its value today, which counts as in an economic life."""
    return np.asarray(
        (present_cost + batch.ahead(batch.own_salvage, 1)[:, 0]) / batch.discounting.payment[: batch.horizon].sum()
    )


def technology_problem(batch: Batch) -> TechnologyProblem:
    """Kusaka's constant rates, drawn through the curves over a new asset's economic life."""
    model, alpha = batch.model, batch.economy.yearly_factor
    life = np.maximum(batch.challenger.life_years, 2)
    years = np.arange(1, max(model.max_age, 2) + 1)
    used = years <= life[:, None]
    running = np.maximum(batch.new_running[:, 1 : len(years) + 1], 1e-9 * batch.price[:, None])
    # Weighting the log by the cost fits the dear years, in which the decision falls.
    weight = running * used
    centred = years - np.sum(weight * years, axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
    rho = np.exp(
        np.clip(np.sum(weight * centred * np.log(running), axis=1) / np.sum(weight * centred**2, axis=1), -0.5, 0.5)
    )
    phi = np.minimum(pick(batch.new_salvage, life) / batch.price, 1) ** (1 / life)
    typed = {name: figure.value for name, figure in model.typed.items()}
    if "running_cost_growth" in typed:
        rho = np.full(len(batch), 1 + typed["running_cost_growth"])
    if "salvage_decline" in typed:
        phi = np.full(len(batch), 1 - typed["salvage_decline"])
    discount = alpha ** (years - 1) * used
    first_year = np.sum(running * discount, axis=1) / np.sum(rho[:, None] ** (years - 1) * discount, axis=1)
    paid = batch.discounting.payment[0]  # the paper pays at the start of a period
    return TechnologyProblem(
        price=batch.price,
        salvage_value=batch.ahead(batch.own_salvage, 1)[:, 0],
        old_running_cost=paid * batch.ahead(batch.own_running, 1, 1)[:, 0],
        new_running_cost=paid * first_year,
        discount_factor=alpha,
        ageing_factor=rho,
        salvage_factor=phi,
        periods=batch.horizon,
        advance_factor=1 + typed["new_running_cost_change"]
        if "new_running_cost_change" in typed
        else model.advance or 1.0,
        price_factor=1 + typed["price_change"] if "price_change" in typed else float(np.exp(model.price_drift)),
    )


def technology(batch: Batch) -> Answer:
    problem, horizon = technology_problem(batch), batch.horizon
    rule, exact = technology_criterion(problem), technology_schedule(problem)
    has_next = np.where(rule.next_earliest < horizon, 1, np.nan)
    columns = {
        name: getattr(rule, name)
        for name in ("decision", "efficiency", "keep_below", "replace_above", "next_is_certain", "max_replacements")
    }
    columns |= {
        name: getattr(problem, name) for name in ("ageing_factor", "salvage_factor", "advance_factor", "price_factor")
    }
    columns |= _sensitivity(problem, exact.first_replacement) | {
        "next_earliest_years": rule.next_earliest * has_next,
        "next_latest_years": rule.next_latest * has_next,
        "u_star_years": np.where(exact.replace_at[:, 0], rule.u_if_replaced, rule.u_if_kept),
        "v_star_years": rule.v_star,
        "replacements": exact.replace_at.sum(axis=1),
    }
    when = np.minimum(exact.first_replacement, batch.years_left)
    no_advance = "new_running_cost_change" not in batch.model.typed and batch.model.advance is None
    reason = sentence(
        first_that_holds(
            (when < exact.first_replacement, "The maximum age comes before this model's year. "),
            (when == horizon, _THROUGHOUT),
        ),
        "New models are taken to cost the same to run (τ = 1): the history does not show otherwise." * no_advance,
    )
    value = batch.best_revenue * batch.discounting.payment[:horizon].sum() - exact.cost
    details = {
        "technology": (None, columns),
        "policies": (None, {"policy": recursion.policy_letters(exact.replace_at), "value": value}),
    }
    return Answer(batch.assets.age + when, when, _per_year(batch, exact.cost), reason, details=dict(details))


def _sensitivity(problem: TechnologyProblem, first: Ints) -> dict[str, Any]:
    trials = []
    for name, step in _VARIED.items():
        values = np.maximum(np.asarray(getattr(problem, name)) + np.array([[-step], [step]]), 0)
        varied = replace(problem, **{name: np.minimum(values, 1) if name == "salvage_factor" else values})
        trials.append(technology_schedule(varied).first_replacement)
    horizons = [max(problem.periods - _VARIED_YEARS, 1), problem.periods + _VARIED_YEARS]
    shorter, longer = (schedule.first_replacement for schedule in technology_sensitivity(problem, "periods", horizons))
    trials.append(
        np.stack(
            [np.where(shorter < horizons[0], shorter, np.maximum(first, shorter)), np.minimum(longer, problem.periods)]
        )
    )
    moved = np.abs(np.array(trials) - first).max(axis=1)
    return {
        "sensitivity_earliest_years": np.minimum(np.min(trials, axis=(0, 1)), first),
        "sensitivity_latest_years": np.maximum(np.max(trials, axis=(0, 1)), first),
        "most_sensitive_to": pa.array([*_VARIED, "horizon"]).take(
            pa.array(moved.argmax(axis=0), mask=~moved.any(axis=0))
        ),
    }
