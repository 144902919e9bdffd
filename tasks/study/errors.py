"""Faults that a user can mend. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .object_store import Place


class EconlifeError(Exception):
    """Base of every fault that has a remedy in its message."""

    exit_status = 1


class InputError(EconlifeError):
    """The call, the study file or an input cannot be read."""

    exit_status = 2


class NoFileError(InputError):
    """An input's path names no file."""


class PassingError(InputError):
    """A source cannot be reached just now. Reading it is tried again."""


class GateError(EconlifeError):
    """The quality gate stopped the run. `folder` holds its findings."""

    exit_status = 3

    def __init__(self, message: str, folder: "Place | None" = None) -> None:
        super().__init__(message)
        self.folder = folder


class DeliveryError(EconlifeError):
    """The run is published in `folder`, but the database of `output.url` did not take it."""

    exit_status = 4

    def __init__(self, message: str, folder: "Place | None" = None) -> None:
        super().__init__(message)
        self.folder = folder


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence with a leading space that names the nearest known word, or nothing if none is near."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.6)
    return f" Did you mean {by_lower[nearest[0]]!r}?" if nearest else ""


def some_of(names: Iterable[object], most: int = 5) -> str:
    """List the first few names, and count the rest."""
    listed = [str(name) for name in names]
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
