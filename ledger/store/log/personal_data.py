"""Keeps personal data beside the log, in a table whose records can be changed and erased."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from ledger.store.log.database import Database
from ledger.store.log.schema import PERSONAL_FORMAT

_RECORDS_PER_QUERY = 300


class PersonalData:
    """Holds records by kind and key. Change them only inside `Log.writing`."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def put(self, kind: str, records: Mapping[str, bytes]) -> None:
        """Adds or replaces records. The first one creates the table, and raises the format."""
        if not records:
            return
        self._database.ensure_personal_table()
        if self._database.format() < PERSONAL_FORMAT:
            self._database.set_format(PERSONAL_FORMAT)
        for keys in _in_groups(records):
            self._database.rows(
                f"INSERT INTO personal VALUES {', '.join(['(?, ?, ?)'] * len(keys))} "
                "ON CONFLICT (kind, key) DO UPDATE SET content = excluded.content",
                list(chain.from_iterable((kind, key, records[key]) for key in keys)),
            )

    def get(self, kind: str, keys: Iterable[str]) -> dict[str, bytes]:
        """Returns those of the records that exist."""
        return dict(self._for_keys("SELECT key, content", kind, keys))

    def all(self, kind: str) -> dict[str, bytes]:
        if not self._exists():
            return {}
        sql = "SELECT key, content FROM personal WHERE kind = ? ORDER BY key"
        return dict(self._database.rows(sql, [kind]))

    def kinds(self) -> list[str]:
        sql = "SELECT DISTINCT kind FROM personal ORDER BY kind"
        return [kind for (kind,) in self._database.rows(sql)] if self._exists() else []

    def erase(self, kind: str, keys: Iterable[str]) -> None:
        self._for_keys("DELETE", kind, keys)

    def compact(self) -> None:
        """Rewrites the storage, so that no erased byte stays in it. It runs after the commit."""
        if self._exists():
            self._database.compact()

    def _exists(self) -> bool:
        return self._database.format() >= PERSONAL_FORMAT and self._database.has_personal_table()

    def _for_keys(self, action: str, kind: str, keys: Iterable[str]) -> list[tuple[str, bytes]]:
        found = []
        for some in _in_groups(keys if self._exists() else ()):
            where = f"kind = ? AND key IN ({', '.join('?' * len(some))})"
            found += self._database.rows(f"{action} FROM personal WHERE {where}", [kind, *some])
        return found


def _in_groups(keys: Iterable[str]) -> Iterator[Sequence[str]]:
    listed = list(keys)
    for start in range(0, len(listed), _RECORDS_PER_QUERY):
        yield listed[start : start + _RECORDS_PER_QUERY]
