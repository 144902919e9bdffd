"""The register's column that `budget.by` names."""

from collections.abc import Sequence

from ..study.errors import InputError, did_you_mean, some_of
from .register import class_key

BY_CLASS = "asset_class"


def department_column(by: str, other_columns: Sequence[str]) -> str:
    """As the register spells it."""
    known = [BY_CLASS, *other_columns]
    if found := [name for name in known if name == by] or [name for name in known if class_key(name) == class_key(by)]:
        return found[0]
    raise InputError(
        f"budget.by names {by!r}, which is none of the register's other columns.{did_you_mean(by, known)} "
        f"Name one of: {some_of(known, 20)}."
    )
