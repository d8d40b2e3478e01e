"""Defines the commands that write to a book."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from events.model import TermsEvent
from ledger.book import Ledger
from ledger.cli import options
from ledger.cli.commands import terms_command
from ledger.cli.commands.demo_command import demo
from ledger.cli.flag_groups import Command
from ledger.cli.options import Book, DryRun, Restate, file_or_stdin
from ledger.cli.reading_flags import Encoding, EventFlags
from ledger.cli.receipts import (
    has_bank_lines,
    show_cash,
    show_new_book,
    show_receipt,
    show_terms,
    showing_what_was_refused,
)
from ledger.cli.terminal import already_written, opened, say
from ledger.common.system import expanded

_TERMS = Option("--terms", metavar="FILE", help="The whole terms, in TOML.", readable=False)


def init(book: Book, terms: Annotated[Path, _TERMS], encoding: Encoding = None) -> None:
    """Create a book from a fund's terms.

    \b
    Example:
      feeledger init fund.db --terms terms.toml
    where terms.toml says at least:
      name = "Sample Fund"
      currency = "CZK"
      valuation_basis = "before_dealing"
    """
    with Ledger.create(book, terms, encoding=encoding) as ledger:
        stated, head = ledger.terms(), ledger.position()
    show_new_book(f"Created {book} for {stated.name}.", head)
    with already_written():
        say("")
        show_terms(stated)


def post(
    book: Book,
    files: Annotated[
        list[str],
        Argument(metavar="FILE", help="CSV, JSON, workbooks or camt.053; - is standard input."),
    ],
    close: Annotated[bool, Option("--close", help="Close the last valuation's period.")] = False,
    dry_run: DryRun = False,
    accept_move: Annotated[
        bool, Option("--accept-move", help="Accept a move in value that is over max_move.")
    ] = False,
    restate: Restate = None,
    exception: Annotated[
        str | None,
        Option("--exception", metavar="REASON", help="Let orders past a minimum or the lock-up."),
    ] = None,
    let_stand: Annotated[
        str | None,
        Option("--let-stand", metavar="REASON", help="Note a small error, and correct nothing."),
    ] = None,
    new_investor: Annotated[
        list[str] | None,
        Option(
            "--new-investor", metavar="ID", help="This id is new, though it looks like another."
        ),
    ] = None,
    accounts: Annotated[Path | None, options.ACCOUNTS] = None,
    *,
    reading: EventFlags,
) -> None:
    """Append a day's events: all of the rows, or none.

    \b
    Example:
      feeledger post fund.db 2024-06-28.csv --close
    where the file has rows such as:
      date,type,investor,amount,ref
      2024-06-28,valuation,,1441000.00,V-0628
      2024-06-28,subscription,ANNA,75000.00,S-1042
    """
    with (
        showing_what_was_refused(),
        opened(book, read_only=False) as ledger,
        reading.used() as read_options,
    ):
        receipt = ledger.post(
            *map(file_or_stdin, expanded(files)),
            close=close,
            dry_run=dry_run,
            accept_move=accept_move,
            restate=restate,
            exception=exception,
            let_stand=let_stand,
            new_investors=new_investor or (),
            options=read_options,
            accounts=accounts,
        )
    if accounts or has_bank_lines(receipt):
        show_cash(receipt)
    show_receipt(receipt)


def close(
    book: Book,
    month: Annotated[str, Argument(metavar="MONTH", help="The period's last month.")],
    restate: Restate = None,
    dry_run: DryRun = False,
) -> None:
    """Close a period: its last valuation day is the fee day.

    \b
    Example:
      feeledger close fund.db 2024-06
    """
    with showing_what_was_refused(), opened(book, read_only=False) as ledger:
        receipt = ledger.close(month, restate=restate, dry_run=dry_run)
    show_receipt(receipt)


def amend(
    book: Book,
    start: Annotated[str, Option("--from", metavar="DATE", help="When the new terms begin.")],
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change this key alone; KEY= takes it out."),
    ] = None,
    terms: Annotated[Path | None, _TERMS] = None,
    restate: Restate = None,
    dry_run: DryRun = False,
    encoding: Encoding = None,
) -> None:
    """Change the terms from a date.

    --set changes only the keys that it names. A file states the whole terms: a key that it leaves
    out goes back to its default, so start from what `feeledger terms` prints.

    \b
    Example:
      feeledger amend fund.db --set investors.ANNA.management_fee=0.5% --from 2025-01-01
      feeledger amend fund.db --terms terms-2025.toml --from 2025-01-01
    """
    with showing_what_was_refused(), opened(book, read_only=False) as ledger:
        seq = ledger.position().seq
        receipt = ledger.amend(
            terms, start, set=settings, restate=restate, dry_run=dry_run, encoding=encoding
        )
        amendment = next((each for each in receipt.events if type(each) is TermsEvent), None)
        before = ledger.terms(known_at=seq, as_of=amendment.date) if amendment else None
    show_receipt(receipt, amendment, before)


def void(
    book: Book,
    ref: Annotated[str, Argument(metavar="REF", help="The ref of the event to withdraw.")],
    reason: Annotated[str, Option("--reason", metavar="TEXT", help="Why; kept in the log.")],
    dry_run: DryRun = False,
) -> None:
    """Withdraw an event. It stays in the log, and no longer counts.

    \b
    Example:
      feeledger void fund.db S-1042 --reason "the payment bounced"
    """
    with opened(book, read_only=False) as ledger:
        receipt = ledger.void(ref, reason, dry_run=dry_run)
    show_receipt(receipt)


COMMANDS: list[Command] = [demo, init, post, close, amend, terms_command.terms, void]
