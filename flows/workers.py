"""Where partitions are solved: threads, processes or a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..tasks.solve.partitions import Partition
from ..tasks.study.errors import InputError
from ..tasks.study.settings import RunSection

_MOST_BY_DEFAULT = 8


def worker_count(how: RunSection) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return how.workers or (_MOST_BY_DEFAULT if how.dask_scheduler else min(cores, _MOST_BY_DEFAULT))


def in_order(submit: Callable[[Partition], Any], parts: Sequence[Partition], how: RunSection) -> Iterator[Any]:
    """The results of the futures that `submit` gives. Only a few are under way at once, which bounds the memory."""
    pending: deque[Any] = deque()
    for part in parts:
        pending.append(submit(part))
        if len(pending) > worker_count(how) + 1:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('run.dask_scheduler needs the `dask` extra: pip install ".[dask]" in the checkout.') from None
    try:
        client = Client(address, timeout=15, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}. Start it, or mend run.dask_scheduler.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address} has no worker. Start one with `dask worker {address}`."
            ) from None
        yield client
