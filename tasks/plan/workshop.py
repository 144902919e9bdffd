"""Solve the plans of a review side by side, and say how far they are."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ...solvers.planning.planner import Effort
from .capital import Planned, joined, problems_of
from .planning import Planning
from .pots import Pots

T = TypeVar("T")


@dataclass(frozen=True)
class Workshop:
    pool: Executor
    show: Callable[[str], None]

    def each(self, what: str, jobs: Sequence[Callable[[], T]]) -> list[T]:
        results = []
        for done, future in enumerate([self.pool.submit(job) for job in jobs]):
            self.show(f"plan: {what}, {done + 1} of {len(jobs)}")
            results.append(future.result())
        return results

    def plans(self, wanted: Sequence[tuple[Planning, Pots, Effort]]) -> list[Planned]:
        problems = [problems_of(planning, pots) if _has_choice(planning, pots) else [] for planning, pots, _ in wanted]
        jobs = [
            partial(problem.plan, pots.budget[at], effort)
            for own, (_, pots, effort) in zip(problems, wanted, strict=True)
            for at, problem in enumerate(own)
        ]
        plans = iter(self.each("budgets and scenarios", jobs))
        return [
            joined(own, [next(plans) for _ in own], pots) if own else Planned(planning, pots, planning.due, 0.0)
            for own, (planning, pots, _) in zip(problems, wanted, strict=True)
        ]


def _has_choice(planning: Planning, pots: Pots) -> bool:
    """With no budget and no last plan, the plan is the need."""
    return pots.is_limited or planning.move_cost is not None
