"""Defines the commands that show figures but are not listings."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from ledger.cli.commands import listing_commands
from ledger.cli.flag_groups import Command
from ledger.cli.options import ShareClass, Wording
from ledger.cli.showing import DayFlags, destination
from ledger.cli.terminal import notify
from ledger.documents import DocumentOptions
from ledger.documents.workings.translated_steps import asked_for, translated_table
from ledger.output import tables
from ledger.output.listings.what_if_tables import ORDERS, for_people, in_one_table


def status(flags: DayFlags) -> None:
    """Show the terms in force and where the fund stands.

    \b
    Example:
      feeledger status fund.db
    """
    with flags.open() as view:
        view.show(tables.status(view.ledger.status(flags.as_of, view.seq)))
        notify(*view.ledger._bank_notices(flags.as_of, view.seq))


def explain(
    flags: DayFlags,
    investor: Annotated[
        str,
        Argument(
            metavar="[INVESTOR]",
            help="The investor's id. In a unit fund, leave it out for the classes alone.",
            show_default=False,
        ),
    ] = "",
    share_class: ShareClass = None,
    language: Annotated[
        str | None,
        Option(
            "--language",
            metavar="CODE",
            help="en, cs, sk, sl or mk. A workbook follows the fund.",
        ),
    ] = None,
    wording: Wording = None,
) -> None:
    """Work through an investor's or a class's fees, step by step. A workbook has live formulas.

    \b
    Example:
      feeledger explain fund.db ANNA --as-of 2024-06
      feeledger explain fund.db ANNA --language cs
      feeledger explain fund.db ANNA -o anna.xlsx
      feeledger explain fund.db --class A
    """
    with flags.open() as view:
        explained = partial(
            view.ledger.explain,
            investor,
            flags.as_of,
            view.seq,
            share_class=share_class,
            language=language,
            wording=wording,
        )
        if view.format == "xlsx":
            with destination(view.output) as file:
                explained(output=file)
        elif view.format == "table" and (
            words := asked_for(view.ledger.terms(view.seq), DocumentOptions(language, wording))
        ):
            steps = explained(language=None, wording=None)
            view.show(translated_table(investor, steps, words, view.heading))
        else:
            view.show(tables.explanation(investor, explained()))


def what_if(
    flags: DayFlags,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Try this term; KEY= takes it out."),
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="DATE", help="When it begins; by default at launch.")
    ] = None,
    orders: Annotated[
        bool, Option("--orders", help="The orders that would deal differently instead.")
    ] = False,
) -> None:
    """Replay the fund's own history under other terms. It writes nothing.

    \b
    Example:
      feeledger what-if fund.db --set management_fee=0.8% --from 2024-01-01
    """
    with flags.open() as view:
        result = view.ledger.what_if(settings, start, **flags.arguments(view))
        if orders:
            view.show(ORDERS.table(result.orders))
        else:
            view.show(for_people(result) if view.format == "table" else in_one_table(result))
    notify(*result.notices)


COMMANDS: list[Command] = [status, *listing_commands.OF_FIGURES, explain, what_if]
