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
        problems = [problems_of(planning, pots) for planning, pots, _ in wanted]
        jobs = [
            partial(problem.plan, budget, effort)
            for own, (_, pots, effort) in zip(problems, wanted, strict=True)
            for problem, budget in zip(own, pots.budget, strict=True)
        ]
        plans = iter(self.each("budgets and scenarios", jobs))
        return [
            joined(own, [next(plans) for _ in own], pots) for own, (_, pots, _) in zip(problems, wanted, strict=True)
        ]
