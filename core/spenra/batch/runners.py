"""Runs jobs in this process, on a pool of processes, or on a Dask cluster.

Each runner yields `(index, outcome)` as jobs finish, and calls `tick` often so that it can be
cancelled.
"""

import multiprocessing
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from spenra.batch.job import Job, Outcome, process, share_cores
from spenra.errors import InputError
from spenra.support.threads import core_count, thread_count

Outcomes = Generator[tuple[int, Outcome], None, None]

_CRASHED = Outcome(error="The process that worked on it was killed, perhaps for lack of memory.")
_TICK_S = 0.1
_WORKER_RESTART_S = 3.0  # Dask replaces a killed worker within this, which is no news
_LONGEST_WITHOUT_WORKERS_S = 30.0


def run_here(jobs: Sequence[Job], tick: Callable[[], None]) -> Outcomes:
    for index, job in enumerate(jobs):
        yield index, process(job, lambda message, fraction: tick())


def run_on_pool(jobs: Sequence[Job], workers: int, tick: Callable[[], None]) -> Outcomes:
    """Each worker is a pool of its own, so that one that dies takes no other job with it."""
    context = multiprocessing.get_context("spawn")
    threads = min(thread_count(), max(1, core_count() // workers))
    waiting, retried = list(range(len(jobs)))[::-1], set()
    idle: list[ProcessPoolExecutor] = []
    running: dict[Future[Outcome], tuple[int, ProcessPoolExecutor]] = {}
    others = set(multiprocessing.active_children())
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                pool = (
                    idle.pop() if idle else ProcessPoolExecutor(1, context, share_cores, (threads,))
                )
                try:
                    future = pool.submit(process, jobs[waiting[-1]])
                except BrokenProcessPool:  # its worker died while idle, which is no job's fault
                    pool.shutdown()
                else:
                    running[future] = waiting.pop(), pool
            tick()
            for future in wait(running, _TICK_S, FIRST_COMPLETED).done:
                index, pool = running.pop(future)
                if not isinstance(future.exception(), BrokenProcessPool):
                    idle.append(pool)
                    yield index, future.result()
                elif index in retried:
                    yield index, _CRASHED
                else:
                    retried.add(index)
                    waiting.append(index)
    finally:
        if running:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown()


def run_on_dask(
    jobs: Sequence[Job], scheduler: str, tick: Callable[[], None], tell: Callable[[str], None]
) -> Outcomes:
    """The workers must have Spenra installed, and see the same paths."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError("A scheduler needs Dask. Install Spenra with its 'dask' extra.") from error
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}.") from error
    with client:
        running: dict[int, Any] = dict(enumerate(client.map(process, jobs, pure=False)))
        while running:
            _wait_for_a_worker(client, tick, tell)
            tick()
            time.sleep(_TICK_S)
            for index in [index for index, future in running.items() if future.done()]:
                try:
                    outcome = running[index].result(timeout=2)
                except TimeoutError:  # its worker died before handing it over, and Dask redoes it
                    continue
                except KilledWorker:
                    outcome = _CRASHED
                except Exception as error:
                    outcome = Outcome(
                        error=f"The cluster failed on it ({type(error).__name__}: {error})."
                    )
                del running[index]
                yield index, outcome


def _wait_for_a_worker(client: Any, tick: Callable[[], None], tell: Callable[[str], None]) -> None:
    began, told = time.monotonic(), False
    while not client.nthreads():
        waited_s = time.monotonic() - began
        if waited_s > _LONGEST_WITHOUT_WORKERS_S:
            raise InputError(
                f"The Dask cluster has had no workers for {_LONGEST_WITHOUT_WORKERS_S:g} s. Start "
                "some and run this again; what is finished will be skipped."
            )
        if waited_s > _WORKER_RESTART_S and not told:
            tell("The Dask cluster has no workers. Waiting for one.")
            told = True
        tick()
        time.sleep(_TICK_S)
