"""Caches recent results, so that searching, sorting and paging replay nothing."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sized
from threading import Lock
from typing import Any, TypeVar, cast

from projections.views.changes.differences import Diff

T = TypeVar("T")


def _rows_in(result: object) -> int:
    if isinstance(result, Diff):
        return len(result.changes) + len(result.impacts)
    if isinstance(result, tuple):
        return sum(map(_rows_in, result))
    return len(result) if isinstance(result, Sized) else 1


class RecentResults:
    """Keeps results up to a number and a total of rows, dropping the least recently used."""

    def __init__(self, most_results: int = 128, most_rows: int = 400_000) -> None:
        self._most_results, self._most_rows = most_results, most_rows
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Returns the result for that key, computing it if need be. The newest is always kept."""
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return cast(T, self._results[key])
        result = compute()  # with no lock held, so that a long replay holds up no other page
        with self._lock:
            self._results[key] = result
            while len(self._results) > 1 and self._is_over():
                self._results.popitem(last=False)
        return result

    def _is_over(self) -> bool:
        rows = sum(map(_rows_in, self._results.values()))
        return len(self._results) > self._most_results or rows > self._most_rows
