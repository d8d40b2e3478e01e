"""Makes the events that `init` and `void` write, and checks that no fixed term is amended."""

import hashlib
from collections.abc import Mapping
from typing import Any

from events import stored
from events.fields import FIRST_DAY
from events.messages import message, reworded
from events.model import TermsEvent
from events.problems import Problem, Refused
from events.term_keys import as_table
from events.terms import Terms
from events.validation import to_event, to_terms
from ledger.common.arguments import as_text
from ledger.common.files import FROM_PYTHON, PathOrFile, read_input
from ledger.common.location import Location
from ledger.posting.batch import Batch
from ledger.posting.drafts import Draft, Origin
from ledger.posting.notices.amendments import of_void
from ledger.posting.recording import entries_of
from ledger.reading import read_terms
from ledger.store.history import History
from ledger.store.loaded_replay import Replay
from ledger.store.log.event_log import Log

TermsSource = PathOrFile | Mapping[str, Any] | Terms


def load_table(source: TermsSource, encoding: str | None) -> tuple[dict[str, Any], Origin]:
    """Returns the unchecked table of terms that a source states, and where it came from."""
    if isinstance(source, Terms | Mapping):
        return as_table(source) if isinstance(source, Terms) else dict(source), Origin(FROM_PYTHON)
    content, name = read_input(source)
    return read_terms(content, name, encoding), Origin(name, hashlib.sha256(content).hexdigest())


def create(path: Location, source: TermsSource, encoding: str | None) -> None:
    """Creates a book whose only event is its first terms."""
    table, origin = load_table(source, encoding)
    terms = to_terms(table, origin.name)
    # The first terms are in force from the first day that any event can have.
    first = Draft.of(TermsEvent(date=FIRST_DAY, ref="terms", terms=terms), origin)
    with Log.creating(path) as log:
        log.move_to_format(stored.format_of(first.whole()))
        log.append(entries_of([first], None))


def unamendable(history: History, before: Replay, after: Replay, origin: Origin) -> list[Problem]:
    """Returns a problem for each change to a term that can no longer be amended.

    The launch fixes several terms. The currency is fixed earlier, by the first other event.
    """
    seq = history.position().seq
    is_launched = bool(before.start or before.timeline.orders)
    log = history.log
    bookkeeping = {each.seq for each in (*log.terms(seq), *log.corrections(seq), *log.people(seq))}
    standing = before.timeline.terms
    earlier = {e.ref for e in before.timeline.terms_history.versions}
    proposed = [e.terms for e in after.timeline.terms_history.versions if e.ref not in earlier]
    return [
        Problem(
            message(
                "this cannot be amended once the fund has launched"
                if is_launched
                else "this cannot be amended once the fund has events"
            ),
            reworded(
                f"Keep it at {getattr(standing, term)}. If it was wrong from the start, make a new "
                "book with `init`, and post the same files to it",
                message("Keep it as it was. If it was wrong from the start, make a new book"),
            ),
            *(origin.name, None, term, str(getattr(terms, term))),
        )
        for terms in proposed or [after.timeline.terms]
        for term in standing.fixed_terms_changed_by(terms)
        if is_launched or (term == "currency" and len(bookkeeping) < seq)
    ]


def voiding(history: History, ref: str, reason: str) -> Batch:
    """Returns the batch that voids an event. Its ref is derived, so a retry adds nothing."""
    origin, ref = Origin("<void>"), as_text(ref, "ref")
    target = next(history.log.with_refs([ref.strip()]), None) if ref.isprintable() else None
    if target is None:
        remedy = message("Look it up with `feeledger log`")
        plans = history.log.with_refs([ref.rpartition("/")[0]]) if ref.isprintable() else ()
        if any(history.event_of(each).type == "plan" for each in plans):
            remedy = message("To undo a savings plan's deal, correct the payment or the plan")
        raise Refused(Problem(message("no event has this ref"), remedy, field="ref", value=ref))
    date = (voided := history.event_of(target)).date
    event = to_event({"type": "void", "date": date, "target": ref, "reason": reason}, 0, "", 0)
    own_ref = stored.derived_ref(stored.fingerprint(event), 1)
    batch = Batch([Draft.of(event.model_copy(update={"ref": own_ref}), origin)])
    if type(voided) is TermsEvent:
        batch.notices += of_void(voided, history.terms_events(history.position().seq))
    return batch
