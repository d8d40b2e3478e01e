"""What an auditor keeps, so that a later book can be held against today's."""

import json
from collections.abc import Mapping
from typing import Any

from events.problems import Problem, Refused
from ledger.files import StrPath, read_input
from ledger.store.known import Known
from projections.views.audit_rows import Checkpoint
from projections.views.identities import final_digest

CheckpointSource = Checkpoint | Mapping[str, Any] | StrPath


def take_checkpoint(known: Known) -> Checkpoint:
    return Checkpoint(known.position.seq, known.position.hash, final_digest(known.whole().days()))


def load_checkpoint(source: CheckpointSource) -> Checkpoint:
    if isinstance(source, Checkpoint):
        return source
    fields: Any = source
    name = "<python>"
    if not isinstance(source, Mapping):
        content, name = read_input(source)
        try:
            fields = json.loads(content)
        except (ValueError, RecursionError):
            fields = None
    match fields:
        case {"seq": int(seq), "hash": str(chain), "digest": str(digest)} | [
            {"seq": int(seq), "hash": str(chain), "digest": str(digest)}
        ] if seq > 0:
            return Checkpoint(seq, chain, digest)
    remedy = "Give the JSON that `feeledger checkpoint` printed, with its seq, hash and digest"
    raise Refused(Problem("this is not a checkpoint", remedy, name))
