"""The log in SQLite.

Rows never change, so a reader needs no long transaction: it notes the head, and reads up to it in
short queries that leave a writer room.
"""

import datetime as dt
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from sqlite_utils import Database

from events.problems import Problem, Refused
from ledger.files import new_file
from ledger.store import schema
from ledger.store.entry import LINES, NO_HASH, Entry, follows, hash_of
from ledger.store.faults import damaged, not_a_book, refusal
from ledger.store.file_state import file_state

LOCK_WAIT_SECONDS = 15.0

ROWS_PER_READ = 5000
_REFS_PER_READ = 500
_LONGEST_NAME = 200
_COLUMNS = ", ".join(Entry._fields)
_HASHED_LINES = f"printf('{LINES}', {', '.join(Entry._fields[:-1])})"


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    return sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_SECONDS, isolation_level=None)


class Log:
    def __init__(self, path: Path, mode: str) -> None:
        self.path = path
        self.fingerprint_left: str | None = None  # by the last `writing` that committed
        self._is_read_only = mode == "ro"
        with self._in_plain_words():
            connection = _connect(path, mode)
        self._db = Database(connection, recursive_triggers=False, execute_plugins=False)

    @classmethod
    def open(cls, path: Path, *, read_only: bool) -> Self:
        if not os.path.isfile(path):  # noqa: PTH113 - Path raises on a name that is too long
            remedy = "Check the path, or create a book with `feeledger init`"
            raise Refused(Problem("there is no book here", remedy, str(path)))
        log = cls(path, "ro" if read_only else "rw")
        try:
            log._check_format()
        except Refused:
            log.close()
            raise
        return log

    @classmethod
    @contextmanager
    def creating(cls, path: Path) -> Iterator[Self]:
        """An empty log that appears at `path` whole, and only if the block succeeds."""
        if len(os.fsencode(path.name)) > _LONGEST_NAME:
            cause = f"a book's name has at most {_LONGEST_NAME} bytes"
            raise Refused(Problem(cause, "Choose a shorter one", str(path)))
        if os.path.lexists(journal := f"{path}-journal") and not os.path.lexists(path):
            cause = "this journal of an earlier book would corrupt a new one"
            raise Refused(Problem(cause, "Move it away, or choose another name", journal))
        with new_file(path) as draft, closing(cls(draft, "rw")) as log:
            log.path = path
            with log._in_plain_words():
                log._db.executescript(f"BEGIN; {schema.SCRIPT}; COMMIT")
            with log.writing():
                yield log

    def close(self) -> None:
        self._db.close()

    @property
    def cache_path(self) -> Path:
        """Where the stored views go."""
        return Path(f"{self.path}.cache")

    def fingerprint(self) -> str | None:
        """Changes whenever anyone changes the stored rows. None if it cannot be told.

        Inside `writing`, and before `append`, it is that of the book which the writer sees.
        """
        self._rows("PRAGMA data_version")  # which rolls back an interrupted post
        return None if self._value("PRAGMA journal_mode") == "wal" else file_state(self.path)

    def format(self) -> int:
        return int(self._value("PRAGMA user_version"))

    def move_to_format(self, version: int) -> None:
        """Part of the transaction that appends the first event which needs it."""
        if version > self.format():
            self._rows(f"PRAGMA user_version = {version:d}")

    def _check_format(self) -> None:
        if self._value("PRAGMA application_id") != schema.APPLICATION_ID:
            raise not_a_book(self.path)
        if (version := self.format()) > schema.FORMAT_VERSION:
            cause = f"the book has format {version}, newer than {schema.FORMAT_VERSION}"
            raise Refused(Problem(cause, "Upgrade feeledger", str(self.path)))

    @contextmanager
    def _in_plain_words(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise refusal(error, self.path) from error

    def _rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        with self._in_plain_words():
            try:
                return self._db.execute(sql, parameters).fetchall()
            except sqlite3.OperationalError as error:
                if getattr(error, "sqlite_errorname", "") != "SQLITE_READONLY_ROLLBACK":
                    raise
            # A post was killed midway, and only a writable connection can roll it back.
            with closing(_connect(self.path, "rw")) as rescuer:
                rescuer.execute("PRAGMA user_version")
            return self._db.execute(sql, parameters).fetchall()

    def _value(self, sql: str, parameters: Sequence[object] = ()) -> Any:
        rows = self._rows(sql, parameters)
        return rows[0][0] if rows else None

    def _entries(self, where: str, parameters: Sequence[object] = ()) -> list[Entry]:
        rows = self._rows(f"SELECT {_COLUMNS} FROM log {where}", parameters)
        return list(map(Entry._make, rows))

    def head(self) -> Entry:
        if entries := self._entries("ORDER BY seq DESC LIMIT 1"):
            return entries[0]
        raise damaged(self.path, "the log is empty")

    def entry(self, seq: int) -> Entry | None:
        return next(iter(self._entries("WHERE seq = ?", [seq])), None)

    def last_recorded_by(self, stamp: str) -> Entry | None:
        found = self._entries("WHERE recorded_at <= ? ORDER BY seq DESC LIMIT 1", [stamp])
        return next(iter(found), None)

    def with_refs(self, refs: Sequence[str]) -> Iterator[Entry]:
        for start in range(0, len(refs), _REFS_PER_READ):
            some = refs[start : start + _REFS_PER_READ]
            yield from self._entries(f"WHERE ref IN ({', '.join('?' * len(some))})", some)

    def as_stored(self, first: int, last: int) -> Iterator[Entry]:
        """The rows in that range, whatever has been done to them."""
        return self._range("", [], first, last)

    def dated_by(self, day: dt.date, first: int, last: int) -> Iterator[Entry]:
        """The rows in that range whose event is dated on or before `day`."""
        return self._range("json_extract(event, '$.date') <= ? AND", [str(day)], first, last)

    def _range(
        self, condition: str, values: list[object], first: int, last: int
    ) -> Iterator[Entry]:
        where = f"WHERE {condition} seq BETWEEN ? AND ? ORDER BY seq LIMIT {ROWS_PER_READ}"
        while first <= last and (entries := self._entries(where, [*values, first, last])):
            yield from entries
            first = entries[-1].seq + 1

    def chained(self, first: int, last: int) -> Iterator[Entry]:
        """The rows in that range, each checked against the one before."""
        previous = self._hash_before(first)
        for entry in self.as_stored(first, last):
            yield self._checked(entry, previous)
            previous = entry.hash

    def checked_events(self, first: int, last: int) -> list[str]:
        """As `chained`, for a replay, which wants only the events: SQLite joins the rest."""
        sql = f"SELECT {_HASHED_LINES}, hash FROM log WHERE seq BETWEEN ? AND ? ORDER BY seq"
        rows, previous = self._rows(sql, [first, last]), self._hash_before(first)
        for seq, (lines, stored_hash) in enumerate(rows, first):
            if hash_of(previous, lines) != stored_hash:
                raise self._broken_at(seq)
            previous = stored_hash
        if first + len(rows) <= last:
            raise self._broken_at(first + len(rows))
        return [lines.rpartition("\n")[2] for lines, _ in rows]

    def terms(self, last: int) -> list[Entry]:
        return self._rare(schema.IS_TERMS, last)

    def corrections(self, last: int) -> list[Entry]:
        return self._rare(schema.IS_CORRECTION, last)

    def _rare(self, condition: str, last: int) -> list[Entry]:
        found = [e for e in self._entries(f"WHERE {condition} ORDER BY seq") if e.seq <= last]
        return [self._checked(entry, self._hash_before(entry.seq)) for entry in found]

    def _hash_before(self, seq: int) -> str:
        return self._value("SELECT hash FROM log WHERE seq = ?", [seq - 1]) or NO_HASH

    def _checked(self, entry: Entry, previous_hash: str) -> Entry:
        if not follows(entry, previous_hash):
            raise self._broken_at(entry.seq)
        return entry

    def _broken_at(self, seq: int) -> Refused:
        return damaged(self.path, f"the hash chain is broken at event {seq}")

    def read_leniently(self) -> None:
        """Lets damaged text be read, byte for byte, so that its row can be named."""
        self._db.conn.text_factory = lambda stored: stored.decode(errors="surrogateescape")

    def schema_faults(self) -> list[str]:
        found = dict(self._rows("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL"))
        faults = []
        for name, sql in {"log": schema.TABLE, **schema.TRIGGERS}.items():
            if found.get(name) != sql:
                kind = "trigger" if name in schema.TRIGGERS else "table"
                faults.append(f"the {kind} {name} is {'altered' if name in found else 'missing'}")
        faults += [
            f"the index {name} is altered"
            for name, sql in schema.INDEXES.items()
            if found.get(name, sql) != sql
        ]
        triggers = self._rows("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        foreign = sorted({name for (name,) in triggers} - schema.TRIGGERS.keys())
        return faults + [f"the trigger {name} is not ours" for name in foreign]

    def file_faults(self) -> list[str]:
        return [fault for (fault,) in self._rows("PRAGMA integrity_check(10)") if fault != "ok"]

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[None]:
        """Holds the write lock. All of the block is kept, or none of it."""
        if self._is_read_only:
            cause = "the book was opened read-only"
            raise Refused(Problem(cause, "Open it with read_only=False", str(self.path)))
        # The rollback journal keeps a book one file, which is safe to copy between posts.
        self._rows("PRAGMA journal_mode = DELETE")
        self._rows("PRAGMA synchronous = EXTRA")
        self._rows("PRAGMA cache_size = -65536")
        self._rows("BEGIN IMMEDIATE")
        self.fingerprint_left = None
        try:
            if faults := self.schema_faults():
                raise damaged(self.path, faults[0])
            yield
            if keep:
                others_commits = self._value("PRAGMA data_version")
                self._rows("COMMIT")
                with suppress(Refused):
                    left = self.fingerprint()
                    if self._value("PRAGMA data_version") == others_commits:
                        self.fingerprint_left = left
        finally:
            # Should even this fail, the next connection rolls back from the journal.
            with suppress(sqlite3.Error):
                self._db.conn.rollback()

    def append(self, entries: Iterable[tuple[object, ...]]) -> None:
        # Not `insert_all`, which commits as it goes.
        insert = f"INSERT INTO log VALUES ({', '.join('?' * len(Entry._fields))})"
        with self._in_plain_words():
            self._db.conn.executemany(insert, entries)
