"""Works out a year's tie-outs. Each holds two figures that come by different ways side by side."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from decimal import ROUND_UP, Decimal
from functools import cached_property
from math import prod

from attrs import frozen

from events.declaring import IndexKind
from events.messages import joined, message, plural
from events.money import from_minor
from events.problems import Problem, Refused
from ledger.common.arguments import Span, financial_year, last_day_of
from ledger.documents import phrases
from ledger.documents.invoices.invoice_writer import invoice_for
from ledger.store.cash_books import owed_on
from ledger.store.snapshot import EVERYONE, BookSnapshot
from projections.engine import INCOMING, ONE_DAY, period_of
from projections.views.cash.invoices import Invoice
from projections.views.figures.rows import FEES, Nav, Row

_INVOICES = message("Invoices")
_PER_UNIT_ROUNDING = Decimal("1e-12")  # of what a unit bears on one day


@frozen
class TieOut:
    """Holds one figure as two sources give it. Only rounding may part them, by `tolerance`."""

    subject: str
    source: str
    figure: Decimal
    other_source: str
    other_figure: Decimal
    tolerance: Decimal = Decimal(0)

    @property
    def difference(self) -> Decimal:
        return self.figure - self.other_figure

    @property
    def holds(self) -> bool:
        return abs(self.difference) <= self.tolerance


@frozen
class YearEnd:
    """Holds what the first page of a year's file says."""

    first: dt.date
    last: dt.date
    is_closed: bool
    tie_outs: tuple[TieOut, ...]
    notices: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return all(each.holds for each in self.tie_outs)


class Year:
    """Reads one financial year of a book, up to `end`, which is the year's last valuation day."""

    def __init__(self, snapshot: BookSnapshot, year: int | str) -> None:
        self.snapshot, self.terms = snapshot, snapshot.terms
        self.days = days = financial_year(year, self.terms.year_end_month)
        _, last = snapshot.views.last_day(days.last)
        if last is None or last.date < days.first:
            cause = message("the fund has no valuation from {first} to {last}", **days._asdict())
            remedy = message("Write the year in which the financial year ends, such as 2024")
            raise Refused(Problem(cause, remedy, field="year", value=str(year)))
        self.end, self._ends_on_fee_day = last.date, last.is_fee_day
        self.is_closed = not snapshot.is_open(days.last, dt.date.max)
        earlier = snapshot.nav(Span(dt.date.min, days.first - ONE_DAY), fee_days=True)
        self._opening = earlier[-1] if earlier else None

    def rows(self) -> Iterator[Row]:
        """Yields the rows of each fee day, and the latest of a period that is still open."""
        yield from self.snapshot.fees(self.days, EVERYONE)
        if not self._ends_on_fee_day:
            yield from self.snapshot.balances(self.end, EVERYONE)

    @cached_property
    def totals(self) -> list[Nav]:
        """Returns the fund's totals on the days of `rows`."""
        latest = [] if self._ends_on_fee_day else self.snapshot.nav(Span(self.end, self.end), False)
        return self.snapshot.nav(self.days, fee_days=True) + latest

    @cached_property
    def invoices(self) -> list[Invoice]:
        """Returns an invoice for each fee period, or for each month where those are shorter."""
        months = (f"{period_of(each.date, self.terms).last:%Y-%m}" for each in self.totals)
        ends = sorted({min(last_day_of(month, "month"), self.days.last) for month in months})
        if self.is_closed:
            ends[-1] = self.days.last
        starts = [self.days.first, *(end + ONE_DAY for end in ends)]
        found = (invoice_for(self.snapshot, *days) for days in zip(starts, ends, strict=False))
        return [invoice for invoice in found if invoice]

    @cached_property
    def summary(self) -> YearEnd:
        tie_outs = (*self._of_fees(), *self._of_deals(), *self._of_units(), *self._of_cash())
        return YearEnd(*self.days, self.is_closed, tie_outs, (*self._notices(),))

    def money(self, amount: int) -> Decimal:
        return from_minor(amount, self.terms.minor_unit)

    def _invoiced(self, *kinds: str) -> int:
        classes = (due for invoice in self.invoices for due in invoice.due.values())
        return sum(due.get(kind, 0) for due in classes for kind in kinds)

    def _fee_by_invoices(self, fee: str) -> Decimal:
        """Returns what was invoiced of a fee, plus the rise in what is accrued of it."""
        closing = sum(fees[fee] for fees in self.invoices[-1].accrued.values())
        opening: Decimal | int = getattr(self._opening, f"{fee}_accrued", 0)
        return self.money(self._invoiced(fee) + closing) - opening

    def _of_fees(self) -> Iterator[TieOut]:
        sums, count = dict.fromkeys(FEES, self.money(0)), 0
        for row in self.rows():
            sums, count = {fee: sums[fee] + getattr(row, fee) for fee in FEES}, count + 1
        tolerance = self.money(0)
        if self.terms.has_fixed_units:  # where each holder's part of the class's fee is rounded
            since = Span(self._opening.date if self._opening else self.days.first, self.end)
            units = sum(each.units for each in self.snapshot.classes(since, None))
            bound = self.money(count) / 2 + units * _PER_UNIT_ROUNDING
            tolerance = bound.quantize(tolerance, ROUND_UP)
        source = message("Invoices, plus the change in what is accrued")
        other = message("Sum of the investors' fees")
        for fee in FEES:
            invoiced = self._fee_by_invoices(fee)
            yield TieOut(phrases.FEES[fee], source, invoiced, other, sums[fee], tolerance)

    def _of_deals(self) -> Iterator[TieOut]:
        dealt = Counter[str]()
        for day in self.snapshot.deal_days(self.days, EVERYONE):
            for deal in day.of():
                dealt["flow"] += deal.flow
                dealt["charges"] += deal.charge - (deal.amount if deal.type == "rebate" else 0)
        kept = sum(invoice.kept for invoice in self.invoices)
        yield TieOut(
            message("Entry and exit charges, less rebates"),
            message("Invoices, plus what stayed in the fund") if kept else _INVOICES,
            self.money(self._invoiced("entry_charge", "exit_charge", "rebate") + kept),
            message("Sum of the deals"),
            self.money(dealt["charges"]),
        )
        opening = self._opening.post_fee_nav if self._opening else 0
        gain, fees = sum(each.gain for each in self.totals), sum(map(self._fee_by_invoices, FEES))
        yield TieOut(
            message("Net assets"),
            message("At the start, plus deals and gain, less the invoices' fees"),
            opening + self.money(dealt["flow"]) + gain - fees,
            message("At the last valuation"),
            self.totals[-1].post_fee_nav,
        )

    def _of_units(self) -> Iterator[TieOut]:
        """Leads from a unit fund's opening register to each class's own count of its units."""
        if not self.terms.has_fixed_units:
            return
        splits = self.snapshot.views.timeline_of([IndexKind.LASTING], self.end).splits
        moved, held = dict[str, Decimal](), dict[str, Decimal]()

        def add(name: str, day: dt.date, units: Decimal) -> None:
            later = (
                s for s in splits if (s.share_class or "") == name and day < s.date <= self.end
            )
            moved[name] = moved.get(name, 0) + units * prod(int(s.amount) for s in later)

        for line in self.snapshot.units(self.days, EVERYONE).lines():
            add(line.share_class, self._opening.date if self._opening else self.end, line.opening)
            held[line.share_class] = held.get(line.share_class, 0) + line.closing
        for deal in self.snapshot.deals(self.days, EVERYONE):
            if deal.date and deal.units and deal.type != "distribution":
                add(deal.share_class, deal.date, deal.units * (1 if deal.type in INCOMING else -1))
        classes = self.snapshot.classes(Span(self.end, self.end), None)
        issued = {each.share_class: each.units for each in classes}
        sources = {
            message("At the start, plus those issued, less those redeemed"): moved,
            message("Sum of the holders' units"): held,
        }
        for name in sorted({*moved, *issued}):
            subject = joined([message("Units"), phrases.class_name(name) if name else ""], " · ")
            for source, units in sources.items():
                own = units.get(name, Decimal(0))
                yield TieOut(subject, source, own, message("In issue"), issued.get(name, own - own))

    def _of_cash(self) -> Iterator[TieOut]:
        if not self.snapshot.keeps_cash:
            return
        invoice = self.invoices[-1]
        balances = owed_on(self.snapshot, invoice.last, None)
        yield TieOut(
            message("Owed to the manager"),
            _INVOICES,
            self.money(invoice.owed_after),
            message("Open balances"),
            sum((each.owed for each in balances if each.account == "fees"), self.money(0)),
        )
        for proof in self.snapshot.bank_lines.proofs(self.days.last):
            if proof.opening is not None and proof.closing is not None:
                yield TieOut(
                    joined([message("Bank account"), proof.bank_account], " "),
                    message("The bank's first balance, plus the lines"),
                    self.money(proof.opening + proof.matched + proof.own + proof.held + proof.open),
                    message("The bank's last balance"),
                    self.money(proof.closing),
                )

    def _notices(self) -> Iterator[str]:
        """Yields what the tie-outs do not cover."""
        if not self.is_closed:
            yield message(
                "This year is not closed. Its figures stop at {date}, and may still change.",
                date=self.end,
            )
        lines, last = self.snapshot.bank_lines, self.days.last
        proofs = {proof.bank_account: proof for proof in lines.proofs(last)}
        for account in sorted({*self.terms.bank_accounts, *proofs}):
            proof, since = proofs.get(account), self.days.first if self._opening else self.end
            if proof is None or proof.missing is None:
                yield message("No statement gives balances of {account}.", account=account)
            elif proof.first > since or proof.last < self.invoices[-1].last:
                yield message(
                    "The statements of {account} cover only {first} to {last}.",
                    account=account,
                    first=proof.first,
                    last=proof.last,
                )
        if count := len(lines.open_lines(last)):
            yield plural("{count} bank line is open.", "{count} bank lines are open.", count)
        if count := len(lines.overdue_cash(last)):
            yield message("Payments that no bank line shows: {count}.", count=count)
