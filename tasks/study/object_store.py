"""Places on S3-compatible storage. The endpoint, the region and the keys come from AWS's usual variables.

It imports Arrow only when used, since `econlife status` must answer at once.
"""

import datetime as dt
import json
import os
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import parse_qsl

from .errors import InputError

#: A store has no links, so this file beside `runs` names the latest run.
POINTER = "latest.json"
_OPTIONS = ("endpoint_override", "region", "scheme")
_CONNECT_SECONDS, _REQUEST_SECONDS = 10, 60


@dataclass(frozen=True)
class Remote:
    """An object, or a prefix of objects. It has those methods of a `Path` that a results folder needs."""

    key: str
    """With its bucket first."""
    query: str = ""

    def __str__(self) -> str:
        return f"s3://{self.key}" + (f"?{self.query}" if self.query else "")

    def __truediv__(self, name: str) -> "Remote":
        return replace(self, key=f"{self.key}/{name}")

    @property
    def name(self) -> str:
        return self.key.rpartition("/")[2]

    @property
    def parent(self) -> "Remote":
        return replace(self, key=self.key.rpartition("/")[0])

    @property
    def filesystem(self) -> Any:
        names = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_REGION", "AWS_DEFAULT_REGION")
        own, general, region, default_region = map(os.environ.get, names)
        options = {"endpoint_override": own or general, "region": region or default_region} | dict(
            parse_qsl(self.query)
        )
        return _filesystem(self.key.partition("/")[0], os.environ.get("AWS_ACCESS_KEY_ID"), **options)

    def absolute(self) -> "Remote":
        return self

    def modified_at(self) -> dt.datetime | None:
        """Nothing unless it is an object."""
        info = self.filesystem.get_file_info(self.key)
        return info.mtime if info.is_file else None

    def is_file(self) -> bool:
        return self.modified_at() is not None

    def read_bytes(self) -> bytes:
        with self.filesystem.open_input_stream(self.key, compression=None) as stream:
            return bytes(stream.read())

    def write_bytes(self, data: bytes) -> None:
        """The object appears whole."""
        with self.filesystem.open_output_stream(self.key, compression=None) as stream:
            stream.write(data)

    def listed(self, recursive: bool = False) -> list[Any]:
        """Arrow's `FileInfo` of what lies under it."""
        from pyarrow import fs

        return list(self.filesystem.get_file_info(fs.FileSelector(self.key, allow_not_found=True, recursive=recursive)))

    def upload(self, file: Path) -> None:
        from pyarrow import fs

        fs.copy_files(str(file), self.key, fs.LocalFileSystem(), self.filesystem)

    def download(self, file: Path) -> None:
        from pyarrow import fs

        file.parent.mkdir(parents=True, exist_ok=True)
        fs.copy_files(self.key, str(file.absolute()), self.filesystem, fs.LocalFileSystem())

    def latest_run(self) -> "Remote | None":
        """The folder that its pointer names. A damaged pointer raises ValueError."""
        try:
            pointer = json.loads((self / POINTER).read_bytes())
        except FileNotFoundError:
            return None
        if not (isinstance(pointer, dict) and re.fullmatch(r"[0-9]+T[0-9]+Z", str(pointer.get("run_id")))):
            raise ValueError(f"{POINTER} names no run")
        return self / "runs" / str(pointer["run_id"])


Place: TypeAlias = Path | Remote


def is_remote(text: str) -> bool:
    """`Path` leaves one slash of the two."""
    return re.match(r"s3:[/\\]", text, re.IGNORECASE) is not None


def place_of(where: Place | str) -> Place:
    if isinstance(where, Remote):
        return where
    if is_remote(str(where)):
        return remote_of(str(where))
    if scheme := re.match(r"([a-z][a-z0-9]+)://", str(where)):
        raise InputError(f"Results cannot be kept at {scheme[0]}. Give a folder, or s3://bucket/prefix.")
    return Path(where)


def remote_of(url: str) -> Remote:
    key, *query = re.split(r"\?(?=\w+=)", url[len("s3:") :].replace("\\", "/"), maxsplit=1)
    key, options = re.sub("/+", "/", key).strip("/"), dict(parse_qsl("".join(query)))
    if ("@" in key and ":" in key.rpartition("@")[0]) or options.keys() - set(_OPTIONS):
        raise InputError(
            f"An s3:// address takes no keys, and only the options {', '.join(_OPTIONS)}. "
            "Put the keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        )
    if not re.fullmatch(r"[\w.-]+", key.partition("/")[0]) or {".", ".."} & set(key.split("/")):
        raise InputError(f"s3://{key} is no address. Write s3://bucket/prefix, with no . or .. in it.")
    return Remote(key, "".join(query))


@cache
def _filesystem(bucket: str, _identity: str | None, **options: str | None) -> Any:
    from pyarrow import fs

    if not (options["endpoint_override"] or options["region"]):
        options["region"] = fs.resolve_s3_region(bucket)
    return fs.S3FileSystem(
        connect_timeout=_CONNECT_SECONDS, request_timeout=_REQUEST_SECONDS, allow_delayed_open=True, **options
    )


def is_passing(error: OSError) -> bool:
    return (
        re.search("NETWORK_CONNECTION|SLOW_DOWN|SERVICE_UNAVAILABLE|INTERNAL_FAILURE|TIMEOUT", str(error)) is not None
    )


def fault_text(error: OSError) -> str:
    """What the store said, and the remedy."""
    remedy = (
        "AWS_ENDPOINT_URL, and that the store is up" if is_passing(error) else "the bucket, AWS_REGION and the keys"
    )
    said = " ".join(str(error).split()).rpartition("AWS Error ")[2]
    return f"the store says: {said[:300].rstrip('.')}. Check {remedy}."
