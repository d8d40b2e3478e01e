"""Defines one row of the log, and the hash that chains it to the row before."""

from hashlib import sha256
from typing import NamedTuple

NO_HASH = "0" * 64


class Entry(NamedTuple):
    """Holds a row's columns, in their stored order. No text in it has a line feed."""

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
    """Returns the hash of a row, given the previous row's and its own columns as LINES."""
    return sha256(f"{previous_hash}\n{lines}".encode(errors="surrogateescape")).hexdigest()


def follows(entry: Entry, previous_hash: str) -> bool:
    """Tells whether a row's stored hash is the one that it should have after that hash."""
    return entry.hash == hash_of(previous_hash, LINES % entry[:-1])


def storable(text: str) -> str:
    """Returns text from outside an event, such as a file's name, as one line of valid Unicode."""
    return " ".join(text.encode(errors="backslashreplace").decode().replace("\0", " ").split())
