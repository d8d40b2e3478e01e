"""Finds the rows that no post would have added, as someone's own SQL can."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from operator import attrgetter

from pydantic import ValidationError

from events import stored
from events.model import Event, SetAside, TermsEvent, withdrawn_by
from events.problems import quote
from events.terms import Terms
from events.validation import why_not_withdrawn
from ledger.store.history import History
from ledger.store.log.entry import Entry
from ledger.store.log.faults import Damaged, FaultyRow
from ledger.store.log.schema import SET_ASIDE_REF_PREFIX

# The fields that hold another event's ref, with the type that it must have.
_REFERENCES = {"settles": "payment_order", "bank_line": "bank_line", "other_ref": ""}


class RowRules:
    """Reads rows up to event `last`, and holds each to the rules that need no replay."""

    def __init__(self, history: History, last: int) -> None:
        self._history, self._last = history, last
        self._references: list[tuple[Entry, str, str]] = []
        self._aside: dict[int, Entry] = {}
        self._terms: Terms | None = None
        self._fixed_after = last
        with suppress(Damaged):  # the row at fault is found when its turn comes
            self._aside = (log := history.log).set_aside(last)
            rows = (*log.terms(last), *log.corrections(last), *log.people(last))
            of_the_book = {entry.seq for entry in (*rows, *self._aside.values())} | {*self._aside}
            # The first other event fixes the currency.
            self._fixed_after = next(seq for seq in count(1) if seq + 1 not in of_the_book)
            self._terms = history.terms(self._fixed_after)

    def event_of(self, entry: Entry) -> Event:
        """Returns a row's event, or the one that set it aside. It raises FaultyRow."""
        if by := self._aside.get(entry.seq):
            return stored.decode(by.event)
        try:
            event = stored.decode(entry.event, self._terms.minor_unit if self._terms else None)
        except ValueError as error:
            raise self._history.log.faulty(entry, _in_words(error)) from None
        if fault := next(self._faults(entry, event), ""):
            raise self._history.log.faulty(entry, fault)
        if not _REFERENCES.keys().isdisjoint(fields := vars(event)):
            self._references += [(entry, f, fields[f]) for f in _REFERENCES if fields.get(f)]
        return event

    def _faults(self, entry: Entry, event: Event) -> Iterator[str]:
        if event.ref != entry.ref:
            yield f"its own ref is {quote(event.ref)}"
        if entry.seq == 1 and type(event) is not TermsEvent:
            yield "it is not the fund's terms"
        yield from (f"{each.field}: {each.cause}" for each in event.conflicts())
        if withdrawn_by(event) and not any(
            f'"{k}":"' in entry.event for k in ("target", "replaces")
        ):
            yield "it is not spelled as the log stores a correction"
        if type(event) is SetAside and not (
            1 < event.seq < entry.seq and entry.ref.startswith(SET_ASIDE_REF_PREFIX)
        ):
            yield "it sets no row aside"
        if type(event) is TermsEvent and (fixed := self._terms) and entry.seq > self._fixed_after:
            money = attrgetter("currency", "minor_unit")
            if money(event.terms) != money(fixed):
                yield "it changes the fund's currency"

    def wrong_references(self) -> Iterator[FaultyRow]:
        """Yields a refusal for each row read so far that names an event which the log lacks."""
        events = self._history.events_with([ref for _, _, ref in self._references])
        for entry, field, ref in self._references:
            kind = _REFERENCES[field]
            if ref not in events or (kind and events[ref].type not in (kind, "set_aside")):
                fault = f"{field}: no {kind or 'event'} has the ref {quote(ref)}"
                yield self._history.log.faulty(entry, fault)

    def wrong_corrections(self) -> Iterator[FaultyRow]:
        """Yields a refusal for each void or replacement in the log that `post` would refuse."""
        log, event_of = self._history.log, self._history.event_of
        rows = [(entry, event_of(entry)) for entry in log.corrections(self._last)]
        corrections = [(entry, event, ref) for entry, event in rows if (ref := withdrawn_by(event))]
        targets = {entry.ref: entry for entry in log.with_refs([ref for *_, ref in corrections])}
        gone: dict[str, str] = {}
        for entry, event, ref in corrections:
            target = targets.get(ref)
            if target and target.seq in self._aside:
                continue
            earlier = event_of(target) if target and target.seq < entry.seq else None
            if fault := why_not_withdrawn(event, earlier, gone.get(ref)):
                yield log.faulty(entry, f"it withdraws {quote(ref)}, but {fault[0]}")
            gone.setdefault(ref, entry.ref)


def _in_words(error: ValueError) -> str:
    """Says why a text stores no event, without quoting it."""
    if not isinstance(error, ValidationError):
        return str(error)
    first = error.errors()[0]
    cause = getattr(first.get("ctx", {}).get("error"), "cause", first["msg"])
    return f"{quote('.'.join(map(str, first['loc'])))}: {cause}" if first["loc"] else cause
