"""Lays out the confirmation of one deal, as Article 24 of Directive 2010/43/EU lists it."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from events.messages import Argument, Percent, joined, message
from events.model import OrderEvent, Plan, Redemption, Transfer
from events.money import EXACT, sum_of
from events.terms import Terms
from ledger.documents import phrases
from ledger.documents.contract_notes.unit_deal_notes import unit_notes
from ledger.documents.letters import letter_to
from ledger.documents.parcel_tables import taken_table
from ledger.documents.typesetting import Typesetter, one_line
from projections.engine import DealRecord
from projections.views.audit.people_rows import Person
from projections.views.figures.rows import Deal

_Lines = Iterator[tuple[str, Argument]]

_NO_MONEY = message("None: no money moves")
_PAYMENTS = {
    "subscription": message("In money, into the fund's account"),
    "redemption": message("In money, from the fund's account"),
    "rebate": message("Out of the manager's fees"),
}


@frozen
class ContractNote:
    """Renders the contract note of one deal as a PDF."""

    deal: Deal
    order: OrderEvent | Plan
    dealt: DealRecord
    day_price: int
    terms: Terms
    is_provisional: bool  # its day may yet become a fee day

    def pdf(self, addressee: Person | None, typesetter: Typesetter) -> bytes:
        deal, translate = self.deal, typesetter.language.translate
        dealt, terms = self.dealt, self.terms
        assert deal.date and deal.price is not None and deal.units is not None

        def translated(lines: _Lines) -> list[list[str]]:
            return [[translate(label), translate(value)] for label, value in lines]

        data = {
            **letter_to(deal.investor, addressee, self.terms, deal.share_class, typesetter),
            "kind": translate(self._kind()),
            "date": translate(deal.date),
            "units": translate(deal.units),
            "price": translate(deal.price),
            "order": translated(self._order(typesetter)),
            "amounts": translated(self._amounts()),
            "fees": translated(self._fees()) if self._is_out and not dealt.units else [],
            "unit_notes": [*map(translate, unit_notes(dealt, self.day_price, terms))],
            "parcels": taken_table(dealt, terms, typesetter.language),
            "keeps_mark": isinstance(self.order, Transfer) and self.order.crystallise is False,
            "is_gated": dealt.details.rest is not None,
            "has_mark": dealt.details.mark is not None,
            "provisional": self.is_provisional,
        }
        return typesetter.typeset("contract_note", data)

    @property
    def _is_out(self) -> bool:
        return self.deal.type in ("redemption", "transfer_out")

    def _kind(self) -> str:
        if isinstance(self.order, Transfer) and self.order.to == self.order.investor:
            return phrases.DEALS["switch_out" if self._is_out else "switch_in"]
        return phrases.DEALS[self.deal.type]

    def _order(self, typesetter: Typesetter) -> _Lines:
        deal, order, sender = self.deal, self.order, typesetter.letterhead
        assert deal.date
        if sender:
            yield message("Management company"), one_line(sender.management_company)
        yield message("Kind of order"), self._kind()
        if ref := phrases.reference(deal):
            yield message("Reference"), one_line(ref)
        received: Argument = order.date
        if not isinstance(order, Plan) and order.time is not None:
            time = order.time.isoformat("seconds" if order.time.second else "minutes")
            time += f" ({self.terms.time_zone})" if self.terms.time_zone else ""
            received = joined([typesetter.language.translate(order.date), time], ", ")
        yield message("Order received"), received
        # What part of the giver's holding a transfer was is not for the receiver to know.
        if isinstance(order, Redemption | Transfer) and self._is_out:
            yield (
                message("Instruction"),
                phrases.instruction(order.amount, order.units, self.terms.currency),
            )
        yield from self._particulars()
        payment: str = _PAYMENTS.get(deal.type, _NO_MONEY)
        if self.dealt.units and self.dealt.units.refund:
            payment = message("Only the remainder is paid, in money")
        if sender and sender.payment_method and deal.type in ("subscription", "redemption"):
            payment = one_line(sender.payment_method)
        yield message("Method of payment"), payment
        yield message("Dealing day"), deal.date
        yield message("Reference value date"), deal.date

    def _particulars(self) -> _Lines:
        """Yields what a plan, the order's own terms and a gate add to an ordinary order."""
        details = self.dealt.details
        if details.plan:
            yield message("Instruction"), message("Savings plan: invest what is paid in")
        if details.charge_rate:
            yield message("Rate of the charge"), Percent(details.charge_rate)
        if details.distributor:
            yield message("Distributor"), one_line(details.distributor)
        if details.mark:
            yield message("Mark"), details.mark
        if details.held_since and self.dealt.units:
            yield message("Bought"), details.held_since
        if details.cost is not None:
            yield phrases.PARCEL_COST, details.cost
        if details.gated_on and not details.rest:
            yield message("Last held back by a gate"), details.gated_on
        if rest := details.rest:
            waiting = phrases.instruction(
                rest.amount or "all", rest.details.units, self.terms.currency
            )
            yield message("Still waiting"), waiting

    def _amounts(self) -> _Lines:
        deal = self.deal
        assert isinstance(deal.amount, Decimal) and deal.charge is not None
        net = EXACT.subtract(deal.amount, deal.charge)
        if deal.type == "subscription":
            yield message("Gross amount subscribed"), deal.amount
            yield message("less the entry charge"), deal.charge
            yield message("Net amount invested"), net
        elif deal.type == "redemption":
            yield message("Gross amount redeemed"), deal.amount
            yield message("less the exit charge"), deal.charge
            if deal.tax:
                yield message("less the tax withheld"), deal.tax
            yield message("Net amount to pay out"), EXACT.subtract(net, deal.tax or 0)
        else:
            yield message("Charges"), deal.charge
            is_of_units = (
                self.terms.show_units and not self.dealt.units
            )  # else a remainder may be in it
            yield message("Value of the units" if is_of_units else "Value"), net

    def _fees(self) -> _Lines:
        deal = self.deal
        management, performance, charge = deal.management_fee, deal.performance_fee, deal.charge
        assert management is not None and performance is not None and charge is not None
        yield phrases.MANAGEMENT_FEE, management
        yield phrases.PERFORMANCE_FEE, performance
        if charge:
            yield message("Exit charge, as above"), charge
        yield message("Fees and charges in all"), sum_of([management, performance, charge])
