"""`econlife serve`: the review on a schedule."""

import hashlib
import json
import logging
import re
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout

from ..tasks.study.errors import InputError
from ..tasks.study.loading import Study
from ..tasks.study.object_store import Place
from .local_server import LocalServer
from .progress import logged
from .server import SERVER_FAULTS, check_reachable, configured_url, fault_text, impatient_client, shown_url, using
from .timetable import checked_timetable

if TYPE_CHECKING:
    from .dispatcher import Dispatcher

#: How often the server is asked for work. Under the 15 s after which it calls a run late.
POLL_SECONDS = 3.0

_LOG = logging.getLogger("econlife")


def serve_review(study: Study, out: Place, overrides: dict[str, Any], cron: str, timezone: str, port: int) -> None:
    """Runs until interrupted."""
    timetable, out = checked_timetable(cron, timezone), out.absolute()
    name = _deployment_name(study.path, out)
    parameters = {
        "study": str(study.path),
        "out": str(out),
        "overrides": json.loads(json.dumps(overrides, default=str)),
        "timezone": timezone,
    }
    with logged(), _served_once(name, out):
        with suppress(KeyboardInterrupt), _stop_signals() as stopping, ExitStack() as stack:
            _LOG.info("starting Prefect")
            local = None
            if url := configured_url():
                check_reachable(or_direct=False)
            else:
                local = LocalServer(port)
                stack.callback(local.stop)
                local.start()
                url = stack.enter_context(using(local.url))
            from .deployment import Deployment
            from .dispatcher import Dispatcher

            deployment = Deployment(stack.enter_context(impatient_client()), name, timetable, parameters)
            _LOG.info(f"Serving {deployment.full_name} on {shown_url(url).removesuffix('/api')}. Ctrl-C stops.")
            _keep_serving(Dispatcher(deployment, out), local, url, stopping)
        _LOG.info("Stopped.")


def _keep_serving(dispatcher: "Dispatcher", local: LocalServer | None, url: str, stopping: threading.Event) -> None:
    is_lost = False
    try:
        while not stopping.is_set():
            if local and local.has_ended:
                _LOG.warning("The Prefect server has ended. It is started again.")
                local.start()
                dispatcher.must_recover = True
            try:
                dispatcher.tick()
            except SERVER_FAULTS as error:
                if not is_lost:
                    _LOG.warning(
                        f"The Prefect server at {shown_url(url)} {fault_text(error)}. No run starts until it is back."
                    )
                is_lost = dispatcher.must_recover = True
            else:
                if is_lost:
                    _LOG.info("The Prefect server answers again.")
                is_lost = False
            dispatcher.wait(POLL_SECONDS)
    finally:
        try:
            dispatcher.stop()
        except SERVER_FAULTS:
            _LOG.warning("The Prefect server could not be told of the stop. The next start sets it right.")


@contextmanager
def _served_once(name: str, out: Place) -> Iterator[None]:
    """A second `serve` would take the first one's run for a dead one. The system frees the lock when we die."""
    folder = out if isinstance(out, Path) else Path(tempfile.gettempdir())
    lock = FileLock(folder / f".serve-{name}.lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another `econlife serve` already runs this study into {out}. Stop it first.") from None
    except OSError as error:
        raise InputError(f"Cannot write to {out}: {error.strerror}. Choose another --out.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _stop_signals() -> Iterator[threading.Event]:
    """Ctrl-C and SIGTERM interrupt whatever we wait on. The event remembers, in case a library swallows that."""
    stopping = threading.Event()

    def interrupt(*_: object) -> None:
        stopping.set()
        raise KeyboardInterrupt

    before = {number: signal.signal(number, interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stopping
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _deployment_name(study: Path, out: Place) -> str:
    """Two studies of one name must not take over each other's schedule."""
    return f"{re.sub(r'[^A-Za-z0-9_-]', '-', study.stem)}-{hashlib.sha256(f'{study} {out}'.encode()).hexdigest()[:6]}"
