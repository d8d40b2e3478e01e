"""Exports the whole log as JSON Lines, and restores a book from that with every hash intact."""

import json
import os
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, get_type_hints

from events.model import BankLine
from events.problems import Problem, Refused
from events.stored import format_of
from ledger.audit.chain import Chain
from ledger.audit.personal_records import (
    Records,
    add_record,
    exported_records,
    restore_records,
    what_is_lacking,
)
from ledger.common.files import PathOrFile, refusing_os_errors
from ledger.common.location import Location
from ledger.common.progress import LOGGER
from ledger.people.people_register import PeopleRegister
from ledger.store.history import History
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import Log
from ledger.store.log.faults import FaultyRow
from ledger.store.log.schema import FORMAT_VERSION
from ledger.store.row_rules import RowRules
from projections.engine import InconsistentEvents, LiveEvents, replay

_LONGEST_LINE = 64 * 2**20
_COLUMN_TYPES = get_type_hints(Entry)
_REMEDY = "Restore from an untouched `feeledger export --format jsonl`"


def export_lines(
    history: History, last: int, *, people: bool, version: int | None = None
) -> Iterator[str]:
    """Yields a line for each row and then, with `people`, for each record of personal data.

    `event` stays a string, as its exact bytes were hashed. `version` is by default the book's.
    """
    version = version or history.log.format()
    records = list(exported_records(history, last)) if people else []
    for fields in chain(map(Entry._asdict, history.log.chained(1, last)), records):
        yield json.dumps({"format": version, **fields}, ensure_ascii=False) + "\n"


def restore(path: Location, export: PathOrFile) -> None:
    """Creates a book from an export, unless its chain is broken or it cannot be replayed."""
    if isinstance(export, str | os.PathLike):
        with refusing_os_errors(export, "read"), Path(export).open("rb") as file:
            return restore(path, file)
    name, records = str(getattr(export, "name", "<stream>")), Records()
    with Log.creating(path, restoring=True) as log:
        log.append(_chained_entries(export, name, records))
        history, last, live, needed = History(log, None), log.head().seq, LiveEvents(), 1
        try:
            for event in map(RowRules(history, last).event_of, log.as_stored(1, last)):
                live.add(event)
                needed = max(needed, format_of(event))
            deque(replay(timeline := live.timeline()), maxlen=0)
        except FaultyRow as faulty:
            remedy = "Set that row aside in the book, and export it again"
            raise Refused(Problem(faulty.problems[0].cause, remedy, name, faulty.seq)) from None
        except InconsistentEvents as error:
            raise Refused(Problem(f"this log cannot be replayed: {error}", _REMEDY, name)) from None
        log.move_to_format(needed)
        restore_records(history, records, name, has_lines=bool(timeline.of(BankLine)))
        lacking = list(what_is_lacking(history, PeopleRegister(history)))
    for notice in lacking:
        LOGGER.warning("%s", notice)
    return None


def _chained_entries(export: IO[bytes], name: str, records: Records) -> Iterator[Entry]:
    """Yields an export's rows, and gathers its personal data."""
    links = Chain()
    refs: set[str] = set()
    with refusing_os_errors(name, "read"):
        for row, line in enumerate(iter(partial(export.readline, _LONGEST_LINE), b""), 1):
            if not (entry := line.strip() and _entry(line, name, row, records)):
                continue
            if (fault := links.link(entry)) or entry.ref in refs:
                raise Refused(
                    Problem(fault or f"the ref {entry.ref} is reused", _REMEDY, name, row)
                )
            refs.add(entry.ref)
            yield entry
    if not refs:
        raise Refused(Problem("this file holds no events", _REMEDY, name))


def _entry(line: bytes, name: str, row: int, records: Records) -> Entry | None:
    """Returns a line's row of the log, or adds its personal data to `records`."""
    try:
        fields = json.loads(line)
        version = fields.pop("format")
        if version > FORMAT_VERSION:
            cause = f"this export has format {version}, newer than {FORMAT_VERSION}"
            raise Refused(Problem(cause, "Upgrade feeledger", name, row))
        json.dumps(fields, ensure_ascii=False).encode()  # no broken Unicode
        if "personal" in fields:
            add_record(records, fields)
            return None
        can_be_stored = all(abs(n) < 2**63 for n in fields.values() if type(n) is int)
        if can_be_stored and {name: type(each) for name, each in fields.items()} == _COLUMN_TYPES:
            return Entry(**fields)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        pass
    raise Refused(Problem("this is not a whole row of an exported log", _REMEDY, name, row))
