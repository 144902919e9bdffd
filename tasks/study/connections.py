"""Connect to the user's database, and word its faults. No message holds the password."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, quote_plus

from .errors import EconlifeError, InputError, PassingError
from .settings import OutputSection, Source

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection

#: SQLSTATE of faults that pass: the connection, a deadlock, a lock or a timeout, no room for a client, a restart.
_PASSING_STATES = ("08", "40001", "40P01", "55P03", "57014", "53300", "57P01", "57P02", "57P03", "HYT0")
#: MySQL gives numbers for the same.
_PASSING_NUMBERS = (1040, 1205, 1213, 2002, 2003, 2006, 2013)
#: A failure to connect has no SQLSTATE, so its words must tell. They hold nothing of the query.
_CANNOT_CONNECT_NOW = re.compile(
    r"refused|time(d )?out|closed the connection|reset|starting up|shutting down|too many|temporary failure|recovery"
)
_CONNECT_SECONDS = 20
_MESSAGE_LENGTH = 400


@contextmanager
def connection(
    section: str, source: Source | OutputSection, folder: Path, secrets: Callable[[str], str] | None
) -> Iterator["Connection"]:
    """`section` names the study's section that holds the URL. An input's SQLite file is opened for reading only."""
    import sqlalchemy as sql

    password, is_connected = _password(section, source, secrets), False
    is_output = isinstance(source, OutputSection)
    try:
        url = _url(section, sql.make_url(source.url or ""), folder, password, is_output)
        with sql.create_engine(url, poolclass=sql.NullPool).connect() as opened:
            is_connected = True
            yield opened
    except ImportError as error:
        message = f"{section}.url needs the driver {error.name}. Install it; for PostgreSQL, the `postgres` extra."
        raise InputError(message) from None
    except (EconlifeError, MemoryError):
        raise
    except Exception as error:  # drivers raise errors of any class
        original = getattr(error, "orig", None) or error
        cause = " ".join(str(original).split())
        is_passing = getattr(error, "connection_invalidated", False) or _passes(original)
        is_passing |= not is_connected and _CANNOT_CONNECT_NOW.search(cause.lower()) is not None
        for spelling in (password, quote(password, safe=""), quote_plus(password)) if password else ():
            cause = cause.replace(spelling, "***")
        after_connecting = "Check its log, and this user's rights." if is_output else "Check `query`."
        remedy = after_connecting if is_connected else "Check `url` and the password."
        message = f"{section}: the database says: {cause[:_MESSAGE_LENGTH]}. {remedy}"
        fault = PassingError(message) if is_passing else InputError(message)
    else:
        return
    try:
        raise fault
    finally:
        fault.__context__ = None  # the driver's error may hold the password


def _url(section: str, url: "URL", folder: Path, password: str | None, is_output: bool) -> "URL":
    """A driver for asyncio, as Prefect's own settings name, gives way to the plain one."""
    if url.get_backend_name() == "sqlite":
        path = folder / (url.database or "")
        if is_output:
            path.parent.mkdir(parents=True, exist_ok=True)
            return url.set("sqlite", database=str(path), query={"timeout": str(_CONNECT_SECONDS)})
        if not path.is_file():
            raise InputError(f"{section}.url: there is no database file {path}.")
        return url.set("sqlite", database=f"file:{quote(path.as_posix())}", query={"mode": "ro", "uri": "true"})
    if is_output or url.drivername in ("postgres", "postgresql", "postgresql+asyncpg", "postgresql+psycopg_async"):
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername in ("postgresql+psycopg", "postgresql+psycopg2"):
        # Without an encoding, a database in SQL_ASCII gives bytes.
        url = url.set(query={"connect_timeout": str(_CONNECT_SECONDS), "client_encoding": "utf8", **url.query})
    return url if password is None else url.set(password=password)


def _passes(error: BaseException) -> bool:
    first = error.args[0] if error.args else None
    odbc_state = first if isinstance(first, str) and len(first) == 5 else ""
    state = getattr(error, "sqlstate", None) or getattr(error, "pgcode", None) or odbc_state
    is_locked = getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))
    return str(state).startswith(_PASSING_STATES) or is_locked or first in _PASSING_NUMBERS


def _password(section: str, source: Source | OutputSection, secrets: Callable[[str], str] | None) -> str | None:
    if source.password_secret and secrets:
        return secrets(source.password_secret)
    if source.password_env and source.password_env not in os.environ:
        raise InputError(f"{section}.password_env names a variable that is not set in the environment.")
    return os.environ[source.password_env] if source.password_env else None
