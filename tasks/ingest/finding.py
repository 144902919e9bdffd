"""The files that an input's `path` names."""

import glob
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..study import limits
from ..study.errors import InputError, NoFileError, did_you_mean
from ..study.object_store import is_remote
from .fetching import fetch
from .files import DATA_SUFFIXES
from .names import as_glob, matched, partition_values

#: What Spark leaves beside its data, and Excel beside an open workbook.
_WRITERS_OWN = re.compile(r"(^|/)(~\$|_(SUCCESS|(common_)?metadata|committed_.*|started_.*)$|_temporary/)")


@dataclass(frozen=True)
class Found:
    name: str
    """As messages give it."""
    path: Path
    values: Mapping[str, str]
    """Columns that its name supplies."""


def find_files(patterns: str | Sequence[str], folder: Path, table: str, scratch: Path | None = None) -> list[Found]:
    """Objects in a store are copied to `scratch`. Without one, only local files are found."""

    def find(pattern: str) -> list[Found]:
        if not (scratch and is_remote(pattern)):
            return _find(pattern.replace("\\", "/"), folder, table)
        return [
            replace(file, name=f"s3://{file.name}") for file in _find(fetch(pattern, scratch, table), scratch, table)
        ]

    every = [patterns] if isinstance(patterns, str) else patterns
    files = {file.path: file for pattern in every for file in find(pattern)}
    if len(files) > limits.FILES:
        raise InputError(f"inputs.{table}.path matches over {limits.FILES:,} files. Narrow the pattern.")
    return list(files.values())


def data_files(folder: Path) -> list[Path]:
    """In it and below, without what writers leave beside their data: _SUCCESS, checksums, notes."""
    files = sorted(path for path in folder.rglob("*") if path.is_file() and not _is_aside(path.relative_to(folder)))
    is_data = [
        path.name.lower().removesuffix(".gz").endswith((*DATA_SUFFIXES, ".zip")) or not path.suffix for path in files
    ]
    return [path for path, wanted in zip(files, is_data, strict=True) if wanted and path.stem.lower() != "readme"]


def _find(pattern: str, folder: Path, table: str) -> list[Found]:
    if "://" in pattern:
        raise InputError(
            f"inputs.{table}.path must be a local file, or start with s3://. For a database, use `url` and `query`."
        )
    path = folder / Path(pattern).expanduser()
    if path.is_file():
        return [Found(pattern, path, partition_values(pattern))]
    if path.is_dir():
        if (path / "_delta_log").exists() or any(path.glob("metadata/*.metadata.json")):
            raise InputError(
                f"inputs.{table}.path: {pattern} is a Delta or Iceberg table, whose folder also holds rows that were "
                "replaced. Export it as plain Parquet."
            )
        names = {f"{pattern.rstrip('/')}/{file.relative_to(path).as_posix()}": file for file in data_files(path)}
        if not names:
            raise InputError(f"inputs.{table}.path: the folder {path} holds no CSV, Parquet or workbook file.")
        return [Found(name, file, partition_values(name)) for name, file in names.items()]
    expanded = Path(pattern).expanduser().as_posix()
    hits = sorted(Path(name).as_posix() for name in glob.glob(as_glob(expanded), root_dir=folder, recursive=True))  # noqa: PTH207
    files = [
        Found(name, folder / name, partition_values(name) | (matched(expanded, name) or {}))
        for name in hits
        if (folder / name).is_file() and not _WRITERS_OWN.search(name)
    ]
    if not files:
        near = did_you_mean(path.name, (p.name for p in path.parent.iterdir())) if path.parent.is_dir() else ""
        raise NoFileError(f"inputs.{table}.path: there is no file {path}.{near} Paths are relative to the study file.")
    return files


def _is_aside(path: Path) -> bool:
    return any(part.startswith((".", "_", "~$")) for part in path.parts)
