"""Defines a fund's schema on the server. `verify` compares the server's definitions with these.

`{schema}` stands for the fund's schema. Every table is named with it, as a pooler may give the next
statement another connection, whose search path is someone else's.
"""

import re

from ledger.store.log import schema
from ledger.store.log.database import CHAINED_BY_SERVER
from ledger.store.log.entry import NO_HASH, Entry

PREFIX = "feeledger_"

_OUR_TABLE = re.compile(r"\b(FROM|INTO|ON|TABLE|EXISTS) (log|personal)\b")
_FUNCTIONS = {"instr(": "pg_catalog.strpos(", "printf(": "pg_catalog.format("}


def in_dialect(sql: str) -> str:
    """Translates SQL from SQLite's dialect to PostgreSQL's."""
    for theirs, ours in _FUNCTIONS.items():
        sql = sql.replace(theirs, ours)
    first, *rest = _OUR_TABLE.sub(r"\1 {schema}.\2", sql).split("?")
    return first + "".join(f"${number}{text}" for number, text in enumerate(rest, 1))


_TEXTS = ", ".join(name for name, kind in Entry.__annotations__.items() if kind is str)


def _table(sql: str, constraint: str = "") -> str:
    """Translates a table's definition. "C" orders text by its bytes, as SQLite does."""
    typed = in_dialect(sql).replace("INTEGER", "bigint").replace("TEXT", 'text COLLATE "C"')
    return typed.replace("BLOB", "bytea").replace("\n) STRICT", f"{constraint}\n)")


PERSONAL_TABLE = _table(schema.PERSONAL_TABLE)

TABLES = [
    _table(schema.TABLE, f",\n    CHECK (strpos(concat({_TEXTS}), chr(10)) = 0)"),
    PERSONAL_TABLE,  # from the start, as a poster could not create it
    *map(in_dialect, schema.INDEXES.values()),
    # A poster moves the book to a later format, and may only append.
    "CREATE TABLE {schema}.formats (version integer PRIMARY KEY)",
    "INSERT INTO {schema}.formats VALUES (1)",
]

_HASHED = ", ".join(f"NEW.{name}" for name in Entry._fields[:-1])

# The login, the time and so the hash are the server's. What the client sent for them is dropped.
GUARD = f"""
DECLARE
    head record;
    moment timestamptz := clock_timestamp();
BEGIN
    IF TG_OP <> 'INSERT' THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'the log is append-only';
    END IF;
    SELECT seq, batch, recorded_at, hash, xmin = pg_current_xact_id()::xid AS is_ours
        INTO head FROM log ORDER BY seq DESC LIMIT 1;
    IF NEW.seq IS DISTINCT FROM coalesce(head.seq, 0) + 1 THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'the log is append-only';
    END IF;
    IF head.is_ours THEN
        NEW.batch := head.batch;
        NEW.recorded_at := head.recorded_at;
    ELSE
        NEW.batch := coalesce(head.batch, 0) + 1;
        moment := greatest(moment, head.recorded_at::timestamptz + interval '1 microsecond');
        NEW.recorded_at := to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"');
    END IF;
    NEW.posted_by := session_user;
    NEW.hash := encode(sha256(convert_to(
        concat_ws(chr(10), coalesce(head.hash, '{NO_HASH}'), {_HASHED}), 'UTF8'
    )), 'hex');
    RETURN NEW;
END
"""

# Each trigger's events, and the bits that stand for them in `pg_trigger.tgtype`.
TRIGGERS = {
    "log_only_append": ("INSERT ON {schema}.log FOR EACH ROW", 0b0000111),
    "log_no_change": ("UPDATE OR DELETE OR TRUNCATE ON {schema}.log FOR EACH STATEMENT", 0b0111010),
}

# The function has its own search path, so a poster's temporary table cannot stand for `log`.
# ALWAYS has the triggers fire even in a session that calls itself a replica.
GUARDS = [
    "CREATE FUNCTION {schema}.guard() RETURNS trigger LANGUAGE plpgsql "
    f"SET search_path = {{schema}}, pg_temp AS $${GUARD}$$",
    *(
        f"CREATE TRIGGER {name} BEFORE {events} EXECUTE FUNCTION {{schema}}.guard()"
        for name, (events, _) in TRIGGERS.items()
    ),
    *(f"ALTER TABLE {{schema}}.log ENABLE ALWAYS TRIGGER {name}" for name in TRIGGERS),
]

EXPECTED = {f"trigger {name}": f"{bits} A t t {GUARD}" for name, (_, bits) in TRIGGERS.items()}

FOUND = """
SELECT 'trigger ' || tgname, pg_catalog.concat_ws(
    ' ', tgtype, tgenabled, tgqual IS NULL AND tgattr = '',
    proconfig = ARRAY[pg_catalog.format('search_path=%s, pg_temp', '{schema}'::regnamespace)],
    prosrc
) FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid WHERE tgrelid = '{schema}.log'::regclass
UNION ALL SELECT 'rule ' || rulename, '' FROM pg_rewrite WHERE ev_class = '{schema}.log'::regclass
UNION ALL SELECT 'row security', ''
    FROM pg_class WHERE oid = '{schema}.log'::regclass AND relrowsecurity
UNION ALL SELECT 'table ' || inhrelid::regclass, ''
    FROM pg_inherits WHERE inhparent = '{schema}.log'::regclass
"""

# To change a row, someone must alter a trigger, its function or the table, and the system tables
# then have a new version (`xmin`) of that. Files changed under a stopped server show in its
# start time.
FINGERPRINT = f"""
SELECT pg_catalog.concat_ws(
    ':', extract(epoch FROM pg_postmaster_start_time()),
    pg_relation_filenode('{{schema}}.log'::regclass),
    (SELECT string_agg(pg_catalog.concat(t.xmin, '.', p.xmin), ':' ORDER BY tgname)
        FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid
        WHERE tgrelid = '{{schema}}.log'::regclass),
    '{CHAINED_BY_SERVER}', (SELECT hash FROM {{schema}}.log ORDER BY seq DESC LIMIT 1)
)
"""
