"""Reads a post's sources into one batch of events, each with the file and row that it came from."""

import datetime as dt
import hashlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from zoneinfo import ZoneInfo

from attrs import Factory, define
from pydantic import BaseModel

from events.fields import DayOfMoment
from events.model import Event
from events.problems import Problem, Refused, refuse_any
from events.terms import Terms
from events.validation import COLUMNS
from ledger.common.files import FROM_PYTHON, PathOrFile, flattened, read_input
from ledger.common.progress import Progress
from ledger.common.proposal import Proposal
from ledger.posting.drafts import Draft, Drafter, Origin
from ledger.reading import ReadOptions, read_events
from ledger.reading.typed_entry import FROM_A_FORM, TypedEntry

OneSource = PathOrFile | Event | Mapping[str, Any]
Source = OneSource | Iterable[OneSource]


@define
class Batch:
    """Holds the rows of one post, and the notices that reading them gave."""

    drafts: list[Draft] = Factory(list)
    notices: list[str] = Factory(list)
    currency: str | None = None  # in which its amounts were read
    personal: dict[str, dict[str, bytes]] = Factory(dict)  # kept beside the log, by kind and key

    def plus(self, proposals: Iterable[Proposal]) -> "Batch":
        """Returns a copy that also has the events which a command proposes."""
        both = Batch([*self.drafts], [*self.notices], self.currency, {**self.personal})
        for source, rows, notices, sha256, personal in proposals:
            origin = Origin(source, sha256)
            both.drafts += [Draft.of(event, origin, row) for row, event in rows]
            both.notices += notices
            for kind, records in personal.items():
                both.personal[kind] = {**both.personal.get(kind, {}), **records}
        return both


def gather(
    sources: Iterable[Source], terms: Terms, options: ReadOptions, progress: Progress | None
) -> Batch:
    """Reads files, events and dicts into a batch, or raises Refused with the bad rows of all."""
    batch = Batch(currency=terms.currency)
    problems: list[Problem] = []
    records: list[dict[str, object]] = []

    for source in each_source(sources):
        if isinstance(source, TypedEntry):
            drafter = Drafter(Origin(FROM_A_FORM), terms.minor_unit, None)
            batch.drafts += drafter.of_rows([(0, source)])
            problems += drafter.problems
            continue
        if isinstance(source, BaseModel | Mapping):
            records.append(_row_of(source, terms))
            continue
        try:
            content, name = read_input(source)
            file_rows = read_events(content, name, terms, options)
        except Refused as refused:
            problems += refused.problems
            continue
        batch.notices += file_rows.notices
        origin = Origin(name, _sha256(content), file_rows.has_foreign_refs)
        drafter = Drafter(origin, terms.minor_unit, progress)
        batch.drafts += drafter.of_file(file_rows)
        problems += sorted(
            file_rows.problems + drafter.problems, key=lambda problem: problem.row or 0
        )
    if records:
        origin = Origin(FROM_PYTHON, _sha256(repr(records).encode()))
        drafter = Drafter(origin, terms.minor_unit, progress)
        batch.drafts += drafter.of_rows(list(enumerate(records, 1)))
        problems += drafter.problems
    refuse_any(problems)
    return batch


def _row_of(record: BaseModel | Mapping[str, Any], terms: Terms) -> dict[str, object]:
    """Returns an event or a dict from a script as the fields of a row."""
    fields = vars(record) if isinstance(record, BaseModel) else record
    given = {key: value for key, value in fields.items() if value not in (None, "")}
    if isinstance(since := given.get("held_since"), dt.datetime):
        given["held_since"] = since.date()
    return given | _day_and_time(given, terms)


def _day_and_time(fields: Mapping[str, object], terms: Terms) -> dict[str, object]:
    """Splits a datetime in `date` into a date and a time. Midnight is no time, as in a file."""
    given = fields.get("date")
    moment = given.moment if isinstance(given, DayOfMoment) else given
    if not isinstance(moment, dt.datetime):
        return {}
    is_timed = terms.cut_off is not None and "time" in COLUMNS.get(str(fields.get("type")), ())
    if not is_timed or "time" in fields or moment.timetz() == dt.time(0):
        return {"date": moment.date()}
    if moment.tzinfo and terms.time_zone:
        moment = moment.astimezone(ZoneInfo(terms.time_zone))
    return {"date": moment.date(), "time": moment.time().replace(microsecond=0)}


def each_source(sources: Iterable[Source]) -> Iterator[OneSource]:
    """Yields the sources one by one, however they are nested in lists."""
    return flattened(sources, (BaseModel,), "posted")


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
