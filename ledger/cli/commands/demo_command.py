"""Defines the `demo` command, which gives a first look at the sample funds."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument

from ledger.book import Ledger
from ledger.cli.terminal import say, say_table, say_unwrapped
from ledger.common.extras import how_to_install
from ledger.common.system import quoted
from ledger.demo import SECOND_BOOK, UNIT_BOOK
from ledger.documents import has_extra
from ledger.output import listings


def demo(
    folder: Annotated[
        Path, Argument(metavar="[FOLDER]", help="Where to put the books and their files.")
    ] = Path("feeledger-demo"),
) -> None:
    """Build three sample books, show their fees and write their documents.

    \b
    Example:
      feeledger demo
    """
    with Ledger.demo(folder) as first, Ledger.open(folder / SECOND_BOOK) as second:
        say(f"{_introduction(first)} It is invented, and so are its investors.")
        fee_days = first.nav(fee_days=True)
        say_table(listings.NAV.table(fee_days[-6:]))
        say_table(listings.BALANCES.table(first.balances(fee_days[-1].date)))
        say(
            "",
            f"{_introduction(second)} It is invented too, and has two classes, a yearly fee over "
            "an index, and cash that moves days after it falls due.",
        )
        say_table(listings.BALANCES.table(second.balances()))
        with Ledger.open(folder / UNIT_BOOK) as third:
            say(
                "",
                f"{_introduction(third)} It is an invented unit fund: its class pays the fees, "
                "and two investors' savings plans invest what the bank's statement shows.",
            )
            say_table(listings.BALANCES.table(third.balances()))
        say("")
        say_unwrapped(*_documents(first, second, folder))
        say("", f"The books and their input files are in {folder}. Things to try:", "")
        say_unwrapped(*(f"  {line}" for line in _suggestions(folder)))


def _introduction(ledger: Ledger) -> str:
    status = ledger.status()
    return (
        f"{status.terms.name} has a book of {status.seq:,} events, from {status.launch} to "
        f"{status.last_valuation}."
    )


def _documents(first: Ledger, second: Ledger, folder: Path) -> list[str]:
    """Writes the sample documents that do not exist yet, and returns a line about each."""
    if not has_extra():
        return ["The sample documents need the `documents` extra.", how_to_install("documents")]
    classes = folder / SECOND_BOOK.parent
    head = classes / "letterhead.toml"

    def statement(book: Ledger, path: Path, letterhead: Path | None = None) -> None:
        names = path.with_name("names.csv")
        book.statement(
            "SAMPLE-01", output=path, start="2025-01", names=names, letterhead=letterhead
        )

    writers: dict[Path, Callable[[Path], object]] = {
        folder / "factsheet.pdf": first.factsheet,
        folder / "statement.pdf": lambda path: statement(first, path),
        classes / "statement.pdf": lambda path: statement(second, path, head),
        classes / "invoice.pdf": lambda path: second.invoice("2025-12", path, letterhead=head),
    }
    lines = [f"{'Kept' if path.exists() else 'Wrote'} {path}" for path in writers]
    for path, write in writers.items():
        if not path.exists():
            write(path)
    return lines


def _suggestions(folder: Path) -> list[str]:
    def at(name: str) -> str:
        return quoted(folder / name)

    book, second = at("fund.db"), quoted(folder / SECOND_BOOK)
    third = quoted(folder / UNIT_BOOK)
    return [
        f"feeledger explain {book} SAMPLE-01",
        f"feeledger fees {book} --investor SAMPLE-01 --from 2025-01",
        f"feeledger post {book} {at('next-day.csv')}",
        f"feeledger post {book} {at('correction.csv')} --restate typo --dry-run",
        f"feeledger report {book} sk",
        f"feeledger verify {book}",
        f"feeledger serve {book}",
        f"feeledger units {second} --from 2025-01",
        f"feeledger invoice {second} 2025-06 --language sk -o {at('june.xlsx')}",
        f"feeledger post {third} {at('units/next-statement.sta')} {at('units/next-day.csv')}",
        f"feeledger parcels {third} --investor SAMPLE-02",
        f"feeledger gains {third}",
    ]
