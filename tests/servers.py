"""Servers that the tests start on loopback, and stop."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
import pytest
from pyarrow import fs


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


def module(*arguments, log, **options):
    return program(sys.executable, "-m", *arguments, log=log, **options)


@contextmanager
def program(*command, log, **options):
    with log.open("a") as file:
        process = subprocess.Popen(list(map(str, command)), stdout=file, stderr=file, **options)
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


def needs(found, what):
    """Only CI must have everything."""
    if not found and not os.environ.get("CI"):
        pytest.skip(f"needs {what}")
    assert found, f"needs {what}"
    return found


@contextmanager
def s3_server(folder):
    """SeaweedFS with the bucket `fleet`. Gives the variables that lead to it, and to nothing else."""
    weed, ports = needs(shutil.which("weed"), "SeaweedFS"), set()
    while len(ports) < 8:
        ports.add(free_port())
    roles = [f"{role}.port{kind}" for role in ("s3", "master", "volume", "filer") for kind in ("", ".grpc")]
    port = dict(zip(roles, ports, strict=True))
    keys = {"accessKey": "dummy", "secretKey": "dummy-secret"}
    user = {"name": "tests", "credentials": [keys], "actions": ["Admin", "Read", "Write", "List"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [user]}))
    flags = {
        "dir": folder, "ip": "127.0.0.1", "ip.bind": "127.0.0.1", "s3": "true", "s3.config": folder / "s3.json",
        "s3.port.iceberg": 0, "master.telemetry": "false", "master.volumeSizeLimitMB": 64, "volume.max": 50,
        "volume.minFreeSpace": "50MiB", **port,
    }  # fmt: skip
    endpoint = f"http://127.0.0.1:{port['s3.port']}"
    store = fs.S3FileSystem(
        endpoint_override=endpoint,
        region="us-east-1",
        access_key="dummy",
        secret_key="dummy-secret",
        allow_bucket_creation=True,
    )

    def takes_objects():
        try:
            store.create_dir("fleet")
            with store.open_output_stream("fleet/ready") as stream:
                stream.write(b"yes")
        except OSError:
            return False
        return True

    with program(weed, "server", *(f"-{name}={value}" for name, value in flags.items()), log=folder / "log") as server:
        try:
            wait_for(lambda: listens(port["s3.port"]) and takes_objects())
            yield {
                "AWS_ENDPOINT_URL": endpoint,
                "AWS_REGION": "us-east-1",
                "AWS_ACCESS_KEY_ID": keys["accessKey"],
                "AWS_SECRET_ACCESS_KEY": keys["secretKey"],
            }
        finally:
            server.kill()  # a clean stop takes it half a minute


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    found = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=needs(found, "Chromium"), args=quiet)
