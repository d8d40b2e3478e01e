"""Keeps, beside the log, each payment's account, each file for the bank and each line's text.

An order's account is its source, so the log has that record's hash as the order's `source_sha256`.
The record holds a salt and the hash of its file. Once it is erased, no hash says anything.
"""

import hashlib
import json
import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from events.model import BankLine, Event, SetAside
from events.problems import quote
from ledger.store.history import History
from ledger.store.log.event_log import Log

ACCOUNTS = "payment account"  # by the order's ref
FILES = "payment file"  # by the file's id
LINE_TEXTS = "bank line"  # its party and message, by its ref. The line has the record's hash

KeptAccount = Mapping[str, str]


def file_id_of(ref: str) -> str:
    """Returns the id of the file that has the order with this ref."""
    return ref.rpartition("-")[0]


def records_of(accounts: Mapping[str, KeptAccount], file: bytes) -> dict[str, bytes]:
    """Returns the records to keep for one file's accounts, by their orders' refs."""
    salted = {ref: {**each, "salt": secrets.token_hex(16)} for ref, each in accounts.items()}
    file_hash = _hash_of_file(file, salted.values())
    return {
        ref: json.dumps(each | {"file_hash": file_hash}, ensure_ascii=False).encode()
        for ref, each in salted.items()
    }


def hash_of(record: bytes) -> str:
    return hashlib.sha256(record).hexdigest()


def kept_accounts(log: Log, refs: Iterable[str]) -> dict[str, KeptAccount]:
    """Returns where those orders were sent, less any record that the log does not vouch for."""
    return _vouched(log, log.personal.get(ACCOUNTS, refs))


def is_vouched_file(file: bytes, accounts: Sequence[KeptAccount]) -> bool:
    """Tells whether this is the file that was written to exactly those kept accounts."""
    return {each["file_hash"] for each in accounts} == {_hash_of_file(file, accounts)}


def altered_payments(log: Log) -> Iterator[str]:
    """Yields a finding for each kept account and file that the log does not vouch for."""
    # Files are read first, so that a `pay` in between cannot leave one without its accounts.
    files, records = log.personal.all(FILES), log.personal.all(ACCOUNTS)
    vouched, by_file = _vouched(log, records), defaultdict(list)
    for ref in records:
        if ref in vouched:
            by_file[file_id_of(ref)].append(vouched[ref])
        else:
            yield f"the account kept for the payment order {ref} is not the one that `pay` wrote"
    for file_id, file in files.items():
        if not is_vouched_file(file, by_file[file_id]):
            yield f"the log no longer vouches for the payment file {file_id}"


def altered_lines(history: History) -> Iterator[str]:
    """Yields a finding for each bank line's party and message that the log does not vouch for."""
    records = history.log.personal.all(LINE_TEXTS)
    lines = history.events_with(list(records))
    for ref, record in records.items():
        if type(line := lines.get(ref)) is not SetAside and not is_vouched_text(line, record):
            yield (
                f"the party and message kept for the bank line {quote(ref)} are not its "
                "statement's. Put that row of the table `personal` back from a backup, or delete it"
            )


def is_vouched_text(line: Event | None, record: bytes) -> bool:
    return type(line) is BankLine and line.row_hash in (None, hash_of(record))


def _vouched(log: Log, records: Mapping[str, bytes]) -> dict[str, KeptAccount]:
    return {
        entry.ref: json.loads(records[entry.ref])
        for entry in log.with_refs(list(records))
        if entry.source_sha256 == hash_of(records[entry.ref])
    }


def _hash_of_file(file: bytes, accounts: Iterable[KeptAccount]) -> str:
    """Hashes a file with every payee's salt, so that forgetting any one of them hides it."""
    return hash_of("".join(sorted(each["salt"] for each in accounts)).encode() + file)
