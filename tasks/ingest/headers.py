"""Find a table's header among the first rows of a file, also where it takes two rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import TypeAlias

from .cells import Grid
from .dates import Precision
from .periods import period_of

#: Headers are sought in this many rows.
HEAD_ROWS = 200
#: A score from here up means that a row names every column that is needed.
COMPLETE = 100
#: So many rows of values, one after another, are the table's body.
_BODY_ROWS = 3
_VALUE = re.compile(r"\s*[-+($€£#]*\s*[0-9]")

#: How well a row would serve as the header.
HeaderScore: TypeAlias = Callable[[Sequence[str]], int]


@dataclass(frozen=True)
class Header:
    names: list[str]
    first: int
    last: int
    """Its positions among the rows."""
    score: int

    def described(self, row_numbers: Sequence[int]) -> str:
        first, last = row_numbers[self.first], row_numbers[self.last]
        return f"header on row {last}" if first == last else f"header on rows {first} and {last}"


def find_header(grid: Grid, score: HeaderScore, given: int | None = None) -> Header:
    """`given` is the position that the study names. The grid has that row."""
    head = grid[:HEAD_ROWS]
    scores = [score(row) for row in head] if given is None else []
    at = _best_row(head, scores) if given is None else given
    alone = Header(grid[at], at, at, max(scores) if scores else score(grid[at]))
    if at + 2 < len(grid) and _spans(grid[at], grid[at + 1]) and _is_data(grid[at + 2]):
        names = _joined(grid[at], grid[at + 1])
        return Header(names, at, at + 1, max(score(names), score(grid[at])))
    named = [name for name in grid[at] if name.strip()]
    if at and (alone.score < COMPLETE or len(set(named)) < len(named)):
        with_gaps_filled = [low if low.strip() else up for up, low in _pairs(grid[at - 1], grid[at])]
        is_one_row = given is not None or not _spans(grid[at - 1], grid[at])
        names = with_gaps_filled if is_one_row else _joined(grid[at - 1], grid[at])
        if score(names) >= alone.score + is_one_row and not _is_data(grid[at - 1]):
            return Header(names, at - 1, at, score(names))
    return alone


def _best_row(head: Grid, scores: Sequence[int]) -> int:
    filled = [sum(1 for cell in row if cell.strip()) for row in head]
    end = len(head)
    if max(scores) < COMPLETE:  # then a cell of the body, such as "Completed", must not pass for a name
        is_body = [2 * count >= max(filled) and _is_data(row) for row, count in zip(head, filled, strict=True)]
        end = next((at for at in range(1, len(head)) if all(is_body[at : at + _BODY_ROWS])), end)
    best, widest = max(zip(scores[:end], filled, strict=False))
    # A title may hold a column's name, but does not span the table.
    return next((at for at in range(end) if scores[at] == best and 2 * filled[at] > widest), 0)


def _is_data(row: Sequence[str]) -> bool:
    periods = [period_of(cell) for cell in row if _VALUE.match(cell)]
    days = sum(period is not None and period.precision == Precision.DAY for period in periods)
    return None in periods or 0 < days < 3


def _spans(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether a name in the upper row stands over several in the lower one."""
    pairs = [(up.strip(), low.strip()) for up, low in _pairs(upper, lower)]
    has_span = any(
        up and low and next_low and next_up in ("", up) and next_low != low
        for (up, low), (next_up, next_low) in pairwise(pairs)
    )
    is_title = sum(bool(up) for up, _ in pairs) == 1 and bool(pairs[0][0])
    return has_span and not is_title and not _is_data(lower) and not _is_data(upper)


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    names, over = [], ""
    for up, low in _pairs(upper, lower):
        over = up.strip() or (over if low.strip() else "")
        names.append(over if low.strip() in ("", over) else f"{over} {low.strip()}".strip())
        over = over if low.strip() else ""
    return names


def _pairs(upper: Sequence[str], lower: Sequence[str]) -> list[tuple[str, str]]:
    return list(zip_longest(upper, lower, fillvalue=""))
