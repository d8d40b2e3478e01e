"""The command that starts the viewer."""

from typing import Annotated

from typer import Option

from ledger.cli.flag_groups import Command
from ledger.cli.options import Book
from ledger.cli.terminal import opened


def serve(
    book: Book,
    port: Annotated[
        int, Option("--port", metavar="N", help="The port on 127.0.0.1; 0 is any free one.")
    ] = 8000,
) -> None:
    """Show the book in a browser, read-only, on this machine alone.

    \b
    Example:
      feeledger serve fund.db --port 8000
    """
    with opened(book) as ledger:
        ledger.serve(port)


COMMANDS: list[Command] = [serve]
