"""Defines the commands that check a book, or take it elsewhere."""

from contextlib import nullcontext
from enum import StrEnum
from typing import Annotated

from typer import Argument, BadParameter, Exit, Option

from events.problems import Problem, Refused, counted
from ledger.book import Ledger
from ledger.cli import options
from ledger.cli.commands.verify_commands import checkpoint, set_aside, verify
from ledger.cli.flag_groups import Command
from ledger.cli.options import AsOf, Book, Format, Investor, KnownAt, Output
from ledger.cli.program import FOUND_A_DIFFERENCE
from ledger.cli.reading_flags import FigureFlags
from ledger.cli.receipts import show_new_book
from ledger.cli.showing import DayFlags, RangeFlags, destination
from ledger.cli.terminal import STANDARD_OUTPUT, notify, opened
from ledger.output import audit_tables, tables
from ledger.output.cells import short_hash
from ledger.output.formats import write_lines
from ledger.output.table import FundPart
from ledger.output.text import body_lines, paragraph, text_lines


class ExportChoice(StrEnum):
    jsonl = "jsonl"
    beancount = "beancount"
    sqlite = "sqlite"


def log(
    flags: RangeFlags,
    investor: Investor = None,
    ref: Annotated[
        str | None, Option("--ref", metavar="REF", help="Only this event and its corrections.")
    ] = None,
    restatements: Annotated[
        bool, Option("--restatements", help="Only the events posted as a restatement.")
    ] = False,
    posted_by: Annotated[
        str | None, Option("--posted-by", metavar="USER", help="Only what this user posted.")
    ] = None,
    exceptions: Annotated[
        bool, Option("--exceptions", help="Only exceptions to limits, and errors let stand.")
    ] = False,
) -> None:
    """List the events, with when and by whom each was recorded.

    \b
    Example:
      feeledger log fund.db --from 2024-06 --investor ANNA
    """
    with flags.open(FundPart(investor=investor)) as view:
        entries = view.ledger.iter_log(
            investor=investor,
            ref=ref,
            restatements=restatements,
            posted_by=posted_by,
            exceptions=exceptions,
            **flags.arguments(view),
        )
        view.show(
            audit_tables.log_for_people(entries)
            if view.format == "table"
            else audit_tables.log(entries)
        )


def diff(
    book: Book,
    known_at: Annotated[
        str | None, Option("--known-at", metavar="SEQ|TIME", help="The earlier state of knowledge.")
    ] = None,
    against: Annotated[
        str | None, Option("--against", metavar="SEQ|TIME", help="The later one; by default now.")
    ] = None,
    summary: Annotated[bool, Option("--summary", help="Only the sums for each investor.")] = False,
    prices: Annotated[
        bool, Option("--prices", help="Only the prices, against the error_threshold.")
    ] = False,
    noted: Annotated[
        bool, Option("--noted", help="As if the errors that were let stand had been corrected.")
    ] = False,
    as_of: AsOf = None,
    how: Format = None,
    output: Output = None,
    bom: options.Bom = False,
) -> None:
    """Show what differs between two states of knowledge.

    \b
    Example:
      feeledger diff fund.db --known-at 2024-03-31
      feeledger diff fund.db --prices --noted
    """
    if known_at is None and not noted:
        raise BadParameter("give the earlier state, or --noted", param_hint="--known-at")
    with DayFlags(book, against, how, output, as_of, bom=bom).open() as view:
        earlier = view.ledger.position(known_at or view.seq).seq
        if earlier > view.seq:
            notify(
                "--known-at is later than --against, so every difference is the other way round."
            )
        if prices:
            errors = view.ledger.diff(earlier, view.seq, as_of=as_of, prices=True, noted=noted)
            view.show(tables.price_errors(errors))
            return
        found = view.ledger.diff(earlier, view.seq, as_of=as_of, noted=noted)
        if summary or view.format != "table":
            view.show(tables.impacts(found.impacts) if summary else tables.changes(found.changes))
            return
        which = "the noted errors would have changed" if noted else f"differ from event {earlier}"
        changes = tables.changes(found.changes, f"Figures that {which}")
        lines = list(text_lines(changes, view.heading))
        for table in tables.restatement(found) if found.changes else ():
            lines += ["", *paragraph(table.title), *body_lines(table)]
        with destination(output) as file:
            write_lines(lines, file)


def reconcile(
    flags: DayFlags,
    file: Annotated[
        str, Argument(metavar="FILE", help="By date: the fund's or each investor's figures.")
    ],
    tolerance: Annotated[
        str, Option("--tolerance", metavar="AMOUNT", help="Ignore differences up to this.")
    ] = "0",
    *,
    reading: FigureFlags,
) -> None:
    """Compare someone else's figures with the book's.

    \b
    Example:
      feeledger reconcile fund.db depositary.xlsx --tolerance 0.01
      feeledger reconcile fund.db official.csv --columns date,price,net_assets
    """
    with reading.used() as read_options, flags.open() as view:
        source = options.file_or_stdin(file)
        found = view.ledger.reconcile(
            source, tolerance, options=read_options, as_of=flags.as_of, known_at=view.seq
        )
        view.show(audit_tables.differences(found, view.ledger.terms(view.seq)))
    if found:
        raise Exit(FOUND_A_DIFFERENCE)


def export(
    book: Book,
    how: Annotated[
        ExportChoice | None,
        Option("--format", help="The log as JSON Lines, a journal, or SQL tables."),
    ] = None,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    output: Output = None,
    people: Annotated[
        bool, Option("--people", help="With the register and other personal data.")
    ] = False,
) -> None:
    """Write the whole log, a Beancount journal or SQLite tables.

    \b
    Example:
      feeledger export fund.db --format jsonl -o fund.jsonl
      feeledger export fund.db --format sqlite -o fund.sqlite
    """
    is_journal = output is not None and output.suffix in (".beancount", ".bean")
    how = how or (ExportChoice.beancount if is_journal else ExportChoice.jsonl)
    path = None if output == STANDARD_OUTPUT else output
    if how is ExportChoice.sqlite and path is None:
        raise Refused(Problem("a database can only be written to a file", "Add -o FILE.sqlite"))
    target = nullcontext(path) if path else destination(None)
    with opened(book, streams=output is None) as ledger, target as file:
        ledger.export(file, how.value, as_of=as_of, known_at=known_at, people=people)


def restore(
    book: Book,
    file: Annotated[str, Argument(metavar="FILE", help="An exported log; - is standard input.")],
) -> None:
    """Create a book from an exported log, with every hash as it was.

    \b
    Example:
      feeledger restore copy.db fund.jsonl
    """
    with Ledger.restore(book, options.file_or_stdin(file)) as ledger:
        head = ledger.position()
    held = f"{counted(head.seq, 'event')}, ending in hash {short_hash(head.hash)}"
    show_new_book(f"Restored {book}: {held}.", head)


COMMANDS: list[Command] = [log, diff, checkpoint, verify, set_aside, reconcile, export, restore]
