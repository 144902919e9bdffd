"""Which of a file's columns are ours."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

from ..schema.inputs import InputTable
from ..study.errors import InputError, did_you_mean, some_of
from ..study.settings import Source
from .cells import header_key

_YEAR = r"((?:fy)?(?:19|20)[0-9]{2}(?:(?:19|20)?[0-9]{2})?|fy[0-9]{2}(?:[0-9]{2})?)"
#: The column that a table may spread over one column a year.
_SPREAD = {"maintenance": ("cost",), "usage": ("usage", "meter")}


@dataclass
class Match:
    columns: dict[str, list[int]] = field(default_factory=dict)
    """Ours, and the positions of theirs. Several are added up."""
    spread: str | None = None
    years: dict[int, str] = field(default_factory=dict)
    """With one column a year: each one's position and year."""
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Ours that several headers could be."""


@dataclass(frozen=True)
class Matcher:
    table: InputTable
    source: Source

    @cached_property
    def _aliases(self) -> dict[str, set[str]]:
        return {
            c.name: {header_key(name) for name in (c.name, *c.aliases.split(","))} - {""} for c in self.table.columns
        }

    def score(self, headers: Sequence[str]) -> int:
        found = self._find(headers)
        names = {*found.columns, *found.rivals, *((found.spread, "year") if found.spread else ())}
        return 10 * sum(not names.isdisjoint(group) for group in self.table.required) + min(len(names), 9)

    def match(self, name: str, headers: Sequence[str]) -> Match:
        """Match the columns, or say what to put in the study file."""
        found, section = self._find(headers), f"[inputs.{self.table.name}]"
        listed = f"Its columns are: {some_of((h for h in headers if h), 40)}."
        for ours, theirs in self.source.columns.items():
            wanted = [theirs] if isinstance(theirs, str) else theirs
            if (
                ours != found.spread
                and ours not in found.rivals
                and len(found.columns.get(ours, [])) < max(len(wanted), 1)
            ):
                keys = set(map(header_key, headers))
                absent = next((h for h in wanted if header_key(h) not in keys), "")
                raise InputError(
                    f"{name} has no column {absent!r}, which {section} names for "
                    f"{ours}.{did_you_mean(absent, headers)} {listed}"
                )
            if len(wanted) > 1 and self.table.column(ours).kind != "amount":
                raise InputError(f"{section}: {ours} takes one column. Only amounts can be added up.")
        for ours, positions in found.rivals.items():
            names = [headers[position] for position in positions]
            if len(set(names)) < len(names):
                raise InputError(f"{name} has two columns named {names[0]!r}. Rename or delete one.")
            line = self._line({ours: names[0]})
            raise InputError(
                f"{name}: {ours} could be {' or '.join(map(repr, names))}. Choose under {section}:\n  {line}"
            )
        have = {*found.columns, *self.source.constants, *((found.spread, "year") if found.spread else ())}
        missing = [group for group in self.table.required if have.isdisjoint(group)]
        if missing:
            used = {position for positions in found.columns.values() for position in positions}
            free = {header_key(header): header for position, header in enumerate(headers) if position not in used}
            guesses = {group[0]: self._guess(group[0], free) for group in missing}
            raise InputError(
                f"{name} has no column for {', '.join(' or '.join(group) for group in missing)}. {listed}\n"
                f"Check this line and put it under {section}:\n  {self._line(guesses)}\n"
                f'For a value that all rows share, write constants = {{ {missing[0][-1]} = "…" }}.'
            )
        return found

    def _guess(self, ours: str, free: dict[str, str]) -> str:
        words = sorted(self._aliases[ours], key=lambda word: (-len(word), word))
        near = [key for word in words for key in free if word in key]
        near += get_close_matches(header_key(ours), free, n=1, cutoff=0.6)
        return free.pop(near[0]) if near else "…"

    def _line(self, more: dict[str, str]) -> str:
        pairs = (
            f"{ours} = {json.dumps(theirs, ensure_ascii=False)}"
            for ours, theirs in (self.source.columns | more).items()
        )
        return f"columns = {{ {', '.join(pairs)} }}"

    def _find(self, headers: Sequence[str]) -> Match:
        keys, found, given = [header_key(header[:200]) for header in headers], Match(), self.source.columns
        for ours, theirs in given.items():
            if isinstance(theirs, str) and "{year}" in theirs and ours in _SPREAD.get(self.table.name, ()):
                self._spread(found, ours, keys, _YEAR.join(header_key(part) for part in theirs.split("{year}", 1)))
                continue
            for header in [theirs] if isinstance(theirs, str) else theirs:
                exact = [i for i, text in enumerate(headers) if text == header]
                positions = exact or [i for i, key in enumerate(keys) if key and key == header_key(header)]
                if len(positions) > 1:
                    found.rivals[ours] = positions
                elif positions:
                    found.columns.setdefault(ours, []).append(positions[0])
        taken = {position for positions in found.columns.values() for position in positions}
        settled = {*given, *self.source.constants}
        # A setting that picks one of two alternatives, such as `year` and `date`, rules out the other.
        settled |= {
            name
            for group in self.table.required
            if settled & set(group) and self.table.name != "salvage"
            for name in group
        }
        for by_alias in (False, True):
            for ours in self.table.names:
                wanted = self._aliases[ours] if by_alias else {header_key(ours)}
                positions = [i for i, key in enumerate(keys) if key in wanted and i not in taken]
                if positions and ours not in {*settled, *found.columns, *found.rivals}:
                    (found.columns if len(positions) == 1 else found.rivals)[ours] = positions
                    taken.update(positions)
        if not found.spread and {"date", "year"}.isdisjoint({*found.columns, *found.rivals, *self.source.constants}):
            for ours in _SPREAD.get(self.table.name, ())[::-1]:
                words = f"(?:{'|'.join(sorted(self._aliases[ours]))})" + ("" if ours == "meter" else "?")
                self._spread(found, ours, keys, f"{words}{_YEAR}|{_YEAR}{words}")
            for ours in _SPREAD[self.table.name] if found.spread else ():
                found.columns.pop(ours, None)  # a "Total" beside the years
                found.rivals.pop(ours, None)
        return found

    def _spread(self, found: Match, ours: str, keys: list[str], pattern: str) -> None:
        years = {i: match[match.lastindex or 0] for i, key in enumerate(keys) if (match := re.fullmatch(pattern, key))}
        if len(set(years.values())) < len(years):
            found.rivals[ours] = list(years)
        elif years:
            # Keys have lost their punctuation: 2019/20 is 201920.
            labels = {
                i: re.sub(r"^(fy)?((?:19|20)\d\d)(\d+)$|^(fy)(?!19[5-9]|20[0-9])(\d\d)(\d\d)$", r"fy\2\5/\3\6", year)
                for i, year in years.items()
            }
            found.spread, found.years = ours, labels
