"""Verifies, exports and restores the personal data that a book keeps beside its log."""

import base64
from collections.abc import Iterator, Mapping

from events.messages import message
from events.problems import Problem, Refused, refuse_any
from ledger.people import kept_payments
from ledger.people.people_register import NOT_RESTORED, PeopleRegister
from ledger.store.history import History
from projections.views.audit.audit_rows import Finding

Records = dict[str, dict[str, bytes]]  # by kind and key

_BANK_TEXT = "bank text"  # its key among what was not restored


def personal_findings(history: History, register: PeopleRegister) -> Iterator[Finding]:
    """Yields each record that was altered, removed or added behind the book's back."""
    for who, versions in register.versions.items():
        for version in (each for each in versions if each.is_faulty):
            row = "the row" if version is versions[-1] else "an earlier row"
            fault = f"{row} of {who} in the register was {version.state} behind the book's back"
            yield Finding("people", version.entry.seq, fault)
    for key in register.strays:
        yield Finding("people", None, f"the register has a row that no event vouches for ({key})")
    for fault in (
        *kept_payments.altered_payments(history.log),
        *kept_payments.altered_lines(history),
    ):
        yield Finding("people", None, fault)


def what_is_lacking(history: History, register: PeopleRegister) -> Iterator[str]:
    """Yields a word about what a restore did not bring."""
    yield from register.notices(but=register.unvouched)
    if history.log.personal.get(NOT_RESTORED, [_BANK_TEXT]):
        yield message(
            "This book was restored without personal data, so its earlier bank lines have no "
            "other party or message, and its earlier payment files are not kept."
        )


def exported_records(history: History, last: int) -> Iterator[Mapping[str, str]]:
    """Yields each record of the events up to `last`, as the fields of a line of an export."""
    log = history.log
    remedy = "Run `feeledger verify`, and put that right first"
    findings = personal_findings(history, PeopleRegister(history, last))
    refuse_any(Problem(each.message, remedy, str(log.path)) for each in findings)
    records = {kind: log.personal.all(kind) for kind in log.personal.kinds()}
    records.pop(NOT_RESTORED, None)
    keys = [key for by_key in records.values() for key in by_key]
    later = {entry.ref for entry in log.with_refs(keys) if entry.seq > last}
    later |= set(map(kept_payments.file_id_of, later))
    for kind, by_key in records.items():
        for key in sorted(by_key.keys() - later):
            try:
                yield {"personal": kind, "key": key, "text": by_key[key].decode()}
            except UnicodeDecodeError:
                encoded = base64.b64encode(by_key[key]).decode()
                yield {"personal": kind, "key": key, "base64": encoded}


def add_record(records: Records, fields: Mapping[str, str]) -> None:
    """Adds the record of an export's line. It raises a built-in error for a malformed one."""
    is_text = "text" in fields
    content = fields["text"].encode() if is_text else base64.b64decode(fields["base64"])
    if not (fields["personal"] + fields["key"]).isprintable():
        raise ValueError(fields["key"])
    records.setdefault(fields["personal"], {})[fields["key"]] = content


def restore_records(history: History, records: Records, file: str, *, has_lines: bool) -> None:
    """Stores the records, and notes those that the export lacks. It refuses an altered one."""
    personal = history.log.personal
    for kind, by_key in records.items():
        personal.put(kind, by_key)
    versions = (each for some in PeopleRegister(history).versions.values() for each in some)
    lacking = [each.entry.ref for each in versions if each.state == "removed"]
    lacking += [_BANK_TEXT] if has_lines and not records else []
    personal.put(NOT_RESTORED, dict.fromkeys(lacking, b""))
    if finding := next(personal_findings(history, PeopleRegister(history)), None):
        remedy = "Restore from an untouched `feeledger export --people`"
        raise Refused(Problem(finding.message, remedy, file))
