"""The `demo` command: a first look at the sample fund."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from ledger.book import Ledger
from ledger.cli.terminal import say, say_lines, say_table
from ledger.output import tables
from ledger.output.cells import visible


def demo(
    folder: Annotated[
        Path, Argument(metavar="[FOLDER]", help="Where to put the book and its input files.")
    ] = Path("feeledger-demo"),
) -> None:
    """Build a sample book and show its fees.

    \b
    Example:
      feeledger demo
    """
    with Ledger.demo(folder) as ledger:
        status, fee_days = ledger.status(), ledger.nav(fee_days=True)
        say(
            f"{status.terms.name} is invented, and so are its investors. Its book holds "
            f"{status.seq:,} events from {status.launch} to {status.last_valuation}."
        )
        say_table(tables.nav(fee_days[-6:]))
        say_table(tables.balances(ledger.balances(fee_days[-1].date)))
        say("", f"The book and its input files are in {folder}. Things to try:", "")
        say_lines(f"  {visible(line)}" for line in _suggestions(ledger.path))


def _suggestions(path: Path) -> list[str]:
    def beside(name: str) -> str:
        return shlex.quote(str(path.with_name(name)))

    book = beside(path.name)
    return [
        f"feeledger explain {book} SAMPLE-01",
        f"feeledger fees {book} --investor SAMPLE-01 --from 2025-01",
        f"feeledger post {book} {beside('next-day.csv')}",
        f"feeledger post {book} {beside('correction.csv')} --restate typo --dry-run",
        f"feeledger report {book} sk",
        f"feeledger verify {book}",
    ]
