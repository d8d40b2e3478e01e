"""Declares what the log needs of the database that holds it."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

# What follows this in a fingerprint changes with an append that the database itself has chained.
CHAINED_BY_SERVER = "+"


class Database(Protocol):
    """Stores one fund's log. A method raises Refused, and never its library's own errors."""

    @property
    def cache_path(self) -> Path:
        """Returns the path of this book's view cache."""

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        """Runs SQL in SQLite's dialect, and returns plain tuples."""

    def append(self, entries: Iterable[tuple[object, ...]]) -> None: ...

    def begin(self) -> None:
        """Starts a transaction, and returns once no one else can write to this fund."""

    def commit(self) -> str | None:
        """Commits, and returns the new fingerprint. It raises Refused only if nothing was kept."""

    def rollback(self) -> None:
        """Undoes the transaction. It never fails, and does nothing after a commit."""

    def format(self) -> int: ...

    def set_format(self, version: int) -> None: ...

    def has_personal_table(self) -> bool: ...

    def ensure_personal_table(self) -> None: ...

    def require_owner(self) -> None:
        """Refuses a login that does not own the book."""

    def compact(self) -> None:
        """Rewrites the personal data's storage without its free space, outside a transaction."""

    def fingerprint(self) -> str | None:
        """Returns a text that changes whenever the stored rows do, or None if there is none.

        Inside a transaction, and before `append`, it is that of the book which the writer sees.
        """

    def schema_faults(self) -> list[str]:
        """Returns how the log's table and triggers differ from those that feeledger creates."""

    def file_faults(self) -> list[str]:
        """Returns what SQLite's own integrity check finds."""

    def read_leniently(self) -> None:
        """Lets damaged text be read, byte for byte, so that its row can be named."""

    def close(self) -> None: ...
