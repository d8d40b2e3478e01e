"""Lays out the manager's invoice, with the same content in a PDF and in a workbook."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import IO, TYPE_CHECKING, NamedTuple

from attrs import frozen

from events.messages import joined, message
from events.money import from_minor
from events.terms import Terms
from ledger.documents import phrases
from ledger.documents.letterhead import Letterhead
from ledger.documents.sheets import Sheet, workbook_at
from ledger.output.cells import short_hash
from ledger.output.languages import Language
from projections.views.cash.invoices import ByKind, Invoice
from projections.views.figures.rows import FEES
from projections.views.figures.status import Position

if TYPE_CHECKING:
    from ledger.documents.typesetting import Typesetter

_KINDS = {
    **phrases.FEES,
    "entry_charge": message("Entry charges"),
    "exit_charge": message("Exit charges"),
    "rebate": message("Rebates"),
}
_DUE = message("Fell due in the period")
_SETTLED = {
    "counted_as_paid": message("Counted as paid when it fell due"),
    "cash_out": message("Paid to the manager"),
    "cash_in": message("Refunded by the manager"),
    "adjustment": message("Adjustments"),
}

_Line = tuple[str, list[Decimal]]


class _Part(NamedTuple):
    """Holds one table of the invoice."""

    title: str
    headings: list[str]  # of the amounts; none where each line has one
    lines: list[_Line]  # the last is the result
    note: str = ""


@frozen
class InvoiceDocument:
    """Renders one invoice as a PDF or as a workbook."""

    invoice: Invoice
    period: str
    terms: Terms

    def pdf(self, typesetter: "Typesetter") -> bytes:
        from ledger.documents.typesetting import LONGEST_TITLE, one_line

        invoice, say = self.invoice, typesetter.language.translate
        money = typesetter.language.spell.money
        data = {
            "fund": one_line(self.terms.name, LONGEST_TITLE),
            "header": one_line(self.terms.name, 100),
            "currency": self.terms.currency,
            "span": say(self._span()),
            "parties": [
                (say(label), one_line(text)) for label, text in self._parties(typesetter.letterhead)
            ],
            "due": money(invoice.total),
            "owed": money(invoice.owed_after),
            "last": say(invoice.last),
            "accrued": money(sum(sum(fees.values()) for fees in invoice.accrued.values())),
            "provisional": invoice.is_provisional,
            "parts": [
                {
                    "title": say(part.title),
                    "headings": [*map(say, part.headings)],
                    "lines": [[say(label), *map(say, amounts)] for label, amounts in part.lines],
                    "note": say(part.note),
                }
                for part in self._parts()
            ],
        }
        return typesetter.typeset("invoice", data)

    def workbook(
        self, file: IO[bytes], language: Language, sender: Letterhead | None, position: Position
    ) -> None:
        title = message("Fee invoice")
        widths = [46, *[18] * (len(_KINDS) + 1 if self._has_classes else 3)]
        with workbook_at(file, position) as book:
            sheet = Sheet(book, title, widths, language)
            sheet.line(title, style="title")
            sheet.line(self._span())
            for label, text in self._parties(sender):
                sheet.note(joined([label, text], ": "))
            for part in self._parts():
                sheet.heading(part.title, *part.headings or [self.terms.currency])
                for place, (label, amounts) in enumerate(part.lines, 1):
                    sheet.line(label, *amounts, style="total" if place == len(part.lines) else "")
                if part.note:
                    sheet.note(part.note)
            if sender and sender.legal_footer:
                sheet.line()
                sheet.note(sender.legal_footer)
            seq, shown = str(position.seq), short_hash(position.hash)
            sheet.line()
            sheet.note(message("Log position {seq}, hash {hash}", seq=seq, hash=shown))

    @property
    def _has_classes(self) -> bool:
        return any([*self.invoice.due, *self.invoice.accrued])

    def _span(self) -> str:
        return message("{first} to {last}", first=self.invoice.first, last=self.invoice.last)

    def _parties(self, sender: Letterhead | None) -> Iterator[tuple[str, str]]:
        if sender:
            yield message("Management company"), sender.management_company
        yield message("Fund"), self.terms.name
        if self.terms.isin:
            yield "ISIN", self.terms.isin
        yield message("Billing period"), self.period

    def _parts(self) -> Iterator[_Part]:
        invoice = self.invoice
        yield self._due()
        if self._has_classes and invoice.due:
            yield self._by_class(message("By class"), invoice.due, tuple(_KINDS))
        yield self._account()
        if any(any(fees.values()) for fees in invoice.accrued.values()):
            yield self._accrued()

    def _due(self) -> _Part:
        invoice = self.invoice
        totals = {kind: sum(due.get(kind, 0) for due in invoice.due.values()) for kind in _KINDS}
        lines = [self._line(_KINDS[k], total) for k, total in totals.items() if total or k in FEES]
        lines.append(self._line(_DUE, invoice.total))
        note = message("The amounts are the book's own: no tax is added.")
        if invoice.is_provisional:
            note = message("The period is not closed, so more may yet fall due. No tax is added.")
        if invoice.kept:
            kept = message(
                "Charges of {amount} stayed in the fund, and are not the manager's.",
                amount=from_minor(invoice.kept, self.terms.minor_unit),
            )
            note = joined([note, kept], " ")
        return _Part(message("Fees and charges"), [], lines, note)

    def _accrued(self) -> _Part:
        invoice = self.invoice
        title = message("Accrued on {date}, and not yet due", date=invoice.accrued_on)
        note = message("Accrued fees are no part of this invoice, and may still change.")
        if self._has_classes:
            return self._by_class(title, invoice.accrued, FEES)._replace(note=note)
        (fees,) = invoice.accrued.values()
        lines = [self._line(_KINDS[kind], fees[kind]) for kind in FEES]
        return _Part(title, [], [*lines, self._line(phrases.TOTAL, sum(fees.values()))], note)

    def _account(self) -> _Part:
        """Returns the table that leads from what was owed before to what is owed after."""
        invoice, note = self.invoice, ""
        lines = [
            (message("Owed at the start"), invoice.owed_before),
            (_DUE, invoice.total),
            *((_SETTLED[kind], amount) for kind, amount in invoice.settled.items() if amount),
            (message("Still owed on {date}", date=invoice.last), invoice.owed_after),
        ]
        if min(invoice.owed_before, invoice.owed_after) < 0:
            note = message("A negative balance is owed by the manager to the fund.")
        return _Part(message("Paid and still owed"), [], [self._line(*n) for n in lines], note)

    def _by_class(self, title: str, classes: Mapping[str, ByKind], kinds: tuple[str, ...]) -> _Part:
        table = {
            name: [own.get(kind, 0) for kind in kinds] for name, own in sorted(classes.items())
        }
        rows = [(phrases.class_name(name), amounts) for name, amounts in table.items()]
        rows.append((phrases.TOTAL, [sum(column) for column in zip(*table.values(), strict=True)]))
        lines = [self._line(label, *amounts, sum(amounts)) for label, amounts in rows]
        return _Part(title, [*(_KINDS[kind] for kind in kinds), phrases.TOTAL], lines)

    def _line(self, label: str, *amounts: int) -> _Line:
        return label, [from_minor(amount, self.terms.minor_unit) for amount in amounts]
