"""Runs work side by side, through Dask: in processes of this machine, or on a cluster."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import starmap
from sys import maxsize
from threading import get_ident
from typing import Any, TypeVar

from attrs import frozen

from events.problems import Problem, Refused
from ledger.extras import require
from ledger.system import code_digest

CONNECT_SECONDS = 15

_Result = TypeVar("_Result")
_TASKS_AHEAD = 8  # for each worker. Results wait in memory for their turn
_MOST_JOBS = 256
_log = logging.getLogger("feeledger")


@frozen
class Workers:
    """With no client, the work is done in this process."""

    client: Any = None

    @property
    def count(self) -> int:
        return max(1, sum(self.client.nthreads().values())) if self.client else 1

    def map(
        self, function: Callable[..., _Result], tasks: Iterable[tuple[Any, ...]]
    ) -> Iterator[_Result]:
        """The results, in order. A task may run twice: Dask redoes those of a worker that dies."""
        return self._spread(function, tasks) if self.client else starmap(function, tasks)

    def _spread(
        self, function: Callable[..., _Result], tasks: Iterable[tuple[Any, ...]]
    ) -> Iterator[_Result]:
        running: deque[Any] = deque()
        ahead = _TASKS_AHEAD * self.count
        for task in tasks:
            with _in_plain_words():
                call = _Call(function, task, code_digest())
                running.append(self.client.submit(_run, call, pure=False))
            if len(running) >= ahead:
                yield _result_of(running.popleft())
        while running:
            yield _result_of(running.popleft())


HERE = Workers()


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[Workers]:
    if jobs is not None and scheduler is not None:
        raise Refused(
            Problem("--jobs is for this machine, and --scheduler for a cluster", "Keep one")
        )
    if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
        cause, remedy = f"this runs from 1 to {_MOST_JOBS}", "Give the number of cores to use"
        raise Refused(Problem(cause, remedy, field="jobs", value=str(jobs)))
    if scheduler is None and jobs in (None, 1):
        yield HERE
        return
    require("cluster", "work side by side", "distributed")
    with ExitStack() as stack:
        with _in_plain_words():
            client = _client(stack, jobs, scheduler)
            if not client.nthreads():
                _log.warning("The cluster has no worker yet. The work waits for one.")
        yield Workers(client)


def _client(stack: ExitStack, jobs: int | None, scheduler: str | None) -> Any:
    from distributed import Client, LocalCluster

    cluster: Any = scheduler
    if scheduler is None:
        local = LocalCluster(
            n_workers=jobs,
            threads_per_worker=1,
            host="127.0.0.1",
            # Dask's status pages would otherwise listen on every address of this machine.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            worker_dashboard_address="127.0.0.1:0",
            dashboard=False,
            memory_limit=0,  # or a large fund would be killed for using more than its share
            silence_logs=logging.CRITICAL,
        )
        cluster = stack.enter_context(local)
    try:
        return stack.enter_context(Client(cluster, timeout=CONNECT_SECONDS, set_as_default=False))
    except ValueError as error:
        remedy = "Write it as tcp://HOST:8786"
        raise Refused(Problem(str(error), remedy, field="scheduler", value=scheduler)) from error


@contextmanager
def _in_plain_words() -> Iterator[None]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield
    except KilledWorker as error:
        cause = "every worker that took one of the tasks died"
        raise Refused(Problem(cause, "Give the workers more memory, or use fewer")) from error
    except (OSError, CancelledError, ClosedClientError) as error:
        cause = f"the scheduler cannot be reached ({error})"
        raise Refused(Problem(cause, "Check its address, and that it runs")) from error


@frozen
class _Call:
    """Opaque, so that Dask neither searches the arguments nor copies them into other types."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    code_digest: bytes


def _run(call: _Call) -> tuple[Any, list[str]]:
    """On a worker. The notices go back with the result."""
    from logging.handlers import BufferingHandler

    if call.code_digest != code_digest():
        cause = "a worker has another version of feeledger, which may give other figures"
        raise Refused(Problem(cause, "Install the same one on every machine"))
    notices, thread = BufferingHandler(maxsize), get_ident()
    notices.addFilter(lambda record: record.thread == thread)
    _log.addHandler(notices)
    try:
        return call.function(*call.arguments), [each.getMessage() for each in notices.buffer]
    finally:
        _log.removeHandler(notices)


def _result_of(future: Any) -> Any:
    with _in_plain_words():
        result, notices = future.result()
    for notice in notices:
        _log.warning("%s", notice)
    return result
