"""The shapes that a trend over the years of life n may take. Each is linear, or linear in the log."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Floats

_TERMS: dict[str, Callable[[Floats], Floats]] = {
    "constant": np.ones_like,
    "n": lambda n: n,
    "-n": lambda n: -n,
    "n^2": np.square,
    "sqrt(n)": np.sqrt,
    "1/n": lambda n: 1 / n,
    "log10(n)": np.log10,
    "ln(n)": np.log,
}


@dataclass(frozen=True)
class Form:
    name: str
    terms: tuple[str, ...]
    in_logs: bool = False

    def basis(self, years: Floats) -> Floats:
        """The terms on a new last axis."""
        return np.stack([_TERMS[term](years) for term in self.terms], axis=-1)

    def link(self, linear: Floats) -> Floats:
        """From the sum of the terms to the value, which is never below zero."""
        return np.exp(np.minimum(linear, 30)) if self.in_logs else np.maximum(linear, 0)


#: The forms of Yayavaram, Gajanana and Rahul come first.
INFLATION_FORM = Form("paper", ("constant", "n", "1/n"))
RUNNING_FORMS = (
    Form("paper", ("constant", "n", "log10(n)")),
    Form("quadratic", ("constant", "n", "n^2")),
    Form("exponential", ("constant", "n"), in_logs=True),
    Form("flexible", ("constant", "n", "n^2", "ln(n)"), in_logs=True),
    Form("power_exponential", ("constant", "n", "ln(n)"), in_logs=True),
)
SALVAGE_FORMS = (
    Form("paper", ("constant", "-n")),
    Form("geometric", ("constant", "n"), in_logs=True),
    Form("slowing", ("constant", "sqrt(n)"), in_logs=True),
)
