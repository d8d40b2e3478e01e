"""Runs commands on one book at the same moment, each in a process that may be killed."""

import multiprocessing
import os
import signal
import sys
import warnings
from contextlib import suppress

from ledger import Ledger, Refused

# A kill is counted from one of these: as the rows are appended, or just after they are saved.
STARTS = "Log.append", "note_verified"


def _run(location, action, barrier, death):
    """Does it, or dies with no warning. `death` is one of the starts, and the calls after that."""
    start, calls_to_live = death or ("", 0)
    has_appended = is_counting = False

    def count(frame, event, argument):
        nonlocal calls_to_live, has_appended, is_counting
        has_appended |= frame.f_code.co_qualname == STARTS[0]
        is_counting |= has_appended and frame.f_code.co_qualname == start
        if is_counting and "ledger" in frame.f_code.co_filename:
            if calls_to_live == 0:
                os.kill(os.getpid(), signal.SIGKILL)
            calls_to_live -= 1

    with Ledger.open(location) as book, suppress(Refused):  # the other may have been first
        barrier.wait()
        sys.settrace(count if death else None)
        action(book)


def together(location, actions, death=None):
    """Returns whether the first of them was killed."""
    context = multiprocessing.get_context("fork")
    barrier = context.Barrier(len(actions))
    processes = [
        context.Process(target=_run, args=(location, each, barrier, None if n else death))
        for n, each in enumerate(actions)
    ]
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        for process in processes:
            process.start()
    for process in processes:
        process.join()
    assert {each.exitcode for each in processes} <= {0, -signal.SIGKILL}, "a command crashed"
    return processes[0].exitcode != 0
