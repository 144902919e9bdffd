"""What type an expectation wants its columns in, by its kind and by the values in its kwargs."""

import datetime as dt
import re
from contextlib import suppress
from typing import Any

from ..study.errors import InputError
from ..study.settings import Expectation
from .frames import Frames, Reading

COLUMN_KEYS = ("column", "column_A", "column_B")
_VALUE_KEYS = ("value_set", "value_pairs_set", "min_value", "max_value")
_OF_TEXT = re.compile(r"regex|like_pattern|length|strftime|parseable|json")
_OF_NUMBERS = re.compile(r"_(sum|mean|median|stdev|quantile_values|z_scores|kl_divergence)_")
#: Their bounds are on a count or a share, and not on the values.
_OF_COUNTS = re.compile(r"count|proportion|table_")


def typed(entry: Expectation, kind: str, frames: Frames) -> tuple[Expectation, dict[str, Reading]]:
    """The expectation, with its dates as pandas compares them, and the reading of each column that it names."""
    if any(isinstance(value, dict) and "$PARAMETER" in value for value in entry.kwargs.values()):
        raise InputError(f"gate.expectations: {entry.type} has a $PARAMETER. Write its value in its place.")
    names = [entry.kwargs[key] for key in COLUMN_KEYS if key in entry.kwargs] + list(
        entry.kwargs.get("column_list", [])
    )
    values = [value for key in _VALUE_KEYS for value in _each(entry.kwargs.get(key))]
    are_dates = bool(values) and all(map(_moment, values))
    reading: Reading | None = None
    if _OF_TEXT.search(kind):
        reading = "text"
    elif _OF_COUNTS.search(kind):
        reading = None
    elif (are_dates or "greater_than" in kind) and all(map(frames.holds_dates, names)):
        reading = "date"
        entry = entry.model_copy(
            update={"kwargs": entry.kwargs | {k: _moments(entry.kwargs[k]) for k in _VALUE_KEYS if k in entry.kwargs}}
        )
    elif (
        _OF_NUMBERS.search(kind) or "greater_than" in kind or (values and all(type(v) in (int, float) for v in values))
    ):
        reading = "number"
    elif values:
        reading = "text"
    return entry, dict.fromkeys(names, reading) if reading else {}


def _each(value: Any) -> list[Any]:
    return [one for item in value for one in _each(item)] if isinstance(value, list) else [value] * (value is not None)


def _moment(value: Any) -> dt.datetime | None:
    if isinstance(value, dt.date):
        value = value.isoformat()
    with suppress(ValueError):
        if isinstance(value, str) and "-" in value:
            return dt.datetime.fromisoformat(value).replace(tzinfo=None)
    return None


def _moments(value: Any) -> Any:
    return [_moments(item) for item in value] if isinstance(value, list) else _moment(value)
