"""Spreads kernels that release the GIL over the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache

THREADS_VARIABLE = "SPENRA_THREADS"


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    asked = os.environ.get(THREADS_VARIABLE, "")
    return max(1, int(asked)) if asked.isdecimal() else core_count()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process, since a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(max(32, core_count()), thread_name_prefix="spenra-kernel")


def spread(work: Callable[[int, int, int], object], first: int, last: int) -> None:
    """Call `work(start, last, stride)` so that each item of `range(first, last)` is done once."""
    stride = max(1, min(thread_count(), last - first))
    pool = _pool(os.getpid())
    others = [pool.submit(work, first + share, last, stride) for share in range(1, stride)]
    try:
        work(first, last, stride)
    finally:
        wait(others)
    for other in others:
        other.result()
