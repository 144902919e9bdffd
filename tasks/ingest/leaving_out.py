"""Rows that are no records: the furniture of a report."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..portfolio.arrow import flags
from ..portfolio.wording import blank_as_null
from .cells import Cells, clean_text, is_blank

# Narrow on purpose: a total that is missed shows as a bad row, but an asset taken for a total would vanish.
TOTAL = r"(?i)^(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|average)(?:$|:| \(| (?:for|of|all)\b)|\btotals?:?$"
_FOOTER = (
    r"(?i)^(?:#[^0-9]|\*|[-=_`]{3}|(?:source|notes?|page|end of|report|printed|generated|exported|created)\b|"
    r"\(?[0-9,]+ (?:rows?|records?)\b)"
)

_UNIT = (
    r"(?i)^[(\[]?(in )?([$€£%#]|usd|eur|gbp|chf|km|mi(les)?|h(rs|ours)?|y(ea)?rs?|"
    r"[dmy]{1,4}([-/.][dmy]{1,4}){0,2})[)\]]?$"
)


def leave_out(cells: Cells, mask: Bools, left_out: Counter[str], why: str) -> Cells:
    if not mask.any():
        return cells
    left_out[why] += int(mask.sum())
    return cells.take(np.flatnonzero(~mask))


def leave_out_furniture(
    cells: Cells, suspects: Ints, columns: Mapping[str, Sequence[int]], left_out: Counter[str]
) -> Cells:
    """Leave out blank rows, totals, repeated headers and footers."""
    own = range(len(cells.columns) - cells.added)
    if not len(suspects) or not own:
        return cells
    texts = {at: clean_text(cells.columns[at].take(suspects)) for at in own}
    filled = sum((~is_blank(text)).astype(int) for text in texts.values())
    first = pc.coalesce(*(blank_as_null(text) for text in texts.values()))
    labels = [texts[at] for name in ("asset_id", "date", "year") for at in columns.get(name, []) if at in texts]
    kinds = {
        "blank": np.asarray(filled == 0),
        "totals": np.logical_or.reduce([flags(pc.match_substring_regex(text, TOTAL)) for text in (first, *labels)]),
        "repeated headers": np.logical_and.reduce([flags(pc.equal(texts[at], cells.headers[at])) for at in own]),
        "notes": flags(pc.match_substring_regex(first, _FOOTER)) & (filled <= 2) & (filled < len(own)),
    }
    kinds["units"] = np.asarray(sum(flags(pc.match_substring_regex(text, _UNIT)) for text in texts.values()) == filled)
    furniture = np.zeros(len(cells.rows), dtype=bool)
    for why, mask in kinds.items():
        new = suspects[mask & ~furniture[suspects]]
        furniture[new] = True
        left_out[why] += len(new)
    return cells.take(np.flatnonzero(~furniture)) if furniture.any() else cells
