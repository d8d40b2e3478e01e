"""Remembers, in the user's profile, each book's fingerprint when its chain was last checked.

Whatever goes wrong here only means that the chain is checked again.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from ledger.common.location import Location
from ledger.store.log.database import CHAINED_BY_SERVER
from ledger.store.signing import key_path, secret, sign


def was_verified(book: Location, fingerprint: str | None) -> bool:
    """Tells whether this user found the book's chain intact when it had this fingerprint."""
    with suppress(OSError):
        if signature := _signed(fingerprint):
            return _note_path(book).read_bytes() == signature
    return False


def note_verified(book: Location, fingerprint: str | None) -> None:
    """Records that the book's chain is intact at this fingerprint."""
    with suppress(OSError):
        if signature := _signed(fingerprint):
            (note := _note_path(book)).parent.mkdir(exist_ok=True)
            note.write_bytes(signature)


def _signed(fingerprint: str | None) -> bytes | None:
    if fingerprint and (key := secret()):
        return sign(key, fingerprint.partition(CHAINED_BY_SERVER)[0].encode())
    return None


def _note_path(book: Location) -> Path:
    name = hashlib.sha256(str(book.absolute()).encode(errors="replace")).hexdigest()[:32]
    return key_path().with_name("last-seen") / name
