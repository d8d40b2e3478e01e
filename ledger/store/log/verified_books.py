"""Each book's fingerprint when this user last found its chain whole, kept in their own profile.

Whatever goes wrong here only means that the chain is checked again.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from ledger.common.location import Location
from ledger.store.log.database import CHAINED_BY_SERVER
from ledger.store.signing import key_path, seal, secret


def was_whole(book: Location, fingerprint: str | None) -> bool:
    with suppress(OSError):
        if mark := _mark(fingerprint):
            return _note_of(book).read_bytes() == mark
    return False


def note_whole(book: Location, fingerprint: str | None) -> None:
    with suppress(OSError):
        if mark := _mark(fingerprint):
            (note := _note_of(book)).parent.mkdir(exist_ok=True)
            note.write_bytes(mark)


def _mark(fingerprint: str | None) -> bytes | None:
    if fingerprint and (key := secret()):
        return seal(key, fingerprint.partition(CHAINED_BY_SERVER)[0].encode())
    return None


def _note_of(book: Location) -> Path:
    name = hashlib.sha256(str(book.absolute()).encode(errors="replace")).hexdigest()[:32]
    return key_path().with_name("last-seen") / name
