"""The Prefect server that a command talks to."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from json import JSONDecodeError
from typing import TYPE_CHECKING

import httpx
from prefect.exceptions import ObjectNotFound

from ..tasks.study.errors import EconlifeError

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

#: What Prefect's client raises when the server, or a proxy before it, fails. It wraps some in a RuntimeError.
SERVER_FAULTS = (httpx.HTTPError, JSONDecodeError, ObjectNotFound, RuntimeError)
#: Prefect's own five take a minute, during which nothing could be logged. One rides out a busy database.
_RETRIES = 1


def configured_url() -> str | None:
    """From PREFECT_API_URL or the user's Prefect profile."""
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def shown_url(url: str) -> str:
    """Without the password that it may hold."""
    return re.sub(r"//.*@", "//", url)


def fault_text(error: BaseException) -> str:
    """To follow the server's name. The error's own text may hold the address with its password."""
    if isinstance(error, httpx.HTTPStatusError):
        return f"answers with HTTP status {error.response.status_code}"
    if isinstance(error, RuntimeError) and error.__cause__:
        return fault_text(error.__cause__)
    return f"{'does not answer' if isinstance(error, httpx.TransportError) else 'fails'} ({type(error).__name__})"


@contextmanager
def impatient_client() -> Iterator["SyncPrefectClient"]:
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: _RETRIES}), get_client(sync_client=True) as client:
        yield client


def check_reachable(or_direct: bool) -> None:
    """That the configured address is a Prefect server that we can use. `or_direct` if --direct would do without."""
    url = configured_url() or ""
    if problem := _problem_at(url):
        origin = "PREFECT_API_URL" if os.environ.get("PREFECT_API_URL") else "your Prefect profile or settings file"
        raise EconlifeError(
            f"The Prefect server at {shown_url(url)} {problem} The address comes from {origin}."
            + " --direct needs no server." * or_direct
        )


def _problem_at(url: str) -> str | None:
    """What is wrong, and the remedy."""
    from prefect.client.base import ServerType

    no_api = "is no Prefect API. " + ("Mend the address." if "/api" in url else "Add /api to the address.")
    try:
        with impatient_client() as client:
            if fault := client.api_healthcheck():
                raise fault
            if client.server_type == ServerType.CLOUD:  # which has no version
                return None
            theirs = str(client.api_version())
    except httpx.HTTPStatusError as error:
        if error.response.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            return "refuses us. Check PREFECT_API_KEY or PREFECT_API_AUTH_STRING."
        return f"{fault_text(error)}. See its log." if error.response.is_server_error else no_api
    except (httpx.UnsupportedProtocol, httpx.InvalidURL):
        return "has no valid address. Write it as http://HOST:4200/api."
    except JSONDecodeError:  # Prefect's web pages answer on every path
        return no_api
    except SERVER_FAULTS as error:
        return f"{fault_text(error)}. Start it, or mend or remove the address."
    ours = version("prefect").split(".")[0]
    if not re.match(r"[0-9]+\.", theirs):
        return no_api
    return None if theirs.split(".")[0] == ours else f"has version {theirs[:20]}. Use one of version {ours}."


@contextmanager
def using(url: str) -> Iterator[str]:
    """Processes that we start must find the same server, or each would start its own."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    os.environ["PREFECT_API_URL"] = url
    try:
        with temporary_settings({PREFECT_API_URL: url}):
            yield url
    finally:
        # Left for the exit, these would retry for a minute against a server that is gone.
        for worker in (EventsWorker, APILogWorker):
            worker.drain_all(timeout=10)
        del os.environ["PREFECT_API_URL"]


@contextmanager
def reachable_server() -> Iterator[None]:
    """The user's server, or else Prefect's temporary one, for one run."""
    if url := configured_url():
        check_reachable(or_direct=True)
        try:
            yield
        except httpx.HTTPError as error:
            raise EconlifeError(
                f"The run lost the Prefect server at {shown_url(url)}, which {fault_text(error)}. "
                "`econlife status` tells whether it had published. --direct needs no server."
            ) from None
        return
    from prefect.server.api.server import SubprocessASGIServer

    server = SubprocessASGIServer()
    try:
        server.start()
    except RuntimeError as error:
        raise EconlifeError(f"Prefect's temporary server did not start: {error}. --direct needs none.") from None
    try:
        with using(server.api_url):
            yield
    finally:
        server.stop()
