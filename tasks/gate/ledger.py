"""The account of each input's rows, kept a batch at a time."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypedDict

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from ..ingest.records import Records
from ..ingest.rows import Block, Rows
from ..ingest.shelf import Shelf, Stored
from ..portfolio.findings import Notebook, Touch
from ..portfolio.wording import counted
from ..schema.rules import RULES
from ..schema.run_tables import QualityIssues
from ..study.lines import Choice, offer
from .row_findings import Faults, Verdict, list_rows

#: The words that follow a cell's value in a message: the same for all rows, or made for the given rows of a batch.
Fault: TypeAlias = "str | Callable[[Ints], pa.Array]"


class RowCounts(TypedDict):
    """read = used + set_aside + left_out. The `run` table holds these as JSON."""

    read: int
    used: int
    set_aside: int
    left_out: int
    left_out_as: dict[str, int]


class SetAside(NamedTuple):
    verdict: Verdict
    positions: Ints
    messages: pa.ChunkedArray


class Marks:
    """A yes or no for each row of an input, kept from one pass over its batches to the next."""

    def __init__(self, shelf: Shelf, at_first: bool = False) -> None:
        self._shelf, self._at_first = shelf, at_first
        self._bits: dict[int, Stored[np.ndarray]] = {}

    def __getitem__(self, batch: "Batch") -> Bools:
        if batch.number not in self._bits:
            return np.full(len(batch), self._at_first)
        return np.unpackbits(self._bits[batch.number].get(), count=len(batch)).view(bool)

    def __setitem__(self, batch: "Batch", mask: Bools) -> None:
        self._bits[batch.number] = self._shelf.put(np.packbits(mask))


class Ledger:
    """The fate of each row of one input: read = used + set aside + left out."""

    def __init__(
        self, records: Records, notes: Notebook, batch_rows: int, read_elsewhere: Collection[str] = ()
    ) -> None:
        """`read_elsewhere` are the headers that other inputs read from the same table."""
        self.read_elsewhere = read_elsewhere
        self.records, self.notes, self.name, self.batch_rows = records, notes, records.table.name, batch_rows
        self.shelf = Shelf()
        self.alive, self.rejected = Marks(self.shelf, at_first=True), Marks(self.shelf)
        self.left_out: Counter[str] = sum((Counter(part.left_out) for part in records.parts), Counter())
        self._read = len(records) + self.left_out.total()
        self.reasons: list[SetAside] = []
        self._batches: Sequence[Sequence[Block]] = records.batches(batch_rows)

    def batches(self) -> Iterator["Batch"]:
        """One pass over the rows. What it flags is listed at its end, by rule and then in the order of the files."""
        waiting: dict[Verdict, list[Faults]] = {}
        try:
            for number, blocks in enumerate(self._batches):
                yield Batch(self, number, self.records.rows(blocks), waiting)
        finally:
            for verdict, faults in waiting.items():
                self.list_rows(verdict, faults)

    def whole(self) -> "Batch":
        """The only batch of an input that is no history. What it flags is listed at once."""
        (blocks,) = self._batches
        return Batch(self, 0, self.records.rows(blocks), None)

    def rearrange(self, arranged: Iterator[tuple[Block, Bools, Bools]]) -> None:
        """Take the same rows in other batches, each given with its rows in use and its rows set aside."""
        alive, rejected, batches = Marks(self.shelf), Marks(self.shelf), []
        for number, (block, is_alive, is_rejected) in enumerate(arranged):
            batch = Batch(self, number, self.records.rows([block]), None)
            alive[batch], rejected[batch] = is_alive, is_rejected
            batches.append([block])
        self.alive, self.rejected, self._batches = alive, rejected, batches

    def revise(self, records: Records) -> None:
        """Take the same rows with more columns, before they are rearranged."""
        self.records, self._batches = records, records.batches(self.batch_rows)

    def leave_out_where(self, mask_of: Callable[["Batch"], Bools], why: str) -> "Affected | None":
        return affected(self, mask_of, lambda batch, mask: batch.leave_out(mask, why))

    def any_alive(self) -> bool:
        return any(batch.alive.any() for batch in self.batches())

    def list_rows(self, verdict: Verdict, faults: Sequence[Faults]) -> None:
        if faults:
            listed = list_rows(self.records, self.notes, verdict, faults)
            if verdict.effect == "set_aside":
                self.reasons.append(SetAside(verdict, *listed))

    def about_table(self, rule: str, message: str, severity: str | None = None, detail: str = "") -> None:
        """A fault of the whole input. As an error, it stops the run."""
        severity = severity or self.notes.severity(rule)
        self.notes.about_table(rule, self.name, message, severity)
        if severity != "off":
            self.notes.touches.append(Touch(rule, self.name, detail=detail))

    def ask(self, rule: str, position: int, fact: str, choices: Sequence[Choice] = ()) -> None:
        """A doubt about the whole input that this row shows. `fact` follows its file and number."""
        lines = offer(self.name, self.records.source, choices) if choices else ""
        self.about_table(rule, f"{self.records.where(position)}{fact}{lines}")

    def about_classes(self, rule: str, names: Sequence[str], messages: Sequence[str], details: Sequence[str]) -> None:
        """A fault of all that the input says about each of these classes. As an error, it stops the run."""
        severity = self.notes.severity(rule)
        if severity == "off" or not names:
            return
        if severity == "error":
            for message in messages:
                self.notes.about_table(rule, self.name, message)
        else:
            texts = pa.array(messages)
            self.notes.add(QualityIssues(severity=severity, table=self.name, rule=rule, effect="kept", message=texts))
        alike: dict[str, list[str]] = {}
        for name, detail in zip(names, details, strict=True):
            alike.setdefault(detail, []).append(name)
        self.notes.touches += [Touch(rule, self.name, None, pa.array(some), detail) for detail, some in alike.items()]

    def about_assets(self, rule: str, ids: pa.Array, messages: pa.Array, summary: str) -> None:
        """A fault of each of these assets that no row holds. As an error, it stops the run with `summary`."""
        severity = self.notes.severity(rule)
        if severity == "off" or not len(ids):
            return
        self.notes.add(
            QualityIssues(severity=severity, table=self.name, asset_id=ids, rule=rule, effect="kept", message=messages)
        )
        self.notes.touches.append(Touch(rule, self.name, asset_ids=ids))
        if severity == "error":
            self.notes.about_table(rule, self.name, f"{summary} for {counted(len(ids), 'asset')}.")

    def counts(self) -> RowCounts:
        return RowCounts(
            read=self._read,
            used=sum(int(np.count_nonzero(batch.alive)) for batch in self.batches()),
            set_aside=sum(int(np.count_nonzero(batch.rejected)) for batch in self.batches()),
            left_out=self.left_out.total(),
            left_out_as=dict(+self.left_out),
        )


@dataclass(frozen=True)
class Batch:
    """Some rows of an input, in the order of its files. A history's batch holds all the rows of its assets.

    Call `flag` and `leave_out` for every batch, also with a mask that is all false: the first call sets where the
    rule stands among the findings and the counts.
    """

    ledger: Ledger
    number: int
    rows: Rows
    _waiting: dict[Verdict, list[Faults]] | None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def alive(self) -> Bools:
        """The rows still in use."""
        return self.ledger.alive[self]

    @property
    def rejected(self) -> Bools:
        """The rows set aside."""
        return self.ledger.rejected[self]

    def mask(self, rows: Ints) -> Bools:
        mask = np.zeros(len(self), dtype=bool)
        mask[rows] = True
        return mask

    def leave_out(self, mask: Bools, why: str) -> None:
        alive = self.alive
        count = int(np.count_nonzero(mask & alive))
        self.ledger.left_out[why] += count
        if count:
            self.ledger.alive[self] = alive & ~mask

    def flag(self, rule: str, mask: Bools, column: str | None, fault: Fault, severity: str | None = None) -> Bools:
        """Apply a rule to the rows of `mask` that are still in use, and return those."""
        ledger, mask = self.ledger, mask & self.alive
        severity = severity or ledger.notes.severity(rule)
        effect = "set_aside" if severity == "error" else "left_out" if rule in RULES and RULES[rule].drops else "kept"
        verdict, rows = Verdict(rule, column, severity, effect), np.flatnonzero(mask)
        faults = []
        if len(rows) and severity != "off":
            faults = [Faults(self.rows.positions()[rows], fault if isinstance(fault, str) else fault(rows))]
        if self._waiting is None:
            ledger.list_rows(verdict, faults)
        else:
            self._waiting.setdefault(verdict, []).extend(faults)
        if effect == "left_out":
            self.leave_out(mask, rule)
        elif effect == "set_aside" and len(rows):
            ledger.alive[self], ledger.rejected[self] = self.alive & ~mask, self.rejected | mask
        return mask


class Affected(NamedTuple):
    rows: int
    first: int
    """The position of the earliest."""


def affected(
    ledger: Ledger, mask_of: Callable[[Batch], Bools], act: Callable[[Batch, Bools], None] | None = None
) -> Affected | None:
    """The rows in use that `mask_of` marks, if there are any. `act` is called with each batch's."""
    count, first = 0, len(ledger.records)
    for batch in ledger.batches():
        mask = mask_of(batch) & batch.alive
        if mask.any():
            count, first = count + int(mask.sum()), min(first, int(batch.rows.positions()[mask].min()))
        if act:
            act(batch, mask)
    return Affected(count, first) if count else None
