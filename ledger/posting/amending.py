"""Builds an amendment: the whole terms from a file, or some keys on top of the terms in force.

The log holds the whole terms of each date. So a key that is set from an earlier date is also
written into the later amendments, up to the first that named it.
"""

import datetime as dt
from collections.abc import Iterator, Sequence

from events.messages import message
from events.model import TermsEvent
from events.problems import Problem, Refused
from events.term_keys import Keyed, as_table, changes, dotted, keyed, unkeyed
from events.terms import Terms
from events.validation import to_terms
from ledger.posting.batch import Batch
from ledger.posting.checks.refs import unused_ref
from ledger.posting.drafts import Draft, Origin
from ledger.posting.notices import amendments
from ledger.posting.own_events import TermsSource, load_table
from ledger.posting.settings import Settings, read_settings
from ledger.store.history import History

_BY_SET = Origin("<amend>")


class Amendment:
    """Holds what the user asked for. It is read at once, before the write lock is taken."""

    def __init__(
        self,
        source: TermsSource | None,
        settings: Settings | None,
        date: dt.date,
        encoding: str | None,
    ) -> None:
        self._date, self._settings = date, read_settings(settings or ())
        if (source is None) != bool(self._settings):
            cause = "an amendment gives either some keys or the whole terms"
            raise Refused(Problem(cause, "Use --set KEY=VALUE, or else --terms FILE"))
        self._table, self._origin = (
            ({}, _BY_SET) if source is None else load_table(source, encoding)
        )
        self._whole = None if source is None else to_terms(self._table, self._origin.name)

    def batch(self, history: History, known_at: int | None = None) -> Batch:
        """Returns the events to append, with their notices. It runs inside the write lock."""
        date, position = self._date, history.position(known_at)
        versions = history.terms_events(position.seq)
        in_force, later = _in_force(versions, date), [e for e in versions if e.date > date]
        settings = _expand_removals(self._settings, in_force.terms)
        named = None
        if self._whole:
            terms = _with_stored_minor_unit(self._whole, in_force.terms)
        else:
            terms = terms_with(settings, in_force.terms, "--set")
            named = set(map(dotted, settings))
            named |= named_by(in_force, history) if in_force.date == date else set()
        is_changed = terms != in_force.terms
        own = [_terms_event(history, date, terms, named, in_force)] if is_changed else []
        carried = list(_carried_forward(history, settings, later))
        notices: list[str] = [message("These are already the terms on {date}.", date=date)]
        if own:
            book = history.load(position, date)
            stated = keyed(self._table).keys() if self._whole else settings.keys()
            notices = [*amendments.of_amendment(in_force.terms, own[0], stated, book)]
        if own or carried:
            notices += amendments.of_later(in_force.terms, terms, later, carried)
        return Batch([Draft.of(event, self._origin) for event in (*own, *carried)], notices)


def _in_force(versions: Sequence[TermsEvent], date: dt.date) -> TermsEvent:
    return [version for version in versions if version.date <= date][-1]


def _terms_event(
    history: History, date: dt.date, terms: Terms, named: set[str] | None, in_force: TermsEvent
) -> TermsEvent:
    """Returns the event for one date. A second amendment from that date replaces the first."""
    return TermsEvent(
        date=date,
        ref=unused_ref(f"terms-{date}", history.log),
        terms=terms,
        named=None if named is None else tuple(sorted(named)),
        replaces=in_force.ref if in_force.date == date else None,
    )


def named_by(version: TermsEvent, history: History) -> set[str]:
    """Returns the keys that an amendment named. One from a file named what it changed then."""
    if version.named is not None:
        return set(version.named)
    (entry,) = history.log.with_refs([version.ref])
    then = history.terms_events(entry.seq - 1) if entry.seq > 1 else []
    before = [each.terms for each in then if each.date < version.date]
    return set(map(dotted, changes(before[-1], version.terms))) if before else set()


def _carried_forward(
    history: History, settings: Keyed, later: Sequence[TermsEvent]
) -> Iterator[TermsEvent]:
    """Yields each later amendment again with the settings, until one has named the key itself."""
    for version in later if settings else ():
        named, stated = named_by(version, history), keyed(as_table(version.terms))
        settings = {
            key: value
            for key, value in settings.items()
            # An amendment that took a whole table out has named every key in it.
            if dotted(key) not in named and (key[:2] in stated or dotted(key[:2]) not in named)
        }
        terms = terms_with(
            settings, version.terms, f"carried into the amendment from {version.date}"
        )
        if terms != version.terms:
            yield _terms_event(history, version.date, terms, named, version)


def _expand_removals(settings: Keyed, terms: Terms) -> Keyed:
    """Adds a removal for each term of a class or an investor that the settings take out."""
    stated = keyed(as_table(terms))
    removed: Keyed = {}
    for key, value in settings.items():
        if value is None and len(key) > 1 and key[:2] not in stated:
            cause, remedy = "the terms have no such table", "Check it in `feeledger terms`"
            raise Refused(Problem(cause, remedy, field="--set", value=dotted(key)))
        if value is None:
            removed |= {each: None for each in stated if each[: len(key)] == key}
    return removed | settings


def terms_with(settings: Keyed, terms: Terms, place: str) -> Terms:
    """Returns the terms with the settings applied. A refusal names `place` as their source."""
    stated = keyed(as_table(terms))
    # A None that takes nothing out stays in, so that a misspelt key is still refused.
    unknown = {key for key in settings if key not in stated and not _is_term(key)}
    keys = {k: v for k, v in (stated | settings).items() if v is not None or k in unknown}
    return _with_stored_minor_unit(to_terms(unkeyed(keys), place), terms)


def _is_term(key: Sequence[str]) -> bool:
    return len(key) == 2 or key[-1] in Terms.model_fields


def _with_stored_minor_unit(terms: Terms, in_force: Terms) -> Terms:
    """Keeps the book's decimals, even if the currency's official number has changed since."""
    if terms.currency != in_force.currency:
        return terms
    return terms.model_copy(update={"minor_unit": in_force.minor_unit})
