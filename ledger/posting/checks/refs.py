"""Looks up a batch's refs: which rows the book already has, and what the corrections withdraw."""

from collections.abc import Iterator, Mapping, Sequence

from events.messages import Keyword, listed, message
from events.model import CashEvent, Event, Void, withdrawn_by
from events.problems import Problem, refuse_any
from events.stored import DERIVED_REF_PREFIX, decode, encode_timeless, stated
from events.validation import why_not_withdrawn
from ledger.posting.checks.repeats import describe_order, is_order_without_ref
from ledger.posting.drafts import Draft
from ledger.store.history import History
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import Log
from projections.engine import Order


def drop_duplicates(
    drafts: Sequence[Draft], log: Log, withdrawals: Mapping[str, Entry]
) -> tuple[list[Draft], list[str]]:
    """Returns the rows that the book lacks, and the notices about those that it has.

    A row is a duplicate if its ref and content came before. A ref with other content is refused.
    """
    refs = [draft.event.ref for draft in drafts]
    posted = {
        entry.ref: (entry.event, entry.source_sha256, entry.source_file, entry.seq)
        for entry in log.with_refs(refs)
    }
    for ref in (withdrawals.keys() - posted.keys()).intersection(refs):
        fault = message("it withdraws {ref}, which no earlier event has", ref=ref)
        raise log.faulty(withdrawals[ref], fault)
    if not posted and len(set(refs)) == len(refs):
        return list(drafts), []
    new: dict[str, Draft] = {}
    problems, notices = [], []
    for draft in drafts:
        ref = draft.event.ref
        if ref in posted:
            text, sha256, file, seq = posted[ref]
            where = message("event {seq}, from {file}", seq=str(seq), file=file)
        elif ref in new:
            _, text, origin, row = new[ref]
            sha256, file = origin.sha256, origin.stored_name
            where = message("{name}, row {row}", name=origin.name, row=str(row))
        else:
            new[ref] = draft
            continue
        # A time is not read until the fund has a cut-off, so an old file may come back with one.
        if text != draft.text and not (ref in posted and text == encode_timeless(draft.whole())):
            problems.append(_ref_reused(draft, where, text))
        elif ref in withdrawals:
            notices.append(_already_withdrawn(draft, withdrawals[ref].ref))
        elif text != draft.text and (unread := _unread_fields(draft, text)):
            cause = message(
                "skipped: the book has this row without its {list}", list=listed(unread)
            )
            remedy = message(
                "To apply that, post it under a new ref, with {ref} in `replaces`", ref=ref
            )
            notices.append(draft.notice(cause, remedy))
        elif (sha256, file) != (draft.origin.sha256, draft.origin.stored_name):
            notices += _perhaps_a_second(draft, where)
    refuse_any(problems)
    return list(new.values()), notices


def _unread_fields(draft: Draft, posted: str) -> list[str]:
    """Returns the fields, other than a time, that a row has and that its earlier post skipped."""
    return sorted(stated(draft.whole()).keys() - stated(decode(posted)).keys() - {"time"})


def _ref_reused(draft: Draft, where: str, text: str) -> Problem:
    cause = message(
        "this ref already stands for other content ({where}: {text})", where=where, text=text[:300]
    )
    remedy = message(
        "Give a new event a new ref; to correct the old one, also name it in `replaces`"
    )
    return draft.problem(cause, remedy, "ref")


def _already_withdrawn(draft: Draft, withdrawal: str) -> str:
    cause = message(
        "skipped: {ref} was posted, and then withdrawn by {other_ref}",
        ref=draft.event.ref,
        other_ref=withdrawal,
    )
    return draft.notice(cause, message("To post it again, give it a new ref"))


def _perhaps_a_second(draft: Draft, where: str) -> Iterator[str]:
    """Warns that a skipped row with no ref, from another file, may be a real second one."""
    event = draft.event
    noun: str
    if is_order_without_ref(event):
        what, one, noun = describe_order(draft), message("an order"), message("order")
    elif isinstance(event, CashEvent) and event.ref.startswith(DERIVED_REF_PREFIX):
        one, noun = message("one", context="an event"), Keyword(event.type)
        what = message(
            "the {type} of {amount} on {date}", type=noun, amount=event.amount, date=event.date
        )
    else:
        return
    yield draft.notice(
        message(
            "skipped {what}, which has no ref and equals {one} from a different file ({where})",
            what=what,
            one=one,
            where=where,
        ),
        message("If it is a real second {noun}, give it a ref of its own", noun=noun),
    )


def withdrawn_events(
    drafts: Sequence[Draft], history: History, withdrawals: Mapping[str, Entry]
) -> list[Event]:
    """Returns what the batch voids or replaces.

    Each must be live, in the book or earlier in the batch, or the post is refused.
    """
    targets = [target for draft in drafts if (target := _target_of(draft.event))]
    if not targets:
        return []
    live = history.events_with(targets)
    gone = {ref: entry.ref for ref, entry in withdrawals.items()}
    withdrawn, problems = [], []
    named = set(targets)
    for draft in drafts:
        if target := _target_of(draft.event):
            if fault := why_not_withdrawn(draft.whole(), live.get(target), gone.get(target)):
                field = "target" if isinstance(draft.event, Void) else "replaces"
                problems.append(draft.problem(*fault, field))
            else:
                withdrawn.append(live[target])
                gone[target] = draft.event.ref
        if draft.event.ref in named:
            live[draft.event.ref] = draft.whole()
    refuse_any(problems)
    return withdrawn


def _target_of(event: Event | Order) -> str | None:
    return None if isinstance(event, Order) else withdrawn_by(event)


def unused_ref(wanted: str, log: Log, drafts: Sequence[Draft] = ()) -> str:
    """Returns `wanted`, with a number added if it is taken."""
    taken = {draft.event.ref for draft in drafts}
    ref, count = wanted, 1
    while ref in taken or any(log.with_refs([ref])):
        count += 1
        ref = f"{wanted}.{count}"
    return ref
