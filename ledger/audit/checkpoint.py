"""What an auditor keeps, so that a later book can be held against today's."""

import json
from collections.abc import Mapping
from typing import Any

from attrs import asdict, frozen

from events.problems import Problem, Refused
from ledger.files import StrPath, read_input


@frozen
class Checkpoint:
    seq: int
    hash: str
    digest: str  # of the figures that were final at `seq`

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2) + "\n"


CheckpointSource = Checkpoint | Mapping[str, Any] | StrPath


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
