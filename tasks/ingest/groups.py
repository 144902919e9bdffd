"""Reports that write a value once for several rows: in a merged cell, or at the head of a group."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools
from ..portfolio.arrow import flags
from ..portfolio.wording import blank_as_null
from ..schema import vocabulary
from .cells import Cells, as_text, clean_text, words_of
from .leaving_out import TOTAL, leave_out
from .matching import Match
from .profiles import MOST

#: In a grouped report, at least this share of the records have no id of their own.
_GROUPED_SHARE = 0.3


def unmerged(cells: Cells, found: Match, amounts: Collection[int], left_out: Counter[str]) -> Cells:
    """A label merged down belongs to each of its rows. An amount counts once, so the rows under it hold no more."""
    is_under_amount = np.zeros(len(cells.rows), dtype=bool)
    for column in sorted({merge.column for merge in cells.merges if merge.column < len(cells.columns)}):
        source = np.arange(len(cells.rows))
        for merge in (merge for merge in cells.merges if merge.column == column):
            top, end = np.searchsorted(cells.rows, [merge.top, merge.bottom + 1])
            source[top:end] = top
        is_unread_money = column not in found.taken and vocabulary.MONEY.search(words_of(cells.headers[column]))
        if column in amounts:
            is_under_amount |= source != np.arange(len(source))
        elif not is_unread_money:
            cells = cells.changed(column, cells.columns[column].take(source))
    if not is_under_amount.any() or "cost" not in found.columns or "asset_id" not in found.columns:
        return cells
    ids = np.array(cells.columns[found.columns["asset_id"][0]].to_pylist(), dtype=object)
    is_same_asset = np.append(False, ids[1:] == ids[:-1])
    is_spare = is_under_amount & is_same_asset & _all_blank(cells, found.columns["cost"])
    return leave_out(cells, is_spare, left_out, "under a merged amount")


def names_each_asset_once(sample: Cells, id_at: int, values: Sequence[int]) -> bool:
    """Whether the records with no id belong to the asset named above them. `values` are the columns of a record."""
    ids = _without_dittos(sample.columns[id_at])
    is_record = ~np.logical_or.reduce([_all_blank(sample, [at]) for at in values])
    is_named = flags(pc.not_equal(ids, "")) & ~_is_total(ids)
    if not is_record.any() or not is_named.any() or np.argmax(is_named) > np.argmax(is_record):
        return False
    is_once = pc.count_distinct(ids.filter(is_named)).as_py() >= MOST * is_named.sum()
    is_never_beside = not np.any(is_named & is_record)
    return bool(np.mean(~is_named[is_record]) >= _GROUPED_SHARE and (is_once or is_never_beside))


def filled_down(
    blocks: Iterator[Cells], positions: Sequence[int], values: Sequence[int], left_out: Counter[str]
) -> Iterator[Cells]:
    """Blank cells of these columns take the value above. A row that only heads its group is then left out."""
    above: dict[int, str | None] = dict.fromkeys(positions)
    for cells in blocks:
        is_empty = _all_blank(cells, values)
        is_heading, is_total = np.zeros((2, len(cells.rows)), dtype=bool)
        for at in range(len(cells.columns) - cells.added):
            is_total |= _is_total(clean_text(cells.columns[at]))
        # A record is never taken for a total: it has every value.
        is_total &= np.logical_or.reduce([_all_blank(cells, [at]) for at in values])
        for at in positions:
            text = _without_dittos(cells.columns[at])
            is_heading |= is_empty & flags(pc.not_equal(text, ""))
            own = pc.if_else(is_total, None, blank_as_null(text)).combine_chunks()
            filled = pc.fill_null_forward(pa.concat_arrays([pa.array([above[at]], pa.string()), own]))
            above[at] = filled[-1].as_py()
            cells = cells.changed(at, as_text(pc.if_else(is_empty | is_total, text, filled[1:])))
        cells, is_heading = leave_out(cells, is_total, left_out, "totals"), is_heading[~is_total]
        yield leave_out(cells, is_heading, left_out, "group headings")


def _without_dittos(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.replace_substring_regex(clean_text(column), r"""(?i)^("|''|〃|”|ditto|do\.)$""", "")


def _is_total(text: pa.ChunkedArray) -> Bools:
    return flags(pc.match_substring_regex(text, TOTAL + r"|^(?:sub-? ?)?totals? "))


def _all_blank(cells: Cells, positions: Sequence[int]) -> Bools:
    blanks = [flags(pc.equal(clean_text(cells.columns[at]), "")) for at in positions]
    return np.asarray(np.logical_and.reduce(blanks))
