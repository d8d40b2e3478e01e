"""Snapshots at fee days, in a file beside the book. Whatever goes wrong here costs only time."""

import datetime as dt
import os
import pickle
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from ledger.store.seal import code_version, seal, secret
from ledger.store.sqlite_file import sqlite_uri
from projections.engine.day import CarriedForward

_APPLICATION_ID = 0x46454C43  # "FELC"
_RECENT_FEE_DAYS = 3
_TABLE = """CREATE TABLE IF NOT EXISTS snapshots (
    day TEXT PRIMARY KEY, engine TEXT, checksum TEXT, state BLOB
)"""
_IS_SAVED = "SELECT 1 FROM snapshots WHERE (day, engine, checksum, state) = (?, ?, ?, ?)"
_ANY_FAULT = (sqlite3.Error, OSError, ValueError, LookupError, TypeError, AttributeError)


class Snapshot(NamedTuple):
    """What a fee day carried forward, as the log stood at event `seq`."""

    carried: CarriedForward
    seq: int
    log_hash: str
    first_open_seq: int  # no earlier event is dated after the fee day


def engine_version() -> str:
    return code_version().hex()


def worth_keeping(days: Sequence[dt.date]) -> set[dt.date]:
    """Of fee days in order: the latest few, and the last of each year."""
    return {*days[-_RECENT_FEE_DAYS:], *{day.year: day for day in days}.values()}


def _encode(snapshot: Snapshot) -> bytes:
    return pickle.dumps(snapshot, pickle.HIGHEST_PROTOCOL)


def _decode(stored: bytes) -> Snapshot:
    """Only for what bears this user's seal."""
    snapshot: Snapshot = pickle.loads(stored)
    return snapshot


class Cache:
    def __init__(self, book: Path | str, path: Path) -> None:
        self._book, self.path = book, path

    def _connect(self, mode: str) -> "closing[sqlite3.Connection]":
        uri = sqlite_uri(self.path.absolute(), mode)
        return closing(sqlite3.connect(uri, uri=True, timeout=0.2))

    def _read(self, sql: str, *parameters: str) -> list[tuple[str, bytes]]:
        with suppress(*_ANY_FAULT), self._connect("ro") as connection:
            return connection.execute(sql, parameters).fetchall()
        return []

    def before(self, day: dt.date) -> Iterator[Snapshot]:
        """The intact snapshots of this engine from before that day, the latest first."""
        listing = "SELECT day, 0 FROM snapshots WHERE day < ? AND engine = ? ORDER BY day DESC"
        for key, _ in self._read(listing, day.isoformat(), engine_version()):
            snapshot = None
            with suppress(*_ANY_FAULT):
                sql = "SELECT checksum, state FROM snapshots WHERE day = ? AND engine = ?"
                ((checksum, state),) = self._read(sql, key, engine_version())
                snapshot = _decode(state) if checksum == _checksum(state) else None
            if snapshot and snapshot.carried.day < day:
                yield snapshot

    def save(self, snapshots: Iterable[Snapshot], after: dt.date, until: dt.date) -> None:
        """Makes these the cache's snapshots for that stretch of history."""
        fresh = {snapshot.carried.day.isoformat(): snapshot for snapshot in snapshots}
        if not fresh:
            return
        with suppress(*_ANY_FAULT):
            try:
                self._write(fresh, after.isoformat(), until.isoformat())
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorname not in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                    raise
                self.path.unlink()
                self._write(fresh, after.isoformat(), until.isoformat())

    def _write(self, fresh: dict[str, Snapshot], after: str, until: str) -> None:
        # It holds investors' balances, so it is no more readable than the book.
        mode = 0o600 | (self._book.stat().st_mode & 0o666 if isinstance(self._book, Path) else 0)
        os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, mode))
        with self._connect("rw") as connection, connection:
            if not _claim(connection):
                return
            kept = {day for (day,) in connection.execute("SELECT day FROM snapshots")}
            days = sorted({day for day in kept if not after < day <= until} | fresh.keys())
            wanted = {str(day) for day in worth_keeping([*map(dt.date.fromisoformat, days)])}
            for day in kept - wanted:
                connection.execute("DELETE FROM snapshots WHERE day = ?", [day])
            for day in wanted & fresh.keys():
                state = _encode(fresh[day])
                row = [day, engine_version(), _checksum(state), state]
                if not connection.execute(_IS_SAVED, row).fetchone():
                    connection.execute("REPLACE INTO snapshots VALUES (?, ?, ?, ?)", row)


def _claim(connection: sqlite3.Connection) -> bool:
    """Sets up an empty file as a cache. Someone else's database is left alone."""
    is_ours = connection.execute("PRAGMA application_id").fetchone()[0] == _APPLICATION_ID
    if not is_ours and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        return False
    connection.execute("PRAGMA journal_mode = MEMORY")
    connection.execute("PRAGMA synchronous = OFF")
    connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    connection.execute(_TABLE)
    return True


def _checksum(state: bytes) -> str:
    if (key := secret()) is None:
        raise OSError("there is no private place for a key")
    return seal(key, state).hex()
