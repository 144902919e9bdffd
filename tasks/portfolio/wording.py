"""Sentences for whole arrays at once."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints


def sentence(*parts: Any) -> Any:
    """Join text, and arrays of text or of whole numbers, row by row. Text alone gives text."""
    if all(isinstance(part, str) for part in parts):
        return "".join(parts)
    texts = [part if isinstance(part, str) else _arrow(part).cast(pa.string()) for part in parts]
    return _arrow(pc.binary_join_element_wise(*texts, ""))


def _arrow(values: Any) -> pa.Array:
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else pa.array(values)


def either(condition: Bools, then: Any, otherwise: Any = "") -> pa.Array:
    return pc.if_else(pa.array(condition, pa.bool_()), then, otherwise)


def blank_as_null(text: Any) -> Any:
    return pc.if_else(pc.equal(text, ""), None, text)


def first_that_holds(*cases: tuple[Bools, Any], otherwise: Any = "") -> Any:
    for condition, text in reversed(cases):
        otherwise = either(condition, text, otherwise)
    return otherwise


def sign_of(currency: str) -> str:
    """What stands before a figure: "$" or "USD "."""
    return currency.strip() + " " * currency.strip()[-1:].isalpha()


def _in_currency(figure: str, currency: str) -> str:
    return "-" * figure.startswith("-") + sign_of(currency) + figure.removeprefix("-")


def money(amount: float | None, currency: str = "") -> str:
    return "" if amount is None else _in_currency(f"{round(amount):,}", currency)


def rounded(amount: float, currency: str = "") -> str:
    """To three figures, since an estimate read out to the cent claims too much."""
    figure = float(f"{amount:.3g}")
    return _in_currency(f"{figure:,.0f}" if abs(figure) >= 100 else f"{figure:g}", currency)


def amounts(values: Floats, currency: str = "") -> pa.Array:
    """`rounded`, for an array."""
    values = np.where(np.isfinite(values), values, 0.0)
    unit = 10 ** (np.floor(np.log10(np.maximum(np.abs(values), 1e-12))) - 2)
    figures, position = np.unique(np.round(values / unit) * unit, return_inverse=True)
    return pa.array([rounded(figure + 0.0, currency) for figure in figures], pa.string()).take(position)


def years(count: Ints) -> pa.Array:
    return sentence(count, either(count == 1, " year", " years"))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def between(low: str, high: str) -> str:
    """A range, or nothing if its ends read the same."""
    return "" if low == high else f"{low} to {high}"


def rounded_range(low: float, high: float, currency: str = "") -> str:
    """Both ends to the third figure of the larger, and outward, so that it still holds its estimate."""
    if rounded(low) == rounded(high):
        return ""
    unit = 10 ** (np.floor(np.log10(max(abs(low), abs(high)))) - 2)
    ends = np.floor(round(low / unit, 6)) * unit, np.ceil(round(high / unit, 6)) * unit
    return between(*(rounded(end + 0.0, currency) for end in ends))
