"""Takes, saves and loads checkpoints, which an auditor keeps to compare a later book with."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from events.problems import Problem, Refused
from ledger.audit.signatures import signature_of, signer_of
from ledger.common.files import FROM_PYTHON, StrPath, output_file, read_input
from ledger.store.history import History
from ledger.store.snapshot import BookSnapshot
from projections.views.audit.audit_rows import Checkpoint
from projections.views.audit.identities import final_digest

CheckpointSource = Checkpoint | Mapping[str, Any] | StrPath


def take_checkpoint(snapshot: BookSnapshot) -> Checkpoint:
    """Returns the log's position and a digest of the final figures, from a full replay."""
    return Checkpoint(
        snapshot.position.seq, snapshot.position.hash, final_digest(snapshot.whole().days())
    )


def still_holds(history: History, checkpoint: Checkpoint) -> bool:
    """Tells whether a replay that takes nothing from the cache gives that hash and digest."""
    at = history.position(checkpoint.seq)
    days = history.uncached(at).days()
    return (at.hash, final_digest(days)) == (checkpoint.hash, checkpoint.digest)


def save_checkpoint(taken: Checkpoint, output: StrPath | None, key: StrPath | None) -> None:
    """Writes a checkpoint to `output`, if given, and with a `key` its signature beside it."""
    content = taken.to_json().encode()
    if output is None and key is not None:
        raise Refused(Problem("a signature goes beside its file", "Add -o FILE", field="sign"))
    if output is None:
        return
    with output_file(output) as file:
        file.write(content)
        if key is not None:
            if Path(key).resolve() in (Path(output).resolve(), Path(f"{output}.sig").resolve()):
                raise Refused(Problem("this is the key", "Choose another name", str(key)))
            signature = signature_of(content, key)
            with output_file(f"{os.fspath(output)}.sig") as beside:
                beside.write(signature)


def load_checkpoint(
    source: CheckpointSource, signers: StrPath | None = None
) -> tuple[Checkpoint, str | None]:
    """Returns a checkpoint, and which of `signers` signed it, if any did.

    The file is read once, so what is checked is what was signed.
    """
    if not isinstance(source, Checkpoint | Mapping):
        content, name = read_input(source)
        try:
            fields = json.loads(content)
        except (ValueError, RecursionError):
            fields = None
        checkpoint = _checkpoint_of(fields, name)
        return checkpoint, None if signers is None else signer_of(content, f"{name}.sig", signers)
    if signers is not None:
        raise Refused(
            Problem("only a file is signed", "Give the checkpoint's path", field="signers")
        )
    return source if isinstance(source, Checkpoint) else _checkpoint_of(source, FROM_PYTHON), None


def _checkpoint_of(fields: object, name: str) -> Checkpoint:
    match fields:
        case {"seq": int(seq), "hash": str(chain), "digest": str(digest)} | [
            {"seq": int(seq), "hash": str(chain), "digest": str(digest)}
        ] if seq > 0:
            return Checkpoint(seq, chain, digest)
    remedy = "Give the JSON that `feeledger checkpoint` printed, with its seq, hash and digest"
    raise Refused(Problem("this is not a checkpoint", remedy, name))
