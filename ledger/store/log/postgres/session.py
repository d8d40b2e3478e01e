"""Connects to the server, and turns its errors into refusals."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg import errors, sql
from psycopg.conninfo import conninfo_to_dict

from events.problems import Problem, Refused
from ledger.common.location import FundUrl
from ledger.store.log.faults import outcome_unknown
from ledger.store.log.postgres.definitions import PREFIX

QUEUE_SECONDS = 600.0

_OLDEST_SERVER = 13
_CONNECT_SECONDS = 15

# The server's settings that can end our work, by the code of the error that each gives.
_TIME_LIMITS = {
    "57014": "statement_timeout",
    "25P03": "idle_in_transaction_session_timeout",
    "25P04": "transaction_timeout",
}

NO_BOOK = (
    "there is no book here that this login may read",
    "Check the fund's name with `feeledger funds`, create it with `feeledger init`, "
    "or ask its owner to run `feeledger roles`",
)

_FUNDS = """
SELECT substr(nspname::text, length($1::text) + 1)
FROM pg_namespace n JOIN pg_class c ON relnamespace = n.oid AND relname = 'log'
WHERE starts_with(nspname::text, $1)
    AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')
ORDER BY 1
"""


def in_fund(fund: str, statement: str, **logins: str) -> sql.Composed:
    """Returns a statement with the fund's schema for `{schema}`, and those logins by name."""
    names = {"schema": PREFIX + fund, **logins}
    return sql.SQL(statement).format(**{key: sql.Identifier(name) for key, name in names.items()})


class Session:
    """Holds a connection, and makes it again if it is lost outside a transaction.

    Nothing that it sets or prepares outlasts a transaction, so a pooler may stand in between.
    """

    def __init__(self, url: FundUrl) -> None:
        self.url = url
        self._in_transaction = False
        with self.refusing_errors():
            self._connection = self._connect()

    def _connect(self) -> psycopg.Connection[Any]:
        settings: dict[str, Any] = {
            "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", _CONNECT_SECONDS),
            "fallback_application_name": "feeledger",
            **conninfo_to_dict(self.url.server),
            **self.url.secrets,
            "client_encoding": "UTF8",
        }
        connection = psycopg.connect(
            autocommit=True, prepare_threshold=None, cursor_factory=psycopg.RawCursor, **settings
        )
        info = connection.info
        if info.server_version < _OLDEST_SERVER * 10_000 or (
            info.parameter_status("server_encoding") != "UTF8"
        ):
            connection.close()
            cause = f"a book needs PostgreSQL {_OLDEST_SERVER} or later, and a database in UTF8"
            raise Refused(Problem(cause, "Ask the server's administrator for one", self.url))
        return connection

    def close(self) -> None:
        self._connection.close()

    def cursor(self) -> psycopg.Cursor[Any]:
        if self._connection.broken and not self._in_transaction:
            self._connection = self._connect()
        return self._connection.cursor()

    def run(self, query: str | sql.Composed, parameters: Sequence[object] = ()) -> list[Any]:
        with self.refusing_errors(), self.cursor() as cursor:
            cursor.execute(query, parameters or None)
            return cursor.fetchall() if cursor.description else []

    def funds(self) -> list[str]:
        """Returns the names of the funds that this login may read."""
        return [fund for (fund,) in self.run(_FUNDS, [PREFIX])]

    def begin(self) -> None:
        # Each statement must see what the writer ahead in the queue left, whatever the defaults.
        self.run("BEGIN ISOLATION LEVEL READ COMMITTED")
        self._in_transaction = True
        self.run(
            "SET LOCAL search_path = pg_catalog, pg_temp; "
            f"SET LOCAL lock_timeout = {round(QUEUE_SECONDS * 1000)}"
        )
        if self.run("SHOW synchronous_commit") == [("off",)]:
            self.run("SET LOCAL synchronous_commit = on")

    def commit(self) -> None:
        with self.refusing_errors():
            try:
                self._connection.execute("COMMIT")
            except psycopg.Error as error:
                if self._connection.closed or error.sqlstate is None:
                    raise outcome_unknown(self.url, "the connection was lost") from error
                raise
        self._in_transaction = False

    def rollback(self) -> None:
        if self._in_transaction:
            self._in_transaction = False
            with suppress(psycopg.Error):  # the server rolls back for a connection that is lost
                self._connection.execute("ROLLBACK")

    @contextmanager
    def refusing_errors(self) -> Iterator[None]:
        try:
            yield
        except psycopg.Error as error:
            raise Refused(Problem(*_cause_and_remedy(error), self.url)) from error


def _cause_and_remedy(error: psycopg.Error) -> tuple[str, str]:
    detail = " ".join((error.diag.message_primary or str(error).partition("\n")[0]).split())
    match error:
        case errors.UndefinedTable() | errors.InvalidSchemaName():
            return NO_BOOK
        case _ if limit := _TIME_LIMITS.get(error.sqlstate or ""):
            return (
                f"the server cut the work short ({detail}), and nothing was written",
                f"Try again. If it happens again, ask the server's administrator to raise {limit} "
                "for this login",
            )
        case errors.DuplicateSchema():
            return "this already exists", "Choose another name for a new book"
        case errors.InsufficientPrivilege():
            return (
                f"this login may not do that ({detail})",
                "Only the database's owner creates and restores books, and names their posters "
                "with `feeledger roles`",
            )
        case errors.LockNotAvailable():
            return (
                "the book is locked by another program, and nothing was written",
                "Try again when that has finished",
            )
        case errors.DiskFull():
            return "the server's disk is full, and nothing was written", "Free space and try again"
        case psycopg.OperationalError():
            return (
                f"the server cannot be reached or has failed ({detail}), and nothing was written",
                "Check the URL, the login and the server, then try again",
            )
    return f"the server or its driver refused ({detail})", "Check the URL, and `feeledger verify`"
