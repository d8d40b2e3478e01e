"""Reads someone else's figures, and holds them against the book's."""

import datetime as dt
import logging
from collections import defaultdict
from decimal import Decimal
from typing import IO, cast

from events.fields import exact_number
from events.problems import Problem, Refused, refuse_any
from events.terms import Terms
from ledger.arguments import last_day_of
from ledger.files import StrPath, read_input
from ledger.reading import ReadOptions, read_figures
from ledger.store.known import Known
from projections.views.reconciliation import Difference, TheirFigures, reconcile


def reconcile_file(
    known: Known,
    source: StrPath | IO[bytes],
    tolerance: object,
    options: ReadOptions,
    until: dt.date,
) -> list[Difference]:
    allowed = _tolerance_of(tolerance)
    theirs, notices = _read_their_figures(source, known.terms, options)
    for notice in notices:
        logging.getLogger("feeledger").warning("%s", notice)
    if not (theirs := {date: rows for date, rows in theirs.items() if date <= until}):
        raise Refused(Problem(f"the file has no figures up to {until}", "Check --as-of"))
    return reconcile(theirs, known.since(min(theirs)).days(max(theirs)), allowed)


def _read_their_figures(
    source: StrPath | IO[bytes], terms: Terms, options: ReadOptions
) -> tuple[TheirFigures, list[str]]:
    content, name = read_input(source)
    reading = read_figures(content, name, terms, options)
    problems = list(reading.problems)
    theirs: dict[dt.date, dict[str, dict[str, Decimal]]] = defaultdict(dict)
    for row, fields in reading.rows:
        date, investor = fields.pop("date", None), fields.pop("investor", None)
        if not (date and investor and fields):
            cause = "a row needs a date, an investor and at least one figure"
            problems.append(Problem(cause, "Fill it in", name, row))
            continue
        investor = str(investor)
        day = theirs[last_day_of(cast(dt.date, date), "date")]
        if investor in day:
            cause = f"this is a second row for that investor on {date}"
            problems.append(Problem(cause, "Keep one", name, row, "investor", investor))
        day[investor] = {column: Decimal(str(value)) for column, value in fields.items()}
    refuse_any(problems)
    if not theirs:
        raise Refused(Problem("this file holds no figures", "Check that it is the right one", name))
    return dict(theirs), reading.notices


def _tolerance_of(tolerance: object) -> Decimal:
    try:
        if (amount := exact_number(tolerance)) >= 0:
            return amount
        cause, remedy = "a tolerance cannot be negative", "Write it as 0.01"
    except ValueError as error:
        cause, _, remedy = str(error).rpartition(". ")
    raise Refused(Problem(cause, remedy, field="tolerance", value=str(tolerance)))
