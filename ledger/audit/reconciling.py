"""Reads someone else's figures, and compares them with the book's."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, cast

from attrs import asdict

from events.fields import exact_number
from events.model import column_of
from events.problems import InvalidValue, Problem, Refused, refuse_any
from events.terms import Terms
from ledger.common.arguments import last_day_of
from ledger.common.files import FROM_PYTHON, PathOrFile, flattened, read_input
from ledger.common.progress import LOGGER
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
from projections.views.figures.rows import Row

_OneSource = PathOrFile | Mapping[str, Any] | Row | Owed
FigureSource = _OneSource | Iterable[_OneSource]


def reconcile_file(
    snapshot: BookSnapshot,
    source: FigureSource,
    tolerance: object,
    options: ReadOptions,
    until: dt.date,
) -> list[Difference]:
    """Returns where the source's figures differ from the book's by more than the tolerance."""
    allowed = _tolerance_of(tolerance)
    held, owed = _their_figures(source, snapshot.terms, options, until)
    differences: list[Difference] = []
    if held:
        differences += reconciliation.of_stakes(
            held, snapshot.since(min(held)).days(max(held)), allowed
        )
    if owed:
        differences += reconciliation.of_accounts(
            owed, cash_book(snapshot, min(owed), max(owed)), allowed
        )
    LOGGER.warning("Compared %s.", ", ".join(_columns_compared(held, owed, snapshot.terms)))
    return sorted(differences, key=lambda each: (each.date, each.investor, each.share_class))


def _their_figures(
    source: FigureSource, terms: Terms, options: ReadOptions, until: dt.date
) -> tuple[TheirFigures, TheirFigures]:
    """Reads the other party's figures up to that day: those of stakes, and those of accounts."""
    stakes, accounts = _Figures(OF_A_STAKE, "class"), _Figures(OF_AN_ACCOUNT, "account")
    problems: list[Problem] = []
    for name, reading in _readings(source, terms, options):
        problems += [*reading.problems, *_add_rows(reading, name, stakes, accounts)]
        for notice in reading.notices:
            LOGGER.warning("%s", notice)
    refuse_any(problems)
    if not stakes.by_date and not accounts.by_date:
        raise Refused(Problem("there are no figures in this", "Check that it is the right file"))
    held, owed = stakes.up_to(until), accounts.up_to(until)
    if not held and not owed:
        raise Refused(Problem(f"the file has no figures up to {until}", "Check --as-of"))
    return held, owed


def _columns_compared(held: TheirFigures, owed: TheirFigures, terms: Terms) -> list[str]:
    places = reconciliation.places_used(held)
    if terms.has_fixed_units:
        places.pop("units", None)
    return [
        f"{name} (to {places[name]} decimals)" if name in places else name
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
    for row, fields in reading.rows:
        date = last_day_of(cast(dt.date, fields["date"]), "date")
        investor = str(fields.get("investor", ""))
        if fields.keys().isdisjoint((*stakes.names, *accounts.names)):
            yield Problem("this row has no figure", "Fill it in", file, row)
        for kind in (stakes, accounts):
            figures = {name: cast(Decimal, fields[name]) for name in kind.names if name in fields}
            if not figures:
                continue
            part = str(fields.get(kind.part, "")) if kind.part in reading.columns else None
            if not investor and (kind is stakes or part in ("", *INVESTORS_ACCOUNTS)):
                yield Problem("this is missing", "Fill it in", file, row, "investor")
            elif kind is accounts and part == "":
                yield Problem("this is missing", "Fill it in", file, row, "account")
            elif kind.by_date[date].setdefault(RowKey(investor, part), figures) is not figures:
                cause = f"this is a second row for that investor on {date}"
                remedy = f"Keep one, or tell them apart by a column `{kind.part}`"
                yield Problem(cause, remedy, file, row, "investor", investor)


def _readings(
    source: FigureSource, terms: Terms, options: ReadOptions
) -> Iterator[tuple[str, FileRows]]:
    """Yields the name and the rows of each file, and then of all the records from a script."""
    records = []
    for each in flattened([source], (Row, Owed), "reconciled"):
        if isinstance(each, Mapping | Row | Owed):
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
    try:
        if (amount := exact_number(tolerance)) >= 0:
            return amount
        cause, remedy = "a tolerance cannot be negative", "Write it as 0.01"
    except InvalidValue as error:
        cause, remedy = error.cause, error.remedy
    raise Refused(Problem(cause, remedy, field="tolerance", value=str(tolerance)))
