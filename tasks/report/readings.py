"""`econlife check`: what was read as what."""

import math
from collections.abc import Iterator, Mapping
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..gate.remarks import read_elsewhere
from ..gate.step import Gated
from ..ingest.buckets import bucket_of_key, in_buckets
from ..ingest.records import Records
from ..ingest.rows import Values
from ..portfolio.wording import counted
from ..study.errors import some_of
from .summary import counts_by_rule
from .text import columns, wrapped

_FILES_LISTED, _COLUMNS_LISTED = 5, 40


def readings_text(inputs: Mapping[str, Records], gated: Gated) -> str:
    lines = []
    for name, records in inputs.items():
        counts = gated.row_counts[name]
        lines.append(name)
        lines += [wrapped(f"{part.name}: {'; '.join(part.notes)}") for part in records.parts[:_FILES_LISTED]]
        lines += (
            [f"  and {counted(len(records.parts) - _FILES_LISTED, 'more file')}"]
            if len(records.parts) > _FILES_LISTED
            else []
        )
        described = {ours: text for part in records.parts[::-1] for ours, text in part.described.items()}
        rows = [
            (f"  {ours}", f"<- {described.get(ours, 'the headers')}", _extent(records, ours))
            for ours in records.table.names
            if ours in records.given
        ]
        lines.append(columns(rows, "<<<"))
        if unread := [header for header in records.unread_names if header not in read_elsewhere(inputs, name)]:
            passed = "passed on to the results" if name == "assets" else "not read"
            lines.append(wrapped(f"{passed}: {some_of(unread, _COLUMNS_LISTED)}"))
        if sheets := dict.fromkeys(sheet for part in records.parts for sheet in part.unread_sheets):
            lines.append(wrapped(f"other sheets: {some_of(sheets, _COLUMNS_LISTED)}"))
        left_out = "; ".join(f"{count:,} {why}" for why, count in counts["left_out_as"].items())
        account = (
            f"{counted(counts['read'], 'row')} read = {counts['used']:,} used + {counts['set_aside']:,} set aside + "
            f"{counts['left_out']:,} left out"
        )
        lines.append(wrapped(account + (f" ({left_out})" if left_out else "")))
        if name == "inflation" and gated.portfolio.inflation:
            rates = list(gated.portfolio.inflation.items())[-5:]
            lines.append("  yearly rates: " + ", ".join(f"{year} {rate:.2%}" for year, rate in rates))
        lines += [*_year_lines(gated.totals.filter(pc.field("table") == name)), ""]
    issues = gated.findings.table()
    if assumed := issues.filter(pc.field("severity") == "info")["message"].to_pylist():
        lines += ["Assumed", *(wrapped(message, "  - ") for message in assumed), ""]
    findings = [finding for finding in counts_by_rule(issues) if finding["effect"] != "stopped"]
    for finding in findings:
        lines += [
            f"{finding['severity']}: {finding['words'] or finding['table']} [{finding['rule']}]",
            wrapped(finding["message"]),
        ]
    return "\n".join(lines + ([] if gated.findings.stops else [""] * bool(findings) + ["The inputs pass the gate."]))


def _year_lines(totals: pa.Table) -> list[str]:
    if not len(totals):
        return []
    names = ["used", *(name for name in ("set_aside", "left_out") if any(totals[name].to_pylist()))]
    years = totals.to_pylist()
    every = {"year": "all"} | {name: sum(row[name] for row in years) for name in ("rows_used", *names)}
    header = ("  year", "rows used", *(f"{years[0]['column']} {name.replace('_', ' ')}" for name in names))
    rows = [
        (f"  {row['year'] or 'no date'}", f"{row['rows_used']:,}", *(f"{row[name]:,.2f}" for name in names))
        for row in [*years, every][: len(years) + (len(years) > 1)]
    ]
    return [columns([header, *rows], "<>" + ">" * len(names))]


def _extent(records: Records, name: str) -> str:
    """Enough of a column's values to show a misreading at a glance."""
    kind, batches = records.table.column(name).kind, records.batches(records.batch_rows)

    def known() -> Iterator[Values]:
        for rows in map(records.rows, batches):
            if len(filled := np.flatnonzero(~rows.blank(name))):
                yield rows[name].take(filled)

    count = sum(map(len, known()))
    if not count:
        return "all blank"
    if kind in ("id", "text"):
        least = min(pc.min(texts).as_py() for texts in known())
        return f"{_different(known(), len(batches)):,} different, such as {least!r}"
    least, greatest = min(values.min() for values in known()), max(values.max() for values in known())
    if kind == "date":
        return " to ".join(np.datetime_as_string(np.array([least, greatest]), "Y" if "year" in name else "D"))
    total = math.fsum(chain.from_iterable(values.tolist() for values in known()))
    if kind == "amount":
        return f"{least:,.2f} to {greatest:,.2f}, total {total:,.2f}"
    return f"{total:,.0f} of {count:,}" if kind == "flag" else f"{least:g} to {greatest:g}"


def _different(texts: Iterator[pa.ChunkedArray], buckets: int) -> int:
    """Counted a bucket at a time, since order numbers are as many as the rows."""
    tables = (pa.table({"text": pc.unique(some)}) for some in texts)
    placed = ((table, bucket_of_key(table.to_pandas(), buckets)) for table in tables)
    return sum(pc.count_distinct(table["text"]).as_py() for table in in_buckets(placed, buckets))
