"""Each book's fingerprint when this user last found its chain whole, kept in their own profile.

Whatever goes wrong here only means that the chain is checked again.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from ledger.common.location import Location
from ledger.store.log.database import CHAINED_BY_SERVER
from ledger.store.signing import key_path, secret, sign


def was_verified(book: Location, fingerprint: str | None) -> bool:
    with suppress(OSError):
        if mark := _signed(fingerprint):
            return _note_path(book).read_bytes() == mark
    return False


def note_verified(book: Location, fingerprint: str | None) -> None:
    with suppress(OSError):
        if mark := _signed(fingerprint):
            (note := _note_path(book)).parent.mkdir(exist_ok=True)
            note.write_bytes(mark)


def _signed(fingerprint: str | None) -> bytes | None:
    if fingerprint and (key := secret()):
        return sign(key, fingerprint.partition(CHAINED_BY_SERVER)[0].encode())
    return None


def _note_path(book: Location) -> Path:
    name = hashlib.sha256(str(book.absolute()).encode(errors="replace")).hexdigest()[:32]
    return key_path().with_name("last-seen") / name
