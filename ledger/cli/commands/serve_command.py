"""Defines the command that starts the viewer or the workbench."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from events.problems import Problem, Refused
from ledger.audit.many_books import holds_several
from ledger.book import Ledger
from ledger.cli.flag_groups import Command
from ledger.cli.options import DocumentFlags
from ledger.cli.terminal import notify, opened
from ledger.common.location import place_of


def serve(
    book: Annotated[
        list[str], Argument(metavar="BOOK...", help="A book, as a file or a URL, or a folder.")
    ],
    document_flags: DocumentFlags,
    port: Annotated[
        int, Option("--port", metavar="N", help="The port on 127.0.0.1; 0 is any free one.")
    ] = 8000,
    write: Annotated[
        bool, Option("--write", help="Also post, correct, close and pay from the browser.")
    ] = False,
    names: Annotated[
        list[Path] | None,
        Option("--names", metavar="FILE", help="Over the register's: one file, or one a book."),
    ] = None,
    accounts: Annotated[
        list[Path] | None,
        Option("--accounts", metavar="FILE", help="Bank accounts: one file for each book."),
    ] = None,
    profiles: Annotated[
        Path | None,
        Option("--profiles", metavar="FOLDER", help="Where senders' profiles are kept."),
    ] = None,
) -> None:
    """Show the books in a browser on this machine: read-only, or as a workbench.

    \b
    Examples:
      feeledger serve fund.db --port 8000
      feeledger serve fund.db --write
      feeledger serve funds --write    (every book in a folder, and a form for a new one)
    """
    problems = [_why_not_opened(each) for each in book]
    if all(problems):
        raise Refused(*chain(*problems))
    notify(*map(str, chain(*problems)))
    Ledger._serve(
        book,
        port,
        write=write,
        names=names or (),
        accounts=accounts or (),
        profiles=profiles,
        **vars(document_flags),
    )


def _why_not_opened(book: str) -> Sequence[Problem]:
    if isinstance(place := place_of(book), Path) and holds_several(place):
        return ()
    try:
        with opened(book):
            return ()
    except Refused as refused:
        return refused.problems


COMMANDS: list[Command] = [serve]
