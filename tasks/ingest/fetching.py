"""Copy an input's objects from S3-compatible storage, to be read like any file."""

import re
from dataclasses import replace
from pathlib import Path

from ..study import limits
from ..study.errors import InputError, NoFileError, PassingError
from ..study.object_store import Remote, fault_text, is_passing, remote_of
from .names import matched

_WILDCARD = re.compile(r"[*?\[{]")


def fetch(url: str, scratch: Path, table: str) -> str:
    """Gives the pattern that names the copies, from `scratch`."""
    try:
        remote = _with_latest_run(remote_of(url))
        objects = _objects(remote, table)
        if not objects:
            raise NoFileError(f"inputs.{table}.path: there is no object at {url}.")
        for each in objects:
            if not (scratch / each.key).exists():
                each.download(scratch / each.key)
    except OSError as error:
        fault = PassingError if is_passing(error) else InputError
        raise fault(f"inputs.{table}.path: cannot read {url}: {fault_text(error)}") from None
    return remote.key


def _with_latest_run(remote: Remote) -> Remote:
    """A table of our own results may be named as on a disk."""
    if remote.parent.name == "latest" and not remote.is_file():
        try:
            return run / remote.name if (run := remote.parent.parent.latest_run()) else remote
        except ValueError as error:
            raise InputError(f"{remote.parent.parent}: {error}. Name a run's own folder.") from None
    return remote


def _objects(remote: Remote, table: str) -> list[Remote]:
    wildcard = _WILDCARD.search(remote.key)
    prefix = replace(remote, key=remote.key[: wildcard.start()]).parent if wildcard else remote
    if remote.is_file():
        found = [remote.filesystem.get_file_info(remote.key)]
    else:
        found = [info for info in prefix.listed(recursive=True) if info.is_file and ".." not in info.path.split("/")]
        found = [info for info in found if not wildcard or matched(remote.key, info.path) is not None]
    if len(found) > limits.FILES:
        raise InputError(f"inputs.{table}.path matches over {limits.FILES:,} files. Narrow the pattern.")
    for info in found:
        if info.size > limits.FILE_BYTES:
            raise InputError(
                f"s3://{info.path} is over the limit of {limits.FILE_BYTES:,} bytes. Split it and use a glob."
            )
    return [replace(remote, key=info.path) for info in found]
