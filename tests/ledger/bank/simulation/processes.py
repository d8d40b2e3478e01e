"""Runs commands on one book at the same moment, each in a process that may be killed."""

import multiprocessing
import os
import signal
import sys
import warnings
from contextlib import suppress

from ledger import Ledger, Refused


def _run(location, action, barrier, calls_to_live):
    """Does it, or dies with no warning that many calls after it began to append to the log."""
    is_counting = False

    def count(frame, event, argument):
        nonlocal calls_to_live, is_counting
        is_counting |= frame.f_code.co_qualname == "Log.append"
        if is_counting and "ledger" in frame.f_code.co_filename:
            if calls_to_live == 0:
                os.kill(os.getpid(), signal.SIGKILL)
            calls_to_live -= 1

    with Ledger.open(location) as book, suppress(Refused):  # the other may have been first
        barrier.wait()
        sys.settrace(None if calls_to_live is None else count)
        action(book)


def together(location, actions, calls_to_live=None):
    """Returns whether the first of them was killed."""
    context = multiprocessing.get_context("fork")
    barrier = context.Barrier(len(actions))
    processes = [
        context.Process(target=_run, args=(location, each, barrier, None if n else calls_to_live))
        for n, each in enumerate(actions)
    ]
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        for process in processes:
            process.start()
    for process in processes:
        process.join()
    assert {each.exitcode for each in processes} <= {0, -signal.SIGKILL}, "a command crashed"
    return processes[0].exitcode != 0
