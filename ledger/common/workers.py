"""Runs work side by side: in processes of this machine, or on a Dask cluster."""

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import starmap
from typing import Any, TypeVar

from attrs import frozen

from events.problems import Problem, Refused
from ledger.common.extras import require
from ledger.common.progress import LOGGER
from ledger.common.system import code_digest

CONNECT_SECONDS = 15

_Result = TypeVar("_Result")
_Answer = tuple[Any, list[str]]  # a result, and the notices that it gave rise to
_SECONDS_BETWEEN_LOOKS = 1
_TASKS_AHEAD = 8  # for each worker. Results wait in memory for their turn
_MOST_JOBS = 61  # on Windows


@frozen
class _Call:
    """Wraps a task, so that Dask neither searches its arguments nor converts their types."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    code: bytes


@frozen
class Workers:
    """Runs tasks on `count` workers or, with no `start`, in this process.

    `start` hands a call over, and returns a function that waits for its answer.
    """

    start: Callable[[_Call], Callable[[], _Answer]] | None = None
    count: int = 1

    def map(
        self, function: Callable[..., _Result], tasks: Iterable[tuple[Any, ...]]
    ) -> Iterator[_Result]:
        """Yields the results in order. A task may be run again, so it must only read."""
        if self.start is None:
            yield from starmap(function, tasks)
            return
        running: deque[Callable[[], _Answer]] = deque()
        for task in tasks:
            running.append(self.start(_Call(function, task, code_digest())))
            if len(running) >= _TASKS_AHEAD * self.count:
                yield _with_notices_logged(*running.popleft()())
        while running:
            yield _with_notices_logged(*running.popleft()())


HERE = Workers()


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[Workers]:
    """Yields the workers that --jobs or --scheduler asks for, and stops them afterwards."""
    if jobs is not None and scheduler is not None:
        cause = "--jobs is for this machine, and --scheduler for a cluster"
        raise Refused(Problem(cause, "Keep one"))
    if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
        cause, remedy = f"this runs from 1 to {_MOST_JOBS}", "Give the number of cores to use"
        raise Refused(Problem(cause, remedy, field="jobs", value=str(jobs)))
    if scheduler is not None:
        yield from _cluster(scheduler)
    elif jobs and jobs > 1:
        yield from _processes(jobs)
    else:
        yield HERE


def _break_if_a_worker_died(pool: Any) -> None:
    """Stops a pool that has lost a worker. It would wait for ever for an answer sent in part."""
    processes = list((pool._processes or {}).values())
    if not all(process.is_alive() for process in processes):
        for process in processes:
            process.kill()
        pool._result_queue._writer.close()  # with no writer left, its reader finds the end


def _processes(jobs: int) -> Iterator[Workers]:
    """Yields a pool of processes, which falls back on this one if a worker dies.

    A local Dask cluster would open ports through which any user of the machine could run code.
    """
    from concurrent.futures import wait
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(jobs, get_context("spawn"), _start_worker, gc.get_threshold())
    has_failed = False

    def run_here(call: _Call) -> _Answer:
        nonlocal has_failed
        if not has_failed:
            LOGGER.warning("A worker has died, so the rest of the work is done in one process.")
        has_failed = True
        return call.function(*call.arguments), []

    def start(call: _Call) -> Callable[[], _Answer]:
        def answer() -> _Answer:
            while not wait([future], _SECONDS_BETWEEN_LOOKS).done:
                _break_if_a_worker_died(pool)
            try:
                return future.result()
            except BrokenProcessPool:
                return run_here(call)

        try:
            future = pool.submit(_run, call)
        except (BrokenProcessPool, OSError):
            return partial(run_here, call)
        return answer

    try:
        yield Workers(start, jobs)
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(*thresholds: int) -> None:
    """Makes a process of the pool end quietly at Ctrl+C, and never outlive its parent."""
    from multiprocessing import parent_process

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(*thresholds)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _cluster(scheduler: str) -> Iterator[Workers]:
    require("cluster", "a Dask cluster", "distributed")
    from distributed import Client

    def start(call: _Call) -> Callable[[], _Answer]:
        with _refusing_cluster_errors():
            future = client.submit(_run, call, pure=False)
        return _refusing_cluster_errors()(lambda: future.result())

    with _refusing_cluster_errors():
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            remedy = "Write it as tcp://HOST:8786"
            raise Refused(Problem(str(error), remedy, field="scheduler", value=scheduler)) from None
    with client:
        with _refusing_cluster_errors():
            threads = sum(client.nthreads().values())
        if not threads:
            LOGGER.warning("The cluster has no worker yet. The work waits for one.")
        yield Workers(start, max(1, threads))


@contextmanager
def _refusing_cluster_errors() -> Iterator[None]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield
    except KilledWorker as error:
        cause = "every worker that took one of the tasks died"
        raise Refused(Problem(cause, "Give the workers more memory, or use fewer")) from error
    except (CancelledError, ClosedClientError) as error:
        cause = "the scheduler was lost before the work was done"
        raise Refused(Problem(cause, "Check that it runs, and try again")) from error
    except OSError as error:
        cause = f"the scheduler cannot be reached ({error})"
        raise Refused(Problem(cause, "Check its address, and that it runs")) from error


def _run(call: _Call) -> _Answer:
    """Runs a call on a worker, and returns its result with the warnings that it logged."""
    from logging.handlers import BufferingHandler

    if call.code != code_digest():
        cause = "a worker has another version of feeledger, which may give other figures"
        raise Refused(Problem(cause, "Install the same one on every machine"))
    notices, thread = BufferingHandler(sys.maxsize), threading.get_ident()
    notices.addFilter(lambda record: record.thread == thread)
    LOGGER.addHandler(notices)
    try:
        return call.function(*call.arguments), [each.getMessage() for each in notices.buffer]
    finally:
        LOGGER.removeHandler(notices)


def _with_notices_logged(result: Any, notices: list[str]) -> Any:
    for notice in notices:
        LOGGER.warning("%s", notice)
    return result
