"""Gathers a post's sources into events, each knowing where it came from."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import IO, Any, NamedTuple

from attrs import Factory, define
from pydantic import BaseModel

from events import stored
from events.model import Event
from events.problems import Hint, Problem, Refused, refuse_any
from events.terms import Terms
from events.validation import to_event
from ledger.files import StrPath, read_input
from ledger.progress import Progress, tracked
from ledger.proposal import Proposal
from ledger.reading import ReadOptions, read_events
from ledger.store.entry import one_line

OneSource = StrPath | IO[bytes] | Event | Mapping[str, Any]
Source = OneSource | Iterable[OneSource]

_FROM_PYTHON = "<python>"


class Origin(NamedTuple):
    """A file, or the command or program that made some events."""

    name: str
    sha256: str = ""

    @property
    def stored_name(self) -> str:
        return one_line(PurePath(self.name).name)


class Draft(NamedTuple):
    event: Event
    text: str  # its stored form
    origin: Origin
    row: int = 0

    @classmethod
    def of(cls, event: Event, origin: Origin, row: int = 0) -> "Draft":
        return cls(event, stored.encode(event), origin, row)

    def problem(self, cause: str, remedy: str, field: str = "", *hints: Hint) -> Problem:
        value = str(getattr(self.event, field)) if field else None
        return Problem(cause, remedy, self.file, self.row, field, value, hints)

    @property
    def file(self) -> str:
        """For messages. What a command made for itself has none."""
        return self.origin.name if self.origin.sha256 else ""


@define
class Batch:
    drafts: list[Draft] = Factory(list)
    notices: list[str] = Factory(list)
    currency: str | None = None  # in which its amounts were read

    def plus(self, proposals: Iterable[Proposal]) -> "Batch":
        both = Batch([*self.drafts], [*self.notices], self.currency)
        for source, rows, notices, sha256 in proposals:
            origin = Origin(source, sha256)
            both.drafts += [Draft.of(event, origin, row) for row, event in rows]
            both.notices += notices
        return both


def gather(
    sources: Iterable[Source], terms: Terms, options: ReadOptions, progress: Progress | None
) -> Batch:
    """Raises Refused with the bad rows of every source."""
    batch = Batch(currency=terms.currency)
    problems: list[Problem] = []
    loose: list[dict[str, object]] = []

    def add(rows: list[tuple[int, dict[str, object]]], origin: Origin) -> list[Problem]:
        counted = tracked(rows, len(rows), f"Reading {origin.stored_name}", progress)
        return _add_rows(batch.drafts, counted, origin, terms.minor_unit)

    for source in flattened(sources):
        if isinstance(source, BaseModel | Mapping):
            fields = vars(source) if isinstance(source, BaseModel) else source
            loose.append({key: value for key, value in fields.items() if value not in (None, "")})
            continue
        try:
            content, name = read_input(source)
            reading = read_events(content, name, terms, options)
        except Refused as refused:
            problems += refused.problems
            continue
        batch.notices += reading.notices
        found = reading.problems + add(reading.rows, Origin(name, _sha256(content)))
        problems += sorted(found, key=lambda problem: problem.row or 0)
    if loose:
        problems += add(
            list(enumerate(loose, 1)), Origin(_FROM_PYTHON, _sha256(repr(loose).encode()))
        )
    refuse_any(problems)
    return batch


def flattened(sources: Iterable[Any]) -> Iterator[OneSource]:
    for source in sources:
        if isinstance(source, str | os.PathLike | BaseModel | Mapping) or hasattr(source, "read"):
            yield source
        elif isinstance(source, Iterable) and not isinstance(source, bytes | bytearray):
            yield from flattened(source)
        else:
            cause = f"a {type(source).__name__} cannot be posted"
            raise Refused(Problem(cause, "Pass a path, an open binary file, events or dicts"))


def _add_rows(
    drafts: list[Draft], rows: Iterable[tuple[int, dict[str, object]]], origin: Origin, places: int
) -> list[Problem]:
    problems: list[Problem] = []
    identical: Counter[str] = Counter()
    for row, fields in rows:
        try:
            event = to_event(fields, places, origin.name, row)
        except Refused as refused:
            problems += refused.problems
            continue
        if not event.ref:
            fingerprint = stored.fingerprint(event)
            identical[fingerprint] += 1
            ref = stored.derived_ref(fingerprint, identical[fingerprint])
            event = event.model_copy(update={"ref": ref})
        drafts.append(Draft(event, stored.encode(event), origin, row))
    return problems


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
