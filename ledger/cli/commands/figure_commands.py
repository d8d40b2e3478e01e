"""The commands that show figures."""

from functools import partial
from typing import Annotated

from attrs import evolve
from typer import Argument, Option

from ledger.cli.flag_groups import Command
from ledger.cli.options import Investor, Language, ShareClass, Wording
from ledger.cli.showing import OnADay, OverDays, destination
from ledger.common.arguments import span_of, until
from ledger.output import tables
from ledger.store.snapshot import StakeFilter


def status(asked: OnADay) -> None:
    """Show the terms in force and where the fund stands.

    \b
    Example:
      feeledger status fund.db
    """
    with asked.view() as view:
        view.show(tables.status(view.ledger.status(asked.as_of, view.seq)))


def balances(asked: OnADay, investor: Investor = None, share_class: ShareClass = None) -> None:
    """Show each investor's NAV and fees on one valuation day.

    \b
    Example:
      feeledger balances fund.db --as-of 2024-06
    """
    with asked.view() as view:
        day, whose = until(asked.as_of), StakeFilter.of(investor, share_class)
        if view.format.startswith("csv"):
            lines = view.ledger._csv_rows(lambda known: known.last_day(day, whose), view.seq)
            view.show(evolve(tables.balances([]), csv_rows=lines))
        else:
            rows = view.ledger.balances(asked.as_of, view.seq, **whose._asdict())
            view.show(tables.balances(rows))


def fees(asked: OverDays, investor: Investor = None, share_class: ShareClass = None) -> None:
    """Show each investor's final figures on every fee day.

    \b
    Example:
      feeledger fees fund.db --from 2024-01 --to 2024-12 -o fees-2024.xlsx
    """
    with asked.view(streams=True) as view:
        rows = view.ledger.iter_fees(investor=investor, share_class=share_class, **asked.days(view))
        span, whose = (
            span_of(asked.start, asked.end, asked.as_of),
            StakeFilter.of(investor, share_class),
        )
        lines = view.ledger._csv_rows(lambda known: known.fee_days(span, whose), view.seq)
        view.show(evolve(tables.fees(rows), csv_rows=lines))


def deals(
    asked: OverDays,
    investor: Investor = None,
    pending: Annotated[bool, Option("--pending", help="The orders still waiting.")] = False,
    share_class: ShareClass = None,
) -> None:
    """Show dealt orders in dealing order, or those still waiting.

    \b
    Example:
      feeledger deals fund.db --investor ANNA --from 2024-06
    """
    with asked.view() as view:
        rows = view.ledger.deals(
            investor=investor, pending=pending, share_class=share_class, **asked.days(view)
        )
        view.show(tables.deals(rows, pending=pending))


def units(asked: OverDays, investor: Investor = None, share_class: ShareClass = None) -> None:
    """Show the unit register: units held, issued, redeemed and adjusted.

    \b
    Example:
      feeledger units fund.db --from 2024-01 --to 2024-12
    """
    with asked.view() as view:
        rows = view.ledger.units(investor=investor, share_class=share_class, **asked.days(view))
        view.show(tables.units(rows))


def prices(asked: OverDays, share_class: ShareClass = None) -> None:
    """Show the published unit price of each day.

    \b
    Example:
      feeledger prices fund.db --from 2024-06 --format csv
    """
    with asked.view() as view:
        view.show(tables.prices(view.ledger.prices(share_class=share_class, **asked.days(view))))


def nav(
    asked: OverDays,
    fee_days: Annotated[bool, Option("--fee-days", help="Only the fee days.")] = False,
    share_class: ShareClass = None,
) -> None:
    """Show the fund's totals for each valuation day.

    \b
    Example:
      feeledger nav fund.db --from 2024-01 --fee-days
    """
    with asked.view() as view:
        rows = view.ledger.nav(fee_days=fee_days, share_class=share_class, **asked.days(view))
        view.show(tables.nav(rows))


def explain(
    asked: OnADay,
    investor: Annotated[str, Argument(metavar="INVESTOR", help="The investor's id.")],
    share_class: ShareClass = None,
    language: Language = None,
    wording: Wording = None,
) -> None:
    """Work through one investor's fees, step by step. A workbook also has live formulas.

    \b
    Example:
      feeledger explain fund.db ANNA --as-of 2024-06
      feeledger explain fund.db ANNA -o anna.xlsx
    """
    with asked.view() as view:
        explained = partial(
            view.ledger.explain,
            investor,
            asked.as_of,
            view.seq,
            share_class=share_class,
            language=language,
            wording=wording,
        )
        if view.format == "xlsx":
            with destination(view.output) as file:
                explained(output=file)
        else:
            view.show(tables.explanation(investor, explained()))


COMMANDS: list[Command] = [status, balances, fees, deals, units, prices, nav, explain]
