"""Lets work say how far it has got and what it noticed, without knowing who listens."""

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from events.messages import message

Progress = Callable[[str, int, int], None]  # (task, done, total)

WRITING = message("Writing")  # the task in which a post appends its rows

LOGGER = logging.getLogger("feeledger")
_Item = TypeVar("_Item")
_REPORTS_PER_TASK = 200


class Cancelled(Exception):
    """Stops long work when a `progress` function raises it. A post then writes nothing."""


def tracked(
    items: Iterable[_Item], total: int, task: str, progress: Progress | None
) -> Iterator[_Item]:
    """Passes the items through, and reports to `progress` how many are done."""
    return iter(items) if progress is None else _reporting(items, total, task, progress)


def _reporting(items: Iterable[_Item], total: int, task: str, report: Progress) -> Iterator[_Item]:
    step = max(1, total // _REPORTS_PER_TASK)
    try:
        for done, item in enumerate(items):
            if done % step == 0 and done < total:
                report(task, done, total)
            yield item
    finally:
        report(task, total, total)
