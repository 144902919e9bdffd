"""How one table would serve as one input: its columns, and the evidence for each."""

from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..ingest.asking import best_guesses
from ..ingest.choosing import Chooser
from ..ingest.matching import Matcher
from ..ingest.profiles import Profile
from ..portfolio.register import loose_ids
from ..schema.inputs import INPUTS
from ..study.errors import some_of
from .tables import NO_SETTINGS, Table

#: A column holds the register's ids if this share of its different values are among them.
_KNOWN_IDS = 0.5


@dataclass(eq=False)
class Fit:
    input: str
    table: Table
    found: dict[str, Profile] = field(default_factory=dict)
    """Ours, and their first column."""
    settings: dict[str, Any] = field(default_factory=dict)
    evidence: dict[str, str] = field(default_factory=dict)
    strength: dict[str, int] = field(default_factory=dict)
    """Of those that are guessed, and not known by their header."""
    missing: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    has_known_ids: bool = False
    is_spread: bool = False
    is_doubted: bool = False
    is_on: bool = True
    """Otherwise it is written as a comment, for the user to decide."""

    def name_column(self, ours: str, theirs: str | list[str], evidence: str) -> None:
        self.settings.setdefault("columns", {})[ours] = theirs
        self.evidence[ours] = f"{theirs if isinstance(theirs, str) else ', '.join(theirs)}: {evidence}"
        self.take(ours, theirs)

    def take(self, ours: str, theirs: str | list[str]) -> None:
        if column := next((each for each in self.table.columns if each.header == theirs), None):
            self.found[ours] = column


def fit_of(table: Table, name: str, ids: pa.Array | None = None) -> Fit:
    """`ids` are the register's, as `loose_ids` gives them."""
    matcher, fit = Matcher(INPUTS[name], NO_SETTINGS), Fit(name, table)
    match = matcher.find(table.sample.headers)
    if ids is not None and "asset_id" in matcher.table.names and (best := _id_column(table, ids)):
        column, share = best
        fit.has_known_ids = True
        evidence = f"{share:.0%} of its values are ids of the register"
        if match.columns.get("asset_id") == [column.at]:
            fit.evidence["asset_id"] = f"{column.header}: its header, and {evidence}"
        else:
            match.take("asset_id", column.at)
            fit.name_column("asset_id", column.header, evidence)
    Chooser(matcher, match, table.sample, table.columns).choose()
    fit.is_doubted = any(remark.rule == "doubtful_column" for remark in match.remarks)
    for ours, positions in match.columns.items():
        fit.found[ours] = column = table.columns[positions[0]]
        fit.evidence.setdefault(ours, f"{column.header}: {column.examples() or 'all blank'}")
    fit.found |= {ours: table.columns[positions[0]] for ours, positions in match.rivals.items()}  # the trial will ask
    if match.spread:
        headers = some_of((table.sample.headers[at] for at in match.spread.positions), 3)
        fit.is_spread, fit.found[match.spread.amount] = True, table.columns[match.spread.positions[0]]
        fit.evidence[match.spread.amount] = f"{headers}: the header names the period"
    free = [each for each in table.columns if each.at not in match.taken]
    for group in matcher.missing(match):
        ours, best_ones = best_guesses(matcher, group, free)
        if not best_ones or not best_ones[0].strength:
            fit.missing.append(ours)
            continue
        fit.strength[ours] = best_ones[0].strength
        if len(best_ones) == 1:  # otherwise the trial asks
            fit.name_column(ours, best_ones[0].theirs, f"a guess, by its header and values ({best_ones[0].evidence})")
        fit.take(ours, best_ones[0].theirs)
        free = [each for each in free if each.header != best_ones[0].theirs]
    return fit


def _id_column(table: Table, ids: pa.Array) -> tuple[Profile, float] | None:
    """Small whole numbers may match by chance, so a column with ours for its header comes first."""
    own = Matcher(INPUTS["maintenance"], NO_SETTINGS).find(table.sample.headers).columns.get("asset_id", [])
    candidates = []
    for each in table.columns:
        if each.different and not each.is_named("cost|amount|price|qty|quant|hour|year|age|month|total"):
            values = pc.unique(loose_ids(each.text.filter(each.filled)))
            known = pc.sum(pc.is_in(values, ids)).as_py()
            if known >= _KNOWN_IDS * len(values):
                candidates.append(((each.at in own, known, each.header), each, known / len(values)))
    return max(candidates, key=lambda candidate: candidate[0])[1:] if candidates else None
