"""Hand freed memory back between steps. Arrow and each thread keep their own, which is of no use to the next step."""

import ctypes
import sys

import pyarrow as pa


def release_unused() -> None:
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):  # glibc alone has it
        trim(0)
