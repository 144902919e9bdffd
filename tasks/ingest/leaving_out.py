"""Rows that are no records: those that `where` passes over, and the furniture of a report."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..portfolio.arrow import distinct, flags
from ..portfolio.wording import blank_as_null
from ..study.errors import InputError, did_you_mean
from ..study.settings import Source
from .cells import NATIVE, Cells, cell_text, clean_text, header_key, is_blank
from .dates import scan_dates

NOT_SELECTED = "not selected by `where`"
#: Why a row is left out here, in the order in which the counts are told.
REASONS = (NOT_SELECTED, "blank", "totals", "repeated headers", "notes")
# Narrow on purpose: a total that is missed shows as a bad row, but an asset taken for a total would vanish.
TOTAL = r"(?i)^(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|average)(?:$|:| \(| (?:for|of|all)\b)|\btotals?:?$"
_FOOTER = (
    r"(?i)^(?:#[^0-9]|\*|[-=_]{3}|(?:source|notes?|page|end of|report|printed|generated|exported|created)\b|"
    r"\(?[0-9,]+ (?:rows?|records?)\b)"
)


def leave_out(cells: Cells, mask: Bools, left_out: Counter[str], why: str) -> Cells:
    if not mask.any():
        return cells
    left_out[why] += int(mask.sum())
    return cells.take(np.flatnonzero(~mask))


def selected(cells: Cells, columns: Mapping[str, Sequence[int]], source: Source, latest_year: int) -> Bools:
    keep = np.ones(len(cells.rows), dtype=bool)
    keys = [header_key(header) for header in cells.headers]
    for header, wanted in source.where.items():
        if header_key(header) not in keys and header not in columns:
            raise InputError(
                f"{cells.name} has no column {header!r}, which `where` names.{did_you_mean(header, cells.headers)}"
            )
        at = keys.index(header_key(header)) if header_key(header) in keys else columns[header][0]
        words, position = distinct(clean_text(cells.columns[at]))
        held = [" ".join(word.casefold().split()) for word in words.to_pylist()]
        matches = np.zeros(len(held), dtype=bool)
        for value in wanted if isinstance(wanted, list) else [wanted]:
            text = " ".join(cell_text(value).replace(NATIVE, "").casefold().split())
            pattern = f"0*{re.escape(text)}([.,]0+)?" if type(value) in (int, float) else re.escape(text)
            if isinstance(value, dt.date):
                days, _, _ = scan_dates(pa.chunked_array([words]), latest_year).read(source.date_order or "", False)
                matches |= days == np.datetime64(value)
            matches |= np.array([re.fullmatch(pattern, word) is not None for word in held], dtype=bool)
        keep &= matches[position]
    return keep


def leave_out_furniture(
    cells: Cells, suspects: Ints, columns: Mapping[str, Sequence[int]], left_out: Counter[str]
) -> Cells:
    """Leave out blank rows, totals, repeated headers and footers."""
    own = [at for at, header in enumerate(cells.headers) if not header.startswith(("constants.", "year and month"))]
    if not len(suspects):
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
    furniture = np.zeros(len(cells.rows), dtype=bool)
    for why, mask in kinds.items():
        new = suspects[mask & ~furniture[suspects]]
        furniture[new] = True
        left_out[why] += len(new)
    return cells.take(np.flatnonzero(~furniture)) if furniture.any() else cells
