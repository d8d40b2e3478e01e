"""Defines the commands that pay and settle what is owed."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from typer import Option

from events.money import grouped
from events.problems import counted
from ledger.bank.payments.paying import payment_list
from ledger.cli.commands import listing_commands
from ledger.cli.flag_groups import Command
from ledger.cli.json_receipt import add_to_receipt
from ledger.cli.options import ACCOUNTS, Book, DryRun, Investor, Restate
from ledger.cli.reading_flags import TableFlags
from ledger.cli.receipts import show_cash, show_receipt, showing_what_was_refused
from ledger.cli.terminal import already_written, notify, opened, say, say_table


def pay(
    book: Book,
    accounts: Annotated[Path, ACCOUNTS],
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="pain.001 (.xml), .csv or .xlsx.")
    ],
    on: Annotated[
        str | None, Option("--on", metavar="DATE", help="The day on which the bank is to pay.")
    ] = None,
    fees: Annotated[bool, Option("--fees", help="Pay the manager too.")] = False,
    again: Annotated[
        str | None, Option("--again", metavar="BATCH", help="Write that batch's file once more.")
    ] = None,
    version: Annotated[
        int, Option("--pain-version", metavar="3|9", help="The version that the bank takes.")
    ] = 3,
    dry_run: DryRun = False,
    *,
    reading: TableFlags,
) -> None:
    """Order the payments that are due, and write the file for the bank.

    \b
    Example:
      feeledger pay fund.db --on 2024-07-03 --accounts accounts.csv -o payments.xml
    """
    with opened(book, read_only=False) as ledger, reading.used() as read_options:
        run = ledger.pay(
            on,
            accounts=accounts,
            output=output,
            fees=fees,
            again=again,
            pain_version=version,
            dry_run=dry_run,
            options=read_options,
        )
    add_to_receipt(batch=run.batch, total=run.total, payments=run.payments)
    with already_written() if run.payments and not dry_run else nullcontext():
        if run.payments:
            what = f"{counted(len(run.payments), 'payment')}, {grouped(run.total)} in all"
            say(
                f"This was a dry run: nothing was written. It would order {what}."
                if dry_run
                else f"Batch {run.batch} has {what}. Its file is {output}."
            )
            say_table(payment_list(run.payments))
        else:
            say("There is nothing to pay, and no file was written.")
    notify(*run.notices)


def settle(
    book: Book,
    on: Annotated[str, Option("--on", metavar="DATE", help="The day on which the money moved.")],
    account: Annotated[
        str | None, Option("--account", metavar="NAME", help="Only subscriptions, payouts or fees.")
    ] = None,
    investor: Investor = None,
    restate: Restate = None,
    dry_run: DryRun = False,
) -> None:
    """Record that what was due has been paid, with no bank statement.

    \b
    Example:
      feeledger settle fund.db --on 2024-07-03 --account payouts
    """
    with showing_what_was_refused(), opened(book, read_only=False) as ledger:
        receipt = ledger.settle(
            on, account=account, investor=investor, restate=restate, dry_run=dry_run
        )
    show_cash(receipt)
    show_receipt(receipt)


COMMANDS: list[Command] = [*listing_commands.OF_CASH, pay, settle]
