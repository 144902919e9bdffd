"""From a source's first rows: which column is what, and how its rows are laid out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..study.lines import Choice, offer
from ..study.settings import HistorySource
from .asking import require_columns
from .cells import Cells, peek
from .choosing import Chooser, CostsChosen
from .groups import filled_down, names_each_asset_once, unmerged
from .matching import Match, Matcher
from .profiles import SAMPLE_ROWS, Profile, profiles_of
from .remarks import Remark
from .zones import zone_of_midnights


@dataclass(frozen=True)
class Understood:
    blocks: Iterator[Cells]
    match: Match
    left_out: Counter[str]
    """It grows as the blocks are taken."""


def understand(
    blocks: Iterator[Cells], matcher: Matcher, from_names: Sequence[Choice], chosen: CostsChosen
) -> Understood:
    """`from_names` is as `require_columns` takes it."""
    sample, blocks = peek(blocks, SAMPLE_ROWS)
    found, left_out = matcher.find(sample.headers), Counter[str]()
    matcher.check_settings(found, sample.name, sample.headers)
    if sample.merges:
        amounts = _amounts(found)
        sample, blocks = peek((unmerged(cells, found, amounts, left_out) for cells in blocks), SAMPLE_ROWS)
    if to_fill := _columns_to_fill(sample, found, matcher):
        values = _record_columns(found, matcher, to_fill) or [
            at for at in range(len(sample.headers)) if at not in to_fill
        ]
        sample, blocks = peek(filled_down(blocks, to_fill, values, left_out), SAMPLE_ROWS)
    columns = profiles_of(sample)
    Chooser(matcher, found, sample, columns, chosen).choose()
    require_columns(found, matcher, sample, columns, from_names)
    _doubt_utc(found, matcher, sample, columns)
    return Understood(blocks, found, left_out)


def _amounts(found: Match) -> list[int]:
    """The columns whose figures add up. A price in the register is each asset's own."""
    named = found.columns | found.rivals
    own = [at for ours in ("cost", "usage", "value") for at in named.get(ours, [])]
    return own + (found.spread.positions if found.spread else [])


def _record_columns(found: Match, matcher: Matcher, but: Sequence[int]) -> list[int]:
    """One column for each thing that a record needs."""
    firsts = (
        next((found.columns[n][0] for n in group if n in found.columns), None) for group in matcher.table.required
    )
    is_sum = {at for ours in found.formulas for at in found.columns[ours]}
    needed = [at for at in firsts if at is not None and at not in but and at not in is_sum]
    return [] if found.spread else needed


def _columns_to_fill(sample: Cells, found: Match, matcher: Matcher) -> list[int]:
    source = matcher.source
    if "fill_down" in source.model_fields_set:
        return [
            found.columns[name][0] if name in found.columns else sample.position(name, "fill_down")
            for name in source.fill_down
        ]
    if not isinstance(source, HistorySource) or len(ids := found.columns.get("asset_id", [])) != 1:
        return []
    values = _record_columns(found, matcher, ids)
    if not values or not names_each_asset_once(sample, ids[0], values):
        return []
    found.remarks.append(
        Remark(
            f"{sample.name} names each asset once, in column {sample.headers[ids[0]]}. The rows below a name are "
            "taken as that asset's (`fill_down`)."
        )
    )
    return ids


def _doubt_utc(found: Match, matcher: Matcher, sample: Cells, columns: Sequence[Profile]) -> None:
    dates = [columns[at[0]] for ours, at in found.columns.items() if matcher.table.column(ours).kind == "date"]
    for each in dates if matcher.source.timezone is None else ():
        if zone := zone_of_midnights(each.raw):
            row = int(each.filled.argmax())
            choices = [
                Choice("they are local midnights", "timezone", zone),
                Choice("they are right", "timezone", "UTC"),
            ]
            message = (
                f"{sample.name}, row {sample.rows[row]}, column {each.header}: {each.cell(row)} and the other times "
                "are "
                f"all midnight in a time zone such as {zone}, but are read as UTC, a day early."
            )
            found.remarks.append(Remark(message + offer(matcher.table.name, matcher.source, choices), "utc_midnight"))
            return
