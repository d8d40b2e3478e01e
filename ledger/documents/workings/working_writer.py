"""Writes an explanation as a workbook: its steps, and a sheet of live formulas for each part."""

import datetime as dt
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING

from events.messages import joined, message
from events.terms import Terms
from ledger.common.files import PathOrFile, output_file
from ledger.documents import DocumentOptions, phrases
from ledger.documents.workings.translated_steps import is_translated, translated_table
from ledger.output import tables
from ledger.output.table import Heading, Table
from ledger.store.snapshot import BookSnapshot, StakeFilter
from projections.engine import Day, exactly, full_working_of
from projections.views.explain.explanation import Step, subjects
from projections.views.figures.rows import Row

if TYPE_CHECKING:
    from ledger.documents.sheets import Sheet

_WIDTHS = [62, *[19] * 5]
_STEP_WIDTHS = [44, 20, 100, 24]
_LIVE = message(
    "Change a blue cell, and the fees follow. Earlier days and this day's deals "
    "stay as the book has them, so after a change its own result could differ."
)


def write_explanation(
    snapshot: BookSnapshot,
    until: dt.date,
    day: Day,
    stake_filter: StakeFilter,
    steps: Sequence[Step],
    output: PathOrFile,
    options: DocumentOptions,
) -> None:
    """Writes `steps` for scripts, each stake's formulas, and then any translation of `steps`."""
    from ledger.documents.sheets import Sheet, workbook_at
    from ledger.output.languages import language_of
    from ledger.output.workbook import add_table

    terms, position, date = snapshot.terms, snapshot.position, steps[0].date
    language = language_of(terms, "documents", options.language, options.wording)
    as_of = date if until == dt.date.max else until
    heading = Heading(terms.name, terms.currency, position.seq, position.hash, as_of)
    investor = stake_filter.investor or ""
    workings = subjects(day, *stake_filter)
    with output_file(output) as file, workbook_at(file, position) as book:
        add_table(book, tables.explanation(investor, steps), heading)
        for number, subject in enumerate(workings, 1):
            name = joined([message("Formulas"), str(number) * (len(workings) > 1)], " ")
            _write_formulas(Sheet(book, name, _WIDTHS, language), terms, day, subject)
        if is_translated(language, options):
            table = translated_table(investor, steps, language, heading)
            sheet = Sheet(book, message("Steps"), _STEP_WIDTHS, language)
            _write_steps(sheet, terms, table)
            if options != DocumentOptions():
                sheet.open_first()


def _write_steps(sheet: "Sheet", terms: Terms, table: Table) -> None:
    sheet.line(joined([terms.name, table.title], " · "), style="title")
    sheet.line(table.subtitle)
    for share_class, rows in groupby(table.rows, itemgetter(-1)):
        step, *others = (table.layout.labels[name] for name in table.columns[1:-1])
        sheet.heading(phrases.class_name(str(share_class)) if terms.classes else step, *others)
        for row in rows:
            sheet.line(*row[1:-1], style="wrapped")


@exactly
def _write_formulas(sheet: "Sheet", terms: Terms, day: Day, subject: Row | str) -> None:
    """Writes the sheet of a stake's row, or of the class with that name."""
    from projections.views.explain.fee_steps import as_formulas
    from projections.views.explain.fee_steps.formula_sheet import FormulaSheet
    from projections.views.explain.unit_steps.class_formulas import ClassFormulas

    row = None if isinstance(subject, str) else subject
    investor, name = (row.investor, row.share_class) if row else ("", str(subject))
    share_class = phrases.class_name(name) if terms.classes else ""
    sheet.line(joined([terms.name, investor, share_class], " · "), style="title")
    currency = message("amounts in {currency}", currency=terms.currency)
    sheet.line(joined([message("on {date}", date=day.date), currency], ", "))
    if terms.has_fixed_units:
        sheet.note(_LIVE)
        ClassFormulas(sheet, day, name).write(row)
    elif row and (work := full_working_of(day, investor, name)):
        sheet.note(_LIVE)
        as_formulas(work, FormulaSheet(sheet, work, row))
    else:
        sheet.note(message("Nothing is held, so there is no fee to work out."))
