"""Uncertain figures as people type them: (a, b, c), (a, b, c, d) or an interval type-2 pair."""

import math
import re
from dataclasses import dataclass
from typing import TypeAlias

Points: TypeAlias = tuple[float, float, float, float]

_GROUP = r"[(\[]([^()\[\]]*)[)\]]"
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?%?")
_FORMS = "write (a, b, c), (a, b, c, d) or (a, b, c, d; 1, 1)(e, f, g, h; 0.8, 0.8), with no thousands marks"


@dataclass(frozen=True)
class Figure:
    """An interval type-2 trapezoid. A plain trapezoid has equal parts, and a crisp number equal points."""

    upper: Points
    lower: Points
    heights: Points = (1.0, 1.0, 1.0, 1.0)
    """H₁ and H₂ of the upper part, then of the lower."""

    @classmethod
    def crisp(cls, value: float) -> "Figure":
        return cls((value,) * 4, (value,) * 4)

    @property
    def value(self) -> float:
        """The one number that stands for it: Yager's index, or DTtrT scaled back to money."""
        if self.upper[0] == self.upper[3]:
            return self.upper[0]
        weights = (1.0, *self.heights[:2], 1.0, 1.0, *self.heights[2:], 1.0)
        return sum(w * x for w, x in zip(weights, self.upper + self.lower, strict=True)) / sum(weights)


def looks_fuzzy(text: str) -> bool:
    """Whether `text` is meant as a list of points. "(1,200)" is not: it is an accountant's negative."""
    return text[:1] in ("(", "[") and (text.count(",") + text.count(";") >= 2 or ", " in text)


def parse_figure(text: str) -> Figure:
    """Read a typed figure. The `ValueError` says what is wrong with it."""
    match = re.fullmatch(rf"{_GROUP}(?:[\s,]*{_GROUP})?", text.strip().replace("−", "-"))
    if not match:
        raise ValueError(_FORMS)
    upper, upper_heights = _part(match[1])
    if match[2] is None:
        if upper_heights != (1.0, 1.0):
            raise ValueError(f"heights below 1 need a lower part: {_FORMS}")
        return Figure(upper, upper)
    lower, lower_heights = _part(match[2])
    if lower[0] < upper[0] or lower[3] > upper[3] or max(lower_heights) > min(upper_heights):
        raise ValueError("the second (lower) part must lie inside the first (upper) one")
    return Figure(upper, lower, (*upper_heights, *lower_heights))


def _part(text: str) -> tuple[Points, tuple[float, float]]:
    pieces = text.split(";")
    if len(pieces) > 2:  # semicolons between the points, as where the comma is the decimal mark
        numbers = _numbers([piece.replace(",", ".") for piece in pieces])
        points, heights = numbers[:4], numbers[4:] or [1.0, 1.0]
    else:
        if re.search(r"[0-9],[0-9]{3}", pieces[0]) and re.search(r",\s|,0[0-9]{2}", pieces[0]):
            raise ValueError(_FORMS)
        points = _numbers(pieces[0].split(","))
        heights = _numbers(pieces[1].split(",")) if len(pieces) == 2 else [1.0, 1.0]
    if len(points) == 3:
        points.insert(1, points[1])
    if len(points) != 4 or len(heights) != 2:
        raise ValueError(_FORMS)
    if points != sorted(points):
        raise ValueError("its points must run from least to greatest")
    if not all(0 < height <= 1 for height in heights):
        raise ValueError("its heights must be above 0 and at most 1")
    return (points[0], points[1], points[2], points[3]), (heights[0], heights[1])


def _numbers(pieces: list[str]) -> list[float]:
    cleaned = [piece.strip().strip("$€£¥").strip() for piece in pieces]
    if not all(_NUMBER.fullmatch(piece) for piece in cleaned):
        raise ValueError(_FORMS)
    numbers = [float(piece[:-1]) / 100 if piece.endswith("%") else float(piece) for piece in cleaned]
    if not all(math.isfinite(number) and abs(number) < 1e100 for number in numbers):
        raise ValueError("one of its points is too large")
    return numbers
