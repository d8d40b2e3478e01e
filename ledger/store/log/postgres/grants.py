"""Sets who may post to a fund, and who may only read it."""

from collections.abc import Mapping
from contextlib import closing

from psycopg import sql

from events.messages import message
from events.problems import Problem, Refused
from ledger.common.location import FundUrl
from ledger.common.progress import LOGGER
from ledger.store.log.postgres.definitions import PERSONAL_TABLE, PREFIX
from ledger.store.log.postgres.session import Session, schema_of
from projections.views.audit.audit_rows import Role

_RIGHTS = {"poster": "SELECT, INSERT", "auditor": "SELECT"}
_PERSONAL_RIGHTS = {"poster": "SELECT, INSERT, UPDATE, DELETE", "auditor": "SELECT"}
_LONGEST_LOGIN = 63

_LOG = "pg_class c JOIN pg_namespace n ON n.oid = relnamespace AND relname = 'log' AND nspname = $1"
_IS_OURS = f"SELECT pg_has_role(relowner, 'USAGE'), pg_get_userbyid(relowner) FROM {_LOG}"
_ROLES = f"""
SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE pg_get_userbyid(grantee) END, CASE
    WHEN grantee = relowner THEN 'owner'
    WHEN bool_or(privilege_type = 'INSERT') THEN 'poster'
    ELSE 'auditor' END
FROM {_LOG}, aclexplode(coalesce(relacl, acldefault('r', relowner)))
GROUP BY grantee, relowner ORDER BY 2 DESC, 1
"""


def set_roles(url: FundUrl, wanted: Mapping[str, str]) -> list[Role]:
    """Gives each login its role, or with "" none, in the URL's fund or else in every fund."""
    with closing(Session(url)) as session:
        funds = [fund for fund in session.funds() if url.fund in ("", fund)]
        if not funds:
            cause = "there is no book here that this login may read"
            raise Refused(Problem(cause, "Create one with `feeledger init`", url))
        session.begin()
        created = [login for login, role in wanted.items() if _ensure_login(session, login, role)]
        for fund in funds:
            if session.run(_IS_OURS, [PREFIX + fund])[0][0]:
                add_personal_table(session, fund)
            for login, role in wanted.items():
                _grant(session, fund, login, role)
        roles = [Role(f, *row) for f in funds for row in session.run(_ROLES, [PREFIX + f])]
        session.commit()
    for login in created:
        LOGGER.warning(
            "The login %s is new, and has no password. Give it one with psql's \\password.", login
        )
    return roles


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
    schema = schema_of(fund)
    session.run(sql.SQL("SET LOCAL search_path = {}, pg_temp").format(schema))
    session.run(PERSONAL_TABLE)
    session.run(sql.SQL("ALTER TABLE personal OWNER TO {}").format(sql.Identifier(owner)))
    for login, role in session.run(_ROLES, [PREFIX + fund]):
        if role in _PERSONAL_RIGHTS and login != "PUBLIC":
            grant = sql.SQL(f"GRANT {_PERSONAL_RIGHTS[role]} ON personal TO {{}}")
            session.run(grant.format(sql.Identifier(login)))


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
    ((is_ours, owner),) = session.run(_IS_OURS, [PREFIX + fund])
    if not is_ours:
        cause = f"only its owner, {owner}, sets a fund's roles"
        raise Refused(Problem(cause, "Use that login", field="fund", value=fund))
    if login == owner:
        cause = f"this login owns {fund}, and no role limits an owner"
        raise Refused(Problem(cause, "Use another login", field="login", value=login))
    statements = [
        "REVOKE ALL ON {0}.log, {0}.formats, {0}.personal FROM {1}",
        "REVOKE ALL ON SCHEMA {0} FROM {1}",
    ]
    if role:
        statements += [
            "GRANT USAGE ON SCHEMA {0} TO {1}",
            f"GRANT {_RIGHTS[role]} ON {{0}}.log, {{0}}.formats TO {{1}}",
            f"GRANT {_PERSONAL_RIGHTS[role]} ON {{0}}.personal TO {{1}}",
        ]
    for statement in statements:
        session.run(sql.SQL(statement).format(schema_of(fund), sql.Identifier(login)))
