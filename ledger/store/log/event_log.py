"""Reads and appends to the log, in a file or on a server.

Rows never change, so a reader needs no long transaction: it notes the head, and reads up to it in
short queries that leave a writer room.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, Self

from events import stored
from events.messages import message
from events.model import SetAside
from events.problems import Problem, Refused, quote
from ledger.common.location import FundUrl, Location
from ledger.store.log import postgres, schema
from ledger.store.log.database import Database
from ledger.store.log.entry import LINES, NO_HASH, Entry, follows, hash_of
from ledger.store.log.faults import RESTORE, FaultyRow, damaged
from ledger.store.log.personal_data import PersonalData
from ledger.store.log.sqlite_file import SqliteFile
from ledger.store.log.verified_books import note_verified, was_verified

ROWS_PER_READ = 5000
_REFS_PER_READ = 500
_HIGHEST_SEQ = 2**63
_COLUMNS = ", ".join(Entry._fields)
_HASHED_LINES = f"printf('{LINES}', {', '.join(Entry._fields[:-1])})"


class Log:
    """Gives access to one fund's rows, and checks their hash chain."""

    def __init__(self, path: Location, database: Database, *, read_only: bool = False) -> None:
        self.path = path
        self.database, self._is_read_only = database, read_only
        self._rows = database.rows
        self.personal = PersonalData(database)

    @classmethod
    def open(cls, path: Location, *, read_only: bool) -> Self:
        """Opens an existing log, and refuses one of a newer format."""
        database: Database = (
            postgres.open_fund(path)
            if isinstance(path, FundUrl)
            else SqliteFile.open(path, read_only=read_only)
        )
        try:
            if (version := database.format()) > schema.FORMAT_VERSION:
                cause = f"the book has format {version}, newer than {schema.FORMAT_VERSION}"
                raise Refused(Problem(cause, "Upgrade feeledger", str(path)))
        except Refused:
            database.close()
            raise
        return cls(path, database, read_only=read_only)

    @classmethod
    @contextmanager
    def creating(cls, path: Location, *, restoring: bool = False) -> Iterator[Self]:
        """Yields an empty log that appears at `path` whole, and only if the block succeeds."""
        draft: AbstractContextManager[Database] = (
            postgres.create_fund(path, restoring=restoring)
            if isinstance(path, FundUrl)
            else SqliteFile.creating(path)
        )
        with draft as database:
            yield cls(path, database)

    def close(self) -> None:
        self.database.close()

    def format(self) -> int:
        return self.database.format()

    def move_to_format(self, version: int) -> None:
        """Raises the book's format, in the transaction that appends the first event to need it."""
        if version > self.format():
            self.database.set_format(version)

    def _value(self, sql: str, parameters: Sequence[object] = ()) -> Any:
        rows = self._rows(sql, parameters)
        return rows[0][0] if rows else None

    def _entries(self, where: str, parameters: Sequence[object] = ()) -> list[Entry]:
        rows = self._rows(f"SELECT {_COLUMNS} FROM log {where}", parameters)
        return list(map(Entry._make, rows))

    def _first(self, where: str, parameters: Sequence[object] = ()) -> Entry | None:
        return next(iter(self._entries(where, parameters)), None)

    def head(self) -> Entry:
        """Returns the last row."""
        if entry := self._first("ORDER BY seq DESC LIMIT 1"):
            return entry
        raise damaged(self.path, "the log is empty")

    def entry(self, seq: int) -> Entry | None:
        return self._first("WHERE seq = ?", [seq])

    def last_recorded_by(self, stamp: str) -> Entry | None:
        """Returns the last row that was recorded at or before that time."""
        return self._first("WHERE recorded_at <= ? ORDER BY seq DESC LIMIT 1", [stamp])

    def batch(self, number: int, last: int) -> range:
        """Returns the sequence numbers of one batch, up to event `last`."""

        def batch_of(seq: int) -> int:
            return entry.batch if (entry := self.entry(seq)) else 0

        seqs = range(1, last + 1)
        first = bisect_left(seqs, number, key=batch_of)
        return seqs[first : bisect_right(seqs, number, key=batch_of)]

    def with_refs(self, refs: Sequence[str]) -> Iterator[Entry]:
        for start in range(0, len(refs), _REFS_PER_READ):
            some = refs[start : start + _REFS_PER_READ]
            yield from self._entries(f"WHERE ref IN ({', '.join('?' * len(some))})", some)

    def columns(self, names: Sequence[str], first: int, last: int) -> list[Any]:
        """Returns those columns of the rows in that range, as plain tuples, and unchecked."""
        sql = f"SELECT {', '.join(names)} FROM log WHERE seq BETWEEN ? AND ? ORDER BY seq"
        return self._rows(sql, [first, last])

    def restating_batches(self, last: int) -> dict[int, int]:
        """Returns the first event of each batch up to `last` that gave a restatement's reason."""
        sql = "SELECT batch, min(seq) FROM log WHERE restatement <> '' AND seq <= ? GROUP BY batch"
        return dict(self._rows(sql, [last]))

    def as_stored(self, first: int, last: int) -> Iterator[Entry]:
        """Yields the rows in that range without checking their hashes."""
        where = f"WHERE seq BETWEEN ? AND ? ORDER BY seq LIMIT {ROWS_PER_READ}"
        while first <= last and (entries := self._entries(where, [first, last])):
            yield from entries
            first = entries[-1].seq + 1

    def chained(self, first: int, last: int) -> Iterator[Entry]:
        """Yields the rows in that range, each checked against the one before."""
        previous = self._hash_before(first)
        for entry in self.as_stored(first, last):
            yield self._checked(entry, previous)
            previous = entry.hash

    def checked_events(self, first: int, last: int) -> list[str]:
        """Returns the stored events in that range, checked as by `chained` but faster."""
        rows = self.columns([_HASHED_LINES, "hash"], first, last)
        previous = self._hash_before(first)
        for seq, (lines, stored_hash) in enumerate(rows, first):
            if hash_of(previous, lines) != stored_hash:
                raise self._broken_at(seq)
            previous = stored_hash
        if first + len(rows) <= last:
            raise self._broken_at(first + len(rows))
        return [lines.rpartition("\n")[2] for lines, _ in rows]

    def check_chain(self) -> None:
        """Checks the whole chain, unless the book is unchanged since this user last did so."""
        if was_verified(self.path, fingerprint := self.database.fingerprint()):
            return
        if (lowest := self._value("SELECT min(seq) FROM log")) is not None and lowest < 1:
            raise self._broken_at(lowest)
        last = self.head().seq
        for first in range(1, last + 1, ROWS_PER_READ):
            self.checked_events(first, min(first + ROWS_PER_READ - 1, last))
        note_verified(self.path, fingerprint)

    def terms(self, last: int) -> list[Entry]:
        """Returns the rows of `terms` events up to event `last`, withdrawn ones included."""
        return self._indexed(schema.IS_TERMS, last)

    def corrections(self, last: int) -> list[Entry]:
        """Returns the rows that void or replace another, up to event `last`."""
        return self._indexed(schema.IS_CORRECTION, last)

    def people(self, last: int) -> list[Entry]:
        """Returns the rows whose refs are like those of the register's events, up to `last`."""
        has_any = self.format() >= schema.PERSONAL_FORMAT
        return self._indexed(schema.IS_OF_PEOPLE, last) if has_any else []

    def set_aside(self, last: int = _HIGHEST_SEQ) -> dict[int, Entry]:
        """Returns, for the number of each row that is set aside by event `last`, what did it."""
        found: dict[int, Entry] = {}
        # The newest comes first, as it may set aside an earlier one of these.
        for entry in reversed(self._matching(schema.IS_SET_ASIDE, last)):
            with suppress(ValueError):
                event = stored.decode(entry.event)
                if type(event) is SetAside and 1 < event.seq < entry.seq and entry.seq not in found:
                    found[event.seq] = entry
        return found

    def faulty(self, entry: Entry, fault: str) -> FaultyRow:
        """Returns the refusal that names a row, what is wrong with it, and the way out."""
        cause = message(
            "event {seq} ({ref}), which {who} added, is faulty: {fault}",
            seq=str(entry.seq),
            ref=quote(entry.ref),
            who=quote(entry.posted_by),
            fault=fault,
        )
        remedy = message(
            "The book's owner can set it aside: `feeledger set-aside BOOK {seq} --reason TEXT`",
            seq=str(entry.seq),
        )
        if by := self.set_aside().get(entry.seq):
            remedy = message("Choose a point before it, or from event {seq} on", seq=str(by.seq))
        problem = Problem(cause, remedy if entry.seq > 1 else RESTORE, str(self.path))
        return FaultyRow(problem, entry.seq)

    def _indexed(self, condition: str, last: int) -> list[Entry]:
        """Returns the rows that `_matching` does, less those that are set aside."""
        entries = self._matching(condition, last)
        aside = self.set_aside(last) if entries else {}
        return [entry for entry in entries if entry.seq not in aside]

    def _matching(self, condition: str, last: int) -> list[Entry]:
        """Returns the checked rows that meet the condition of one of the log's indexes."""
        before = "SELECT hash FROM log AS earlier WHERE earlier.seq = log.seq - 1"
        rows = self._rows(f"SELECT {_COLUMNS}, ({before}) FROM log WHERE {condition}")
        return [
            self._checked(Entry._make(columns), previous or NO_HASH)
            for *columns, previous in sorted(rows)
            if columns[0] <= last
        ]

    def _hash_before(self, seq: int) -> str:
        return self._value("SELECT hash FROM log WHERE seq = ?", [seq - 1]) or NO_HASH

    def _checked(self, entry: Entry, previous_hash: str) -> Entry:
        if not follows(entry, previous_hash):
            raise self._broken_at(entry.seq)
        return entry

    def _broken_at(self, seq: int) -> Refused:
        return damaged(self.path, f"the hash chain is broken at event {seq}")

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[None]:
        """Holds the write lock of an unbroken book. All of the block is kept, or none of it."""
        if self._is_read_only:
            cause = "the book was opened read-only"
            raise Refused(Problem(cause, "Open it with read_only=False", str(self.path)))
        try:
            self.database.begin()
            if faults := self.database.schema_faults():
                raise damaged(self.path, faults[0])
            self.check_chain()
            yield
            if keep:
                fingerprint = self.database.commit()
                note_verified(self.path, fingerprint)
        finally:
            self.database.rollback()

    def append(self, entries: Iterable[tuple[object, ...]]) -> None:
        """Appends rows. A server puts in its own login, time and hashes, so ask `head` after."""
        self.database.append(entries)
