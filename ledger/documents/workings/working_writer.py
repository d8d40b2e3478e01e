"""Writes an explanation as a workbook: its steps, and a sheet of live formulas for each stake."""

import datetime as dt
from collections.abc import Sequence
from typing import TYPE_CHECKING

from events.messages import joined, message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.common.files import PathOrFile, output_file
from ledger.documents import DocumentOptions, phrases
from ledger.output import tables
from ledger.output.table import Heading
from ledger.store.snapshot import BookSnapshot, StakeFilter
from projections.engine import FullWorking
from projections.views.explain.explanation import Step
from projections.views.figures.rows import Row

if TYPE_CHECKING:
    from ledger.documents.sheets import Sheet

_WIDTHS = [62, *[19] * 5]


def refuse_without_a_workbook(options: DocumentOptions) -> None:
    """Refuses the options that only a workbook takes, when none was asked for."""
    if options != DocumentOptions():
        cause = "only the workbook's formulas are translated, and the steps are in English"
        raise Refused(Problem(cause, "Add -o FILE.xlsx, or leave out --language and --wording"))


def write_explanation(
    snapshot: BookSnapshot,
    until: dt.date,
    stake_filter: StakeFilter,
    steps: Sequence[Step],
    output: PathOrFile,
    options: DocumentOptions,
) -> None:
    """Writes the workbook: `steps` on its first sheet, and then each stake's formulas."""
    from ledger.documents.sheets import Sheet, workbook_at
    from ledger.output.languages import language_of
    from ledger.output.workbook import add_table

    terms, position, date = snapshot.terms, snapshot.position, steps[0].date
    language = language_of(terms, "documents", options.language, options.wording)
    as_of = date if until == dt.date.max else until
    heading = Heading(terms.name, terms.currency, position.seq, position.hash, as_of)
    workings = snapshot.workings(until, stake_filter)
    with output_file(output) as file, workbook_at(file, position) as book:
        add_table(book, tables.explanation(stake_filter.investor or "", steps), heading)
        for number, (row, work) in enumerate(workings, 1):
            name = joined([message("Formulas"), str(number) * (len(workings) > 1)], " ")
            _write_stake(Sheet(book, name, _WIDTHS, language), terms, date, row, work)


def _write_stake(
    sheet: "Sheet", terms: Terms, date: dt.date, row: Row, work: FullWorking | None
) -> None:
    from projections.views.explain.fee_steps import as_formulas
    from projections.views.explain.fee_steps.formula_sheet import FormulaSheet

    share_class = phrases.class_name(row.share_class) if terms.classes else ""
    sheet.line(joined([terms.name, row.investor, share_class], " · "), style="title")
    currency = message("amounts in {currency}", currency=terms.currency)
    sheet.line(joined([message("on {date}", date=date), currency], ", "))
    if work is None:
        sheet.note(message("Nothing is held, so there is no fee to work out."))
        return
    sheet.note(
        message(
            "Change a blue cell, and the fees follow. Earlier days and this day's deals "
            "stay as the book has them, so after a change its own result could differ."
        )
    )
    as_formulas(work, FormulaSheet(sheet, work, row))
