"""Which of a file's columns are ours, by their headers and the study's settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..schema.inputs import InputTable
from ..study.errors import InputError, did_you_mean, some_of
from ..study.settings import Source
from .cells import header_key, positions_of
from .formulas import Term, split_term
from .headers import COMPLETE
from .remarks import Remark
from .spread import PLACEHOLDER, Spread, named_spread, recognised_spread

#: The columns that a table may spread over one column a period, the likelier first.
_SPREAD = {"maintenance": ("cost",), "usage": ("usage", "meter")}
_LISTED_HEADERS = 40


@dataclass
class Match:
    columns: dict[str, list[int]] = field(default_factory=dict)
    """Ours, and the positions of theirs. Several are joined, for an id or a name."""
    formulas: dict[str, list[Term]] = field(default_factory=dict)
    spread: Spread | None = None
    is_negated: bool = False
    """The spread's amounts have their sign turned."""
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Ours that several headers could be."""
    absent: dict[str, str] = field(default_factory=dict)
    """Ours for which the study names a header that is not there."""
    remarks: list[Remark] = field(default_factory=list)
    explained: list[str] = field(default_factory=list)
    """The headers of amounts that are not read, for a reason that a remark gives."""

    @property
    def names(self) -> set[str]:
        return {*self.columns, *self.rivals, *((self.spread.amount, self.spread.time) if self.spread else ())}

    @property
    def taken(self) -> set[int]:
        spread = [*self.spread.positions, *self.spread.totals] if self.spread else []
        return {at for group in (*self.columns.values(), *self.rivals.values(), spread) for at in group}

    def take(self, ours: str, at: int) -> None:
        self.rivals.pop(ours, None)
        self.columns[ours] = [at]

    def drop(self, *names: str) -> None:
        for ours in names:
            self.columns.pop(ours, None)
            self.rivals.pop(ours, None)


@dataclass(frozen=True)
class Matcher:
    table: InputTable
    source: Source

    @cached_property
    def aliases(self) -> dict[str, set[str]]:
        return {
            c.name: {header_key(name) for name in (c.name, *c.aliases.split(","))} - {""} for c in self.table.columns
        }

    def is_set(self, *names: str) -> bool:
        """Whether the study says where one of these comes from."""
        return any(name in self.source.columns or name in self.source.constants for name in names)

    def missing(self, found: Match) -> list[tuple[str, ...]]:
        have = found.names | self.source.constants.keys()
        return [group for group in self.table.required if have.isdisjoint(group)]

    def score(self, headers: Sequence[str]) -> int:
        found = self.find(headers)
        needed = len(self.table.required) - len(self.missing(found))
        is_complete = needed == len(self.table.required) and bool(found.names)
        return (COMPLETE if is_complete else 10 * needed) + min(len(found.names), 9)

    def find(self, headers: Sequence[str]) -> Match:
        found = Match()
        for ours, theirs in self.source.columns.items():
            self._as_set(found, ours, [theirs] if isinstance(theirs, str) else theirs, headers)
        settled = {*self.source.columns, *self.source.constants, *found.names}
        # A setting that picks one of two alternatives, such as `year` and `date`, rules out the other.
        if self.table.name != "salvage":
            settled |= {
                name for group in self.table.required if (settled - {"fuel"}) & set(group) for name in group
            } - {"fuel"}
        keys = [header_key(header) for header in headers]
        taken = found.taken | {at for header in self.source.ignore for at in positions_of(header, headers)}
        for by_alias in (False, True):
            for ours in (column.name for column in self.table.columns if not column.on_request):
                wanted = self.aliases[ours] if by_alias else {header_key(ours)}
                positions = [at for at, key in enumerate(keys) if key in wanted and at not in taken]
                if positions and ours not in settled | found.names:
                    (found.columns if len(positions) == 1 else found.rivals)[ours] = positions
                    taken.update(positions)
        has_amount = not found.names.isdisjoint(_SPREAD.get(self.table.name, ()))
        has_time = not found.names.isdisjoint(("date", "year"))
        if not (has_amount and has_time) and (spread := self.spread_in(headers)):
            self.take_spread(found, spread)
        return found

    def spread_in(self, headers: Sequence[str]) -> Spread | None:
        """The columns that hold our amount by period, unless the study says otherwise."""
        amounts = _SPREAD.get(self.table.name, ())
        if self.is_set("date", "year", "meter", *amounts):
            return None
        ignored = {at for header in self.source.ignore for at in positions_of(header, headers)}
        headers = ["" if at in ignored else header for at, header in enumerate(headers)]
        spreads = (
            recognised_spread(ours, self.aliases[ours] | ({""} if ours != "meter" else set()), headers)
            for ours in amounts
        )
        return next(filter(None, spreads), None)

    def take_spread(self, found: Match, spread: Spread) -> None:
        found.drop("date", "year", *_SPREAD[self.table.name])  # a model year, and a total beside the periods
        found.spread = spread

    def _as_set(self, found: Match, ours: str, theirs: Sequence[str], headers: Sequence[str]) -> None:
        if ours in _SPREAD.get(self.table.name, ()) and any(PLACEHOLDER in text for text in theirs):
            found.spread = named_spread(ours, theirs, headers)
            found.is_negated = all(text.lstrip().startswith("-") for text in theirs)
            found.absent |= {} if found.spread else {ours: theirs[0]}
            return
        is_number = self.table.column(ours).kind in ("amount", "number")
        terms = []
        for text in theirs or [""]:
            factor, names = split_term(text, headers) if is_number else (1.0, [text])
            places = [positions_of(name, headers) for name in names]
            if not all(places):
                found.absent[ours] = names[places.index([])]
                return
            if twice := next((positions for positions in places if len(positions) > 1), None):
                found.rivals[ours] = twice
                return
            terms.append(Term(tuple(at for (at,) in places), factor))
        found.columns[ours] = list(dict.fromkeys(at for term in terms for at in term.positions))
        if is_number and terms != [Term(terms[0].positions[:1])]:
            found.formulas[ours] = terms

    def check_settings(self, found: Match, name: str, headers: Sequence[str]) -> None:
        section = f"[inputs.{self.table.name}]"
        for ours, absent in found.absent.items():
            raise InputError(
                f"{name} has no column {absent!r}, which {section} names for "
                f"{ours}.{did_you_mean(absent, headers)} {listed(headers)}"
            )
        for ours, positions in found.columns.items():
            if len(positions) > 1 and self.table.column(ours).kind not in ("amount", "number", "id", "text"):
                raise InputError(f"{section}: {ours} takes one column. Amounts can be added up, and names joined.")
        for positions in (*found.rivals.values(), *(found.spread.columns.values() if found.spread else ())):
            names = [headers[at] for at in positions]
            if len(set(map(header_key, names))) < len(names):
                raise InputError(f"{name} has two columns named {names[0]!r}. Rename or delete one.")


def listed(headers: Sequence[str]) -> str:
    return f"Its columns are: {some_of((header for header in headers if header), _LISTED_HEADERS)}."
