"""Every public solver refuses nonsense, and names the argument."""

import re
from pathlib import Path

import numpy as np
import pytest

from econlife.solvers.capital_plan import capital_plan
from econlife.solvers.checks import unchecked
from econlife.solvers.defender import replacement_timing
from econlife.solvers.discounting import Discounting, discount_factors
from econlife.solvers.economic_life import economic_life, six_cases
from econlife.solvers.fuzzy_age_replacement import credibility_age_replacement, expected_cost, fuzzy_age_replacement
from econlife.solvers.fuzzy_economic_life import annual_cost_range, fuzzy_economic_life
from econlife.solvers.fuzzy_numbers import Type2
from econlife.solvers.keep_replace import Machine, keep_replace
from econlife.solvers.technology import TechnologyProblem, technology_sensitivity
from econlife.solvers.weibull import fit_weibull, weibull_age_replacement

FACTORS, SHORT = discount_factors(0.05, 3), discount_factors(0.05, 2)
LIFE = {"price": [1000, 900], "running_cost": [100, 200, 300], "salvage_value": [500, 400, 300], "max_age_years": 3}
BAD_LIFE = {
    "price": [-1000, "dear"],
    "running_cost": [100, [], [[1, 2, 3]] * 3, [[1, 2, 3], [1]]],
    "salvage_value": [[500, 400]],
    "max_age_years": [0, 2.5, [3, 3, 3]],
}
FUZZY = {
    "price": [[900, 1000, 1100]] * 2,
    "running_cost": [[100], [200], [300]],
    "salvage_value": [[500], [400], [300]],
    "discount_rate": [0.04, 0.05, 0.06],
    "inflation": 0.02,
}
BAD_FUZZY = {
    "price": [[-1, 0, 1], [3, 2, 1], [1, 2]],
    "running_cost": [[100, 200, 300], [[[100], [200], [300]]] * 3],
    "salvage_value": [[[500], [400]]],
    "discount_rate": [-1, [0.06, 0.05, 0.04]],
    "inflation": [[0.02, 0.02]],
    "cost_timing": ["begin"],
}
CURVES = {"running_cost": [10, 30, 90], "salvage_value": [0, 60, 40, 10], "revenue": [[5, 5, 5]] * 2}
COSTS, BAD_COSTS = {"failure_cost": 1000, "planned_cost": 300}, {"failure_cost": [-1], "planned_cost": [-1]}
PROBLEM = {
    "price": [5000, 6000],
    "salvage_value": 780,
    "old_running_cost": 2455,
    "new_running_cost": 985,
    "discount_factor": 0.97,
    "ageing_factor": 1.01,
    "salvage_factor": 0.93,
    "periods": 4,
    "advance_factor": 0.98,
    "price_factor": 1.02,
}

#: For each solver: a sound call, and by argument the values to refuse. NaN is tried for every number besides.
CALLS = {
    discount_factors: (
        {"discount_rate": [0.05, 0.07], "years": 3, "inflation": [0.02] * 3},
        {
            "discount_rate": [-1, np.inf, None],
            "years": [-1, 2.5],
            "inflation": [-1, [0.02] * 2, [[0.02] * 3] * 3],
            "cost_timing": ["mid"],
        },
    ),
    Discounting: (
        {"year_end": np.ones(3), "payment": np.ones(3)},
        {"year_end": [-np.ones(3), 0.95], "payment": [np.ones(2)]},
    ),
    economic_life: (LIFE | {"discounting": FACTORS}, BAD_LIFE | {"discounting": [SHORT, 0.05]}),
    six_cases: (LIFE | {"real": FACTORS, "nominal": FACTORS}, BAD_LIFE | {"real": [SHORT], "nominal": [0.05]}),
    replacement_timing: (
        {
            "running_cost": [[100, 200, 300]] * 2,
            "salvage_value": [600, 500, 400, 300],
            "challenger_annual_cost": 350,
            "discounting": FACTORS,
            "years_left": 2,
            "tolerance": 1,
        },
        {
            "salvage_value": [[600, 500], [600, 500, 400], 0],
            "challenger_annual_cost": [np.inf, [1, 2, 3]],
            "discounting": [SHORT],
            "years_left": [1.5],
            "tolerance": [-1],
        },
    ),
    Type2: ({"points": range(8), "heights": (1, 1, 0.8, 0.8)}, {"points": [range(4)], "heights": [(1, 1), (2,) * 4]}),
    fuzzy_economic_life: (FUZZY | {"max_age_years": 3}, BAD_FUZZY | {"max_age_years": [0]}),
    annual_cost_range: (FUZZY | {"alpha": 0.5}, BAD_FUZZY | {"alpha": [-0.1, 1.1]}),
    Machine: (CURVES, {"running_cost": [10, [[1, 2, 3]] * 3], "salvage_value": [[60, 40, 10]], "revenue": [[5, 5]]}),
    keep_replace: (
        {
            "price": 100,
            "incumbent": Machine(**CURVES),
            "successor": Machine(**CURVES),
            "horizon_years": 3,
            "years_left": 2,
            "max_age_years": 3,
            "max_policies": 4,
        },
        {
            "price": [-100, Type2(np.arange(-1, 7)), [1, 2, 3]],
            "incumbent": [CURVES],
            "horizon_years": [0, 2.5],
            "discounting": [SHORT, 0.05, discount_factors([0.05, 0.07], 3)],
            "max_age_years": [0],
            "max_policies": [0],
        },
    ),
    expected_cost: (
        COSTS | {"lifetime": [[1, 4, 7, 15]] * 2, "age_years": 3},
        BAD_COSTS | {"lifetime": [[-1, 4, 7], 0], "age_years": [0, -1, [1, 2, 3]]},
    ),
    fuzzy_age_replacement: (
        COSTS | {"lifetime": [1, 4, 7, 15], "seed": 1},
        BAD_COSTS | {"lifetime": [[-1, 4, 7], 0, [7, 4, 1], [1, 4]], "method": ["SPSA"], "seed": [-1]},
    ),
    credibility_age_replacement: (
        COSTS | {"credibility_below": lambda age: (age - 1) / 8, "support": (1, 9)},
        BAD_COSTS
        | {
            "credibility_below": [0.5, lambda age: age, lambda age: 1 / age, lambda age: age * np.nan],
            "support": [(9, 1), (-1, 9), (1, np.inf), 9],
            "method": ["best"],
        },
    ),
    fit_weibull: (
        {"age_years": [3, 5, 9], "failed": [1, 1, 0], "entry_age_years": 1, "step_years": 0.5},
        {"age_years": [[3, -5, 9]], "failed": [[1, 2, 0], [1, 0]], "entry_age_years": [-1, 4], "step_years": [-1]},
    ),
    weibull_age_replacement: (
        COSTS | {"shape": [2, 3], "scale": 10, "continuous_rate": 0.04},
        BAD_COSTS | {"shape": [0], "scale": [-10, [1, 2, 3]], "continuous_rate": [np.inf]},
    ),
    TechnologyProblem: (
        PROBLEM,
        {"price": [-1], "discount_factor": [0], "salvage_factor": [-0.1], "periods": [0], "salvage_value": [[1, 2, 3]]},
    ),
    technology_sensitivity: (
        {"problem": TechnologyProblem(**PROBLEM), "field": "price", "values": [1]},
        {"field": ["cost"], "values": [1]},
    ),
    capital_plan: (
        {
            "delay_cost": [[0, 1, 2], [0, 2, 4]],
            "price": [10, 10],
            "successor_life_years": 5,
            "budget": 20,
            "price_index": [1, 1.02],
            "earliest": 0,
            "deadline": 2,
        },
        {
            "delay_cost": [[0, 1, 2], [[0], [0]], [[0, 1, np.inf]] * 2],
            "price": [[10, -10], [10] * 3, [0, 0]],
            "successor_life_years": [0, 2.5, [5] * 3],
            "budget": [-1, [20] * 3],
            "price_index": [0],
            "earliest": [0.5, None],
            "deadline": [[2] * 3],
        },
    ),
}


def with_nan(value):
    array = np.array(value, dtype=float)
    array.flat[-1] = np.nan
    return array


@pytest.mark.parametrize("solver", CALLS, ids=lambda solver: solver.__name__)
def test_nonsense_is_refused_by_name(solver):
    sound, refused = CALLS[solver]
    solver(**sound)
    numeric = [name for name, value in sound.items() if np.asarray(value).dtype.kind in "if" and name != "values"]
    faults = [(name, with_nan(sound[name])) for name in numeric]
    for name, value in faults + [(name, value) for name, values in refused.items() for value in values]:
        with pytest.raises(ValueError, match=rf"\b{name}\b"):
            solver(**sound | {name: value})


def test_every_public_solver_is_tried():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    table = page.split("| Public names |")[1].split("\n\n")[0]
    public = {name for row in table.splitlines()[2:] for name in re.findall(r"`(\w+)`", row.split("|")[2])}
    take_only_a_checked_problem = {"technology_criterion", "technology_schedule"}
    assert public - take_only_a_checked_problem == {solver.__name__ for solver in CALLS}


def test_the_message_points_into_a_batch():
    with pytest.raises(ValueError, match=r"price must be at least 0, but holds -5 \(see index \[2\]\)"):
        economic_life([1, 1, -5], [1, 2, 3], 0, FACTORS)


def test_a_cost_of_disposal_a_net_income_and_no_limit_are_no_nonsense():
    best = economic_life(100, [-10, 200], -20, discount_factors(0, 2), max_age_years=np.inf)
    assert (best.life_years, best.annual_cost) == (1, 100 + 20 - 10)


def test_unchecked_one_assets_nan_spoils_only_its_own_row():
    problem = ([100, np.nan], [10, 200], 0, discount_factors(0, 2))
    with unchecked():
        assert economic_life(*problem).annual_cost == pytest.approx([110, np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="price"):
        economic_life(*problem)
