"""Servers that the tests start on loopback, and stop."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def module(*arguments, log, **options):
    with log.open("a") as file:
        process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], stdout=file, stderr=file, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(60)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def prefect_server(home, port):
    """A server such as a user has, and that user's environment."""
    environment = os.environ | {
        "PREFECT_HOME": str(home),
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "DO_NOT_TRACK": "1",
    }
    home.mkdir(exist_ok=True)
    with module(
        "econlife.flows.local_server", port, log=home / "log", env=environment, stdin=subprocess.PIPE
    ) as server:
        try:
            wait_for(lambda: listens(port))
            yield environment
        finally:
            server.kill()  # it ignores SIGTERM


def post(port, path, **body):
    response = httpx.post(f"http://127.0.0.1:{port}/api/{path}", json=body, trust_env=False, timeout=60)
    return response.raise_for_status().json()


def ask(port, what, **filters):
    return post(port, f"{what}/filter", **filters)
