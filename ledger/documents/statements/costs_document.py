"""Lays out what one investor paid in a financial year, with a part for each class."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from events.messages import Percent, message
from events.money import EXACT, from_minor, sum_of
from events.terms import Terms
from ledger.common.arguments import Span
from ledger.documents import phrases
from ledger.documents.letters import class_and_isin, letter_to
from ledger.documents.statements.statement_fee import fee_on_deal
from ledger.documents.typesetting import Data, Typesetter
from ledger.output.languages import Language
from projections.engine import DealRecord, Working, to_places
from projections.views.audit.people_rows import Person
from projections.views.figures.yearly_costs import Costs
from projections.views.statements.fees_charged import FeeCharged, UnitFee

_PAID = {
    "entry_charges": message("Entry charges"),
    "exit_charges": message("Exit charges"),
    **phrases.FEES,
}


@frozen
class CostsDocument:
    """Renders one investor's costs as a PDF."""

    stakes: list[tuple[Costs, list[FeeCharged]]]
    year: Span
    is_provisional: bool  # the year's last fee period has not closed
    terms: Terms
    language: Language

    def pdf(self, addressee: Person | None, typesetter: Typesetter) -> bytes:
        first, last = self.year
        data = {
            **letter_to(self.stakes[0][0].investor, addressee, self.terms, None, typesetter),
            "span": self.language.say("{first} to {last}", first=first, last=last),
            "provisional": self.is_provisional,
            "stakes": [self._stake(*each) for each in self.stakes],
        }
        return typesetter.typeset("costs", data)

    def _stake(self, costs: Costs, charged: list[FeeCharged]) -> Data:
        say, places = self.language.translate, self.terms.minor_unit
        lines = {label: getattr(costs, name) for name, label in _PAID.items()}
        if costs.rebates:
            lines[message("Rebates")] = costs.rebates.copy_negate()
        lines[phrases.TOTAL] = costs.total
        workings = [each for each in charged if isinstance(each, Working)]
        deals = [each for each in charged if isinstance(each, DealRecord)]
        of_unit = [each for each in charged if isinstance(each, UnitFee)]
        on_deals = from_minor(sum(deal.performance for deal in deals), places)
        fee = sum_of([on_deals, *(work.performance_fee for work in workings)])
        uncharged = EXACT.subtract(costs.performance_fee, fee)
        return {
            "subtitle": say(class_and_isin(self.terms, costs.share_class)),
            "lines": [(say(label), say(amount)) for label, amount in lines.items()],
            "average": costs.average_value and say(costs.average_value),
            "percent": None if costs.percent is None else say(Percent(f"{costs.percent}%")),
            "workings": [list(self._working(work)) for work in workings],
            "of_unit": [list(self._of_unit(each)) for each in of_unit],
            "has_index": any(work.level is not None for work in workings)
            or any(each.has_index for each in of_unit),
            "is_limited": any(work.limit is not None for work in workings),
            "deals": [fee_on_deal(deal, deal.type, self.language) for deal in deals],
            "on_deals": say(on_deals),
            "charged": say(fee),
            "uncharged": say(uncharged) if uncharged else None,
        }

    def _working(self, work: Working) -> Iterator[list[str]]:
        """Yields the cells of one performance day, each as its lines of text."""
        say = self.language.translate

        def money(amount: Decimal) -> str:
            return say(to_places(Fraction(amount), work.places))

        yield [say(work.date)]
        yield [money(sum_of([work.chargeable_gain, work.cost, work.losses]))]
        yield [say(mark.since) for mark in work.marks]
        yield [money(mark.indexed) for mark in work.marks]
        yield [money(work.losses)]
        yield [money(work.chargeable_gain)]
        yield [money(tier.threshold) for tier in work.tiers]
        yield [money(tier.part) for tier in work.tiers]
        yield [say(Percent(tier.rate)) for tier in work.tiers]
        yield [say(work.performance_fee)]

    def _of_unit(self, unit: UnitFee) -> Iterator[list[str]]:
        """Yields the cells of a unit fund's performance day in the same way."""
        say = self.language.translate

        def price(amount: Decimal) -> str:
            return say(to_places(Fraction(amount), self.terms.price_decimals))

        yield from ([say(unit.date)], [price(unit.value)], [say(unit.marked)])
        yield from ([price(unit.mark)], [price(unit.losses)])
        yield [price(threshold) for threshold, _ in unit.tiers]
        yield [say(Percent(rate)) for _, rate in unit.tiers]
        yield [price(unit.fee)]
