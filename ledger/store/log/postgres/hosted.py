"""Keeps one fund's log on the server."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from platformdirs import user_cache_path

from events.problems import Problem, Refused
from ledger.common.location import FundUrl
from ledger.store.log.faults import altered
from ledger.store.log.postgres import definitions
from ledger.store.log.postgres.grants import add_personal_table, require_owner
from ledger.store.log.postgres.session import NO_BOOK, Session, in_fund

_QUEUE = "SELECT pg_advisory_xact_lock(hashtextextended($1, 0))"


class HostedFund:
    """Implements `Database` on a schema of a PostgreSQL server."""

    def __init__(self, url: FundUrl) -> None:
        self._url, self._session = url, Session(url)

    @classmethod
    def open(cls, url: FundUrl) -> Self:
        if url.fund not in (fund := cls(url))._session.funds():
            fund.close()
            raise Refused(Problem(*NO_BOOK, url))
        return fund

    @classmethod
    @contextmanager
    def creating(cls, url: FundUrl, *, restoring: bool) -> Iterator[Self]:
        """Yields a new fund. A restore adds the triggers last, so rows keep their own times."""
        with closing(cls(url)) as fund:
            fund.begin()
            fund._run("CREATE SCHEMA {schema}")
            for statement in definitions.TABLES + ([] if restoring else definitions.GUARDS):
                fund._run(statement)
            yield fund
            for statement in definitions.GUARDS if restoring else ():
                fund._run(statement)
            fund.commit()

    def close(self) -> None:
        self._session.close()

    @property
    def cache_path(self) -> Path:
        folder = user_cache_path("feeledger", appauthor=False)
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        digest = hashlib.sha256(self._url.encode(errors="replace")).hexdigest()[:16]
        return folder / f"{self._url.fund}-{digest}.cache"

    def _run(self, statement: str, parameters: Sequence[object] = ()) -> list[Any]:
        return self._session.run(in_fund(self._url.fund, statement), parameters)

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        return self._run(definitions.in_dialect(sql), parameters)

    def format(self) -> int:
        return int(self._run("SELECT coalesce(max(version), 1) FROM {schema}.formats")[0][0])

    def set_format(self, version: int) -> None:
        self._run("INSERT INTO {schema}.formats VALUES ($1)", [version])

    def has_personal_table(self) -> bool:
        return bool(self._run("SELECT to_regclass('{schema}.personal') IS NOT NULL")[0][0])

    def ensure_personal_table(self) -> None:
        if not self.has_personal_table():
            add_personal_table(self._session, self._url.fund)

    def require_owner(self) -> None:
        require_owner(self._session, self._url.fund)

    def compact(self) -> None:
        self._run("VACUUM FULL {schema}.personal")  # the server skips it for all but the owner

    def fingerprint(self) -> str | None:
        return None if self.schema_faults() else self._run(definitions.FINGERPRINT)[0][0]

    def schema_faults(self) -> list[str]:
        return altered(definitions.EXPECTED, dict(self._run(definitions.FOUND)))

    def file_faults(self) -> list[str]:
        return []  # the server's files are its own to check

    def read_leniently(self) -> None:
        """Does nothing, as the server stores no text that is not UTF-8."""

    def begin(self) -> None:
        self._session.begin()
        self._run(_QUEUE, [definitions.PREFIX + self._url.fund])

    def append(self, entries: Iterable[tuple[object, ...]]) -> None:
        session, statement = self._session, in_fund(self._url.fund, "COPY {schema}.log FROM STDIN")
        with session.refusing_errors(), session.cursor().copy(statement) as copy:
            for entry in entries:
                copy.write_row(entry)

    def commit(self) -> str | None:
        fingerprint = self.fingerprint()
        self._session.commit()
        return fingerprint

    def rollback(self) -> None:
        self._session.rollback()
