"""Reads someone else's figures, and compares them with the book's."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, cast, get_args

from attrs import asdict

from events.fields import exact_number
from events.messages import joined, message, reworded
from events.model import column_of
from events.problems import InvalidValue, Problem, Refused, refuse_any
from events.terms import Terms
from ledger.common.arguments import last_day_of
from ledger.common.files import FROM_PYTHON, PathOrFile, flattened, read_input
from ledger.common.progress import LOGGER
from ledger.output.listings import column_labels
from ledger.reading import FileRows, ReadOptions, read_figures
from ledger.store.cash_books import cash_book
from ledger.store.snapshot import BookSnapshot
from projections.views.audit import reconciliation
from projections.views.audit.reconciliation import (
    OF_A_STAKE,
    OF_AN_ACCOUNT,
    Difference,
    RowKey,
    TheirFigures,
)
from projections.views.cash.instructions import INVESTORS_ACCOUNTS
from projections.views.cash.owed import Owed
from projections.views.figures.classes import ClassFigures
from projections.views.figures.rows import Nav, Row, UnitPrice

_Record = Row | Owed | Nav | UnitPrice | ClassFigures
_OneSource = PathOrFile | Mapping[str, Any] | _Record
FigureSource = _OneSource | Iterable[_OneSource]
Notify = Callable[[str], object]


def reconcile_file(
    snapshot: BookSnapshot,
    source: FigureSource,
    tolerance: object,
    options: ReadOptions,
    until: dt.date,
    notify: Notify = partial(LOGGER.warning, "%s"),  # noqa: B008 - it holds no state
) -> list[Difference]:
    """Returns where the source's figures differ from the book's by more than the tolerance."""
    allowed = _tolerance_of(tolerance)
    held, owed = _their_figures(source, snapshot.terms, options, until, notify)
    differences: list[Difference] = []
    if held := _since_launch(held, snapshot, notify):
        differences += reconciliation.of_stakes(
            held, snapshot.since(min(held)).days(max(held)), allowed
        )
    if owed:
        differences += reconciliation.of_accounts(
            owed, cash_book(snapshot, min(owed), max(owed)), allowed
        )
    notify(message("Compared {list}.", list=joined(_compared(held, owed, snapshot.terms), ", ")))
    return sorted(differences, key=lambda each: (each.date, each.investor, each.share_class))


def _their_figures(
    source: FigureSource, terms: Terms, options: ReadOptions, until: dt.date, notify: Notify
) -> tuple[TheirFigures, TheirFigures]:
    """Reads the other party's figures up to that day: those of stakes, and those of accounts."""
    stakes, accounts = _Figures(OF_A_STAKE, "class"), _Figures(OF_AN_ACCOUNT, "account")
    problems: list[Problem] = []
    for name, reading in _readings(source, terms, options):
        problems += [*reading.problems, *_add_rows(reading, name, stakes, accounts)]
        for notice in reading.notices:
            notify(notice)
    refuse_any(problems)
    if not stakes.by_date and not accounts.by_date:
        cause = message("there are no figures in this")
        raise Refused(Problem(cause, message("Check that it is the right file")))
    held, owed = stakes.up_to(until), accounts.up_to(until)
    if not held and not owed:
        raise Refused(Problem(f"the file has no figures up to {until}", "Check --as-of"))
    return held, owed


def _since_launch(theirs: TheirFigures, snapshot: BookSnapshot, notify: Notify) -> TheirFigures:
    """Leaves out the fund's own figures from before the book began, as a price list has them."""
    if not theirs or any(key.investor for rows in theirs.values() for key in rows):
        return theirs
    _, last = snapshot.views.last_day(dt.date.max)
    if last is None or last.launch <= min(theirs):
        return theirs
    if not (kept := {date: rows for date, rows in theirs.items() if date >= last.launch}):
        cause = message("the file ends before the book's launch on {day}", day=last.launch)
        raise Refused(Problem(cause, message("Check that it is the right file")))
    notify(message("The days before the launch on {day} are not compared.", day=last.launch))
    return kept


def _compared(held: TheirFigures, owed: TheirFigures, terms: Terms) -> list[str]:
    places = reconciliation.places_used(held)
    if terms.has_fixed_units:
        places.pop("units", None)
    titles = {name: reworded(name, joined([label])) for name, label in column_labels().items()}
    return [
        message("{name} (to {places} decimals)", name=titles[name], places=places[name])
        if name in places
        else titles[name]
        for name in (*OF_A_STAKE, *OF_AN_ACCOUNT)
        if any(name in row for day in (*held.values(), *owed.values()) for row in day.values())
    ]


class _Figures:
    """Collects the columns in `names`. The column `part` tells an investor's rows apart."""

    def __init__(self, names: tuple[str, ...], part: str) -> None:
        self.names, self.part = names, part
        self.by_date: dict[dt.date, dict[RowKey, dict[str, Decimal]]] = defaultdict(dict)

    def up_to(self, until: dt.date) -> TheirFigures:
        return {date: rows for date, rows in self.by_date.items() if date <= until}


def _add_rows(
    reading: FileRows, file: str, stakes: _Figures, accounts: _Figures
) -> Iterator[Problem]:
    """Adds a file's rows to `stakes` and `accounts`, and yields the faults of those it cannot."""
    is_of_the_fund = "investor" not in reading.columns
    for row, fields in reading.rows:
        date = last_day_of(cast(dt.date, fields["date"]), "date")
        investor = str(fields.get("investor", ""))
        if fields.keys().isdisjoint((*stakes.names, *accounts.names)):
            yield Problem(message("this row has no figure"), message("Fill it in"), file, row)
        for kind in (stakes, accounts):
            figures = {name: cast(Decimal, fields[name]) for name in kind.names if name in fields}
            if not figures:
                continue
            part = str(fields.get(kind.part, "")) if kind.part in reading.columns else None
            needs_investor = kind is stakes or part in ("", *INVESTORS_ACCOUNTS)
            if needs_investor and not (investor or is_of_the_fund):
                yield Problem(
                    message("this is missing"), message("Fill it in"), file, row, "investor"
                )
            elif kind is accounts and part == "":
                yield Problem(
                    message("this is missing"), message("Fill it in"), file, row, "account"
                )
            elif kind.by_date[date].setdefault(RowKey(investor, part), figures) is not figures:
                cause = message("this is a second row for {date}", date=date)
                column = "`investor`, `class`" if is_of_the_fund else f"`{kind.part}`"
                remedy = message("Keep one, or tell them apart by a column: {list}", list=column)
                yield Problem(
                    cause, remedy, file, row, "investor" * bool(investor), investor or None
                )


def _readings(
    source: FigureSource, terms: Terms, options: ReadOptions
) -> Iterator[tuple[str, FileRows]]:
    """Yields the name and the rows of each file, and then of all the records from a script."""
    records = []
    for each in flattened([source], get_args(_Record), "reconciled"):
        if isinstance(each, Mapping | _Record):
            fields = each if isinstance(each, Mapping) else asdict(each)
            records.append({column_of(str(key)): _text(value) for key, value in fields.items()})
        else:
            content, name = read_input(each)
            yield name, read_figures(content, name, terms, options)
    if records:  # read as the JSON that they would be, so by the same rules
        content = "\n".join(map(json.dumps, records)).encode()
        options = options.over(ReadOptions(decimal="."))
        yield FROM_PYTHON, read_figures(content, FROM_PYTHON, terms, options)


def _text(value: object) -> str | None:
    if isinstance(value, float):
        raise Refused(Problem("a float cannot hold money exactly", "Pass a Decimal or a string"))
    return f"{value:f}" if isinstance(value, Decimal) else None if value is None else str(value)


def _tolerance_of(tolerance: object) -> Decimal:
    cause: str
    remedy: str
    try:
        if (amount := exact_number(tolerance)) >= 0:
            return amount
        cause, remedy = message("a tolerance cannot be negative"), message("Write it as 0.01")
    except InvalidValue as error:
        cause, remedy = error.cause, error.remedy
    raise Refused(Problem(cause, remedy, field="tolerance", value=str(tolerance)))
