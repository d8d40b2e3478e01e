"""Reads the register of people, and holds each of its rows against the log.

Each change is an event with a hash, and a record of the whole row under that event's ref. The
record holds a salt, so once it is erased the hash says nothing about the person.
"""

import datetime as dt
import hashlib
import json
import secrets
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

from attrs import asdict

from events.messages import listed, message
from events.model import PersonChanged, PersonForgotten
from ledger.common.arguments import investor_id
from ledger.store.history import History, position_of
from ledger.store.log.entry import Entry
from ledger.store.log.schema import PERSON_REF_PREFIX
from projections.views.audit.people_rows import OWN_ROWS, Person, PersonChange

ROWS = "person"
NOT_RESTORED = "not restored"  # an empty record for each row that a restore did not bring

# "lost" is a row that was altered or removed, and that a later change has put on record as such.
State = Literal["good", "forgotten", "not restored", "lost", "altered", "removed"]


class RowVersion(NamedTuple):
    """Holds one change of a person's row. It has the row only if the log vouches for that."""

    entry: Entry
    event: PersonChanged
    state: State
    person: Person | None = None

    @property
    def is_faulty(self) -> bool:
        return self.state in ("altered", "removed")


class PeopleRegister:
    """Holds the register as it was at event `seq`, less those who have been forgotten since."""

    def __init__(self, history: History, seq: int | None = None, until: dt.date = dt.date.max):
        entries, records, not_restored = _stored(history)
        events = [(entry, history.event_of(entry)) for entry in entries]
        changes = [(entry, each) for entry, each in events if type(each) is PersonChanged]
        erasures = [(entry, each) for entry, each in events if type(each) is PersonForgotten]
        forgotten_at = {event.investor: entry.seq for entry, event in erasures}
        lost = {lost_seq for _, event in changes for lost_seq in event.lost or ()}

        def version_of(entry: Entry, event: PersonChanged) -> RowVersion:
            if entry.seq < forgotten_at.get(event.investor, 0):
                return RowVersion(entry, event, "forgotten")
            if entry.seq in lost:
                return RowVersion(entry, event, "lost")
            if (record := records.pop(entry.ref, None)) is None:
                is_known = entry.ref in not_restored
                return RowVersion(entry, event, "not restored" if is_known else "removed")
            if hash_of_record(record) != event.row_hash:
                return RowVersion(entry, event, "altered")
            return RowVersion(entry, event, "good", Person(**json.loads(record)["row"]))

        def is_shown(entry: Entry, day: dt.date) -> bool:
            return entry.seq <= (seq or entry.seq) and day <= until

        self.versions: dict[str, list[RowVersion]] = defaultdict(list)
        for version in (version_of(*change) for change in changes):
            if is_shown(version.entry, version.event.date):
                self.versions[version.event.investor].append(version)
        self.erasures = [(entry, event) for entry, event in erasures if is_shown(entry, event.date)]
        self.strays = list(records)  # the keys of records that no event vouches for
        self.latest = {who: versions[-1] for who, versions in sorted(self.versions.items())}
        self.people = {who: each.person for who, each in self.latest.items() if each.person}
        self.unvouched = [who for who, each in self.latest.items() if each.is_faulty]
        self.lacking = [who for who, each in self.latest.items() if each.state == "not restored"]

    def kept(self, investor: str) -> list[RowVersion]:
        """Returns a person's versions since they were last forgotten, oldest first."""
        return [each for each in self.versions.get(investor, ()) if each.state != "forgotten"]

    def notices(self, but: Collection[str] = ()) -> Iterator[str]:
        """Yields a word about the rows that cannot be given out, but for those ids'."""
        if lacking := [who for who in self.lacking if who not in but]:
            yield message(
                "This book was restored without its register of people, and lacks the rows of "
                "{list}. Load them with `feeledger people --load FILE`.",
                list=listed(lacking),
            )
        if unvouched := [who for who in self.unvouched if who not in but]:
            yield message(
                "The register's rows of {list} were changed behind the book's back, and are left "
                "out. Find out why, then load them again with `feeledger people --load FILE`.",
                list=listed(unvouched),
            )

    def changes(self, investor: str | None = None) -> list[PersonChange]:
        """Returns each changed value, and each erasure, in the order recorded."""
        found = [
            change_at(entry, event.investor, "forgotten", "", event.reason)
            for entry, event in self.erasures
        ]
        for who, versions in self.versions.items():
            for before, (entry, event, _, after) in zip([None, *versions], versions, strict=False):
                old = before.person if before else None
                found += [
                    change_at(entry, who, name, getattr(old, name, ""), getattr(after, name, ""))
                    for name in event.changed
                ]
        return sorted((c for c in found if investor in (None, c.investor)), key=lambda c: c.seq)


def _stored(history: History) -> tuple[list[Entry], dict[str, bytes], Mapping[str, bytes]]:
    """Returns the register's entries and records, read again if a write came between them."""
    log = history.log
    while True:
        head = log.head().seq
        found = log.people(head), log.personal.all(ROWS), log.personal.all(NOT_RESTORED)
        if log.head().seq == head:
            return found


def change_at(entry: Entry, investor: str, field: str, old: str, new: str) -> PersonChange:
    when = position_of(entry).recorded_at
    return PersonChange(entry.seq, when, entry.posted_by, investor, field, old, new)


def record_of(person: Person) -> bytes:
    """Returns a row as it is stored, with a new salt."""
    fields = {"salt": secrets.token_hex(16), "row": asdict(person)}
    return json.dumps(fields, ensure_ascii=False).encode()


def hash_of_record(record: bytes) -> str:
    return hashlib.sha256(record).hexdigest()


def new_ref() -> str:
    return PERSON_REF_PREFIX + secrets.token_hex(10)


def person_id(text: str) -> str:
    """Returns an id as the register spells it. `(fund)` and its like may come in any case."""
    who = investor_id(text) or ""
    return who.lower() if who.lower() in OWN_ROWS else who
