"""Which sheets of a workbook hold an input. Every other one is looked at too."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from ..portfolio.arrow import flags
from ..schema import vocabulary
from ..schema.inputs import DECIDED, INPUTS
from ..study.errors import InputError, did_you_mean, some_of
from ..study.lines import Choice, ignoring, offer
from ..study.settings import HistorySource, Source
from .cells import header_key, words_of
from .dates import Precision
from .headers import COMPLETE, HEAD_ROWS, Header, HeaderScore, find_header
from .matching import Matcher
from .names import matched, patterns_for
from .periods import period_of
from .records import Part, Records
from .remarks import Remark
from .workbooks import Workbook

#: Sheets are alike if this share of their headers are the same.
_ALIKE_SHARE = 0.5
#: Two sheets are of different times if less than this share of either's rows lie within the other's span.
_OVERLAP_SHARE = 0.2
_MOST_CHOICES = 4


@dataclass(frozen=True)
class Sheet:
    name: str
    values: Mapping[str, str]
    """Columns that its name supplies."""
    header: Header

    def is_like(self, other: "Sheet") -> bool:
        mine, theirs = (
            {re.sub("[0-9]", "", header_key(name)) for name in s.header.names if name} for s in (self, other)
        )
        return len(mine & theirs) >= _ALIKE_SHARE * max(len(mine | theirs), 1)


#: Reads a sheet. It is told whether others are read with it, and how a column could come from the sheets' names.
SheetReader = Callable[[Sheet, bool, Sequence[Choice]], Part]


def scorer(score: HeaderScore, values: Mapping[str, str]) -> HeaderScore:
    """For a source whose name supplies these columns."""
    return (lambda row: score([*row, *values]) if any(row) else 0) if values else score


def sheets_of(book: Workbook, source: Source, score: HeaderScore, is_history: bool = False) -> list[Sheet]:
    """Those that `sheet` names, or else all that have something on them."""
    if source.sheet is None:
        ignored = {header_key(name) for name in source.ignore}
        named = {name: _year_in(name) if is_history else {} for name in book.sheets}
        named = {
            name: values
            for name, values in named.items()
            if name not in book.faults and header_key(name) not in ignored
        }
    else:
        patterns = [source.sheet] if isinstance(source.sheet, str) else source.sheet
        named = {
            name: values for pattern in patterns for name, values in _named(book, pattern.strip(), is_history).items()
        }
    sheets = []
    for name, values in named.items():
        grid = book.grid(name, max(HEAD_ROWS, (source.header_row or 0) + 2))
        given = source.header_row - 1 if source.header_row and source.header_row <= len(grid) else None
        if grid:
            sheets.append(Sheet(name, values, find_header(grid, scorer(score, values), given)))
    if not sheets:
        raise InputError(
            " ".join(book.faults.values()) or f"{book.name} has no sheet with anything on it. Export it again."
        )
    return sheets


def _year_in(name: str) -> dict[str, str]:
    period = period_of(name)
    return {"year": period.label} if period and period.precision >= Precision.YEAR and not period.rest else {}


def _named(book: Workbook, pattern: str, is_history: bool) -> dict[str, dict[str, str]]:
    exact = {
        name: _year_in(name) if is_history else {}
        for name in book.sheets
        if name.strip().casefold() == pattern.casefold()
    }
    visible = (name for name in book.sheets if name not in book.hidden)
    found = exact or {
        name: values or _year_in(name) if is_history else values
        for name in visible
        if (values := matched(pattern, name.strip())) is not None
    }
    if not found:
        raise InputError(
            f"{book.name} has no sheet {pattern!r}.{did_you_mean(pattern, book.sheets)} Its sheets are "
            f"{some_of(book.sheets, 12)}."
        )
    return found


def read_sheets(book: Workbook, matcher: Matcher, score: HeaderScore, read: SheetReader) -> list[Part]:
    source = matcher.source
    sheets = sheets_of(book, source, score, isinstance(source, HistorySource))
    if source.sheet is None:
        parts = _chosen(book, matcher, sheets, read)
    else:
        # A pattern may also fit a cover or a summary.
        is_wild = any(
            re.search(r"[*?{]", text) for text in ([source.sheet] if isinstance(source.sheet, str) else source.sheet)
        )
        fitting = [sheet for sheet in sheets if sheet.header.score >= COMPLETE or not is_wild] or sheets
        parts = [read(sheet, len(fitting) > 1, _from_names(fitting)) for sheet in fitting]
    taken = {part.origin[1] for part in parts}
    every = [sheet.name for sheet in sheets] if source.sheet is None else book.sheets
    return [replace(parts[0], unread_sheets=[name for name in every if name not in taken]), *parts[1:]]


def _from_names(sheets: Sequence[Sheet]) -> list[Choice]:
    names = [sheet.name for sheet in sheets]
    key = "year" if all(map(period_of, names)) else "asset_id"
    return [Choice(key, "sheet", pattern) for pattern in patterns_for(names, key)] if len(names) > 1 else []


def _chosen(book: Workbook, matcher: Matcher, sheets: Sequence[Sheet], read: SheetReader) -> list[Part]:
    table, source = matcher.table.name, matcher.source

    def rank(sheet: Sheet) -> tuple[bool, bool, bool, int, bool]:
        is_complete = sheet.header.score >= COMPLETE
        return (
            is_complete,
            _is_actual(sheet),
            sheet.name not in book.hidden,
            sheet.header.score,
            _is_named(sheet, table),
        )

    best = max(sheets, key=rank)
    if best.header.score < COMPLETE and book.faults:
        raise InputError(" ".join(book.faults.values()))
    # Where the headers do not suffice, the values still may.
    is_fit = {
        s.name: s.header.score >= COMPLETE or (s.header.score >= best.header.score and s.is_like(best)) for s in sheets
    }
    others = [s for s in sheets if s is not best and is_fit[s.name] and _is_actual(s) and _is_ours(s, best, matcher)]
    alike = [sheet for sheet in sheets if sheet.is_like(best)]
    parts = {best.name: read(best, bool(others), _from_names(alike))}
    for sheet in others if isinstance(source, HistorySource) else ():
        if sheet.is_like(best) and sheet.name not in book.hidden:
            part = read(sheet, True, ())
            if all(_are_apart(matcher, part, earlier) for earlier in parts.values()):
                parts[sheet.name] = part
    remarks = [Remark(f"{fault} It is not read.", "unread_sheet") for fault in book.faults.values()]
    joined = [name for name in book.sheets if name in parts]
    if len(joined) > 1:
        remarks.append(Remark(f"The sheets {some_of(joined, 12)} of {book.name} are read together (`sheet`)."))
    if best.name in book.hidden:
        remarks.append(Remark(f"Only the hidden sheet {best.name} of {book.name} holds {table}, so that is read."))
    if rivals := [sheet for sheet in others if sheet.name not in parts]:
        names = [sheet.name for sheet in rivals]
        alone = [Choice("", "sheet", joined if len(joined) > 1 else best.name)]
        alone += [Choice("", "sheet", name) for name in names[:_MOST_CHOICES]]
        together = Choice("each holds a part", "sheet", [name for name in book.sheets if name in (*joined, *names)])
        if any(rank(sheet) == rank(best) for sheet in rivals):
            message = f"{book.name}: the sheets {some_of(together.value, 12)} could each hold {table}."  # type: ignore[arg-type]
            raise InputError(message + offer(table, source, [*alone, together]))
        message = (
            f"{book.name}: {table} is read from {some_of(joined, 12)}. {some_of(names, 12)} could hold it too "
            f"({some_of(filter(None, rivals[0].header.names), 6)}, on row {rivals[0].header.last + 1}), and is not "
            "read."
        )
        remarks.append(
            Remark(message + offer(table, source, [together, ignoring(names, "it does not count")]), "unread_sheet")
        )
    first, *rest = (parts[name] for name in joined)
    return [replace(first, remarks=[*first.remarks, *remarks]), *rest]


def _is_actual(sheet: Sheet) -> bool:
    return not vocabulary.NOT_ACTUAL.search(words_of(sheet.name))


def _is_named(sheet: Sheet, table: str) -> bool:
    return re.fullmatch(f"{table.removesuffix('s')}s?", header_key(sheet.name)) is not None


def _is_ours(sheet: Sheet, best: Sheet, matcher: Matcher) -> bool:
    """A sheet with all our columns may yet be another input's: a register has an id, a date and a cost too."""
    no_rivals = (matcher.table.name, "inflation", "classes", "options", *DECIDED)
    other_tables = [table for name, table in INPUTS.items() if name not in no_rivals]
    if any(_is_named(sheet, name) for name in INPUTS if name != matcher.table.name):
        return False
    their_score = max(Matcher(table, Source(path="")).score(sheet.header.names) for table in other_tables)
    return sheet.is_like(best) or their_score <= sheet.header.score


def _are_apart(matcher: Matcher, left: Part, right: Part) -> bool:
    """Whether two parts of a history are of different assets, or of different times."""
    both = [Records(matcher.table, matcher.source, [part], {}).rows() for part in (left, right)]
    ids = [rows.text("asset_id") for rows in both]
    if not np.any(flags(pc.is_in(ids[0], pc.unique(ids[1]))) & ~both[0].blank("asset_id")):
        return True
    days = [rows.when() for rows in both]
    days = [np.sort(own[~np.isnat(own)]) for own in days]
    if not all(map(len, days)):
        return False
    # A stray date must not stretch a sheet's span.
    spans = [own[[len(own) // 50, -1 - len(own) // 50]] for own in days]
    return all(
        np.mean((own >= span[0]) & (own <= span[1])) < _OVERLAP_SHARE
        for own, span in zip(days, spans[::-1], strict=True)
    )
