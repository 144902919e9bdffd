"""Write one run's tables, and publish them whole."""

import datetime as dt
import json
import platform
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..gate.ledger import RowCounts
from ..plan.changes import COMPARED
from ..portfolio.findings import Findings
from ..schema.results import RESULTS, SCHEMA_VERSION
from ..schema.run_tables import Run
from ..study.errors import GateError, InputError
from ..study.loading import Study
from ..study.object_store import Place, Remote
from .results import Results, open_results, read_table, run_record
from .run_folders import RunFolders
from .run_objects import RunObjects

#: Rows in a Parquet row group. Each is stamped and encoded alone, which bounds the memory.
_GROUP_ROWS = 250_000
_LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "statsmodels", "great-expectations", "prefect")


@dataclass(frozen=True)
class Sources:
    """What the run's record says of each input."""

    row_counts: Mapping[str, RowCounts]
    input_hashes: Mapping[str, Mapping[str, str]]


class Publication:
    """A run in the making."""

    def __init__(
        self, study: Study, folders: RunFolders | RunObjects, started_at: dt.datetime, report: Callable[[Path], None]
    ) -> None:
        """`report` adds the files for people to a run's tables, before any of them is published."""
        self.study, self._folders, self._report = study, folders, report
        self._started_at = started_at
        self._draft = folders.begin(self._started_at)
        self._writers: dict[str, pq.ParquetWriter] = {}
        self.earlier_counts: Mapping[str, Any] | None = None
        self._earlier: Results | None = None
        with suppress(InputError):  # a damaged earlier run must not block this one
            self._earlier = open_results(folders.latest)
            self.earlier_counts = run_record(self._earlier)["row_counts"]

    def earlier_recommendations(self) -> pa.Table | None:
        with suppress(InputError):
            return self._earlier and read_table(self._earlier, "recommendations", columns=COMPARED)
        return None

    def write(self, name: str, table: pa.Table) -> None:
        """Add rows to a table."""
        for start in range(0, max(len(table), 1), _GROUP_ROWS):
            self._write_group(name, table.slice(start, _GROUP_ROWS))

    def _write_group(self, name: str, table: pa.Table) -> None:
        # In Parquet a dictionary is only an encoding, and with no Arrow schema stored it reads back as plain text.
        run_id = pa.DictionaryArray.from_arrays(pa.repeat(pa.scalar(0, pa.int8()), len(table)), [self._draft.name])
        as_of = pa.repeat(self.study.settings.study.as_of, len(table))
        table = table.add_column(0, "as_of", as_of).add_column(0, "run_id", run_id)
        if name not in self._writers:
            self._writers[name] = pq.ParquetWriter(
                self._draft / f"{name}.parquet",
                table.schema,
                use_dictionary=[field.name for field in table.schema if not pa.types.is_floating(field.type)],
                write_statistics=["run_id", "as_of", "asset_id", "severity"],
                store_schema=False,
            )
        self._writers[name].write_table(table)

    def write_all(self, tables: Mapping[str, pa.Table]) -> None:
        for name, table in tables.items():
            self.write(name, table)

    def close(self) -> None:
        while self._writers:
            self._writers.popitem()[1].close()

    def publish(self, sources: Sources, findings: Findings, step_seconds: Mapping[str, float]) -> Results:
        for name in RESULTS.keys() - self._writers.keys() - {"quality_issues", "run"}:
            self.write(name, RESULTS[name].schema.empty_table())
        folder = self._finish("published", sources, findings, step_seconds)
        self._folders.make_latest(folder.name)
        self._prune(folder.name)
        return Results(folder)

    def stop(self, sources: Sources, findings: Findings, step_seconds: Mapping[str, float]) -> GateError:
        """Keep the findings of a run that the gate stopped, and leave `latest` alone."""
        folder = self._finish("stopped", sources, findings, step_seconds)
        self._prune(self._earlier.run_id if self._earlier else None)
        stops = findings.stops_under("The quality gate stopped the run. Nothing was published.")
        return GateError(
            "\n".join([stops, f"Every finding is in {folder / 'report.html'} and quality_issues.parquet beside it."]),
            folder,
        )

    def _prune(self, spare: str | None) -> None:
        if keep := self.study.settings.output.keep_runs:
            self._folders.prune(keep, spare)

    def _finish(self, status: str, sources: Sources, findings: Findings, step_seconds: Mapping[str, float]) -> Place:
        self.write("quality_issues", findings.table())
        record = Run(
            status=status,
            schema_version=SCHEMA_VERSION,
            started_at=self._started_at,
            seconds=(dt.datetime.now(dt.UTC) - self._started_at).total_seconds(),
            study_file=self.study.path.name,
            econlife_version=version("econlife"),
            versions=json.dumps({"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}),
            settings=self.study.as_json(),
            input_hashes=json.dumps(sources.input_hashes),
            row_counts=json.dumps(sources.row_counts),
            step_seconds=json.dumps({step: round(seconds, 3) for step, seconds in step_seconds.items()}),
            currency=self.study.settings.study.currency or None,
        )
        self.write("run", record.to_arrow())
        self.close()
        self._report(self._draft)
        return self._folders.keep(self._draft)


@contextmanager
def publication(
    study: Study, out: Place, tell: Callable[[str], None], report: Callable[[Path], None]
) -> Iterator[Publication]:
    folders = RunObjects(out) if isinstance(out, Remote) else RunFolders(out)
    with folders.held(tell) as started_at:
        run = Publication(study, folders, started_at, report)
        try:
            yield run
        finally:
            with suppress(OSError):
                run.close()
