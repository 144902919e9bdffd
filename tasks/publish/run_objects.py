"""Results on object storage, where the pointer names one whole run whatever happens.

A run is written to a temporary folder and uploaded, with `run.parquet` last. Then the pointer is replaced, which a
store does whole. A store has no lock, so a run shows that it is alive by touching a file.
"""

import datetime as dt
import json
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ..study.errors import EconlifeError, InputError
from ..study.object_store import POINTER, Place, Remote, fault_text
from .last_run import recorded
from .layout import HEARTBEAT, HEARTBEAT_SECONDS, RUNS, run_id_at, start_of_run

_RECORD = "run.parquet"
_UPLOADS_AT_ONCE = 4


class RunObjects:
    """It does for a store what `RunFolders` does for a disk."""

    def __init__(self, out: Remote) -> None:
        self.out, self.runs, self.latest = out, out / RUNS, out
        self._work = Path()

    @contextmanager
    def held(self, tell: Callable[[str], None]) -> Iterator[dt.datetime]:
        with self._alive(), recorded(self.out) as started_at, TemporaryDirectory(prefix="econlife-") as work:
            self._work = Path(work)
            try:
                yield started_at
            except OSError as error:
                cause = f"{error.strerror}." if error.errno else fault_text(error)
                raise EconlifeError(
                    f"Cannot write the results for {self.out}: {cause} The last run is as it was."
                ) from None

    @contextmanager
    def _alive(self) -> Iterator[None]:
        def beat() -> None:
            while not is_over.wait(HEARTBEAT_SECONDS):
                with suppress(OSError):
                    (self.out / HEARTBEAT).write_bytes(b"alive")

        try:
            (self.out / HEARTBEAT).write_bytes(b"alive")
        except OSError as error:
            raise InputError(f"Cannot write to {self.out}: {fault_text(error)}") from None
        is_over = threading.Event()
        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            is_over.set()

    def begin(self, started_at: dt.datetime) -> Path:
        draft = self._work / run_id_at(started_at)
        draft.mkdir()
        return draft

    def keep(self, draft: Path) -> Place:
        folder, names = self.runs / draft.name, sorted(file.name for file in draft.iterdir() if file.name != _RECORD)
        with ThreadPoolExecutor(_UPLOADS_AT_ONCE) as pool:
            list(pool.map(lambda name: (folder / name).upload(draft / name), names))
        if {info.base_name for info in folder.listed()} != set(names):
            raise EconlifeError(f"A later run in {self.out} has cleared this one away. Let only one run at a time.")
        (folder / _RECORD).upload(draft / _RECORD)
        return folder

    def make_latest(self, run_id: str) -> None:
        """Of two runs side by side, the one that started later stands."""
        with suppress(ValueError):  # a damaged pointer is replaced
            if (present := self.out.latest_run()) and present.name > run_id:
                return
        (self.out / POINTER).write_bytes(json.dumps({"run_id": run_id, "path": f"{RUNS}/{run_id}"}).encode())
        with suppress(OSError):
            for name in self._run_ids(whole=False):
                if name < run_id:  # left by a kill
                    self.out.filesystem.delete_dir((self.runs / name).key)

    def prune(self, keep: int, spare: str | None) -> None:
        with suppress(OSError):  # the next run tries again
            for name in self._run_ids(whole=True)[:-keep]:
                if name != spare:
                    self.out.filesystem.delete_file((self.runs / name / _RECORD).key)
                    self.out.filesystem.delete_dir((self.runs / name).key)

    def _run_ids(self, whole: bool) -> list[str]:
        paths = [
            info.path.removeprefix(f"{self.runs.key}/").partition("/") for info in self.runs.listed(recursive=True)
        ]
        recorded_ids = {run for run, _, name in paths if name == _RECORD}
        return sorted({run for run, _, _ in paths if start_of_run(run) and (run in recorded_ids) == whole})
