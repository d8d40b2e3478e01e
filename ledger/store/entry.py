"""One row of the log, and the hash that chains it to the row before."""

import datetime as dt
import hashlib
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


def chain_hash(previous_hash: str, columns: tuple[object, ...]) -> str:
    """SHA-256 of the previous hash and every column but `hash`, a line each, as stored."""
    text = "\n".join([previous_hash, *map(str, columns)])
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()


def follows(entry: Entry, previous_hash: str) -> bool:
    return entry.hash == chain_hash(previous_hash, entry[:-1])


def stamp(moment: dt.datetime) -> str:
    """A recording time, spelled so that text order is time order."""
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def one_line(text: str) -> str:
    """Text from outside an event, made fit to store. A file's name need not be valid Unicode."""
    return " ".join(text.encode(errors="backslashreplace").decode().replace("\0", " ").split())
