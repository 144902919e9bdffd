"""`econlife check`: what was read as what."""

from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from ..gate.step import Gated
from ..ingest.records import Records
from ..portfolio.wording import counted
from .summary import counts_by_rule
from .text import columns, wrapped

_FILES_LISTED = 5


def readings_text(inputs: Mapping[str, Records], gated: Gated) -> str:
    lines = []
    for name, records in inputs.items():
        counts = gated.row_counts[name]
        lines.append(name)
        lines += [
            wrapped(f"{part.cells.name}: {'; '.join(part.cells.notes + part.typed.notes)}")
            for part in records.parts[:_FILES_LISTED]
        ]
        lines += (
            [f"  and {counted(len(records.parts) - _FILES_LISTED, 'more file')}"]
            if len(records.parts) > _FILES_LISTED
            else []
        )
        described = records.parts[0].described
        rows = [
            (f"  {ours}", f"<- {described.get(ours, 'the headers')}", _extent(records, ours))
            for ours in records.table.names
            if ours in records.given
        ]
        lines.append(columns(rows, "<<<"))
        left_out = "; ".join(f"{count:,} {why}" for why, count in counts["left_out_as"].items())
        account = (
            f"{counted(counts['read'], 'row')} read = {counts['used']:,} used + {counts['set_aside']:,} set aside + "
            f"{counts['left_out']:,} left out"
        )
        lines.append(wrapped(account + (f" ({left_out})" if left_out else "")))
        if name == "inflation" and gated.portfolio.inflation:
            rates = list(gated.portfolio.inflation.items())[-5:]
            lines.append("  yearly rates: " + ", ".join(f"{year} {rate:.2%}" for year, rate in rates))
        lines.append("")
    findings = [finding for finding in counts_by_rule(gated.findings.table()) if finding["effect"] != "stopped"]
    for finding in findings:
        rows_found = (
            f", {counted(finding['rows'], 'row')} {finding['effect'].replace('_', ' ')}" if finding["rows"] else ""
        )
        lines += [
            f"{finding['severity']}: {finding['rule']} in {finding['table']}{rows_found}",
            wrapped(finding["message"]),
        ]
    return "\n".join(lines + ([] if gated.findings.stops else [""] * bool(findings) + ["The inputs pass the gate."]))


def _extent(records: Records, name: str) -> str:
    """Enough of a column's values to show a misreading at a glance."""
    kind, values = records.table.column(name).kind, records[name]
    known = ~records.blank(name)
    if not known.any():
        return "all blank"
    if kind in ("id", "text"):
        values = values.filter(known)
        return f"{pc.count_distinct(values).as_py():,} different, such as {pc.min(values).as_py()!r}"
    values = values[known]
    if kind == "date":
        return " to ".join(
            np.datetime_as_string(np.array([values.min(), values.max()]), "Y" if "year" in name else "D")
        )
    if kind == "amount":
        return f"{values.min():,.2f} to {values.max():,.2f}, total {values.sum():,.2f}"
    return f"{values.sum():,.0f} of {len(values):,}" if kind == "flag" else f"{values.min():g} to {values.max():g}"
