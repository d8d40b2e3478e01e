"""Stores the cache's parts, signed, in a file beside the book. A failure here costs only time."""

import hmac
import os
import sqlite3
import stat
from collections.abc import Collection, Mapping
from contextlib import closing, suppress
from pathlib import Path

from ledger.store.log.sqlite_file import sqlite_uri
from ledger.store.signing import secret, sign

Place = tuple[str, str]  # a key, and the name of one of its parts

_APPLICATION_ID = 0x46454C43  # "FELC"
_SETUP = f"""
PRAGMA page_size = 16384;
PRAGMA journal_mode = MEMORY;
PRAGMA synchronous = OFF;
PRAGMA application_id = {_APPLICATION_ID};
DROP TABLE IF EXISTS snapshots;
CREATE TABLE IF NOT EXISTS parts (
    owner TEXT, key TEXT, name TEXT, seal BLOB, content BLOB, UNIQUE (owner, key, name)
);
"""
_AT = "owner = ? AND key = ? AND name = ?"
_ANY_FAULT = (sqlite3.Error, OSError, ValueError, TypeError, OverflowError)


class CacheFile:
    """Reads and writes the file. Users may share it, and each sees only their own parts."""

    def __init__(self, book: Path | str, path: Path) -> None:
        self._book, self.path, self._secret = book, path, secret()
        self._owner = hmac.digest(self._secret or b"", b"owner", "sha256").hex()[:16]

    def places(self) -> set[Place]:
        """Returns the places of this user's parts."""
        with suppress(*_ANY_FAULT), self._connect("ro") as connection:
            if _is_ours(connection):
                self._follow_permissions()
                sql = "SELECT key, name FROM parts WHERE owner = ?"
                return set(connection.execute(sql, [self._owner]))
        return set()

    def read(self, place: Place) -> bytes | None:
        """Returns a part, or None unless this user wrote it, at that place, with this code."""
        with suppress(*_ANY_FAULT), self._connect("ro") as connection:
            sql = f"SELECT seal, content FROM parts WHERE {_AT}"
            for found, content in connection.execute(sql, [self._owner, *place]):
                if hmac.compare_digest(found, self._signature(place, content)):
                    return bytes(content)
        return None

    def write(self, parts: Mapping[Place, bytes], keys: Collection[str]) -> None:
        """Adds the parts, and drops every part whose key is not among `keys`."""
        with suppress(*_ANY_FAULT):
            try:
                self._write(parts, keys)
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorname not in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                    raise
                self.path.unlink()
                self._write(parts, keys)

    def _write(self, parts: Mapping[Place, bytes], keys: Collection[str]) -> None:
        rows = [
            (self._owner, *at, self._signature(at, content), content)
            for at, content in parts.items()
        ]
        os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, 0o600))
        with self._connect("rw") as connection, connection:
            if (
                not _is_ours(connection)
                and connection.execute("SELECT 1 FROM sqlite_master").fetchone()
            ):
                return  # someone else's database is left alone
            self._follow_permissions()
            connection.executescript(_SETUP)
            stored = connection.execute("SELECT key FROM parts WHERE owner = ?", [self._owner])
            unwanted = [(self._owner, key) for (key,) in set(stored) if key not in keys]
            connection.executemany("DELETE FROM parts WHERE owner = ? AND key = ?", unwanted)
            connection.executemany("REPLACE INTO parts VALUES (?, ?, ?, ?, ?)", rows)

    def _connect(self, mode: str) -> closing[sqlite3.Connection]:
        uri = sqlite_uri(self.path.absolute(), mode)
        return closing(sqlite3.connect(uri, uri=True, timeout=0.2))

    def _signature(self, place: Place, content: bytes) -> bytes:
        if self._secret is None:
            raise OSError("there is no private place for a key")
        return sign(self._secret, repr(place).encode(), content)

    def _follow_permissions(self) -> None:
        """Keeps the file no more readable than the book, as it holds investors' balances."""
        if not isinstance(self._book, Path) or os.name != "posix":
            return
        book, own = self._book.stat(), self.path.stat()
        mode = 0o600 | (book.st_mode & 0o066)
        if own.st_gid != book.st_gid:
            try:
                os.chown(self.path, -1, book.st_gid)
            except OSError:
                mode &= ~stat.S_IRWXG
        if stat.S_IMODE(own.st_mode) != mode:
            try:
                self.path.chmod(mode)
            except OSError:  # it is another user's
                if own.st_mode & 0o066 & ~mode:
                    self.path.unlink()


def _is_ours(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("PRAGMA application_id").fetchone()[0] == _APPLICATION_ID)
