"""Sets a faulty row aside, by appending. It cannot be a post, which replays the book first."""

from collections.abc import Callable

from pydantic import ValidationError

from events.model import SetAside
from events.problems import Problem, Refused
from ledger.posting.checks.refs import unused_ref
from ledger.posting.drafts import Draft, Origin, format_needed
from ledger.posting.recording import entries_of
from ledger.store.history import History, position_of
from ledger.store.log.schema import SET_ASIDE_REF_PREFIX
from projections.views.audit.audit_rows import Verification
from projections.views.figures.status import Position


def set_aside(
    history: History, seq: int, reason: str, verify: Callable[[], Verification]
) -> Position:
    """Sets row `seq` aside, unless that is done already, and returns the event that did it."""
    with (log := history.log).writing():
        log.database.require_owner()
        if seq not in (aside := log.set_aside()):
            # Whoever can write a faulty row can also write one that sets a sound row aside.
            if seq not in [each.seq for each in aside.values()]:
                _require_faulty(seq, verify())
            draft = Draft.of(_event(history, seq, reason), Origin("<set-aside>"))
            log.move_to_format(format_needed([draft]))
            log.append(entries_of([draft], log.head()))
        return position_of(log.set_aside()[seq])


def _require_faulty(seq: int, verified: Verification) -> None:
    """Refuses a row that `verify` does not name, as only `void` checks what a correction does."""
    faulty = [f.seq for f in verified.findings if f.check in ("event", "figures") and f.seq]
    if seq == 1 or seq not in faulty:
        remedy = "Withdraw a sound event with `feeledger void`"
        if faulty:
            remedy = f"See `feeledger verify`, which first names event {faulty[0]}"
        cause = "this is no faulty row that can be set aside"
        raise Refused(Problem(cause, remedy, field="seq", value=str(seq)))


def _event(history: History, seq: int, reason: str) -> SetAside:
    day = history.position(seq).recorded_at.date()
    ref = unused_ref(f"{SET_ASIDE_REF_PREFIX}{seq}", history.log)
    try:
        return SetAside(date=day, ref=ref, seq=seq, reason=reason)
    except ValidationError:
        remedy = "Say why, in one line of text"
        raise Refused(Problem("this is no reason", remedy, field="reason", value=reason)) from None
