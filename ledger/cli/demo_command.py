"""The `demo` command: a first look at the sample fund."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ledger.book import Ledger
from ledger.cli.terminal import say, say_lines, say_table
from ledger.documents import HOW_TO_INSTALL, has_extra
from ledger.output import tables
from ledger.output.cells import visible
from ledger.system import quoted


def demo(
    folder: Annotated[
        Path, Argument(metavar="[FOLDER]", help="Where to put the book and its input files.")
    ] = Path("feeledger-demo"),
) -> None:
    """Build a sample book, show its fees and write its documents.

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
        say("")
        say_lines(map(visible, _documents(ledger)))
        say("", f"The book and its input files are in {folder}. Things to try:", "")
        say_lines(f"  {visible(line)}" for line in _suggestions(Path(ledger.path)))


def _documents(ledger: Ledger) -> list[str]:
    """Like the rest of the demo, it overwrites nothing."""
    if not has_extra():
        return ["A sample factsheet and statement need the `documents` extra.", HOW_TO_INSTALL]
    factsheet, statement = map(Path(ledger.path).with_name, ("factsheet.pdf", "statement.pdf"))
    lines = [f"{'Kept' if path.exists() else 'Wrote'} {path}" for path in (factsheet, statement)]
    if not factsheet.exists():
        ledger.factsheet(factsheet)
    if not statement.exists():
        names = Path(ledger.path).with_name("names.csv")
        ledger.statement("SAMPLE-01", output=statement, start="2025-01", names=names)
    return lines


def _suggestions(path: Path) -> list[str]:
    def beside(name: str) -> str:
        return quoted(path.with_name(name))

    book = beside(path.name)
    return [
        f"feeledger explain {book} SAMPLE-01",
        f"feeledger fees {book} --investor SAMPLE-01 --from 2025-01",
        f"feeledger post {book} {beside('next-day.csv')}",
        f"feeledger post {book} {beside('correction.csv')} --restate typo --dry-run",
        f"feeledger report {book} sk",
        f"feeledger verify {book}",
        f"feeledger serve {book}",
    ]
