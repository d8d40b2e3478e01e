"""Defines the command that gives a published method's figures, as a table or as its PDF."""

from typing import Annotated, Any

from typer import Argument, Option

from events.problems import Problem, Refused
from ledger.cli.flag_groups import Command
from ledger.cli.options import DocumentFlags, ShareClass
from ledger.cli.showing import DayFlags
from ledger.cli.terminal import opened, say_unwrapped
from ledger.output import tables
from ledger.output.table import FundPart
from projections.reports import METHODS


def report(
    flags: DayFlags,
    method: Annotated[str, Argument(metavar="METHOD", help=f"One of {', '.join(METHODS)}.")],
    series: Annotated[
        str, Option("--series", metavar="nav|market", help="Unit prices, or exchange prices.")
    ] = "nav",
    years: Annotated[
        list[int] | None, Option("--years", metavar="N", help="sk: add a period of N years.")
    ] = None,
    calendar: Annotated[
        bool, Option("--calendar", help="sk: add past calendar years and months.")
    ] = False,
    weeks: Annotated[bool, Option("--weeks", help="sk: count periods in weeks.")] = False,
    investor: Annotated[
        str | None, Option("--investor", metavar="ID", help="sk: use this investor's own charges.")
    ] = None,
    publish: Annotated[bool, Option("--publish", help="mk: round to two decimals.")] = False,
    history: Annotated[bool, Option("--history", help="mk: list every reference day.")] = False,
    start: Annotated[
        str | None, Option("--from", metavar="DATE", help="mk: the history's first day or month.")
    ] = None,
    quarter: Annotated[
        str | None, Option("--quarter", metavar="2024Q1", help="mk: one quarter's history.")
    ] = None,
    group_by: Annotated[
        str | None,
        Option("--group-by", metavar="FIELD", help="si-monthly: the composition's groups."),
    ] = None,
    share_class: ShareClass = None,
    *,
    document_flags: DocumentFlags,
) -> None:
    """Compute the fund's figures by a published method, or write its PDF.

    \b
    Example:
      feeledger report fund.db sk --as-of 2024-12
      feeledger report fund.db mk --quarter 2024Q4 --language mk -o 2024Q4.pdf
    """
    chosen: dict[str, Any] = {
        "series": series,
        "years": years or (),
        "calendar": calendar,
        "weeks": weeks,
        "investor": investor,
        "publish": publish,
        "history": history,
        "start": start,
        "quarter": quarter,
        "group_by": group_by,
        "share_class": share_class,
        **vars(document_flags),
    }
    if flags.output is None or flags.output.suffix.lower() != ".pdf":
        with flags.open(FundPart(share_class, investor)) as view:
            figures = view.ledger.report(method, flags.as_of, view.seq, **chosen)
            view.show(tables.report(METHODS[method], figures))
        return
    if flags.how or flags.bom:
        flag = "--format" if flags.how else "--bom"
        raise Refused(
            Problem("a PDF is no table", "Leave it out, or name another file", field=flag)
        )
    with opened(flags.book) as ledger:
        ledger.report(method, flags.as_of, flags.known_at, output=flags.output, **chosen)
    say_unwrapped(f"Wrote the {method} report to {flags.output}")


COMMANDS: list[Command] = [report]
