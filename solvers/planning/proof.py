"""A tighter bound than the relaxation's, by branch and cut. Its limit is on nodes and not on time, so it repeats."""

import numpy as np

from ..arrays import Floats, Ints
from .problem import Dense
from .relaxation import program_of

#: The search has done their work, and they take most of HiGHS's time.
_NO_HEURISTICS = dict.fromkeys(
    (
        *(f"mip_heuristic_run_{name}" for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")),
        "mip_detect_symmetry",
        "mip_find_analytic_centre",
    ),
    False,
)


def prove(problem: Dense, plan: Ints, regret: Floats, relaxed: float, gap: float, nodes: int) -> tuple[Ints, float]:
    """The plan, or a better one, and a bound. `relaxed` is the bound that goes with `regret`.

    A plan with an option of regret r costs at least r over that bound. So only the options that could bring a plan
    more than `gap` under this one need be open.
    """
    enough = problem.total(plan) * (1 - gap)
    is_open = regret <= enough - relaxed
    is_open[np.arange(len(plan)), plan] = True
    program, asset, option = program_of(problem, is_open)
    program.set(mip_rel_gap=gap, mip_abs_gap=1e-9, mip_max_nodes=nodes, mip_feasibility_tolerance=1e-9)
    if nodes == 1:
        program.set(mip_heuristic_effort=0.0, **_NO_HEURISTICS)
    bound = program.solve_whole((option == plan[asset]).astype(float))
    found, shares = plan.copy(), program.shares
    if len(shares) == len(asset):
        found[asset[shares > 0.5]] = option[shares > 0.5]
    is_better = problem.fits(found) and problem.total(found) < problem.total(plan) - 1e-9
    return found if is_better else plan, float(np.clip(np.nan_to_num(bound), relaxed, max(enough, relaxed)))
