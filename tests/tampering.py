"""What a dishonest keeper would do to a book: triggers off, the change, triggers on again."""

import hashlib
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

from ledger.store.log.schema import TRIGGERS


@contextmanager
def connected(path):
    """A plain connection, in which `log` is the book's."""
    if isinstance(path, Path):
        connection = sqlite3.connect(path, isolation_level=None)
    else:
        import psycopg

        url, _, fund = path.partition("?fund=")
        connection = psycopg.connect(url, autocommit=True)
        connection.execute(f'SET search_path = "feeledger_{fund}"')
    with closing(connection):
        yield connection


def tamper(book, script, *, rehash=False):
    off, on = [f"DROP TRIGGER {name}" for name in TRIGGERS], TRIGGERS.values()
    if not isinstance(book.path, Path):
        off = ["ALTER TABLE log DISABLE TRIGGER USER"]
        on = [
            f"ALTER TABLE log ENABLE ALWAYS TRIGGER log_{n}" for n in ("only_append", "no_change")
        ]
    with connected(book.path) as connection:
        for statement in (*off, *script.split(";")):
            connection.execute(statement)
        previous = "0" * 64
        rows = connection.execute("SELECT * FROM log ORDER BY seq").fetchall() if rehash else ()
        for *columns, _ in rows:
            lines = "\n".join([previous, *map(str, columns)])
            previous = hashlib.sha256(lines.encode()).hexdigest()
            connection.execute(f"UPDATE log SET hash = '{previous}' WHERE seq = {columns[0]}")
        for statement in on:
            connection.execute(statement)


def as_stored(book):
    """Equal before and after only if nothing was written."""
    if isinstance(book.path, Path):
        return book.path.read_bytes()
    with connected(book.path) as plain:
        return [plain.execute(f"TABLE {name} ORDER BY 1").fetchall() for name in ("log", "formats")]
