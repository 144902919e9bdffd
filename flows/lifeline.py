"""Processes that cannot outlive us, however we end: each holds a pipe from us, and ends when it closes."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any


def start_module(module: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """In a session of its own, so that Ctrl-C reaches us alone, and we end things in order."""
    command = [sys.executable, "-m", module, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **options)


def when_parent_ends(act: Callable[[], None]) -> None:
    """For the process that `start_module` started."""

    def watch() -> None:
        while os.read(0, 1):  # not `sys.stdin`, whose lock a waiting thread would hold against the exit
            pass
        act()

    threading.Thread(target=watch, daemon=True).start()
