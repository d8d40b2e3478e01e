"""Checks that log.jsonl is the whole, unaltered log of which checkpoint.json was taken.

It needs Python 3.8 or later, and nothing else. Unpack the zip file, and run in its folder:

    python check_log.py [CHECKPOINT ...]

On Windows the program may be `py`. Name any checkpoints of this fund that you were given earlier,
to check that the log still has them. The exit status is 0 if all holds, and 1 if not.

Whoever rewrites a log can also rewrite a checkpoint that comes with it. So compare the hash that
this prints with one that reached you another way, or check the checkpoint's signature.
"""

from __future__ import annotations

import hashlib
import json
import sys
from pathlib import Path

# A row's hash is the SHA-256 of the hash before it and these fields, a line each, in UTF-8.
HASHED = (
    *("seq", "ref", "recorded_at", "posted_by", "batch", "source_file", "source_sha256"),
    *("source_row", "restatement", "accepted_move", "event"),
)


def hash_after(previous: str, line: bytes) -> str | None:
    """Returns a line's hash, or None unless it is a whole row that follows the previous hash."""
    try:
        fields = json.loads(line, object_pairs_hook=list)
        row = dict(fields)
        text = "\n".join([previous, *(str(row[name]) for name in HASHED)])
        found = hashlib.sha256(text.encode("utf-8")).hexdigest()
        # The only other fields are `hash` and `format`, and no field has two values.
        return found if found == row["hash"] and len(fields) == len(HASHED) + 2 else None
    except (ValueError, TypeError, KeyError):
        return None


def check(folder: Path, earlier: list[Path]) -> str:
    """Returns what was found to hold, or raises ValueError with what does not."""
    paths = [folder / "checkpoint.json", *earlier]
    own, *others = (json.loads(path.read_bytes()) for path in paths)
    count, last = 0, "0" * 64
    hashes = dict.fromkeys((each["seq"] for each in others), "")
    with (folder / "log.jsonl").open("rb") as log:
        for count, line in enumerate(log, 1):
            last = hash_after(last, line) or ""
            if not last:
                raise ValueError(f"line {count} was altered or moved, or a line before it is gone")
            if count in hashes:
                hashes[count] = last
    if count != own["seq"]:
        raise ValueError(f"the log has {count} events, and the checkpoint {own['seq']}")
    if last != own["hash"]:
        raise ValueError("the log was rewritten: it ends in another hash than the checkpoint")
    for each in others:
        if hashes[each["seq"]] != each["hash"]:
            raise ValueError(f"the log does not have the checkpoint of event {each['seq']}")
    return f"{count} events, ending in hash {last}. Checkpoints that match: {len(paths)}."


if __name__ == "__main__":
    try:
        print("OK:", check(Path(__file__).parent, [Path(name) for name in sys.argv[1:]]))
    except (ValueError, OSError) as fault:
        sys.exit(f"FAILED: {fault}")
    except (TypeError, KeyError):
        sys.exit("FAILED: a checkpoint lacks its seq or its hash")
