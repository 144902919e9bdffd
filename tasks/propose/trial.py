"""Read and gate a proposed study, to learn its day and what is still open."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import numpy as np

from ..gate.step import run_gate
from ..ingest.dates import Precision
from ..ingest.inputs import read_input
from ..ingest.records import Records
from ..study.errors import InputError
from ..study.loading import Study
from ..study.settings import Inputs, Settings, Source, StudySection
from .fitting import Fit

#: Files whose last record is older than this, in days, are reviewed as of then.
_RECENT_DAYS = 183


@dataclass(frozen=True)
class Trial:
    as_of: dt.date | None
    """None for today."""
    last_record: str
    stops: dict[str, list[str]]
    """By input: what must be settled before a run."""
    doubts: dict[str, list[str]]


def try_out(fits: Mapping[str, Fit], path: Path) -> Trial:
    today, stops = dt.date.today(), dict[str, list[str]]()
    records = _read({name: fit for name, fit in fits.items() if "constants" not in fit.settings}, path, today, stops)
    last, source = _last_day(records, today)
    as_of = last if last and (today - last).days > _RECENT_DAYS else None
    for fit in (fit for fit in fits.values() if "constants" in fit.settings):  # valuations, which are of that day
        fit.settings["constants"] = {"date": as_of or today}
        records |= _read({fit.input: fit}, path, as_of or today, stops)
    doubts: dict[str, list[str]] = {}
    if "assets" in records:
        try:
            findings = run_gate(records, _settings({n: r.source for n, r in records.items()}, as_of or today)).findings
        except InputError as error:
            stops.setdefault("assets", []).append(str(error))
        else:
            for row in findings.table().to_pylist():
                if row["effect"] == "stopped":
                    stops.setdefault(row["table"], []).append(row["message"])
                elif row["severity"] == "warning" and "\n" in row["message"]:  # it offers lines to choose from
                    doubts.setdefault(row["table"], []).append(row["message"])
    return Trial(as_of, f"The last record in {source} is of {last}" if last else "", stops, doubts)


def _settings(sources: Mapping[str, Source], as_of: dt.date) -> Settings:
    """Unchecked, since an input that a study needs may be lacking."""
    inputs = Inputs.model_construct(None, **{name: sources.get(name) for name in Inputs.model_fields})
    return Settings.model_construct(study=StudySection(as_of=as_of), inputs=inputs)


def _read(fits: Mapping[str, Fit], path: Path, as_of: dt.date, stops: dict[str, list[str]]) -> dict[str, Records]:
    records = {}
    for name, fit in ((name, fit) for name, fit in fits.items() if fit.is_on):
        annotation = Inputs.model_fields[name].annotation
        source = (get_args(annotation) or (annotation,))[0](**fit.settings)
        try:
            records[name] = read_input(Study(path, _settings({name: source}, as_of)), name)
        except InputError as error:
            stops.setdefault(name, []).append(str(error))
    return records


def _last_day(records: Mapping[str, Records], today: dt.date) -> tuple[dt.date | None, str]:
    """Of the cost history, or else of the sales or the register; and the file that has it."""
    for name, column in (
        ("maintenance", "date"),
        ("maintenance", "year"),
        ("salvage", "date"),
        ("assets", "in_service_date"),
    ):
        if name not in records or column not in records[name].given:
            continue
        ends = []
        for rows in map(records[name].rows, records[name].batches(records[name].batch_rows)):
            days, precision = rows.days(column).astype("datetime64[D]"), rows.precision(column)
            for unit, is_so in (("Y", precision >= Precision.YEAR), ("M", precision == Precision.MONTH)):
                days = np.where(is_so, (days.astype(f"datetime64[{unit}]") + 1).astype("datetime64[D]") - 1, days)
            is_past = rows.days(column) <= np.datetime64(today) + np.where(precision > Precision.DAY, 366, 0)
            ends += [days[is_past].max()] if is_past.any() else []
        if ends:
            return min(max(ends).item(), today), Path(records[name].parts[-1].name).name
    return None, ""
