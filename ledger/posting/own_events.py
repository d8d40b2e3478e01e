"""The events that commands make for themselves: the first terms, an amendment and a void."""

import datetime as dt
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from events import stored
from events.fields import FIRST_DAY
from events.model import Agreed
from events.problems import Problem, Refused
from events.terms import Terms
from events.validation import to_event, to_terms
from ledger.files import StrPath, read_input
from ledger.posting.batch import Batch, Draft, Origin
from ledger.posting.recording import entries_of
from ledger.posting.refs import unused_ref
from ledger.reading import read_terms
from ledger.store.excerpt import Replay
from ledger.store.history import History
from ledger.store.log import Log
from projections.engine.clocks import period_of

TermsSource = StrPath | IO[bytes] | Mapping[str, Any] | Terms


def load_terms(source: TermsSource, encoding: str | None) -> tuple[Terms, Origin]:
    if isinstance(source, Terms | Mapping):
        fields = dict(source)
        return to_terms(fields, "<python>"), Origin("<python>")
    content, name = read_input(source)
    terms = to_terms(read_terms(content, name, encoding), name)
    return terms, Origin(name, hashlib.sha256(content).hexdigest())


def create(path: Path, terms: Terms, origin: Origin) -> None:
    # The first terms are in force from the first day that any event can have.
    first = Draft.of(Agreed(date=FIRST_DAY, ref="terms", terms=terms), origin)
    with Log.creating(path) as log:
        log.move_to_format(stored.format_of(first.event))
        log.append(entries_of([first], None))


def amendment(history: History, terms: Terms, origin: Origin, date: dt.date) -> Batch:
    """A second amendment from one date replaces the first."""
    position = history.position()
    editions = history.agreements(position.seq)
    earlier = [edition for edition in editions if edition.date <= date][-1]
    if terms.currency == earlier.terms.currency:
        terms = terms.model_copy(update={"minor_unit": earlier.terms.minor_unit})
    if terms == earlier.terms:
        return Batch(notices=[f"These are already the terms on {date}."])
    book = history.load(position, date)
    is_launched = bool(book.start or book.timeline.orders)
    ref = unused_ref(f"terms-{date}", history.log)
    replaces = earlier.ref if earlier.date == date else None
    event = Agreed(date=date, ref=ref, terms=terms, replaces=replaces)

    changes = [_change(term, getattr(earlier.terms, term), value) for term, value in terms]
    notices = [f"The amendment changes {'; '.join(filter(None, changes))}."]
    if earlier.terms.high_water_mark and not terms.high_water_mark:
        notices.append("Without the high-water mark, the losses that investors carry are dropped.")
    if is_launched and date > (period := period_of(date, terms.fee_period)).first:
        notices.append(
            f"{period.name} begins before {date}, so fee terms change from {period.next_first}. "
            f"Charges, and the own terms of an investor who holds nothing, change from {date}."
        )
    if strangers := sorted(
        terms.investors.keys() - earlier.terms.investors.keys() - book.investors()
    ):
        notices.append(f"No order names {', '.join(strangers)} yet. Check the spelling.")
    if editions[-1].date > date:
        notices.append(f"The later amendment from {editions[-1].date} still stands as it is.")
    return Batch([Draft.of(event, origin)], notices)


def _change(term: str, before: object, after: object) -> str:
    if before == after:
        return ""
    if isinstance(after, tuple | dict):
        return term
    was, now = (str(each).lower() if isinstance(each, bool) else each for each in (before, after))
    return f"{term} from {was} to {now}"


def unamendable(history: History, before: Replay, after: Replay, origin: Origin) -> list[Problem]:
    """Some terms are fixed by the launch, and the currency already by the first amount."""
    seq = history.position().seq
    is_launched = bool(before.start or before.timeline.orders)
    bookkeeping = {entry.seq for entry in (*history.log.terms(seq), *history.log.corrections(seq))}
    standing, earlier = before.timeline.terms, {e.ref for e in before.timeline.agreement.editions}
    proposed = [e.terms for e in after.timeline.agreement.editions if e.ref not in earlier]
    return [
        Problem(
            f"this cannot be amended once the fund has {'launched' if is_launched else 'events'}",
            f"Keep it at {getattr(standing, term)}",
            *(origin.name, None, term, str(getattr(terms, term))),
        )
        for terms in proposed or [after.timeline.terms]
        for term in standing.fixed_terms_changed_by(terms)
        if is_launched or (term == "currency" and len(bookkeeping) < seq)
    ]


def voiding(history: History, ref: str, reason: str) -> Batch:
    """A void takes its target's date, and its ref from its content, so a retry adds nothing."""
    origin = Origin("<void>")
    target = next(history.log.with_refs([ref.strip()]), None) if ref.isprintable() else None
    if target is None:
        remedy = "Look it up with `feeledger log`"
        raise Refused(Problem("no event has this ref", remedy, field="ref", value=ref))
    date = history.event_of(target).date
    event = to_event({"type": "void", "date": date, "target": ref, "reason": reason}, 0, "", 0)
    own_ref = stored.derived_ref(stored.fingerprint(event), 1)
    return Batch([Draft.of(event.model_copy(update={"ref": own_ref}), origin)])
