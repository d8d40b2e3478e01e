"""What the log needs of the database that holds it."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

# What follows this in a fingerprint changes with an append that the database itself has chained.
CHAINED_BY_SERVER = "+"


class Database(Protocol):
    """Any method may raise Refused, and none raises its library's own errors."""

    @property
    def cache_path(self) -> Path: ...

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        """Plain tuples. The SQL is written as SQLite has it."""

    def append(self, entries: Iterable[tuple[object, ...]]) -> None: ...

    def begin(self) -> None:
        """Returns once no one else can write to this fund."""

    def commit(self) -> str | None:
        """Returns the fingerprint that it left. Raises Refused only if nothing was kept."""

    def rollback(self) -> None:
        """Never fails, and does nothing after a commit."""

    def format(self) -> int: ...

    def set_format(self, version: int) -> None: ...

    def fingerprint(self) -> str | None: ...

    def schema_faults(self) -> list[str]: ...

    def file_faults(self) -> list[str]: ...

    def read_leniently(self) -> None: ...

    def close(self) -> None: ...
