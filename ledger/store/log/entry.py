"""One row of the log, and the hash that chains it to the row before."""

from hashlib import sha256
from typing import NamedTuple

NO_HASH = "0" * 64


class Entry(NamedTuple):
    """The stored columns, in their stored order. No text here holds a line feed."""

    seq: int
    ref: str
    recorded_at: str
    posted_by: str
    batch: int
    source_file: str
    source_sha256: str
    source_row: int
    restatement: str
    accepted_move: int
    event: str
    hash: str


# Every column but `hash`, a line each. Python's `%` and SQLite's `printf` read this alike.
LINES = "\n".join(["%s"] * (len(Entry._fields) - 1))


def hash_of(previous_hash: str, lines: str) -> str:
    return sha256(f"{previous_hash}\n{lines}".encode(errors="surrogateescape")).hexdigest()


def follows(entry: Entry, previous_hash: str) -> bool:
    return entry.hash == hash_of(previous_hash, LINES % entry[:-1])


def storable(text: str) -> str:
    """Text from outside an event, made fit to store. A file's name need not be valid Unicode."""
    return " ".join(text.encode(errors="backslashreplace").decode().replace("\0", " ").split())
