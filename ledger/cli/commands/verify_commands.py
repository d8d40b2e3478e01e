"""Defines the commands that take a checkpoint, and check one book or many."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from events.problems import Problem, Refused, counted
from events.stored import stamp
from ledger.audit.many_books import holds_several
from ledger.audit.verify import MOST_FINDINGS
from ledger.book import Ledger
from ledger.cli.options import Bom, Book, Format, Jobs, KnownAt, Output, Scheduler
from ledger.cli.program import FOUND_A_DIFFERENCE
from ledger.cli.showing import ShowFlags, destination, format_of, show_unheaded
from ledger.cli.terminal import STANDARD_OUTPUT, already_written, notify, opened, progress_bar, say
from ledger.common.location import place_of
from ledger.common.system import expanded
from ledger.output import audit_tables, formats
from ledger.output.cells import short_hash, visible
from ledger.output.formats import write_lines, write_table
from ledger.output.table import Heading
from ledger.output.text import body_lines, paragraph
from projections.views.audit.audit_rows import Restatement, Verification


def checkpoint(
    flags: ShowFlags,
    sign: Annotated[
        Path | None,
        Option(
            "--sign", metavar="KEY", help="An OpenSSH key. Also writes FILE.sig.", readable=False
        ),
    ] = None,
) -> None:
    """Print JSON for an auditor to keep, to verify against later.

    \b
    Example:
      feeledger checkpoint fund.db -o checkpoint-2024.json
    """
    with flags.open() as view:
        is_json = view.format == "json" or not (flags.how or flags.bom or view.format == "xlsx")
        if sign and not is_json:
            remedy = "Leave out --format, and name it .json"
            raise Refused(Problem("only the JSON is signed", remedy, field="sign"))
        if sign:
            output = None if flags.output == STANDARD_OUTPUT else flags.output
            view.ledger.checkpoint(view.seq, output=output, sign=sign)
        elif is_json:
            with destination(flags.output) as file:
                file.write(view.ledger.checkpoint(view.seq).to_json().encode())
        else:
            view.show(audit_tables.checkpoint(view.ledger.checkpoint(view.seq)))


def verify(
    book: Annotated[
        list[str],
        Argument(metavar="BOOK...", help="Books, folders, or URLs with or without a fund."),
    ],
    kept: Annotated[
        Path | None,
        Option("--checkpoint", metavar="FILE", help="An earlier checkpoint.", readable=False),
    ] = None,
    signers: Annotated[
        Path | None,
        Option("--signers", metavar="FILE", help="Who may have signed it.", readable=False),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    known_at: KnownAt = None,
    how: Format = None,
    output: Output = None,
    bom: Bom = False,
) -> None:
    """Check the chain, replay from nothing and check every identity.

    \b
    Example:
      feeledger verify fund.db --checkpoint checkpoint-2024.json
      feeledger verify funds --jobs 4
    """
    chosen, books = format_of(how, output, bom), list(expanded(book))
    if len(books) == 1 and not holds_several(place_of(books[0])):
        with opened(books[0]) as ledger:
            result = ledger.verify(kept, known_at, signers=signers, jobs=jobs, scheduler=scheduler)
        _show_one(ledger.path.name, result, kept, chosen, output)
        results = {books[0]: result}
    elif kept or signers:
        raise Refused(Problem("a checkpoint is of one book", "Name only that one"))
    else:
        with progress_bar() as bar:
            results = Ledger.verify_all(
                *books, known_at=known_at, jobs=jobs, scheduler=scheduler, progress=bar
            )
        _show_several(results, chosen, output)
    for name, each in results.items():
        notify(*(notice if len(results) == 1 else f"{name}: {notice}" for notice in each.notices))
    if not all(result.ok for result in results.values()):
        raise Exit(FOUND_A_DIFFERENCE)


def set_aside(
    book: Book,
    seq: Annotated[int, Argument(metavar="SEQ", help="The number that `verify` gives the row.")],
    reason: Annotated[str, Option("--reason", metavar="TEXT", help="Why; kept in the log.")],
) -> None:
    """Set aside a faulty row that someone's own SQL added to the log.

    \b
    Example:
      feeledger set-aside fund.db 2695 --reason "a script wrote half a row"
    """
    with opened(book, read_only=False) as ledger:
        head = ledger.set_aside(seq, reason)
    with already_written():
        say(
            f"Event {seq} is set aside, by event {head.seq}. It stays in the log, and no longer "
            "counts. Run `feeledger verify` again."
        )


def _show_one(
    name: str, result: Verification, kept: Path | None, how: formats.Format, output: Path | None
) -> None:
    table, verdict = audit_tables.findings(result.findings), _verdict(result, kept)
    with destination(output) as file:
        if how == "table":
            write_lines([*body_lines(table), *paragraph(verdict), *_restated_lines(result)], file)
        else:
            write_table(table, Heading(name, "", result.seq, result.hash), how, file)
            notify(verdict, *map(_in_a_sentence, result.restatements))


def _show_several(
    results: dict[str, Verification], how: formats.Format, output: Path | None
) -> None:
    failed = [book for book, result in results.items() if not result.ok]
    verdict = f"Verification FAILED for {len(failed):,} of {counted(len(results), 'book')}."
    if not failed:
        verdict = (
            f"Every chain is intact and every identity holds, in {counted(len(results), 'book')}."
        )
    if how != "table":
        show_unheaded(audit_tables.findings_by_book(results), how, output)
        notify(verdict)
        return
    lines = []
    for book, result in results.items():
        held = f"intact, {counted(result.seq, 'event')}, hash {short_hash(result.hash)}"
        lines.append(visible(f"{book}: {held if result.ok else 'FAILED'}"))
        for finding in result.findings:
            lines += paragraph(f"  {finding.message}", "    ")
    with destination(output) as file:
        write_lines([*lines, verdict], file)


def _restated_lines(result: Verification) -> list[str]:
    if not result.restatements:
        return []
    table = audit_tables.restatements(result.restatements)
    return ["", table.title, *body_lines(table)]


def _in_a_sentence(post: Restatement) -> str:
    return (
        f"Events {post.first_seq} to {post.seq}, posted by {post.posted_by} at "
        f"{stamp(post.recorded_at)}, changed checkpointed figures from {post.changed_from}: "
        f"{post.reason or audit_tables.NO_REASON}"
    )


def _verdict(result: Verification, kept: Path | None) -> str:
    """Returns the sentences that sum up one book's verification."""
    if not result.ok:
        more = ", where the check stopped" if len(result.findings) == MOST_FINDINGS else ""
        return f"Verification FAILED, with {counted(len(result.findings), 'finding')}{more}."
    against = (
        "The checkpoint matches." if kept else "Only a checkpoint can show that no tail was cut."
    )
    if result.signed_by:
        against += f" It was signed by {result.signed_by}."
    if result.set_aside:
        against += f" Set aside, and not counted: event {', '.join(map(str, result.set_aside))}."
    if result.restatements:
        against += (
            f" Its figures have been changed since, by {counted(len(result.restatements), 'post')}."
        )
    return (
        f"The chain is intact: {counted(result.seq, 'event')}, "
        f"ending in hash {short_hash(result.hash)}. "
        f"Every identity holds over {counted(result.valuation_days, 'valuation day')} and "
        f"{counted(result.rows, 'row')}. {against}"
    )
