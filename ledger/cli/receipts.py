"""Shows what a command wrote to the book."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from attrs import fields_dict

from events.model import CashIn, CashOut, TermsEvent
from events.problems import counted
from events.terms import Terms
from ledger.cli.json_receipt import add_to_receipt
from ledger.cli.terminal import already_written, notify, say, say_table
from ledger.output import audit_tables, tables
from ledger.output.cells import short_hash
from ledger.posting.receipt import Receipt, UnapprovedRestatement
from projections.views.changes.differences import Diff
from projections.views.explain.cautions import cautions
from projections.views.explain.prospectus import in_words
from projections.views.figures.status import Position

_MOST_ROWS_SEARCHED = 5000
_MOST_ROWS_SHOWN = 60
_MOST_PERIODS_SHOWN = 12


def show_receipt(
    receipt: Receipt, amendment: TermsEvent | None = None, before: Terms | None = None
) -> None:
    """Shows a post's receipt and notices, with the new terms if it was an amendment."""
    # What was added is in the log, and may be a million rows.
    left_out = ("notices", "outlook", *(() if receipt.dry_run else ("events",)))
    add_to_receipt(
        **{name: getattr(receipt, name) for name in fields_dict(Receipt) if name not in left_out}
    )
    with nullcontext() if receipt.dry_run else already_written():
        _say_what_was_done(receipt)
        if amendment and {*in_words(amendment.terms)} - {*(in_words(before) if before else ())}:
            say("", f"What is new from {amendment.date} (`feeledger terms` gives the rest):")
        if amendment:
            show_terms(amendment.terms, before)
    notify(*receipt.notices)


def has_bank_lines(receipt: Receipt) -> bool:
    """Says whether a post read a statement. A bulk load's rows are too many to look through."""
    return receipt.added <= _MOST_ROWS_SEARCHED and any(
        e.type == "bank_line" for e in receipt.events
    )


def show_cash(receipt: Receipt) -> None:
    """Shows the cash events that were made for the poster. A dry run shows them anyway."""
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
        *(each.in_words for each in receipt.redemptions),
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
    add_to_receipt(restatement=diff)
    say("", "This is a restatement.")
    for table in tables.restatement(diff):
        say_table(table)


@contextmanager
def showing_what_was_refused() -> Iterator[None]:
    """Shows the effect of a restatement that the block refuses for want of a reason."""
    try:
        yield
    except UnapprovedRestatement as refused:
        if refused.diff:
            show_restatement(refused.diff)
        raise


def show_new_book(sentence: str, head: Position) -> None:
    add_to_receipt(added=head.seq, seq=head.seq, hash=head.hash)
    with already_written():
        say(sentence)


def show_terms(terms: Terms, before: Terms | None = None) -> None:
    """Shows the terms in words and their cautions, less what the terms `before` had too."""
    earlier = [*in_words(before), *cautions(before)] if before else []
    say(*(f"- {line}" for line in in_words(terms) if line not in earlier), indent="  ")
    notify(*(caution for caution in cautions(terms) if caution not in earlier))
