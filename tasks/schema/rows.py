"""How a result table is declared: a class with a line for each column, which gives its kind and its meaning.

The Arrow schema and the data dictionary come from that, and mypy holds the code that fills the table to it.
"""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import MISSING, dataclass, field, fields
from typing import Annotated, Any, ClassVar, Self, TypeAlias, dataclass_transform, get_args

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...solvers.arrays import Bools, Floats, Ints

#: By kind: the Arrow type, and its name in the data dictionary.
KINDS = {
    "text": (pa.string(), "string"),
    "int": (pa.int64(), "int64"),
    "float": (pa.float64(), "float64"),
    "real": (pa.float64(), "float64, money of the `as_of` year"),
    "nominal": (pa.float64(), "float64, money of the day"),
    "bool": (pa.bool_(), "bool"),
    "date": (pa.date32(), "date"),
    "time": (pa.timestamp("us", "UTC"), "timestamp, UTC"),
}

# A column is an array, or one value for all rows. None, NaN and infinity become null.
_Numbers: TypeAlias = Floats | Ints | float | None
Text: TypeAlias = Annotated[pa.Array | NDArray[np.str_ | np.object_] | list[str] | str | None, "text"]
Whole: TypeAlias = Annotated[_Numbers, "int"]
Number: TypeAlias = Annotated[_Numbers, "float"]
Real: TypeAlias = Annotated[_Numbers, "real"]
Nominal: TypeAlias = Annotated[_Numbers, "nominal"]
Flag: TypeAlias = Annotated[pa.Array | Bools | bool | None, "bool"]
Day: TypeAlias = Annotated[NDArray[np.datetime64] | dt.date | None, "date"]
Instant: TypeAlias = Annotated[dt.datetime, "time"]

LOW_END, HIGH_END = "The low end of its 90% range", "The high end"


@dataclass(frozen=True)
class Field:
    name: str
    kind: str
    meaning: str


@dataclass(frozen=True)
class Declaration:
    name: str
    about: str
    fields: tuple[Field, ...]
    schema: pa.Schema


def means(meaning: str, *, default: Any = MISSING) -> Any:
    return field(default=default, metadata={"meaning": meaning})


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(means,))
class _Declared:
    _declaration: ClassVar[Declaration]

    def __init_subclass__(cls) -> None:
        declared: Any = dataclass(frozen=True, kw_only=True)(cls)
        columns = tuple(Field(each.name, get_args(each.type)[1], each.metadata["meaning"]) for each in fields(declared))
        name = re.sub(r"(?<=.)([A-Z])", r"_\1", cls.__name__).lower()
        schema = pa.schema([(each.name, KINDS[each.kind][0]) for each in columns])
        cls._declaration = Declaration(name, cls.__doc__ or "", columns, schema)


class Rows(_Declared):
    """Some rows of a result table, as a frozen dataclass. `PlanYears` is the table `plan_years`."""

    @classmethod
    def blank(cls) -> Self:
        """With every column null, for `dataclasses.replace` to fill those that are known."""
        return cls(**dict.fromkeys(cls.declared().schema.names))

    @classmethod
    def declared(cls) -> Declaration:
        return cls._declaration

    def to_arrow(self) -> pa.Table:
        """An array of several dimensions is read row by row. With no array at all, there is one row."""
        schema = self.declared().schema
        values = [getattr(self, name) for name in schema.names]
        count = next((size for size in map(_size, values) if size is not None), 1)
        return pa.table(
            [_column(value, kind, count) for value, kind in zip(values, schema.types, strict=True)], schema=schema
        )


def tables_of(*pieces: Rows) -> dict[str, pa.Table]:
    """By name, with the pieces of one table joined."""
    by_name = defaultdict(list)
    for piece in pieces:
        by_name[piece.declared().name].append(piece.to_arrow())
    return {name: pa.concat_tables(tables) for name, tables in by_name.items()}


def _size(values: Any) -> int | None:
    if isinstance(values, np.ndarray):
        return values.size if values.ndim else None
    return len(values) if isinstance(values, pa.Array | pa.ChunkedArray | list) else None


def _column(values: Any, kind: pa.DataType, count: int) -> pa.Array | pa.ChunkedArray:
    if values is None:
        return pa.nulls(count, kind)
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values.cast(kind)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        numbers = np.broadcast_to(values, count) if np.ndim(values) == 0 else np.ravel(values)
        is_known = np.isfinite(numbers)
        if is_known.all():
            return pa.array(np.ascontiguousarray(numbers, kind.to_pandas_dtype()))
        return pa.array(np.where(is_known, numbers, 0).astype(kind.to_pandas_dtype(), copy=False), mask=~is_known)
    if isinstance(values, list | np.ndarray):
        return pa.array(values if isinstance(values, list) else values.ravel(), kind)
    return pa.repeat(pa.scalar(values.item() if isinstance(values, np.generic) else values, kind), count)
