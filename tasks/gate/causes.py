"""Why so many rows were set aside, with the setting that would mend it where one would."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Ints
from ..ingest.profiles import MOST, SAMPLE_ROWS
from ..portfolio.plain_words import in_words
from ..portfolio.register import UNKNOWN, Register
from ..study.lines import Choice, offer
from .ledger import Ledger, SetAside
from .repeats import codes, group_of
from .unread import Unread

_OTHER_CAUSES = 3


def why_rejected(ledger: Ledger, register: Register, rows: int, most: float) -> str:
    """`rows` are those used or set aside, and `most` the share that may be set aside."""
    # A curve is broken by its own bad cell, which is then the cause.
    causes = sorted(ledger.reasons, key=lambda some: (some.verdict.rule == "broken_curve", -len(some.positions)))
    words = [in_words(len(some.positions), ledger.name, some.verdict.rule, some.verdict.column) for some in causes]
    rejected = sum(len(some.positions) for some in causes)
    others = f" Besides, {', and '.join(words[1 : 1 + _OTHER_CAUSES])}." if len(causes) > 1 else ""
    message = (
        f"{ledger.name}: {words[0]}. The first: {causes[0].messages[0].as_py()}{others} In all, {rejected:,} of "
        f"{rows:,} "
        f"rows ({rejected / rows:.1%}) were set aside, and gate.max_rejected_share allows {most:.1%}."
    )
    seen = causes[0].positions[:SAMPLE_ROWS]
    choices = _prefix(ledger, register, causes[0], seen) or _shared_label(ledger, causes[0], seen)
    choices = choices or _written_once(ledger, causes[0]) or _wider_key(ledger, causes[0])
    return message + (offer(ledger.name, ledger.records.source, choices) if choices else "")


def _prefix(ledger: Ledger, register: Register, cause: SetAside, seen: Ints) -> list[Choice]:
    if cause.verdict.rule != "unknown_asset" or not len(register):
        return []
    ids = pc.unique(ledger.records.text_at("asset_id", seen)).to_pylist()
    starts = Counter(name[: cut.end()] for name in ids for cut in re.finditer(r"[\W_]+|[^\W\d](?=\d)", name))
    for prefix, count in starts.most_common(_OTHER_CAUSES):
        rest = pa.chunked_array([[name.removeprefix(prefix) for name in ids if name.startswith(prefix)]], pa.string())
        if 2 * count > len(ids) and np.mean(register.find(rest) != UNKNOWN) >= 0.8:
            return [Choice(f"without {prefix}, these ids are in the register", "id_prefixes", [prefix])]
    return []


def _shared_label(ledger: Ledger, cause: SetAside, seen: Ints) -> list[Choice]:
    """A value of some column that these rows have, and few others."""
    for label in ledger.records.labels:
        counts = Counter(ledger.records.take(seen, label.cells).drop_null().to_pylist())
        own = [v for v, count in counts.items() if count * len(cause.positions) / len(seen) >= MOST * label.counts[v]]
        if sum(counts[value] for value in own) >= MOST * len(seen) and len(own) <= _OTHER_CAUSES and label.but(own):
            meaning = (
                f"leaves out the rows whose {label.header} is {' or '.join(v or 'blank' for v in own)}, as these are"
            )
            return [Choice(meaning, "where", {label.header: label.but(own)})]
    return []


def _written_once(ledger: Ledger, cause: SetAside) -> list[Choice]:
    column, part = cause.verdict.column, ledger.records.parts[0]
    is_name = column in ("asset_class", "date", "year") or (column == "asset_id" and ledger.name != "assets")
    if cause.verdict.rule != "missing_value" or not is_name or column is None:
        return []
    if pc.any(pc.not_equal(ledger.records.shown(column, cause.positions[:SAMPLE_ROWS]), "")).as_py():
        return []  # "N/A" says that there is none
    return [Choice("only if a blank means the same as the row above", "fill_down", part.theirs(column))]


def _wider_key(ledger: Ledger, cause: SetAside) -> list[Choice]:
    """A column that tells the register's rows with one id apart."""
    if cause.verdict.rule != "conflicting_rows" or ledger.name != "assets":
        return []
    held, theirs = ledger.whole().rows, ledger.records.parts[0].theirs("asset_id")
    ids, choices = codes(held.text("asset_id")), []
    for each in sorted(
        Unread(Ledger(ledger.records, ledger.notes, ledger.batch_rows)).columns, key=lambda e: e.different
    ):
        if group_of(ids, codes(held.other(each.header).fill_null(""))).max() + 1 >= 0.98 * len(ids):
            if each.holds_times:
                return [
                    Choice(
                        f"it lists each asset once for every {each.header}", "columns", {"snapshot_date": each.header}
                    )
                ]
            meaning = "the two are the id together; name them so in every input"
            choices.append(Choice(meaning, "columns", {"asset_id": [each.header, *theirs]}))
    return choices[:1]
