"""Plain text for the terminal."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..examples.papers import Comparison

_fill = partial(textwrap.fill, width=100, break_long_words=False, break_on_hyphens=False)


def wrapped(text: str, first: str = "  ", rest: str | None = None) -> str:
    """An indented line is one to paste into the study file, and is never broken."""
    rest, lines = " " * len(first) if rest is None else rest, list[str]()
    for line in text.split("\n"):
        start = rest if lines else first
        is_to_paste = bool(lines) and line.startswith("  ")
        lines.append(start + line if is_to_paste else _fill(line, initial_indent=start, subsequent_indent=rest))
    return "\n".join(lines)


def columns(rows: Sequence[Sequence[object]], align: str) -> str:
    """Rows as aligned columns. `align` has "<" or ">" for each."""
    cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(len(row[at]) for row in cells) for at in range(len(align))]
    return "\n".join(
        "  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)).rstrip()
        for row in cells
    )


def papers_text(examples: Mapping[str, Sequence["Comparison"]]) -> str:
    lines = []
    for source, comparisons in examples.items():
        lines += ["", source]
        for row in comparisons:
            lines += [f"  {row.quantity}", f"    published  {row.published}", f"    computed   {row.computed}"]
            lines += [wrapped(f"{row.why}.", "    why        ")] if row.why else []
    return "\n".join(lines[1:])
