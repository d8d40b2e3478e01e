"""A post: one transaction, checked against the replayed book inside the write lock."""

import datetime as dt
from collections.abc import Callable, Sequence
from contextlib import suppress

from attrs import frozen

from events.fields import LONGEST_TEXT
from events.messages import message
from events.model import Event, Price, TermsEvent, Valuation, Void
from events.problems import Hint, Problem, Refused, refuse_any
from events.terms import Terms
from ledger.common.progress import tracked
from ledger.posting.batch import Batch
from ledger.posting.checks.controls import Verdict, blame
from ledger.posting.checks.lookalike_ids import lookalikes
from ledger.posting.checks.refs import sift, withdrawn_events
from ledger.posting.checks.repeats import sent_again
from ledger.posting.closing import close_draft, misdated, period_to_close
from ledger.posting.drafts import Draft, format_needed
from ledger.posting.dry_run_figures import DryRunFigures
from ledger.posting.notices import cash, general, slips
from ledger.posting.notices.cash.of_rows import misdirected, payers
from ledger.posting.notices.cash.review import CashReview
from ledger.posting.own_events import unamendable
from ledger.posting.receipt import BookMoved, Receipt, UnapprovedRestatement
from ledger.posting.recording import entries_of
from ledger.store.cache.event_index import moves_investors
from ledger.store.history import History, position_of
from ledger.store.loaded_replay import Replay
from ledger.store.stored_views import StoredViews
from projections.engine import ONE_DAY, InconsistentEvents, Order, period_of
from projections.views.changes.batch_effects import BatchEffects, effects_of
from projections.views.figures.status import Position

_ROUTINE_ROWS, _ROUTINE_MONTHS = 20_000, 2


@frozen(kw_only=True)
class PostOptions:
    """What the poster asked for, and agreed to in advance."""

    close: bool = False
    close_month: dt.date | None = None
    dry_run: bool = False
    accept_move: bool = False
    restate: str | None = None
    new_investors: frozenset[str] = frozenset()


def post(history: History, prepare: Callable[[], Batch], options: PostOptions) -> Receipt:
    """`prepare` runs inside the lock, so it can rely on what it finds in the book."""
    with history.log.writing(keep=not options.dry_run):
        if history.expected_head not in (None, history.log.head().hash):
            raise BookMoved(
                Problem(
                    message("the book has changed since the preview"), message("Preview it again")
                )
            )
        receipt, after = _post(history, prepare(), options)
        head = history.log.head()
    if not options.dry_run:
        _store_views(history, after, position_of(head), receipt.added)
    return receipt


def _store_views(history: History, after: Replay, head: Position, added: int) -> None:
    """A day's post completes its month's views. A bulk load leaves the dear ones until asked."""
    views, closed = StoredViews(history, head, after.view_cache), after.view_cache.newly_closed
    views.keep()
    if added <= _ROUTINE_ROWS and closed <= _ROUTINE_MONTHS:
        with suppress(Refused):  # the post itself is safe, whatever a read now meets
            views.fill(closed)


def _post(history: History, batch: Batch, options: PostOptions) -> tuple[Receipt, Replay]:
    log, head = history.log, history.log.head()
    terms, withdrawals = history.terms(head.seq), history.withdrawals(head.seq)
    if batch.currency not in (None, terms.currency):
        raise Refused(
            Problem(message("the fund's currency has just been amended"), message("Post again"))
        )
    drafts, duplicates, skipped = sift(batch.drafts, log, withdrawals)
    withdrawn = withdrawn_events(drafts, history, withdrawals)
    refuse_any(misdirected(drafts, history))
    added = [draft.event for draft in drafts]
    touched = [*added, *withdrawn]

    try:
        untouched = _last_day_untouched(touched, batch, options, terms)
        before = history.load(position_of(head), untouched)
        after = before.plus(added, untouched)
        if options.close:
            period = period_to_close(options.close_month, batch.drafts, after.timeline)
            if close := close_draft(period, after.timeline, log, drafts):
                after = after.plus([close.event], untouched)
                drafts.append(close)
            else:
                skipped.append(message("{name} was already closed.", name=period.name))
        if TermsEvent in map(type, touched):
            refuse_any(unamendable(history, before, after, drafts[0].origin))
        known = before.investors({event.ref for event in withdrawn})
        known |= after.timeline.terms.investors.keys() | payers(before, withdrawn)
        refuse_any([*misdated(drafts, terms), *lookalikes(drafts, known, options.new_investors)])
        skipped += sent_again(drafts, before.timeline.orders, withdrawn, history)
        days = before.days(quiet=True), after.caching()
        found = effects_of(before.timeline, after.timeline, *days)
    except InconsistentEvents as impossible:
        if not drafts:
            raise history.refusal(impossible, position_of(head)) from None
        raise Refused(blame(impossible, drafts)) from None
    verdict = Verdict(found, after.timeline, drafts, withdrawn, options.accept_move)
    refuse_any(verdict.problems)
    owed = CashReview(history, before, after, found, drafts)
    found.diff = owed.with_balances(found.diff)
    reason = _reason_for(found, drafts, options.restate)
    of_cash = [*cash.notices(owed, withdrawn)]

    log.move_to_format(format_needed(drafts))
    entries = entries_of(drafts, head, reason, verdict.accepted_moves)
    log.append(tracked(entries, len(drafts), "Writing", history.progress))
    head = head if options.dry_run else log.head()
    receipt = Receipt.of(
        [draft.text for draft in drafts],
        duplicates=duplicates,
        dealt=found.dealt,
        pending=found.pending,
        closed=tuple(found.closed),
        restatement=found.diff if found.restates else None,
        notices=(
            *(*batch.notices, *skipped, *verdict.notices),
            *general.of_deals(found, after.timeline),
            *slips.notices(found, after.timeline, drafts),
            *general.of_rows(drafts, withdrawn),
            *general.of_periods(found, after.timeline, log.path),
            *general.of_launch(found, after.timeline, added),
            *of_cash,
        ),
        dry_run=options.dry_run,
        seq=head.seq,
        hash=head.hash,
        outlook=DryRunFigures(after, found.closed) if options.dry_run else None,
    )
    return receipt, after


def _last_day_untouched(
    touched: Sequence[Event | Order], batch: Batch, options: PostOptions, terms: Terms
) -> dt.date:
    """Both replays can start from a stored state before this day."""
    if TermsEvent in map(type, touched):
        return dt.date.min
    dates = [e.date for e in touched if type(e) in (Order, Price) or moves_investors(e)]
    if options.close:
        valued = [draft.event.date for draft in batch.drafts if type(draft.event) is Valuation]
        if closing := options.close_month or max(valued, default=None):
            dates.append(period_of(closing, terms).first)
    return min(dates, default=dt.date.max) - ONE_DAY


def _reason_for(found: BatchEffects, drafts: Sequence[Draft], given: str | None) -> str:
    """The reason to record with the batch. A restatement must have one."""
    reason = (given or "").strip()
    if len(reason) > LONGEST_TEXT:
        cause = message("a reason has at most {longest_text} characters", longest_text=LONGEST_TEXT)
        raise Refused(Problem(cause, message("Shorten it"), field="restate", value=reason))
    if reason or not found.restates:
        return reason
    reasons = [draft.event.reason for draft in drafts if type(draft.event) is Void]
    if len(reasons) == len(drafts):
        return "; ".join(dict.fromkeys(reasons))[:LONGEST_TEXT]
    earliest = min(drafts, key=lambda d: d.event.date if moves_investors(d.event) else dt.date.max)
    problem = earliest.problem(
        message("this post is a restatement: it {restates}", restates=found.restates),
        'If that is meant, post it again with --restate "REASON"',
        "",
        Hint("restate"),
    )
    raise UnapprovedRestatement(problem, found.diff)
