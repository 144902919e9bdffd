"""Prefect's server on loopback, as `econlife serve` starts it.

It ends when its input closes, and on no signal that can be ignored. systemd signals every process at once, and
`serve` still needs the server then, to settle its run.
"""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time

from ..tasks.study.errors import EconlifeError, InputError
from .lifeline import start_module, when_parent_ends

#: The first start builds the database, which takes half a minute on an idle machine.
_START_SECONDS = 180
#: For the requests under way, and for the server as a whole.
_REQUEST_STOP_SECONDS, _STOP_SECONDS = 5, 20
#: By default leases are in memory, and a run that loses its lease in a restart of the server is cancelled.
_LEASES_ON_DISK = {"PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": "prefect.server.concurrency.lease_storage.filesystem"}


class LocalServer:
    def __init__(self, port: int) -> None:
        self._port, self.url = port, f"http://127.0.0.1:{port}/api"
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def has_ended(self) -> bool:
        return self._process is None or self._process.poll() is not None

    def start(self) -> None:
        self.stop()
        self._check_port()
        with tempfile.TemporaryFile() as log:
            environment = _LEASES_ON_DISK | os.environ | {"PREFECT_API_URL": self.url}
            self._process = start_module(__name__, str(self._port), env=environment, stdout=log, stderr=log)
            if not self._answers():
                log.seek(0)
                said = log.read().decode(errors="replace")[-600:]
                raise EconlifeError(f"The Prefect server did not start. It said: {said}")

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        try:
            process.communicate(timeout=_STOP_SECONDS)  # closes its input
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def _check_port(self) -> None:
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
            try:
                probe.bind(("127.0.0.1", self._port))
            except (OSError, OverflowError):
                raise InputError(
                    f"Port {self._port} is not free. "
                    "Choose another --port, or set PREFECT_API_URL if that is a Prefect server."
                ) from None

    def _answers(self) -> bool:
        import httpx

        deadline = time.monotonic() + _START_SECONDS
        with httpx.Client(trust_env=False) as client:
            while not self.has_ended and time.monotonic() < deadline:
                try:
                    return client.get(f"{self.url}/health").is_success
                except httpx.TransportError:
                    time.sleep(0.3)
        return False


def main(port: int) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    parent_ended = threading.Event()

    def end() -> None:
        parent_ended.set()
        time.sleep(_STOP_SECONDS)
        os._exit(1)  # nobody is left to kill a server that hangs

    when_parent_ends(end)
    import uvicorn
    from prefect.server.api.server import create_app

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: object) -> None:
            """uvicorn sets this as the handler of both signals."""

        async def on_tick(self, counter: int) -> bool:
            return await super().on_tick(counter) or parent_ended.is_set()

    config = uvicorn.Config(
        create_app(), host="127.0.0.1", port=port, log_level="warning", timeout_graceful_shutdown=_REQUEST_STOP_SECONDS
    )
    if not parent_ended.is_set():
        Server(config).run()


if __name__ == "__main__":
    main(int(sys.argv[1]))
