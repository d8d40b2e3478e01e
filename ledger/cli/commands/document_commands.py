"""Defines the commands that make documents."""

from io import BytesIO
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from events.money import grouped
from events.problems import Problem, Refused, counted
from ledger.cli import options
from ledger.cli.flag_groups import Command
from ledger.cli.options import AsOf, Book, KnownAt, Start
from ledger.cli.program import FOUND_A_DIFFERENCE
from ledger.cli.reading_flags import TableFlags
from ledger.cli.showing import DayFlags, destination
from ledger.cli.terminal import STANDARD_OUTPUT, notify, opened, say, say_unwrapped
from ledger.output.listings import COSTS
from ledger.output.table import FundPart

Names = Annotated[
    str | None, Option("--names", metavar="FILE", help="Names and addresses, over the register's.")
]
OneOrEveryone = Annotated[
    str | None, Argument(metavar="[INVESTOR]", help="The investor's id; by default everyone.")
]
Year = Annotated[str, Argument(metavar="YEAR", help="In which the financial year ends.")]

_OF_TABLES = (".txt", ".csv", ".json", ".xlsx")


def factsheet(
    book: Book,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The PDF to write.")],
    as_of: Annotated[
        str | None,
        Option("--as-of", metavar="MONTH", help="The month; by default the last that has ended."),
    ] = None,
    group_by: Annotated[
        str | None,
        Option(
            "--group-by",
            metavar="FIELD",
            help="The composition's groups: any column of the holdings, such as sector.",
        ),
    ] = None,
    known_at: KnownAt = None,
    share_class: options.ShareClass = None,
    *,
    document_flags: options.DocumentFlags,
) -> None:
    """Write the fund's monthly factsheet, one A4 page, as PDF.

    \b
    Example:
      feeledger factsheet fund.db --as-of 2024-06 -o factsheet.pdf
    """
    with opened(book) as ledger, destination(output) as file:
        month_end = ledger.factsheet(
            file,
            as_of,
            known_at,
            group_by=group_by,
            share_class=share_class,
            **vars(document_flags),
        )
    if output != STANDARD_OUTPUT:
        say_unwrapped(f"Wrote the factsheet for {month_end:%Y-%m} to {output}")


def statement(
    book: Book,
    output: Annotated[
        Path,
        Option("-o", "--output", metavar="PATH", help="The PDF, or the folder for everyone's."),
    ],
    investor: OneOrEveryone = None,
    start: Start = None,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    names: Names = None,
    share_class: options.ShareClass = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    *,
    reading: TableFlags,
    document_flags: options.DocumentFlags,
) -> None:
    """Write an investor's statement as PDF, or one for each investor.

    \b
    Example:
      feeledger statement fund.db ANNA --from 2024-01 --as-of 2024-06 -o anna.pdf
      feeledger statement fund.db --from 2024-01 -o statements
    """
    piped = BytesIO() if output == STANDARD_OUTPUT else None
    with reading.used() as read_options, opened(book) as ledger:
        paths = ledger.statement(
            investor,
            output=piped or output,
            start=start,
            share_class=share_class,
            as_of=as_of,
            known_at=known_at,
            names=None if names is None else options.file_or_stdin(names),
            options=read_options,
            jobs=jobs,
            scheduler=scheduler,
            **vars(document_flags),
        )
    if piped:
        with destination(output) as file:
            file.write(piped.getvalue())
    else:
        where = output if investor is None else paths[0]
        say_unwrapped(f"Wrote {counted(len(paths), 'statement')} to {where}")


def contract_notes(
    book: Book,
    output: Annotated[Path, Option("-o", "--output", metavar="FOLDER", help="Where to put them.")],
    start: Start = None,
    end: options.End = None,
    investor: options.Investor = None,
    share_class: options.ShareClass = None,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    names: Names = None,
    *,
    reading: TableFlags,
    document_flags: options.DocumentFlags,
) -> None:
    """Write a confirmation of each deal, as PDF.

    \b
    Example:
      feeledger contract-notes fund.db --from 2024-06-28 --letterhead head.toml -o notes
    """
    with reading.used() as read_options, opened(book) as ledger:
        paths = ledger.contract_notes(
            output,
            start,
            end,
            investor=investor,
            share_class=share_class,
            as_of=as_of,
            known_at=known_at,
            names=None if names is None else options.file_or_stdin(names),
            options=read_options,
            **vars(document_flags),
        )
    wrote = f"Wrote {counted(len(paths), 'contract note')} to {output}"
    say_unwrapped(wrote if paths else "Nothing dealt in these dates, so nothing was written.")


def invoice(
    book: Book,
    period: Annotated[str, Argument(metavar="PERIOD", help="Such as 2024-06, 2024-Q2 or 2024.")],
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="The .pdf or .xlsx to write.")
    ],
    how: Annotated[
        str | None,
        Option("--format", metavar="pdf|xlsx", help="By default as -o's extension says."),
    ] = None,
    known_at: KnownAt = None,
    *,
    document_flags: options.DocumentFlags,
) -> None:
    """Write the manager's invoice for a period's fees and charges.

    \b
    Example:
      feeledger invoice fund.db 2024-06 -o invoice.pdf
    """
    piped = BytesIO() if output == STANDARD_OUTPUT else None
    with opened(book) as ledger:
        due = ledger.invoice(
            period, piped or output, format=how, known_at=known_at, **vars(document_flags)
        )
    if piped:
        with destination(output) as file:
            file.write(piped.getvalue())
    else:
        say_unwrapped(f"Wrote the invoice for {period} to {output}: {grouped(due)} fell due")


def costs(
    flags: DayFlags,
    year: Year,
    investor: OneOrEveryone = None,
    share_class: options.ShareClass = None,
    names: Names = None,
    *,
    reading: TableFlags,
    document_flags: options.DocumentFlags,
) -> None:
    """Show what each investor paid in a year. With -o and a folder or a .pdf, write documents.

    \b
    Example:
      feeledger costs fund.db 2024
      feeledger costs fund.db 2024 ANNA -o anna.pdf
      feeledger costs fund.db 2024 -o costs-2024
    """
    output = flags.output
    asked: dict[str, Any] = {"share_class": share_class, "as_of": flags.as_of}
    if not output or output == STANDARD_OUTPUT or flags.how or output.suffix.lower() in _OF_TABLES:
        with flags.open(FundPart(share_class, investor, year=year)) as view:
            view.show(COSTS.table(view.ledger.costs(year, investor, known_at=view.seq, **asked)))
            notify(*view.ledger._year_notices(year, flags.as_of, view.seq))
        return
    with reading.used() as read_options, opened(flags.book) as ledger:
        lines = ledger.costs(
            year,
            investor,
            output=output,
            known_at=flags.known_at,
            names=None if names is None else options.file_or_stdin(names),
            options=read_options,
            **asked,
            **vars(document_flags),
        )
    investors = counted(len({line.investor for line in lines}), "investor")
    say_unwrapped(f"Wrote the costs of {investors} to {output}")


def year_end(
    book: Book,
    year: Year,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The .zip to write.")],
    people: Annotated[bool, Option("--people", help="Add names, addresses and accounts.")] = False,
    sign: Annotated[
        Path | None,
        Option("--sign", metavar="KEY", help="An OpenSSH key, for the checkpoint.", readable=False),
    ] = None,
    seed: Annotated[
        str | None, Option("--seed", metavar="TEXT", help="The auditor's, to pick the sample.")
    ] = None,
    known_at: KnownAt = None,
    *,
    document_flags: options.DocumentFlags,
) -> None:
    """Write a financial year's file for the auditor, and show whether each tie-out holds.

    \b
    Example:
      feeledger year-end fund.db 2024 -o audit-2024.zip
    """
    asked: dict[str, Any] = {"known_at": known_at, "people": people, "sign": sign, "seed": seed}
    if output.suffix.lower() != ".zip":
        raise Refused(Problem("this will be a zip file", "End its name in .zip", str(output)))
    with opened(book) as ledger:
        found = ledger.year_end(year, output, **asked, **vars(document_flags))
    for each in found.tie_outs:
        verdict = "Holds" if each.holds else f"DIFFERS by {grouped(each.difference)}"
        say(f"{verdict}: {each.subject}, {grouped(each.figure)} ({each.source})")
    say_unwrapped(f"Wrote the year from {found.first} to {found.last} to {output}")
    notify(*found.notices)
    if not found.ok:
        raise Exit(FOUND_A_DIFFERENCE)


COMMANDS: list[Command] = [factsheet, statement, costs, contract_notes, invoice, year_end]
