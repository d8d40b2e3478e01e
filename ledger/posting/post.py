"""Posts a batch as one transaction, checked against the replayed book inside the write lock."""

from collections.abc import Callable
from contextlib import suppress

from events.messages import message
from events.problems import Problem, Refused
from ledger.common.progress import WRITING, Cancelled, tracked
from ledger.posting.batch import Batch
from ledger.posting.checks import check_against_book, check_rows
from ledger.posting.checks.controls import refusal_for
from ledger.posting.checks.letting_stand import noted_instead
from ledger.posting.checks.refs import drop_duplicates, withdrawn_events
from ledger.posting.checks.repeats import as_first_posted
from ledger.posting.checks.restatement_reason import reason_to_record
from ledger.posting.closing import close_period
from ledger.posting.drafts import format_needed
from ledger.posting.dry_run_figures import DryRunFigures
from ledger.posting.notices import gather_notices
from ledger.posting.pending_post import PendingPost, PostOptions
from ledger.posting.receipt import BookMoved, Receipt
from ledger.posting.recording import entries_of
from ledger.store.history import History, position_of
from ledger.store.loaded_replay import Replay
from ledger.store.log.entry import Entry
from ledger.store.stored_views import StoredViews
from projections.engine import InconsistentEvents
from projections.views.figures.status import Position

_ROUTINE_ROWS, _ROUTINE_MONTHS = 20_000, 2


def post(history: History, prepare: Callable[[], Batch], options: PostOptions) -> Receipt:
    """Appends the batch that `prepare` returns, or raises Refused and appends nothing.

    `prepare` runs inside the lock, so it can rely on what it finds in the book. A dry run takes
    the same steps, and is rolled back.
    """
    with history.log.writing(keep=not options.dry_run):
        _check_head(history)
        pending = _without_duplicates(history, prepare(), options)
        if options.let_stand:
            batch = noted_instead(pending, options.let_stand)
            pending = _without_duplicates(history, batch, options)
        _replay_and_check(pending)
        reason = reason_to_record(pending)
        notices = gather_notices(pending)
        head = _append(pending, reason)
        receipt, after = _receipt(pending, notices, head), pending.after
    del pending  # the rows of a bulk load take much memory
    if not options.dry_run:
        _store_views(history, after, position_of(head), receipt.added)
    return receipt


def _check_head(history: History) -> None:
    """Refuses a post that was previewed on an earlier state of the book."""
    if history.expected_head not in (None, history.log.head().hash):
        cause = message("the book has changed since the preview")
        raise BookMoved(Problem(cause, message("Preview it again")))


def _without_duplicates(history: History, batch: Batch, options: PostOptions) -> PendingPost:
    """Starts a post with the rows that the book lacks, and the events that they withdraw."""
    head = history.log.head()
    terms, withdrawals = history.terms(head.seq), history.withdrawals(head.seq)
    if batch.currency not in (None, terms.currency):
        cause = message("the fund's currency has just been amended")
        raise Refused(Problem(cause, message("Post again")))
    drafts, notices = drop_duplicates(
        as_first_posted(batch.drafts, history, withdrawals), history.log, withdrawals
    )
    return PendingPost(
        history=history,
        head=head,
        terms=terms,
        options=options,
        batch=batch,
        drafts=drafts,
        withdrawn=withdrawn_events(drafts, history, withdrawals),
        notices=[*batch.notices, *notices],
    )


def _replay_and_check(pending: PendingPost) -> None:
    """Runs every check, on the book with and without the post and any close that it asks for."""
    check_rows(pending)
    try:
        if pending.options.close:
            close_period(pending)
        check_against_book(pending)
    except InconsistentEvents as error:
        raise refusal_for(error, pending) from None


def _append(pending: PendingPost, reason: str) -> Entry:
    """Appends the post's rows, and returns the head that the log will have after the post."""
    log, drafts = pending.history.log, pending.drafts
    # A large move that was not accepted has refused the post.
    accepted_moves = {move.ref for move in pending.effects.large_moves}
    log.move_to_format(format_needed(drafts))
    entries = entries_of(drafts, pending.head, reason, accepted_moves)
    task = message("Preparing the preview") if pending.options.dry_run else WRITING
    log.append(tracked(entries, len(drafts), task, pending.history.progress))
    for kind, records in pending.batch.personal.items():
        log.personal.put(kind, records)
    return pending.head if pending.options.dry_run else log.head()


def _receipt(pending: PendingPost, notices: tuple[str, ...], head: Entry) -> Receipt:
    effects, dry_run = pending.effects, pending.options.dry_run
    return Receipt.of(
        [draft.text for draft in pending.drafts],
        duplicates=len(pending.batch.drafts) - len(pending.added),
        dealt=effects.dealt,
        pending=effects.pending,
        closed=tuple(effects.closed),
        redemptions=tuple(effects.redemptions),
        restatement=pending.restatement,
        notices=notices,
        dry_run=dry_run,
        seq=head.seq,
        hash=head.hash,
        outlook=DryRunFigures(pending) if dry_run else None,
    )


def _store_views(history: History, after: Replay, head: Position, added: int) -> None:
    """Updates the view cache. A bulk load leaves the slow views until they are asked for."""
    views, closed = StoredViews(history, head, after.view_cache), after.view_cache.newly_closed
    views.save()
    if added <= _ROUTINE_ROWS and closed <= _ROUTINE_MONTHS:
        with suppress(Refused, Cancelled):  # the post itself is safe, whatever a read now meets
            views.fill(closed)
