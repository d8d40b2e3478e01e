"""The commands that check a book, or take it elsewhere."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from events.problems import counted
from events.stored import stamp
from ledger.audit.verify import MOST_FINDINGS
from ledger.book import Ledger
from ledger.cli import options
from ledger.cli.flag_groups import Command
from ledger.cli.options import AsOf, Book, Format, Investor, KnownAt, Output
from ledger.cli.program import FOUND_A_DIFFERENCE
from ledger.cli.receipts import show_new_book
from ledger.cli.showing import OnADay, OverDays, Showing, destination, format_of
from ledger.cli.terminal import notify, opened
from ledger.output import tables
from ledger.output.formats import write_lines, write_table
from ledger.output.table import Heading
from ledger.output.text import body_lines, paragraph, text_lines
from projections.views.audit_rows import Restatement, Verification


class ExportChoice(StrEnum):
    jsonl = "jsonl"
    beancount = "beancount"


def log(
    asked: OverDays,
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
) -> None:
    """List the events, with when and by whom each was recorded.

    \b
    Example:
      feeledger log fund.db --from 2024-06 --investor ANNA
    """
    with asked.view() as view:
        entries = view.ledger.iter_log(
            investor=investor,
            ref=ref,
            restatements=restatements,
            posted_by=posted_by,
            **asked.days(view),
        )
        view.show(tables.log_for_people(entries) if view.format == "table" else tables.log(entries))


def diff(
    book: Book,
    known_at: Annotated[
        str, Option("--known-at", metavar="SEQ|TIME", help="The earlier state of knowledge.")
    ],
    against: Annotated[
        str | None, Option("--against", metavar="SEQ|TIME", help="The later one; by default now.")
    ] = None,
    summary: Annotated[bool, Option("--summary", help="Only the sums for each investor.")] = False,
    as_of: AsOf = None,
    how: Format = None,
    output: Output = None,
    bom: options.Bom = False,
) -> None:
    """Show what differs between two states of knowledge.

    \b
    Example:
      feeledger diff fund.db --known-at 2024-03-31
    """
    with OnADay(book, against, how, output, as_of, bom=bom).view() as view:
        earlier = view.ledger.position(known_at).seq
        found = view.ledger.diff(earlier, view.seq, as_of=as_of)
        if summary or view.format != "table":
            view.show(tables.impacts(found.impacts) if summary else tables.changes(found.changes))
            return
        changes = tables.changes(found.changes, f"Figures that differ from event {earlier}")
        lines = list(text_lines(changes, view.heading))
        for table in tables.restatement(found) if found.changes else ():
            lines += ["", *paragraph(table.title), *body_lines(table)]
        with destination(output) as file:
            write_lines(lines, file)


def checkpoint(asked: Showing) -> None:
    """Print JSON for an auditor to keep, to verify against later.

    \b
    Example:
      feeledger checkpoint fund.db -o checkpoint-2024.json
    """
    with asked.view() as view:
        taken = view.ledger.checkpoint(view.seq)
        if not (asked.how or asked.bom) or view.format == "json":
            with destination(asked.output) as file:
                file.write(taken.to_json().encode())
        else:
            view.show(tables.checkpoint(taken))


def verify(
    asked: Showing,
    kept: Annotated[
        Path | None,
        Option("--checkpoint", metavar="FILE", help="An earlier checkpoint.", readable=False),
    ] = None,
) -> None:
    """Check the chain, replay from nothing and check every identity.

    \b
    Example:
      feeledger verify fund.db --checkpoint checkpoint-2024.json
    """
    chosen = format_of(asked.how, asked.output, asked.bom)
    with opened(asked.book) as ledger:
        result = ledger.verify(kept, asked.known_at)
    table, verdict = tables.findings(result.findings), _verdict(result, kept)
    with destination(asked.output) as file:
        if chosen == "table":
            write_lines([*body_lines(table), *paragraph(verdict), *_restated_lines(result)], file)
        else:
            write_table(table, Heading(ledger.path.name, "", result.seq, result.hash), chosen, file)
            notify(verdict, *map(_in_a_sentence, result.restatements))
    if not result.ok:
        raise Exit(FOUND_A_DIFFERENCE)


def _restated_lines(result: Verification) -> list[str]:
    if not result.restatements:
        return []
    table = tables.restatements(result.restatements)
    return ["", table.title, *body_lines(table)]


def _in_a_sentence(post: Restatement) -> str:
    return (
        f"Events {post.first_seq} to {post.seq}, posted by {post.posted_by} at "
        f"{stamp(post.recorded_at)}, changed checkpointed figures from {post.changed_from}: "
        f"{post.reason or tables.NO_REASON}"
    )


def _verdict(result: Verification, kept: Path | None) -> str:
    if not result.ok:
        more = ", where the check stopped" if len(result.findings) == MOST_FINDINGS else ""
        return f"Verification FAILED, with {counted(len(result.findings), 'finding')}{more}."
    against = (
        "The checkpoint matches." if kept else "Only a checkpoint can show that no tail was cut."
    )
    if result.restatements:
        against += (
            f" Its figures have been changed since, by {counted(len(result.restatements), 'post')}."
        )
    return (
        f"The chain is intact: {counted(result.seq, 'event')}, ending in hash {result.hash[:12]}. "
        f"Every identity holds over {counted(result.valuation_days, 'valuation day')} and "
        f"{counted(result.rows, 'row')}. {against}"
    )


def reconcile(
    asked: OnADay,
    file: Annotated[
        str, Argument(metavar="FILE", help="Their rows: date, investor and any money columns.")
    ],
    tolerance: Annotated[
        str, Option("--tolerance", metavar="AMOUNT", help="Ignore differences up to this.")
    ] = "0",
    *,
    reading: options.FigureFlags,
) -> None:
    """Compare someone else's figures with the book's.

    \b
    Example:
      feeledger reconcile fund.db depositary.xlsx --tolerance 0.01
    """
    with asked.view() as view:
        source = options.file_or_stdin(file)
        found = view.ledger.reconcile(
            source, tolerance, options=reading.options(), as_of=asked.as_of, known_at=view.seq
        )
        view.show(tables.differences(found))
    if found:
        raise Exit(FOUND_A_DIFFERENCE)


def export(
    book: Book,
    how: Annotated[
        ExportChoice | None, Option("--format", help="The whole log, or a double-entry journal.")
    ] = None,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    output: Output = None,
) -> None:
    """Write the whole log as JSON Lines, or a Beancount journal.

    \b
    Example:
      feeledger export fund.db --format jsonl -o fund.jsonl
    """
    is_journal = output is not None and output.suffix in (".beancount", ".bean")
    how = how or (ExportChoice.beancount if is_journal else ExportChoice.jsonl)
    with opened(book, streams=output is None) as ledger, destination(output) as file:
        ledger.export(file, how.value, as_of=as_of, known_at=known_at)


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
    held = f"{counted(head.seq, 'event')}, ending in hash {head.hash[:12]}"
    show_new_book(f"Restored {book}: {held}.", head)


COMMANDS: list[Command] = [log, diff, checkpoint, verify, reconcile, export, restore]
