"""Writes an explanation as a workbook: its steps, and a sheet of live formulas for each stake."""

import datetime as dt
from collections.abc import Sequence

from events.messages import joined, message
from events.problems import Problem, Refused
from ledger.common.files import PathOrFile, output_file
from ledger.documents import DocumentOptions, phrases
from ledger.output import tables
from ledger.output.table import Heading
from ledger.store.snapshot import BookSnapshot, StakeFilter
from projections.views.explain.explanation import Step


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
    from ledger.documents.sheets import Sheet, workbook_at
    from ledger.documents.workings.fee_sheet import WIDTHS, FeeSheet
    from ledger.output.languages import language_of
    from ledger.output.workbook import add_table

    terms, position, date = snapshot.terms, snapshot.position, steps[0].date
    language = language_of(terms, "documents", options.language, options.wording)
    as_of = date if until == dt.date.max else until
    heading = Heading(terms.name, terms.currency, position.seq, position.hash, as_of)
    models = snapshot.fee_models(until, stake_filter)
    with output_file(output) as file, workbook_at(file, position) as book:
        add_table(book, tables.explanation(stake_filter.investor or "", steps), heading)
        for number, (row, model) in enumerate(models, 1):
            name = joined([message("Formulas"), str(number) * (len(models) > 1)], " ")
            sheet = Sheet(book, name, WIDTHS, language)
            own = phrases.class_name(row.share_class) if terms.classes else ""
            sheet.line(joined([terms.name, row.investor, own], " · "), style="title")
            sheet.line(
                joined(
                    [
                        message("on {date}", date=date),
                        message("amounts in {currency}", currency=terms.currency),
                    ],
                    ", ",
                )
            )
            if model.work is None:
                sheet.note(message("Nothing is held, so there is no fee to work out."))
                continue
            sheet.note(
                message(
                    "Change a blue cell, and the fees follow. Earlier days and this day's deals "
                    "stay as the book has them, so after a change its own result could differ."
                )
            )
            FeeSheet(sheet, model, model.work, terms.minor_unit).write(row)
