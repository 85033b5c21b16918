"""Spreads kernels that release the GIL over the cores."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, partial

THREADS_VARIABLE = "SPENRA_THREADS"

_inside = threading.local()  # of spread work: the `threads` that it may spread over in its turn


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
    threads = getattr(_inside, "threads", 0) or thread_count()
    stride = max(1, min(threads, last - first))
    if stride == 1:
        work(first, last, 1)
        return
    work = partial(_with_threads, threads // stride, work)
    pool = _pool(os.getpid())
    cores = _other_cores()
    others = [
        pool.submit(_run_on, cores, work, first + share, last, stride) for share in range(1, stride)
    ]
    try:
        work(first, last, stride)
    finally:
        wait(others)
    for other in others:
        other.result()


def _with_threads(threads: int, work: Callable[[int, int, int], object], *span: int) -> None:
    before, _inside.threads = getattr(_inside, "threads", 0), threads
    try:
        work(*span)
    finally:
        _inside.threads = before


def on_each_thread(work: Callable[[], object]) -> None:
    """For work that shares itself out."""
    spread(lambda *_: work(), 0, thread_count())


def _other_cores() -> set[int]:
    """Those that this thread may use and is not on now; none where the system does not say.

    Linux, above all in a virtual machine, tends to wake a thread on the core of the one that woke
    it. A burst of a few milliseconds is then over before the two are moved apart.
    """
    if sys.platform != "linux":
        return set()
    return os.sched_getaffinity(0) - {_c_library().sched_getcpu()}


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _run_on(cores: set[int], work: Callable[[int, int, int], object], *span: int) -> None:
    if cores and sys.platform == "linux":
        with suppress(OSError):  # a sandbox may forbid it
            os.sched_setaffinity(0, cores)
    work(*span)
