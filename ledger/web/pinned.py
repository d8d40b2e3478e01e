"""One state of the book, pinned for a whole request.

A view holds no connection and no transaction. Each reading opens the book read-only in the thread
that needs it and lets go again, so an open viewer never keeps a post waiting.
"""

import datetime as dt
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from events.problems import Problem, Refused
from ledger.arguments import last_day_of
from ledger.location import Location
from ledger.store.history import History
from ledger.store.log import Log
from ledger.web.memo import Memo
from ledger.web.parameters import AsOf, KnownAt
from ledger.web.reader import Reader

T = TypeVar("T")

# File times are coarse, so two writes this close together may leave the same ones.
SETTLING_SECONDS = 2.0


@contextmanager
def _opened(book: Location) -> Iterator[History]:
    with closing(Log.open(book, read_only=True)) as log:
        yield History(log, None)


def _fingerprint(book: Location) -> tuple[tuple[int, ...], ...] | str | None:
    """What any write to the file changes, or None while it is too fresh to tell.

    The bytes are not read: closing a second handle on a file drops SQLite's locks on it.
    """
    if not isinstance(book, Path):
        with _opened(book) as history:
            return history.log.fingerprint()
    found = []
    for path in (book, Path(f"{book.resolve()}-wal")):
        with suppress(OSError):
            found.append(path.stat())
    settled = time.time() - SETTLING_SECONDS
    if not found or any(max(file.st_mtime, file.st_ctime) > settled for file in found):
        return None
    return tuple((file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns) for file in found)


class View:
    """Exists only if the chain is intact up to `seq`, so `position.hash` stands for all of it."""

    def __init__(
        self, book: Location, memo: Memo, as_of: str | None, known_at: str | None, argument: str
    ) -> None:
        self._book, self._memo = book, memo
        self.as_of = None if as_of is None else last_day_of(as_of, "as-of")
        fingerprint = _fingerprint(book)
        with _opened(book) as history:
            self.position = history.position(known_at, argument)
            self.seq, self.head_seq = self.position.seq, history.position().seq

            def check_chain() -> None:
                deque(history.log.chained(1, self.seq), maxlen=0)

            # An edited row leaves the head's hash as it was, so this goes by the file instead.
            if fingerprint is None:
                check_chain()
            else:
                memo.get((fingerprint, self.position.hash), check_chain)
            self.terms = history.terms(self.seq)

    @contextmanager
    def history(self) -> Iterator[History]:
        with _opened(self._book) as history:
            pinned = history.log.entry(self.seq)
            if pinned is None or pinned.hash != self.position.hash:
                cause = "the file was replaced while it was being read"
                raise Refused(Problem(cause, "Load the page again", str(self._book)))
            yield history

    @contextmanager
    def ledger(self) -> Iterator[Reader]:
        with self.history() as history:
            yield Reader(history)

    def read(self, method: Callable[..., T], *arguments: object, **options: Any) -> T:
        """What a method of `Ledger` gives in this state. The result is shared: do not change it."""
        options = {"as_of": self.as_of, "known_at": self.seq} | options

        def compute() -> T:
            with self.ledger() as ledger:
                return method(ledger, *arguments, **options)

        return self._memo.get((self.position.hash, method, arguments, *options.items()), compute)

    def day(self, date: str | None) -> dt.date | None:
        """The day that a page is about, which is never after "as of"."""
        if date is None:
            return self.as_of
        return min(last_day_of(date, "date"), self.as_of or dt.date.max)


def view_of(
    request: Request, as_of: str | None, known_at: str | None, argument: str = "known-at"
) -> View:
    view = View(request.app.state.book, request.app.state.memo, as_of, known_at, argument)
    request.state.view = view
    return view


def _asked_for(request: Request, as_of: AsOf = None, known_at: KnownAt = None) -> View:
    return view_of(request, as_of, known_at)


Viewed = Annotated[View, Depends(_asked_for)]
