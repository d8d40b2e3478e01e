"""Keeps logs on a PostgreSQL server, a schema for each fund. psycopg loads only when needed."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, closing

from events.problems import Problem, Refused
from ledger.common.extras import require
from ledger.common.location import FundUrl, Location
from ledger.store.log.database import Database
from projections.views.audit.audit_rows import Role


def require_driver() -> None:
    require("postgres", "a book on a server", "psycopg", "platformdirs")


def open_fund(url: FundUrl) -> Database:
    require_driver()
    from ledger.store.log.postgres.hosted import HostedFund

    return HostedFund.open(url)


def create_fund(url: FundUrl, *, restoring: bool) -> AbstractContextManager[Database]:
    require_driver()
    from ledger.store.log.postgres.hosted import HostedFund

    return HostedFund.creating(url, restoring=restoring)


def funds_at(url: FundUrl) -> list[FundUrl]:
    """Returns the URLs of the funds that this login may read."""
    require_driver()
    from ledger.store.log.postgres.session import Session

    with closing(Session(url)) as session:
        return [url.of_fund(fund) for fund in session.funds()]


def roles_at(
    url: Location, posters: Iterable[str], auditors: Iterable[str], revoke: Iterable[str]
) -> list[Role]:
    """Grants and revokes those logins' roles, and returns all the roles that then stand."""
    if not isinstance(url, FundUrl):
        cause = "a book in a file has no roles: whoever can write the file can post"
        raise Refused(Problem(cause, "Give a postgresql:// URL", str(url)))
    wanted: dict[str, str] = {}
    for role, logins in (("poster", posters), ("auditor", auditors), ("", revoke)):
        for login in [logins] if isinstance(logins, str) else logins:
            if wanted.setdefault(login, role) != role:
                raise Refused(
                    Problem("this is named twice", "Keep one", field="login", value=login)
                )
    require_driver()
    from ledger.store.log.postgres.grants import set_roles

    return set_roles(url, wanted)
