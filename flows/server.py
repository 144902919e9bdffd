"""The Prefect server that a command talks to."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx

from ..tasks.study.errors import EconlifeError, InputError

_START_SECONDS = 180


def configured_url() -> str | None:
    """From PREFECT_API_URL or the user's Prefect profile."""
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def check_reachable() -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise EconlifeError(
                f"The Prefect server of PREFECT_API_URL does not answer ({type(error).__name__}). "
                "Start it, unset the variable, or use --direct."
            )


@contextmanager
def _using(url: str) -> Iterator[None]:
    """Processes that we start must find the same server, or each would start its own."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    os.environ["PREFECT_API_URL"] = url
    try:
        with temporary_settings({PREFECT_API_URL: url}):
            yield
    finally:
        # Left for the exit, these would retry for a minute against a server that is gone.
        for worker in (EventsWorker, APILogWorker):
            worker.drain_all(timeout=10)
        del os.environ["PREFECT_API_URL"]


@contextmanager
def reachable_server() -> Iterator[None]:
    """The user's server, or else Prefect's temporary one, for one run."""
    if configured_url():
        check_reachable()
        yield
        return
    from prefect.server.api.server import SubprocessASGIServer

    server = SubprocessASGIServer()
    try:
        server.start()
    except RuntimeError as error:
        raise EconlifeError(f"Prefect's temporary server did not start: {error}. --direct needs none.") from None
    try:
        with _using(server.api_url):
            yield
    finally:
        server.stop()


@contextmanager
def scheduling_server(port: int) -> Iterator[str]:
    """The address of the user's server, or else of a whole one on loopback that ends with the block."""
    if url := configured_url():
        check_reachable()
        yield url
        return
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        try:
            probe.bind(("127.0.0.1", port))
        except (OSError, OverflowError):
            raise InputError(
                f"Port {port} is not free. Choose another --port, or set PREFECT_API_URL if that is a Prefect server."
            ) from None
    url = f"http://127.0.0.1:{port}/api"
    with tempfile.TemporaryFile() as log:
        # In a session of its own, so that Ctrl-C reaches us first and the schedule is paused before the server ends.
        command = [sys.executable, "-m", "econlife.flows.local_server", str(port)]
        server = subprocess.Popen(
            command,
            env=os.environ | {"PREFECT_API_URL": url},
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            if not _answers(url, server):
                log.seek(0)
                raise EconlifeError(
                    f"The Prefect server did not start. It said: {log.read().decode(errors='replace')[-600:]}"
                )
            with _using(url):
                yield url
        finally:
            try:
                server.communicate(timeout=20)  # closing its input ends it
            except subprocess.TimeoutExpired:
                server.kill()
                server.wait()


def _answers(url: str, server: subprocess.Popen[bytes]) -> bool:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        try:
            if httpx.get(f"{url}/health", trust_env=False).is_success:
                return True
        except httpx.TransportError:
            time.sleep(0.3)
    return False
