"""Keeps a log in a SQLite file of its own."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any, Self
from urllib.parse import quote

from events.problems import Problem, Refused
from ledger.common.files import new_file
from ledger.common.progress import LOGGER
from ledger.store.log import schema
from ledger.store.log.entry import Entry
from ledger.store.log.faults import altered, not_a_book, outcome_unknown, refusal
from ledger.store.log.file_state import file_state

LOCK_WAIT_SECONDS = 15.0

_OLDEST_SQLITE = (3, 37)  # the first with STRICT tables
_LONGEST_NAME = 200


def sqlite_uri(absolute: PurePath, mode: str) -> str:
    """Returns a file's URI. `as_uri` would make a Windows share a host, which SQLite refuses."""
    path = quote(os.fsencode(absolute.as_posix()), safe="/:")
    return f"file://{'' if path.startswith('/') else '/'}{path}?mode={mode}"


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        cause = f"this Python has SQLite {sqlite3.sqlite_version}, and a book needs 3.37 or later"
        raise Refused(Problem(cause, "Use a Python with a newer SQLite. The book is not at fault"))
    uri = sqlite_uri(path.absolute(), mode)
    return sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_SECONDS, isolation_level=None)


class SqliteFile:
    """Implements `Database` on a file. `draft` is where a new book is built before it is named."""

    def __init__(self, path: Path, mode: str, draft: Path | None = None) -> None:
        self._path, self._is_draft = path, draft is not None
        with self._refusing_errors():
            self._connection = _connect(draft or path, mode)

    @classmethod
    def open(cls, path: Path, *, read_only: bool) -> Self:
        if not os.path.isfile(path):  # noqa: PTH113 - Path raises on a name that is too long
            remedy = "Check the path, or create a book with `feeledger init`"
            raise Refused(Problem("there is no book here", remedy, str(path)))
        return cls(path, "ro" if read_only else "rw")

    @classmethod
    @contextmanager
    def creating(cls, path: Path) -> Iterator[Self]:
        if len(os.fsencode(path.name)) > _LONGEST_NAME:
            cause = f"a book's name has at most {_LONGEST_NAME} bytes"
            raise Refused(Problem(cause, "Choose a shorter one", str(path)))
        if os.path.lexists(journal := f"{path}-journal") and not os.path.lexists(path):
            cause = "this journal of an earlier book would corrupt a new one"
            raise Refused(Problem(cause, "Move it away, or choose another name", journal))
        with new_file(path) as draft, closing(cls(path, "rw", draft)) as file:
            file.begin()
            for statement in schema.STATEMENTS:
                file.rows(statement)
            yield file
            file.commit()

    def close(self) -> None:
        self._connection.close()

    @property
    def cache_path(self) -> Path:
        return Path(f"{self._path}.cache")

    @contextmanager
    def _refusing_errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise refusal(error, self._path) from error

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        with self._refusing_errors():
            try:
                return self._connection.execute(sql, parameters).fetchall()
            except sqlite3.OperationalError as error:
                if getattr(error, "sqlite_errorname", "") != "SQLITE_READONLY_ROLLBACK":
                    raise
            # A post was killed midway, and only a writable connection can roll it back.
            with closing(_connect(self._path, "rw")) as writable:
                writable.execute("PRAGMA user_version")
            return self._connection.execute(sql, parameters).fetchall()

    def _pragma(self, name: str) -> Any:
        return self.rows(f"PRAGMA {name}")[0][0]

    def format(self) -> int:
        if self._pragma("application_id") != schema.APPLICATION_ID:
            raise not_a_book(self._path)
        return int(self._pragma("user_version"))

    def set_format(self, version: int) -> None:
        self.rows(f"PRAGMA user_version = {version:d}")

    def has_personal_table(self) -> bool:
        return bool(self.rows("SELECT 1 FROM sqlite_master WHERE name = 'personal'"))

    def ensure_personal_table(self) -> None:
        self.rows(schema.PERSONAL_TABLE)

    def require_owner(self) -> None:
        """Does nothing, as whoever can write the file owns the book."""

    def compact(self) -> None:
        self.rows("VACUUM")  # a page that was split can keep a copy that `secure_delete` misses

    def fingerprint(self) -> str | None:
        self._pragma("data_version")  # which rolls back an interrupted post
        return None if self._pragma("journal_mode") == "wal" else file_state(self._path)

    def read_leniently(self) -> None:
        self._connection.text_factory = lambda stored: stored.decode(errors="surrogateescape")

    def schema_faults(self) -> list[str]:
        defined = self.rows("SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL")
        found = {f"{kind} {name}": sql for kind, name, sql in defined}
        ours = {"table log": schema.TABLE}
        ours |= {f"trigger {name}": sql for name, sql in schema.TRIGGERS.items()}
        # An index only saves time, so it may be missing.
        ours |= {f"index {n}": sql for n, sql in schema.INDEXES.items() if f"index {n}" in found}
        return altered(ours, {k: v for k, v in found.items() if k in ours or "trigger " in k})

    def file_faults(self) -> list[str]:
        return [fault for (fault,) in self.rows("PRAGMA integrity_check(10)") if fault != "ok"]

    def begin(self) -> None:
        # The rollback journal keeps a book one file, which is safe to copy between posts.
        self.rows("PRAGMA journal_mode = DELETE")
        self.rows("PRAGMA synchronous = EXTRA")
        self.rows("PRAGMA fullfsync = ON")  # on macOS, fsync leaves data in the drive's cache
        self.rows("PRAGMA cache_size = -65536")
        self.rows("PRAGMA secure_delete = ON")
        self.rows("BEGIN IMMEDIATE")

    def append(self, entries: Iterable[tuple[object, ...]]) -> None:
        insert = f"INSERT INTO log VALUES ({', '.join('?' * len(Entry._fields))})"
        with self._refusing_errors():
            self._connection.executemany(insert, entries)

    def commit(self) -> str | None:
        (head,) = self.rows("SELECT seq, hash FROM log ORDER BY seq DESC LIMIT 1")
        others_commits = self._pragma("data_version")
        try:
            self._connection.execute("COMMIT")
        except sqlite3.Error as error:
            if self._is_draft or not self._was_kept(head, error):
                raise refusal(error, self._path) from error
            LOGGER.warning(
                "The book was written, but the disk then reported a fault (%s), so a power cut "
                "could still undo this. Check the disk. Doing it again is safe.",
                error,
            )
        with suppress(Refused):
            fingerprint = self.fingerprint()
            if self._pragma("data_version") == others_commits:
                return fingerprint
        return None

    def _was_kept(self, head: tuple[int, str], error: sqlite3.Error) -> bool:
        """Tells whether a commit took effect, as SQLite can report a fault after it has."""
        self.rollback()
        if getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            return False
        with suppress(Refused):
            if not self._connection.in_transaction:
                return bool(self.rows("SELECT 1 FROM log WHERE seq = ? AND hash = ?", head))
        raise outcome_unknown(self._path, f"the disk failed ({error})") from error

    def rollback(self) -> None:
        # Should even this fail, the next connection rolls back from the journal.
        with suppress(sqlite3.Error):
            self._connection.rollback()
