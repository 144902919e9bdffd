"""An amount made of several columns: ["Debit", "-Credit"], or "Qty * Unit Price"."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats


@dataclass(frozen=True)
class Term:
    """A number, times the columns at these positions."""

    positions: tuple[int, ...]
    factor: float = 1.0


def split_term(text: str, headers: Sequence[str]) -> tuple[float, list[str]]:
    """Its number and its headers. A header that is there as written is that header, whatever signs it holds."""
    if text in headers:
        return 1.0, [text]
    factor, names = -1.0 if re.match(r"\s*[-−]", text) else 1.0, []
    for name in re.split(r"\s*\*\s*(?=\S)", re.sub(r"^\s*[-−+]\s*", "", text)):
        if name not in headers and "*" in text and re.fullmatch(r"[0-9]*\.?[0-9]+", name):
            factor *= float(name)
        else:
            names.append(name)
    return factor, names or [text]


def written(terms: Sequence[Term], headers: Sequence[str] | Mapping[int, str]) -> list[str]:
    """As the study file has them."""
    return [
        "-" * (term.factor < 0)
        + " * ".join([f"{abs(term.factor):g}"] * (abs(term.factor) != 1) + [headers[at] for at in term.positions])
        for term in terms
    ]


def described(terms: Sequence[Term], headers: Sequence[str]) -> str:
    return " + ".join(written(terms, headers)).replace("+ -", "- ")


def worked_out(terms: Sequence[Term], column: Callable[[int], Floats]) -> Floats:
    """A term with a blank counts as zero, and a row with no other term is blank."""
    if len(terms) == 1 and terms[0] == Term(terms[0].positions[:1]):
        return column(terms[0].positions[0])
    with np.errstate(over="ignore", invalid="ignore"):  # the gate refuses what is beyond its limit
        values = np.array([term.factor * math.prod(map(column, term.positions)) for term in terms])
        return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0) + 0.0)
