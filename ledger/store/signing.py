"""Signs cached data, to show that this user's own feeledger wrote it, as no checksum can."""

import hashlib
import hmac
import os
import secrets
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from ledger.common.system import code_digest

_KEY_BYTES = 32


def key_path() -> Path:
    """Returns the path of the signing key, which is in the user's profile and not beside a book."""
    if folder := os.environ.get("FEELEDGER_HOME"):
        return Path(folder) / "cache.key"
    folder = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_STATE_HOME")
    return Path(folder or Path.home() / ".local" / "state") / "feeledger" / "cache.key"


@cache
def code_version() -> bytes:
    """Returns a hash of the code and of Python's version."""
    return hashlib.sha256(sys.version.encode() + code_digest()).digest()


def secret() -> bytes | None:
    """Returns the user's key, made at first use, or None if it cannot be kept private.

    Without a key, nothing is cached.
    """
    with suppress(OSError, RuntimeError):
        if not (path := key_path()).exists():
            _create(path)
        is_private = sys.platform == "win32" or (
            path.stat().st_uid == os.getuid() and not path.stat().st_mode & 0o077
        )
        if is_private and len(key := path.read_bytes()) == _KEY_BYTES:
            return key
    return None


def _create(path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{secrets.token_hex(8)}")
    draft.touch(mode=0o600)
    draft.write_bytes(secrets.token_bytes(_KEY_BYTES))
    draft.replace(path)


def sign(key: bytes, *content: bytes) -> bytes:
    """Returns a signature that holds only for this user's key, and only under this code."""
    made = hmac.new(key, code_version(), "sha256")
    for piece in content:
        made.update(piece)
    return made.digest()
