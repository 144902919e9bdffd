"""Open a published run."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..schema.results import RESULTS, SCHEMA_VERSION
from ..study.errors import InputError, did_you_mean
from ..study.object_store import Place, Remote, fault_text, place_of
from .layout import LATEST, RUNS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Results:
    """One run's tables."""

    folder: Place
    """A `Path`; or for a run on object storage, a value whose `str` is its address."""

    @property
    def run_id(self) -> str:
        return str(self._run["run_id"])

    def table(self, name: str) -> "pd.DataFrame":
        """A result table, such as "recommendations"."""
        frame: pd.DataFrame = self._arrow(name).to_pandas()
        return frame

    def _arrow(self, name: str, **options: Any) -> pa.Table:
        if name not in RESULTS:
            raise InputError(f"There is no result table {name!r}.{did_you_mean(name, RESULTS)}")
        try:
            return pq.read_table(**_source(self, name), partitioning=None, **options)
        except (OSError, pa.ArrowInvalid):
            raise InputError(f"{self.folder} has no readable {name}.parquet. Run the review again.") from None

    @cached_property
    def _run(self) -> dict[str, Any]:
        row: dict[str, Any] = self._arrow("run").to_pylist()[0]
        return row | {
            key: json.loads(row[key]) for key in ("versions", "settings", "input_hashes", "row_counts", "step_seconds")
        }


def _source(results: Results, name: str) -> dict[str, Any]:
    file = results.folder / f"{name}.parquet"
    return {"source": file.key, "filesystem": file.filesystem} if isinstance(file, Remote) else {"source": file}


def _local_run(out: Path) -> Results | None:
    folder = next((path for path in (out / LATEST, out) if (path / "run.parquet").is_file()), None)
    if folder is None:
        return None
    results = Results(folder := folder.resolve())  # a later run may move the link
    if folder.name == LATEST and (own := folder.with_name(RUNS) / results.run_id).is_dir():
        return Results(own)  # or replace the copy, where links are refused
    return results


def _remote_run(out: Remote) -> Results | None:
    try:
        folder = out.latest_run() or (out.parent.latest_run() if out.name == LATEST else out)
        return Results(folder) if folder and (folder / "run.parquet").is_file() else None
    except OSError as error:
        raise InputError(f"Cannot read {out}: {fault_text(error)}") from None
    except ValueError as error:
        raise InputError(f"{out}: {error}. Run the review again, or name a run's own folder.") from None


def open_results(out: Place | str) -> Results:
    """The last published run under `out`; or, given a run's own folder, that run."""
    out = place_of(out)
    results = _remote_run(out) if isinstance(out, Remote) else _local_run(out)
    if results is None:
        raise InputError(f"{out} holds no published run. Make one with `econlife run STUDY --out {out}`.")
    if run_record(results)["schema_version"] > SCHEMA_VERSION:
        raise InputError(
            f"{results.folder} was written by econlife {run_record(results)['econlife_version']}. Upgrade to open it."
        )
    return results


def read_table(results: Results, name: str, **options: Any) -> pa.Table:
    """In Arrow, with the `columns` and `filters` of `pyarrow.parquet.read_table`."""
    return results._arrow(name, **options)


def open_table(results: Results, name: str) -> pq.ParquetFile:
    """To be read in batches."""
    return pq.ParquetFile(**_source(results, name))


def read_rows(results: Results, name: str, **options: Any) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = read_table(results, name, **options).to_pylist()
    return rows


def run_record(results: Results) -> dict[str, Any]:
    """The `run` row, with its JSON parsed."""
    return results._run


def currency_of(results: Results) -> str:
    return str(run_record(results).get("currency") or "")


def has_table(results: Results, name: str) -> bool:
    """A run of an earlier release lacks the later tables."""
    return (results.folder / f"{name}.parquet").is_file()
