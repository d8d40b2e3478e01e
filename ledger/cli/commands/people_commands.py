"""Defines the commands that keep the register of people."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from attrs import evolve
from typer import Argument, Option

from events.problems import Problem, Refused, counted
from ledger.cli.flag_groups import Command
from ledger.cli.json_receipt import add_to_receipt
from ledger.cli.options import Book, DryRun, Investor, file_or_stdin, option_of
from ledger.cli.program import printing_json_receipt
from ledger.cli.reading_flags import TableFlags, text_by_key
from ledger.cli.showing import DayFlags, format_of, show_unheaded
from ledger.cli.terminal import already_written, notify, opened, say, say_table
from ledger.output.formats import Format
from ledger.output.listings import HISTORY, PEOPLE
from ledger.output.table import Layout, Table, table_of
from ledger.people.changing import PeopleReceipt
from projections.views.audit.people_rows import ChangedValue

_DRY_RUN = "This was a dry run: nothing was written."


def people(
    flags: DayFlags,
    investor: Investor = None,
    history: Annotated[bool, option_of(HISTORY)] = False,
    load: Annotated[
        str | None, Option("--load", metavar="FILE", help="Add and change rows from this table.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change one value; KEY= clears it."),
    ] = None,
    more: Annotated[list[str] | None, Argument(metavar="[KEY=VALUE]...", hidden=True)] = None,
    dry_run: DryRun = False,
    *,
    reading: TableFlags,
) -> None:
    """List or change the register of names, addresses and accounts.

    \b
    Example:
      feeledger people fund.db --load people.xlsx --dry-run
      feeledger people fund.db --investor ANNA --set town=Brno postcode="602 00"
    """
    if more and not settings:
        raise Refused(
            Problem(
                "this belongs to no flag",
                "Add --investor or --set",
                value=more[0],
                field="argument",
            )
        )
    values = text_by_key([*(settings or ()), *(more or ())], "--set")
    if load is None and not values:
        with flags.open() as view:
            rows = PEOPLE.iterate(
                view.ledger, investor=investor, history=history, **flags.arguments(view)
            )
            table = PEOPLE.table_for({"history": history}).table(rows)
            view.show(_on_one_line(table) if view.format == "table" else table)
        return
    if history or flags.as_of or flags.known_at:
        cause = "--history, --as-of and --known-at are for listing, and this is a change"
        raise Refused(Problem(cause, "Leave them out"))
    if load and flags.output and flags.output.resolve() == Path(load).resolve():
        cause = "the list of changes would overwrite the table that is loaded"
        raise Refused(Problem(cause, "Choose another name", load))
    how = format_of(flags.how, flags.output, flags.bom)
    with printing_json_receipt(dry_run) if how == "json" and not flags.output else nullcontext():
        with opened(flags.book, read_only=False) as ledger, reading.used() as options:
            receipt = ledger.people(
                investor,
                load=None if load is None else file_or_stdin(load),
                set=values,
                dry_run=dry_run,
                options=options,
            )
        with nullcontext() if dry_run else already_written():
            _show_changes(receipt, how, flags)
        _add_receipt(receipt)


def _show_changes(receipt: PeopleReceipt, how: Format, flags: DayFlags) -> None:
    changed = len({change.investor for change in receipt.changes})
    what = f"{counted(len(receipt.changes), 'value')} in {counted(changed, 'row')}"
    done = f"{_DRY_RUN} It would change {what}." if receipt.dry_run else f"Changed {what}."
    table = table_of(
        "Changed values", ChangedValue, receipt.changes, Layout(keys=["investor", "field"])
    )
    if flags.output or how not in ("table", "json"):
        show_unheaded(table, how, flags.output)
        notify(done)
    elif receipt.changes:
        say(done)
        say_table(_on_one_line(table))
    else:
        say("The register has these values already.")


def _on_one_line(table: Table) -> Table:
    """Returns the table with commas between the lines of an address."""
    rows = ([c.replace("\n", ", ") if type(c) is str else c for c in row] for row in table.rows)
    return evolve(table, rows=rows)


def _add_receipt(receipt: PeopleReceipt) -> None:
    add_to_receipt(changes=receipt.changes, seq=receipt.seq, hash=receipt.hash)
    notify(*receipt.notices)


def forget(
    book: Book,
    investor: Annotated[str, Argument(metavar="ID", help="Whom to forget.")],
    reason: Annotated[str, Option("--reason", metavar="TEXT", help="Why; kept in the log.")],
    dry_run: DryRun = False,
) -> None:
    """Erase a person's particulars for good. Their id and figures stay.

    \b
    Example:
      feeledger forget fund.db BORIS --reason "asked to be erased"
    """
    with opened(book, read_only=False) as ledger:
        receipt = ledger.forget(investor, reason, dry_run=dry_run)
    what = f"the {', '.join(change.field for change in receipt.changes)} of {investor}"
    with nullcontext() if dry_run else already_written():
        if receipt.changes:
            say(
                f"{_DRY_RUN} It would erase {what}."
                if dry_run
                else f"Erased {what}. Backups, exports and documents made earlier still have them."
            )
        elif dry_run:
            say(_DRY_RUN)
    _add_receipt(receipt)


COMMANDS: list[Command] = [people, forget]
