"""Defines the stored format. `verify` compares a book's definitions with these, to the letter."""

from events.stored import NEWEST_FORMAT

FORMAT_VERSION = NEWEST_FORMAT  # a book has the earliest that its events allow
APPLICATION_ID = 0x46454C47  # "FELG"

TABLE = """CREATE TABLE log (
    seq INTEGER PRIMARY KEY,
    ref TEXT NOT NULL UNIQUE,
    recorded_at TEXT NOT NULL,
    posted_by TEXT NOT NULL,
    batch INTEGER NOT NULL,
    source_file TEXT NOT NULL,
    source_sha256 TEXT NOT NULL,
    source_row INTEGER NOT NULL,
    restatement TEXT NOT NULL,
    accepted_move INTEGER NOT NULL,
    event TEXT NOT NULL,
    hash TEXT NOT NULL
) STRICT"""

PERSONAL_FORMAT = 3
PERSONAL_TABLE = """CREATE TABLE IF NOT EXISTS personal (
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (kind, key)
) STRICT"""

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"

TRIGGERS = {
    "log_no_update": f"CREATE TRIGGER log_no_update BEFORE UPDATE ON log {_REFUSE}",
    "log_no_delete": f"CREATE TRIGGER log_no_delete BEFORE DELETE ON log {_REFUSE}",
    # INSERT OR REPLACE fires neither of those, so an insert must be a true append.
    "log_only_append": (
        "CREATE TRIGGER log_only_append BEFORE INSERT ON log "
        "WHEN NEW.seq IS NOT (SELECT coalesce(max(seq), 0) + 1 FROM log) "
        f"OR EXISTS (SELECT 1 FROM log WHERE ref = NEW.ref) {_REFUSE}"
    ),
}

# The few events that affect the whole history. Quotes inside users' text are stored escaped, so
# these match nothing else.
IS_TERMS = """instr(event, '"type":"terms"') > 0"""
IS_CORRECTION = """instr(event, '"target":"') + instr(event, '"replaces":"') > 0"""

# The register's events, and those that set a row aside, are found by the index of refs.
PERSON_REF_PREFIX = "PERSON-"
IS_OF_PEOPLE = f"ref > '{PERSON_REF_PREFIX}' AND ref < '{PERSON_REF_PREFIX}~'"
SET_ASIDE_REF_PREFIX = "SET-ASIDE-"
IS_SET_ASIDE = f"ref > '{SET_ASIDE_REF_PREFIX}' AND ref < '{SET_ASIDE_REF_PREFIX}~'"

INDEXES = {
    "log_terms": f"CREATE INDEX log_terms ON log (seq) WHERE {IS_TERMS}",
    "log_corrections": f"CREATE INDEX log_corrections ON log (seq) WHERE {IS_CORRECTION}",
}

STATEMENTS = [
    f"PRAGMA application_id = {APPLICATION_ID}",
    "PRAGMA user_version = 1",
    TABLE,
    *TRIGGERS.values(),
    *INDEXES.values(),
]
