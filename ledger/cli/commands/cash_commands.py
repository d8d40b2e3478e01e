"""Defines the commands that pay and settle what is owed."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from events.messages import listed
from events.money import grouped, sum_of
from events.problems import Problem, Refused, counted
from ledger.bank.payments.payment_files import paths_of
from ledger.bank.payments.payment_rows import payment_list
from ledger.bank.payments.payment_run import PaymentRun
from ledger.cli.commands import listing_commands
from ledger.cli.flag_groups import Command
from ledger.cli.json_receipt import add_to_receipt
from ledger.cli.options import ACCOUNTS, Book, DryRun, Investor, Restate
from ledger.cli.reading_flags import TableFlags
from ledger.cli.receipts import show_cash, show_receipt, showing_what_was_refused
from ledger.cli.terminal import already_written, notify, opened, say, say_table


def pay(
    book: Book,
    accounts: Annotated[Path | None, ACCOUNTS] = None,
    output: Annotated[
        Path | None,
        Option(
            "-o", "--output", metavar="FILE", help="pain.001 (.xml), ABO (.kpc), .csv or .xlsx."
        ),
    ] = None,
    on: Annotated[
        str | None, Option("--on", metavar="DATE", help="The day on which the bank is to pay.")
    ] = None,
    fees: Annotated[bool, Option("--fees", help="Pay the manager too.")] = False,
    tax: Annotated[bool, Option("--tax", help="Pay the withheld tax too.")] = False,
    remainders: Annotated[
        bool, Option("--remainders", help="Send back the money that bought no further unit too.")
    ] = False,
    accept_changes: Annotated[
        bool, Option("--accept-changes", help="Pay those whose account has changed too.")
    ] = False,
    max_payments: Annotated[
        int | None, Option("--max-payments", metavar="N", help="Put at most N in each file.")
    ] = None,
    version: Annotated[
        int, Option("--pain-version", metavar="3|9", help="The version that the bank takes.")
    ] = 3,
    again: Annotated[
        str | None, Option("--again", metavar="BATCH", help="Write that batch's file once more.")
    ] = None,
    void: Annotated[
        str | None, Option("--void", metavar="BATCH", help="Void that batch's unsettled orders.")
    ] = None,
    reason: Annotated[
        str | None, Option("--reason", metavar="TEXT", help="Why the batch is voided.")
    ] = None,
    dry_run: DryRun = False,
    *,
    reading: TableFlags,
) -> None:
    """Order the payments that are due, and write the file for the bank.

    \b
    Example:
      feeledger pay fund.db --on 2024-07-03 -o payments.xml
    """
    if output is None and void is None and not dry_run:
        raise Refused(Problem("the bank's file has no name", "Add -o payments.xml"))
    with opened(book, read_only=False) as ledger, reading.used() as read_options:
        run = ledger.pay(
            on,
            accounts=accounts,
            output=output,
            fees=fees,
            tax=tax,
            remainders=remainders,
            again=again,
            pain_version=version,
            dry_run=dry_run,
            options=read_options,
            accept_changes=accept_changes,
            max_payments=max_payments,
            void=void,
            reason=reason,
        )
    files = [str(path) for path in paths_of(output, len(run.files))] if output else []
    add_to_receipt(batch=run.batch, total=run.total, payments=run.payments, payer=run.payer)
    add_to_receipt(files=files, left_out=run.left_out, voided=run.voided)
    with already_written() if (run.payments or run.voided) and not dry_run else nullcontext():
        if void is None:
            _show_payments(run, files)
        else:
            _show_voided(run)
    notify(*run.notices)


def _show_payments(run: PaymentRun, files: list[str]) -> None:
    if not run.payments:
        why = "Everyone who is due was left out" if run.left_out else "There is nothing to pay"
        say(f"{why}, and no file was written.")
        return
    what = f"{counted(len(run.payments), 'payment')}, {grouped(run.total)} in all"
    where = f"Its file is {files[0]}" if len(files) == 1 else f"Its files are {listed(files)}"
    say(
        f"This was a dry run: nothing was written. It would order {what}."
        if run.dry_run
        else f"Batch {run.batch} has {what}. {where}."
    )
    if run.payer:
        say(f"The money leaves the account {run.payer}.")
    say_table(payment_list(run.payments))


def _show_voided(run: PaymentRun) -> None:
    if not run.voided:
        say(f"Batch {run.batch} has no order left to void.")
        return
    total = grouped(sum_of(order.amount for order in run.voided))
    what = f"{counted(len(run.voided), 'payment order')} of batch {run.batch}, {total} in all"
    say(
        f"This was a dry run: nothing was written. It would void {what}."
        if run.dry_run
        else f"Voided {what}."
    )


def settle(
    book: Book,
    on: Annotated[str, Option("--on", metavar="DATE", help="The day on which the money moved.")],
    account: Annotated[
        str | None,
        Option("--account", metavar="NAME", help="Only subscriptions, payouts, fees or tax."),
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


def match(
    book: Book,
    refs: Annotated[list[str], Argument(metavar="REF...", help="The lines, as `bank` lists them.")],
    investor: Annotated[
        str | None, Option("--investor", metavar="ID", help="It is this investor's money.")
    ] = None,
    account: Annotated[
        str | None,
        Option("--account", metavar="NAME", help="With --investor: subscriptions or payouts."),
    ] = None,
    fees: Annotated[bool, Option("--fees", help="It is the manager's money.")] = False,
    tax: Annotated[bool, Option("--tax", help="It is tax that was withheld.")] = False,
    cash: Annotated[
        str | None, Option("--cash", metavar="REF", help="It is this cash, posted already.")
    ] = None,
    order: Annotated[
        str | None,
        Option("--order", metavar="REF", help="It pays this payment order, or this payment file."),
    ] = None,
    returns: Annotated[
        str | None, Option("--returns", metavar="REF", help="It undoes this earlier line.")
    ] = None,
    own: Annotated[bool, Option("--own", help="It is the fund's own business.")] = False,
    always: Annotated[
        bool, Option("--always", help="With --own: so are later lines like it.")
    ] = False,
    always_by: Annotated[
        str | None,
        Option("--always-by", metavar="WHAT", help="As --always, known by party, code or text."),
    ] = None,
    hold: Annotated[bool, Option("--hold", help="Owe it to nobody yet, as unidentified.")] = False,
    suggested: Annotated[bool, Option("--suggested", help="It is what `bank` suggests.")] = False,
    amount: Annotated[
        str | None, Option("--amount", metavar="AMOUNT", help="Decide only so much of the line.")
    ] = None,
    on: Annotated[
        str | None, Option("--on", metavar="DATE", help="The day on which held money moves; today.")
    ] = None,
    restate: Restate = None,
    dry_run: DryRun = False,
) -> None:
    """Decide what a bank line is, or decide it again.

    \b
    Example:
      feeledger match fund.db LINE-20240702-3 --investor ANNA
    """
    with showing_what_was_refused(), opened(book, read_only=False) as ledger:
        receipt = ledger.match(
            *refs,
            investor=investor,
            account=account,
            fees=fees,
            tax=tax,
            cash=cash,
            order=order,
            returns=returns,
            own=own,
            always=always_by or always,
            hold=hold,
            suggested=suggested,
            amount=amount,
            on=on,
            restate=restate,
            dry_run=dry_run,
        )
    show_cash(receipt)
    show_receipt(receipt)


COMMANDS: list[Command] = [*listing_commands.OF_CASH, match, pay, settle]
