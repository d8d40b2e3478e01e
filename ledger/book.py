"""`Ledger`: one fund's book. Each command of the command line is a method of the same name."""

import datetime as dt
import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from types import EllipsisType
from typing import IO, Self, overload

from ledger.arguments import first_day_of, investor_id, last_day_of
from ledger.audit.archive import restore
from ledger.auditing import Auditing
from ledger.documents.publishing import Publishing
from ledger.files import StrPath, in_plain_words
from ledger.posting import own_events
from ledger.posting.batch import Batch, Source, gather
from ledger.posting.own_events import TermsSource
from ledger.posting.post import Consent, post
from ledger.posting.receipt import Receipt
from ledger.progress import Progress
from ledger.reading import ReadOptions
from ledger.store.history import History
from ledger.store.log import Log


class Ledger(Auditing, Publishing):
    """Get one from `create`, `open` or `restore`, and use it as a context manager.

    Whatever cannot be done raises `Refused`, and then nothing has been written.
    """

    def __init__(self, history: History) -> None:
        self._history = history

    @classmethod
    def open(
        cls, path: StrPath, read_only: bool = False, *, progress: Progress | None = None
    ) -> Self:
        """Opens a book. Long work calls `progress(task, done, total)`."""
        return cls(History(Log.open(Path(path), read_only=read_only), progress))

    @classmethod
    def create(cls, path: StrPath, terms: TermsSource, *, encoding: str | None = None) -> Self:
        """Creates a book from a terms file, or a dict of the same keys. Never overwrites one."""
        own_events.create(Path(path), *own_events.load_terms(terms, encoding))
        return cls.open(path)

    init = create

    @classmethod
    def restore(cls, path: StrPath, export: StrPath | IO[bytes]) -> Self:
        """Creates a book from an exported log, with every hash as it was."""
        with ExitStack() as stack:
            if isinstance(export, str | os.PathLike):
                with in_plain_words(export, "read"):
                    export = stack.enter_context(Path(export).open("rb"))
            restore(Path(path), export, str(getattr(export, "name", "<stream>")))
        return cls.open(path)

    @classmethod
    def demo(cls, folder: StrPath = "feeledger-demo") -> Self:
        """Builds a sample book, and its input files, in that folder. It can be run again."""
        from ledger.demo import build

        return build(cls, Path(folder))

    @property
    def path(self) -> Path:
        return self._history.log.path

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def post(
        self,
        *sources: Source,
        close: bool = False,
        dry_run: bool = False,
        accept_move: bool = False,
        restate: str | None = None,
        new_investors: Iterable[str] = (),
        options: ReadOptions | None = None,
    ) -> Receipt:
        """Appends all of the rows or none. A source is a path, a binary file, events or dicts."""
        batch = gather(sources, self.terms(), options or ReadOptions(), self._history.progress)
        names = [new_investors] if isinstance(new_investors, str) else new_investors
        consent = Consent(
            close=close,
            dry_run=dry_run,
            accept_move=accept_move,
            restate=restate,
            new_investors=frozenset(filter(None, map(investor_id, names))),
        )
        return post(self._history, lambda: batch, consent)

    @overload
    def close(self) -> None: ...

    @overload
    def close(
        self, month: dt.date | str, *, restate: str | None = None, dry_run: bool = False
    ) -> Receipt: ...

    def close(
        self,
        month: dt.date | str | EllipsisType = ...,
        *,
        restate: str | None = None,
        dry_run: bool = False,
    ) -> Receipt | None:
        """Closes the fee period that ends in that month: it gets no more valuations.

        With no month it lets go of the file, as any Python resource's `close` does.
        """
        if month is ...:
            self._history.log.close()
            return None
        day = last_day_of(month or "", "month")
        consent = Consent(close=True, close_month=day, restate=restate, dry_run=dry_run)
        return post(self._history, Batch, consent)

    def amend(
        self,
        terms: TermsSource,
        start: dt.date | str,
        *,
        restate: str | None = None,
        dry_run: bool = False,
        encoding: str | None = None,
    ) -> Receipt:
        """Replaces the whole terms from `start`. Fee rates wait for the next period to begin."""
        amended, origin = own_events.load_terms(terms, encoding)
        day = first_day_of(start or "", "from")
        return post(
            self._history,
            lambda: own_events.amendment(self._history, amended, origin, day),
            Consent(restate=restate, dry_run=dry_run),
        )

    def void(self, ref: str, reason: str, *, dry_run: bool = False) -> Receipt:
        """Withdraws an event. It stays in the log, and no longer counts."""
        return post(
            self._history,
            lambda: own_events.voiding(self._history, ref, reason),
            Consent(dry_run=dry_run),
        )

    def serve(self, port: int = 8000) -> None:
        """Prints the viewer's address and runs it until interrupted. Port 0 is any free port."""
        from ledger.web import serve

        serve(self.path, port)
