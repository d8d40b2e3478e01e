"""Gathers the invoice of one period, and writes it as a PDF or a workbook."""

import datetime as dt
import re
from decimal import Decimal

from events.money import from_minor
from events.problems import Problem, Refused
from ledger.common.arguments import Span, span_of
from ledger.common.files import PathOrFile, output_file, path_of
from ledger.documents import DocumentOptions, require_extra
from ledger.documents.letterhead import letterhead_or_manager
from ledger.people.people_register import PeopleRegister
from ledger.store.snapshot import BookSnapshot
from projections.engine import ONE_DAY
from projections.views.audit.people_rows import MANAGER
from projections.views.cash.invoices import Invoice, invoice_of

_FORMATS = ("pdf", "xlsx")


def write_invoice(
    snapshot: BookSnapshot,
    period: dt.date | str,
    output: PathOrFile,
    file_format: str | None,
    options: DocumentOptions,
) -> Decimal:
    """Writes the invoice, and returns what fell due in the period."""
    from ledger.documents.invoices.invoice import InvoiceDocument
    from ledger.output.languages import language_of

    file_format, terms = _format_of(output, file_format), snapshot.terms
    invoice = invoice_for(snapshot, *_days_of(name := str(period).strip()))
    if invoice is None:
        cause, remedy = "the fund has no figures for this period", "Check it in `feeledger nav`"
        raise Refused(Problem(cause, remedy, field="period", value=str(period)))
    document = InvoiceDocument(
        invoice, " \N{EN DASH} ".join(dict.fromkeys(name.split(".."))), terms
    )
    manager = PeopleRegister(snapshot.history, snapshot.position.seq).people.get(MANAGER)
    with output_file(output) as file:
        if file_format == "xlsx":
            language = language_of(terms, "documents", options.language, options.wording)
            sender = letterhead_or_manager(options.letterhead, manager)
            document.workbook(file, language, sender, snapshot.position)
        else:
            require_extra()
            from ledger.documents.typesetting import typesetter_of

            typesetter = typesetter_of(terms, "documents", snapshot.position, {}, options, manager)
            file.write(document.pdf(typesetter))
    return from_minor(invoice.total, terms.minor_unit)


def invoice_for(snapshot: BookSnapshot, first: dt.date, last: dt.date) -> Invoice | None:
    """Returns the invoice of those days, or None if the book has no figures for them."""
    loaded = snapshot.since(first - ONE_DAY)
    return invoice_of(loaded.timeline, loaded.start, loaded.days(last), first, last)


def _format_of(output: PathOrFile, file_format: str | None) -> str:
    extension = path.suffix.lower().lstrip(".") if (path := path_of(output)) else ""
    file_format = file_format or extension or "pdf"
    if file_format not in _FORMATS or extension not in ("", file_format):
        cause, remedy = "an invoice is a PDF or a workbook", "Name the file .pdf or .xlsx, to match"
        raise Refused(Problem(cause, remedy, field="output", value=extension or file_format))
    return file_format


def _days_of(period: str) -> Span:
    """Returns the days of a period that names a day, some months, a quarter, a half or a year."""
    first, _, last = period.upper().partition("..")
    if named := re.fullmatch(r"([0-9]{4})(?:-(Q[1-4]|H[12]))?", period.upper()):
        kind, number = tuple(named[2] or "Y1")
        length = {"Q": 3, "H": 6, "Y": 12}[kind]
        months = length * (int(number) - 1) + 1, length * int(number)
        first, last = (f"{named[1]}-{month:02}" for month in months)
    try:
        return span_of(first, last or first, None)
    except Refused:
        remedy = "Write it as 2024-06, 2024-Q2, 2024-H1, 2024 or 2023-07..2024-06"
        raise Refused(Problem("this is no period", remedy, field="period", value=period)) from None
