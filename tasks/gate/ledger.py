"""What the gate and the fit have to tell, and the account of each input's rows."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..ingest.records import Records
from ..portfolio.arrow import flags
from ..portfolio.findings import Notebook, Touch
from ..portfolio.wording import blank_as_null, counted, either, sentence
from ..schema.rules import RULES


class Ledger:
    """The fate of each row of one input: read = used + set aside + left out."""

    def __init__(self, records: Records, notes: Notebook) -> None:
        self.records, self.notes, self.name = records, notes, records.table.name
        self.alive = np.ones(len(records), dtype=bool)
        self.rejected = np.zeros(len(records), dtype=bool)
        self.left_out: Counter[str] = sum((part.left_out for part in records.parts), Counter())
        self.read = len(records) + self.left_out.total()
        self.reasons: list[tuple[Ints, pa.Array]] = []
        """The positions of the rows set aside, and why."""

    def leave_out(self, mask: Bools, why: str) -> None:
        count = int(np.count_nonzero(mask & self.alive))
        if count:
            self.left_out[why] += count
            self.alive &= ~mask

    def about_table(
        self, rule: str, message: str, severity: str | None = None, asset_class: str | None = None, detail: str = ""
    ) -> None:
        """A fault of the whole input, or of all that it says about one class. As an error, it stops the run."""
        severity = severity or self.notes.severity(rule)
        self.notes.about_table(rule, self.name, message, severity)
        if severity != "off":
            classes = None if asset_class is None else pa.array([asset_class])
            self.notes.touches.append(Touch(rule, self.name, asset_classes=classes, detail=detail))

    def about_assets(self, rule: str, ids: pa.Array, messages: pa.Array, summary: str) -> None:
        """A fault of each of these assets that no row holds. As an error, it stops the run with `summary`."""
        severity = self.notes.severity(rule)
        if severity == "off" or not len(ids):
            return
        self.notes.add(
            len(ids), severity=severity, table=self.name, asset_id=ids, rule=rule, effect="kept", message=messages
        )
        self.notes.touches.append(Touch(rule, self.name, asset_ids=ids))
        if severity == "error":
            self.notes.about_table(rule, self.name, f"{summary} for {counted(len(ids), 'asset')}.")

    def flag(
        self,
        rule: str,
        mask: Bools,
        column: str | None,
        fault: str | Callable[[Ints], Any],
        severity: str | None = None,
    ) -> Bools:
        """Apply a rule to the rows of `mask` that are still in use, and return those.

        `fault` follows the cell's value.
        """
        mask = mask & self.alive
        positions = np.flatnonzero(mask)
        if not len(positions):
            return mask
        severity = severity or self.notes.severity(rule)
        effect = "set_aside" if severity == "error" else "left_out" if rule in RULES and RULES[rule].drops else "kept"
        if severity != "off":
            message = self._record(
                rule, positions, column, fault if isinstance(fault, str) else fault(positions), severity, effect
            )
            if effect == "set_aside":
                self.reasons.append((positions, message))
                self.rejected |= mask
                self.alive &= ~mask
        if effect == "left_out":
            self.leave_out(mask, rule)
        return mask

    def _record(
        self, rule: str, positions: Ints, column: str | None, fault: Any, severity: str, effect: str
    ) -> pa.Array:
        records = self.records
        part, row = records.part_of(positions), records.row_numbers(positions)
        file = pa.array([p.cells.name for p in records.parts]).take(part)
        cell: Any = ": "
        if column:
            headers = [
                " + ".join(p.cells.headers[at] for at in p.columns.get(column, [])) or column for p in records.parts
            ]
            value = records.shown(column, positions).combine_chunks()
            shown = either(pc.equal(value, ""), "the cell", sentence("'", value, "'"))
            cell = sentence(", column ", pa.array(headers).take(part), ": ", shown, " ")
        message = sentence(file, ", row ", row, cell, fault)
        ids = records["asset_id"].take(positions) if "asset_id" in records.given else None
        self.notes.add(
            len(positions),
            severity=severity,
            table=self.name,
            file=file,
            row=row,
            asset_id=ids and blank_as_null(ids),
            column=column,
            rule=rule,
            effect=effect,
            message=message,
        )
        self._touch(rule, positions)
        return message

    def _touch(self, rule: str, positions: Ints) -> None:
        """A row concerns its asset, or its class if it names no asset."""
        for column in ("asset_id", "asset_class"):
            if column not in self.records.given or not len(positions):
                continue
            names = self.records[column].take(positions)
            is_named = flags(pc.not_equal(names, ""))
            if is_named.any():
                named = pc.unique(names.filter(is_named)).sort()
                ids, classes = (named, None) if column == "asset_id" else (None, named)
                self.notes.touches.append(Touch(rule, self.name, ids, classes))
            positions = positions[~is_named]

    def counts(self) -> dict[str, Any]:
        return {
            "read": self.read,
            "used": int(self.alive.sum()),
            "set_aside": int(self.rejected.sum()),
            "left_out": self.left_out.total(),
            "left_out_as": dict(+self.left_out),
        }
