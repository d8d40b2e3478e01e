"""What a transfer agent sees after writing to the book."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from attrs import fields_dict

from events.model import CashIn, CashOut, TermsEvent
from events.problems import counted
from events.terms import Terms
from ledger.cli.answers import answer_with
from ledger.cli.terminal import already_written, notify, say, say_table
from ledger.output import audit_tables, tables
from ledger.output.cells import short_hash
from ledger.posting.receipt import Receipt, UnapprovedRestatement
from projections.views.changes.differences import Diff
from projections.views.explain.cautions import cautions
from projections.views.explain.prospectus import in_words
from projections.views.figures.status import Position

_MOST_ROWS_SHOWN = 60
_MOST_PERIODS_SHOWN = 12


def show_receipt(
    receipt: Receipt, agreed: TermsEvent | None = None, before: Terms | None = None
) -> None:
    # What was added is in the log, and may be a million rows.
    unsaid = ("notices", "outlook", *(() if receipt.dry_run else ("events",)))
    answer_with(
        **{name: getattr(receipt, name) for name in fields_dict(Receipt) if name not in unsaid}
    )
    with nullcontext() if receipt.dry_run else already_written():
        _say_what_was_done(receipt)
        if agreed:
            say("", f"The terms from {agreed.date}:")
            show_terms(agreed.terms, before)
    notify(*receipt.notices)


def show_cash(receipt: Receipt) -> None:
    """The poster did not write these rows, so should see them. A dry run shows its own."""
    cash = [event for event in receipt.events if isinstance(event, CashIn | CashOut)]
    if cash and not receipt.dry_run:
        with already_written():
            say_table(tables.cash_events(cash))
            say("")


def _say_what_was_done(receipt: Receipt) -> None:
    if receipt.dry_run and (events := receipt.events):
        half = _MOST_ROWS_SHOWN // 2
        say_table(audit_tables.understood(events[:half] + events[half:][-half:]))
        if len(events) > _MOST_ROWS_SHOWN:
            say(f"These are the first and last {half} of {len(events):,} rows.")
        say("")
    say(
        f"{'Would add' if receipt.dry_run else 'Added'} {counted(receipt.added, 'row')}; "
        f"skipped {counted(receipt.duplicates, 'duplicate')}.",
        f"Orders: {receipt.dealt:,} dealt, {receipt.pending:,} pending.",
    )
    if closed := receipt.closed:
        say_table(tables.closed_periods(closed[-_MOST_PERIODS_SHOWN:]))
        if len(closed) > _MOST_PERIODS_SHOWN:
            say(f"These are the last {_MOST_PERIODS_SHOWN} of {len(closed):,} periods closed.")
    if receipt.restatement:
        show_restatement(receipt.restatement)
    if receipt.closed or receipt.restatement:
        say("")
    if receipt.dry_run:
        say("This was a dry run: nothing was written.")
    else:
        say(f"The log ends at event {receipt.seq}, hash {short_hash(receipt.hash)}.")


def show_restatement(diff: Diff) -> None:
    answer_with(restatement=diff)
    say("", "This is a restatement.")
    for table in tables.restatement(diff):
        say_table(table)


@contextmanager
def showing_what_was_refused() -> Iterator[None]:
    try:
        yield
    except UnapprovedRestatement as refused:
        if refused.diff:
            show_restatement(refused.diff)
        raise


def show_new_book(sentence: str, head: Position) -> None:
    answer_with(added=head.seq, seq=head.seq, hash=head.hash)
    with already_written():
        say(sentence)


def show_terms(terms: Terms, before: Terms | None = None) -> None:
    """What the terms `before` had been cautioned for is not said again."""
    say(*(f"- {line}" for line in in_words(terms)), indent="  ")
    known = cautions(before) if before else []
    notify(*(caution for caution in cautions(terms) if caution not in known))
