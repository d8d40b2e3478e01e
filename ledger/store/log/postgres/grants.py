"""Sets who may post to a fund, and who may only read it."""

from collections.abc import Mapping
from contextlib import closing

from psycopg import sql

from events.messages import message
from events.problems import Problem, Refused, refuse_any
from ledger.common.location import FundUrl
from ledger.common.progress import LOGGER
from ledger.store.log.postgres.definitions import PERSONAL_TABLE, PREFIX
from ledger.store.log.postgres.session import NO_BOOK, Session, in_fund
from projections.views.audit.audit_rows import Role

_RIGHTS = {"poster": "SELECT, INSERT", "auditor": "SELECT"}
_PERSONAL_RIGHTS = {"poster": "SELECT, INSERT, UPDATE, DELETE", "auditor": "SELECT"}
_LONGEST_LOGIN = 63
_RANKS = ("", "auditor", "poster", "owner")

_TABLES = "pg_class c JOIN pg_namespace n ON n.oid = relnamespace AND nspname = $1"
_IS_OURS = f"""
SELECT pg_has_role(relowner, 'USAGE'), pg_get_userbyid(relowner) FROM {_TABLES} AND relname = 'log'
"""
_GRANTED = f"""
SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE pg_get_userbyid(grantee) END, CASE
    WHEN bool_or(grantee = relowner) THEN 'owner'
    WHEN bool_or(privilege_type IN ('INSERT', 'UPDATE', 'DELETE')) THEN 'poster'
    ELSE 'auditor' END
FROM {_TABLES} AND relname IN ('log', 'personal'),
    aclexplode(coalesce(relacl, acldefault('r', relowner)))
GROUP BY grantee
"""
# The server's own roles that reach every table.
_SERVER_WIDE = """
SELECT rolname, CASE
    WHEN rolsuper THEN 'owner' WHEN rolname = 'pg_write_all_data' THEN 'poster' ELSE 'auditor' END
FROM pg_roles WHERE rolsuper OR rolname IN ('pg_read_all_data', 'pg_write_all_data')
"""
# A member that does not inherit a role's rights can still take them, with SET ROLE.
_MEMBERS = """
SELECT rolname FROM pg_roles WHERE rolcanlogin AND NOT rolsuper AND rolname <> $1
    AND CASE $1 WHEN 'PUBLIC' THEN true ELSE pg_has_role(oid, $1, 'MEMBER') END
"""


def set_roles(url: FundUrl, wanted: Mapping[str, str]) -> list[Role]:
    """Gives each login its role, or with "" none, in the URL's fund or else in every fund."""
    with closing(Session(url)) as session:
        funds = [fund for fund in session.funds() if url.fund in ("", fund)]
        if not funds:
            raise Refused(Problem(*NO_BOOK, url))
        session.begin()
        created = [login for login, role in wanted.items() if _ensure_login(session, login, role)]
        for fund in funds:
            if session.run(_IS_OURS, [PREFIX + fund])[0][0]:
                add_personal_table(session, fund)
            for login, role in wanted.items():
                _grant(session, fund, login, role)
        roles = [role for fund in funds for role in _roles_in(session, fund)]
        refuse_any(_kept(r) for r in roles if r.through and wanted.get(r.login, r.role) != r.role)
        session.commit()
    for login in created:
        LOGGER.warning(
            "The login %s is new, and has no password. Give it one with psql's \\password.", login
        )
    return roles


def _roles_in(session: Session, fund: str) -> list[Role]:
    """Returns the most that each login may do, by a grant of its own or as a member of a role."""
    granted = session.run(_GRANTED, [PREFIX + fund])
    held = [Role(fund, holder, role) for holder, role in granted]
    for holder, role in granted + session.run(_SERVER_WIDE):
        held += [Role(fund, login, role, holder) for (login,) in session.run(_MEMBERS, [holder])]
    most: dict[str, Role] = {}
    for each in sorted(held, key=lambda each: (-_RANKS.index(each.role), each.through, each.login)):
        most.setdefault(each.login, each)
    return list(most.values())


def _kept(role: Role) -> Problem:
    cause = f"this login would still be {role.role} of {role.fund}, through {role.through}"
    remedy = f"Have the server's administrator take those rights from {role.through}"
    if role.through != "PUBLIC":
        remedy = f"Have the server's administrator take it out of {role.through} first"
    return Problem(cause, remedy, field="login", value=role.login)


def require_owner(session: Session, fund: str) -> str:
    """Returns the fund's owner, and refuses a login that does not have the owner's rights."""
    ((is_ours, owner),) = session.run(_IS_OURS, [PREFIX + fund])
    if not is_ours:
        cause = f"only its owner, {owner}, may do this to a fund"
        raise Refused(Problem(cause, "Use that login", field="fund", value=fund))
    return str(owner)


def add_personal_table(session: Session, fund: str) -> None:
    """Gives a fund the table of personal data, if it lacks it, and each role its rights there."""
    ((is_ours, owner),) = session.run(_IS_OURS, [PREFIX + fund])
    if not is_ours:
        cause = message(
            "an earlier release made this fund, and only its owner, {owner}, can add the table "
            "for personal data",
            owner=owner,
        )
        remedy = message("Ask the owner to run `feeledger roles` on it once, then try again")
        raise Refused(Problem(cause, remedy, session.url))
    session.run(in_fund(fund, PERSONAL_TABLE))
    session.run(in_fund(fund, "ALTER TABLE {schema}.personal OWNER TO {login}", login=owner))
    for login, role in session.run(_GRANTED, [PREFIX + fund]):
        if role in _PERSONAL_RIGHTS and login != "PUBLIC":
            grant = f"GRANT {_PERSONAL_RIGHTS[role]} ON {{schema}}.personal TO {{login}}"
            session.run(in_fund(fund, grant, login=login))


def _ensure_login(session: Session, login: str, role: str) -> bool:
    """Checks a login, creates it if it is to get a role, and tells whether it was created."""
    if not (login.isprintable() and 0 < len(login.encode()) <= _LONGEST_LOGIN):
        remedy = f"Use 1 to {_LONGEST_LOGIN} printable characters"
        raise Refused(Problem("this cannot be a login", remedy, field="login", value=login))
    found = session.run("SELECT rolsuper FROM pg_roles WHERE rolname = $1", [login])
    if found == [(True,)]:
        cause = "this is a superuser, whom no role limits"
        raise Refused(Problem(cause, "Use an ordinary login", field="login", value=login))
    if found:
        return False
    may_create = "SELECT rolsuper OR rolcreaterole FROM pg_roles WHERE rolname = current_user"
    if not (role and session.run(may_create)[0][0]):
        remedy = "Check its spelling, or ask the server's administrator to create it"
        raise Refused(Problem("the server has no such login", remedy, field="login", value=login))
    session.run(sql.SQL("CREATE ROLE {} LOGIN").format(sql.Identifier(login)))
    return True


def _grant(session: Session, fund: str, login: str, role: str) -> None:
    # For anyone but the owner, the server would only warn, and grant nothing.
    if login == require_owner(session, fund):
        cause = f"this login owns {fund}, and no role limits an owner"
        raise Refused(Problem(cause, "Use another login", field="login", value=login))
    statements = [
        "REVOKE ALL ON {schema}.log, {schema}.formats, {schema}.personal FROM {login}",
        "REVOKE ALL ON SCHEMA {schema} FROM {login}",
    ]
    if role:
        statements += [
            "GRANT USAGE ON SCHEMA {schema} TO {login}",
            f"GRANT {_RIGHTS[role]} ON {{schema}}.log, {{schema}}.formats TO {{login}}",
            f"GRANT {_PERSONAL_RIGHTS[role]} ON {{schema}}.personal TO {{login}}",
        ]
    for statement in statements:
        session.run(in_fund(fund, statement, login=login))
