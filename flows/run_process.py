"""One scheduled run, in a process of its own: its memory goes with it, and its death is not that of `serve`."""

import datetime as dt
import logging
import os
import signal
import subprocess
import sys
from contextlib import suppress
from uuid import UUID

from ..tasks.study.errors import EconlifeError
from .lifeline import start_module, when_parent_ends
from .progress import logged


class RunProcess:
    def __init__(self, flow_run_id: UUID) -> None:
        self.started_at = dt.datetime.now(dt.UTC)
        self._process = start_module(__name__, str(flow_run_id))
        self._is_cleared = False

    def has_ended(self, within_seconds: float = 0.0) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(within_seconds)
        return self._process.returncode is not None

    def end(self) -> None:
        """With its workers, which outlive it if it alone was killed. Publishing is safe against a kill at any time."""
        if not self._is_cleared:  # only once, since its id is then free for another process
            _kill_group(self._process.pid)
            self._process.communicate()
            self._is_cleared = True

    @property
    def ending(self) -> str:
        status = self._process.returncode
        if status >= 0:
            return f"Its process exited with status {status}."
        cause = ", as happens when memory runs out" if -status == signal.SIGKILL else ""
        return f"Its process was killed by signal {-status}{cause}."


def _kill_group(leader: int) -> None:
    with suppress(OSError):  # none of them is left
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def main(flow_run_id: UUID) -> int:
    when_parent_ends(lambda: _kill_group(os.getpid()))
    from .review import review_flow  # first, since it configures Prefect

    # isort: split
    from httpx import HTTPError
    from prefect.client.orchestration import get_client
    from prefect.exceptions import Abort
    from prefect.flow_engine import run_flow

    from .server import fault_text

    log = logging.getLogger("econlife")
    with logged():
        try:
            with get_client(sync_client=True) as client:
                flow_run = client.read_flow_run(flow_run_id)
            run_flow(review_flow, flow_run=flow_run)
        except EconlifeError as error:  # `serve` logs it, from the run's state
            return error.exit_status
        except Abort:  # the server would not let it start
            return 1
        except HTTPError as error:
            log.warning(f"The run lost the Prefect server, which {fault_text(error)}.")
            return 1
        except Exception:
            log.exception("The run raised an error.")
            return 1
    return 0


if __name__ == "__main__":
    raise SystemExit(main(UUID(sys.argv[1])))
