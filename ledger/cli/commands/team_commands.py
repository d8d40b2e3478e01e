"""Defines the commands for several people and many funds."""

from contextlib import nullcontext
from typing import Annotated

from typer import Argument, Exit, Option

from ledger.book import Ledger
from ledger.cli.flag_groups import Command
from ledger.cli.options import AsOf, Bom, Format, Output
from ledger.cli.program import FOUND_A_DIFFERENCE
from ledger.cli.showing import format_of, show_unheaded
from ledger.cli.terminal import already_written, notify
from ledger.output import audit_tables


def roles(
    url: Annotated[str, Argument(metavar="URL", help="One fund; with no ?fund=, every fund.")],
    poster: Annotated[
        list[str] | None, Option("--poster", metavar="LOGIN", help="May read and append.")
    ] = None,
    auditor: Annotated[
        list[str] | None, Option("--auditor", metavar="LOGIN", help="May only read.")
    ] = None,
    revoke: Annotated[
        list[str] | None, Option("--revoke", metavar="LOGIN", help="May do neither.")
    ] = None,
    how: Format = None,
    output: Output = None,
    bom: Bom = False,
) -> None:
    """Set who may post and who may read on a server, and list them.

    \b
    Example:
      feeledger roles postgresql://owner@host/funds --poster anna --auditor depositary
    """
    chosen = format_of(how, output, bom)
    found = Ledger.roles(url, posters=poster or (), auditors=auditor or (), revoke=revoke or ())
    with already_written("The roles were set") if poster or auditor or revoke else nullcontext():
        show_unheaded(audit_tables.roles(found), chosen, output)


def funds(
    where: Annotated[
        str, Argument(metavar="FOLDER|URL", help="A folder of books, or a URL with no ?fund=.")
    ],
    as_of: AsOf = None,
    how: Format = None,
    output: Output = None,
    bom: Bom = False,
) -> None:
    """List where each fund of a folder or a server stands.

    \b
    Example:
      feeledger funds postgresql://anna@host/funds
    """
    chosen, found = format_of(how, output, bom), Ledger.funds(where, as_of)
    show_unheaded(audit_tables.funds(found, short_names=chosen == "table"), chosen, output)
    if unread := [fund for fund in found if fund.problem]:
        notify(*(f"{fund.book} cannot be read: {fund.problem}." for fund in unread))
        raise Exit(FOUND_A_DIFFERENCE)


COMMANDS: list[Command] = [funds, roles]
