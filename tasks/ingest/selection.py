"""The rows that `where` keeps, and what it saw of the others."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools
from ..portfolio.arrow import distinct
from ..study.errors import some_of
from ..study.lines import Choice, offer
from ..study.settings import Scalar, Source
from .cells import NATIVE, Cells, cell_text, clean_text, positions_of
from .dates import scan_dates
from .leaving_out import leave_out

NOT_SELECTED = "not selected by `where`"
#: So many of a column's values are kept, to offer in place of one that is misspelt.
_REMEMBERED = 500


@dataclass
class Selection:
    source: Source
    latest_year: int
    met: set[tuple[str, Scalar]] = field(default_factory=set)
    """The columns and values of `where` that some row has."""
    seen: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    passed_over: dict[str, list[pa.Array]] = field(default_factory=lambda: defaultdict(list))
    """The ids and classes of the register's rows that were not kept."""

    def apply(
        self, cells: Cells, ours: Mapping[str, Sequence[int]], is_register: bool, left_out: Counter[str]
    ) -> Cells:
        keep = np.ones(len(cells.rows), dtype=bool)
        for header, wanted in self.source.where.items():
            is_ours = header in ours and not positions_of(header, cells.headers)
            words, position = distinct(
                clean_text(cells.columns[ours[header][0] if is_ours else cells.position(header, "where")])
            )
            self.seen[header] |= dict.fromkeys(words[: max(_REMEMBERED - len(self.seen[header]), 0)].to_pylist())
            matches = {value: self._matches(words, value) for value in _each(wanted)}
            self.met |= {(header, value) for value, found in matches.items() if found.any()}
            keep &= np.logical_or.reduce([np.zeros(len(words), dtype=bool), *matches.values()])[position]
        for name in ("asset_id", "asset_class") if is_register and not keep.all() else ():
            if name in ours:
                self.passed_over[name].append(pc.unique(clean_text(cells.columns[ours[name][0]].filter(~keep))))
        return leave_out(cells, ~keep, left_out, NOT_SELECTED)

    def _matches(self, words: pa.Array, value: Scalar) -> Bools:
        text = " ".join(cell_text(value).replace(NATIVE, "").casefold().split())
        pattern = f"0*{re.escape(text)}([.,]0+)?" if type(value) in (int, float) else re.escape(text)
        held = (" ".join(word.casefold().split()) for word in words.to_pylist())
        matches = np.array([re.fullmatch(pattern, word) is not None for word in held], dtype=bool)
        if isinstance(value, dt.date):
            days, _, _ = scan_dates(pa.chunked_array([words]), self.latest_year).read(
                self.source.date_order or "", False
            )
            matches |= days == np.datetime64(value)
        return matches


def unmet(selections: Sequence[Selection], table: str) -> list[str]:
    """A sentence for each value of `where` that no row of any part has."""
    source, met, sentences = selections[0].source, set().union(*(selection.met for selection in selections)), []
    for header, wanted in source.where.items():
        seen = [value for value in {v: None for selection in selections for v in selection.seen[header]} if value]
        listed = {str(value).casefold() for value in _each(wanted)}
        others = {value.casefold(): value for value in seen if value.casefold() not in listed}
        for value in (value for value in _each(wanted) if (header, value) not in met and value != ""):
            sentence = f"no row has {str(value)!r} in column {header}, which `where` names."
            if near := get_close_matches(str(value).casefold(), others, n=1):
                mended = Choice("", "where", {header: [others[near[0]] if v == value else v for v in _each(wanted)]})
                sentences.append(f"{sentence} Did you mean {others[near[0]]!r}?{offer(table, source, [mended])}")
            else:
                sentences.append(f"{sentence} It has {some_of(sorted(seen), 8) or 'none'}.")
    return sentences


def _each(wanted: Scalar | list[Scalar]) -> list[Scalar]:
    return wanted if isinstance(wanted, list) else [wanted]
