"""Departments, and the pots of money that they buy from."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats, Ints, Texts
from ..portfolio.arrow import distinct
from ..portfolio.departments import BY_CLASS, department_column
from ..portfolio.findings import Notebook
from ..portfolio.register import class_key
from ..portfolio.wording import counted
from ..solve.step import Answers
from ..study.errors import InputError, did_you_mean, some_of
from ..study.settings import Budget

#: The department of an asset whose cell is empty.
BLANK = "(blank)"


@dataclass(frozen=True)
class Departments:
    names: Texts
    """One, and None, where `budget.by` is not set."""
    of: Ints
    """By row of `recommendations`."""


@dataclass(frozen=True)
class Pots:
    """One for all, or one for each department."""

    names: Texts
    of: Ints
    budget: Floats
    """By pot and plan year. Infinite where there is none."""

    def at(self, budget: Floats) -> "Pots":
        return replace(self, budget=np.broadcast_to(budget, self.budget.shape))

    @property
    def is_limited(self) -> bool:
        return bool(np.isfinite(self.budget).all())

    @property
    def is_shared(self) -> bool:
        return self.names[0] is None


def _all_in_one(count: int) -> Departments:
    return Departments(np.array([None]), np.zeros(count, dtype=int))


def departments_of(answers: Answers, by: str | None) -> Departments:
    """Names that differ in case or spacing alone are one."""
    if not by:
        return _all_in_one(len(answers.recommendations))
    name = department_column(by, answers.other_columns.column_names)
    cells = (answers.recommendations if name == BY_CLASS else answers.other_columns)[name]
    words, position = distinct(pc.fill_null(cells, ""))
    spellings = [word or BLANK for word in words.to_pylist()]
    usual = {class_key(spellings[at]): spellings[at] for at in np.lexsort((np.array(spellings), np.bincount(position)))}
    names, code = np.unique([usual[class_key(word)] for word in spellings], return_inverse=True)
    return Departments(names.astype(object), code[position])


def pots_of(budget: Budget | None, departments: Departments, horizon: int, key: str, notes: Notebook) -> Pots:
    """`key` is the budget's in the study file."""

    def by_year(figures: list[float]) -> Floats:
        return np.resize(figures, horizon)

    if not isinstance(budget, dict):
        everyone = _all_in_one(len(departments.of))
        return Pots(everyone.names, everyone.of, by_year(budget or [np.inf])[None])
    given = {class_key(name or BLANK): name for name in budget}
    if len(given) < len(budget):
        raise InputError(f"{key} names one department twice, in different spellings. Keep one.")
    names, sizes = departments.names.tolist(), np.bincount(departments.of).tolist()
    keys = [given.pop(class_key(name), None) for name in names]
    lacking = [
        f"{name} ({counted(size, 'asset')})" for name, size, own in zip(names, sizes, keys, strict=True) if own is None
    ]
    if len(lacking) == len(names):
        raise InputError(
            f"{key} names {some_of(budget)}, and the register's departments are {some_of(names, 20)}. Use those."
        )
    if lacking:
        message = (
            f"{key} gives no budget to {some_of(lacking, 20)}, so the plan buys nothing there. Add a figure for each."
        )
        notes.caution("no_budget", "study", message)
    for name in given.values():
        message = (
            f"{key} names {name!r}, which has no asset in service, so its money is not "
            f"counted.{did_you_mean(name, names)}"
        )
        notes.caution("idle_budget", "study", message)
    return Pots(
        departments.names, departments.of, np.array([by_year([0.0] if own is None else budget[own]) for own in keys])
    )


def names_at(departments: Departments, rows: Ints) -> pa.Array:
    return pa.array(departments.names, pa.string()).take(departments.of[rows])
