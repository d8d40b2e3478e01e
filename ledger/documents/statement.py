"""What a statement says, from one investor's projection."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from events.money import from_minor
from events.stored import DERIVED_REF_PREFIX
from events.terms import Terms
from ledger.documents.addressees import Addressee
from ledger.documents.charts import line_chart
from ledger.documents.typesetting import LONGEST_TITLE, Data, Stationery, one_line
from ledger.output.spelling import Spelling, decimals_of
from projections.engine.orders import Dealt
from projections.views.rows import Deal
from projections.views.statements.records import Balance, FeeWorking, PricedDeal, Statement, Stretch

_LONGEST_IN_HEADER = 50
_MOST_ADDRESS_LINES = 8
_DEALS = {
    "opening": "Opening balance",
    "subscription": "Subscription",
    "transfer_in": "Transfer in",
    "transfer_out": "Transfer out",
    "redemption": "Redemption",
    "distribution": "Distribution",
}
_CHANGES = {
    "opening": "Balance taken over",
    "subscription": "Subscriptions paid in",
    "entry_charge": "Entry charges",
    "transfer_in": "Transfers in",
    "transfer_out": "Transfers out",
    "redemption": "Redemptions paid out",
    "exit_charge": "Exit charges",
    "distribution": "Distributions paid out",
    "gain": "Gain or loss before fees",
    "management_fee": "Management fee",
    "performance_fee": "Performance fee",
}
_SHOWN_AT_ZERO = ("gain", "management_fee", "performance_fee")


@frozen
class StatementDocument:
    statement: Statement
    terms: Terms
    spell: Spelling

    def pdf(self, addressee: Addressee | None, stationery: Stationery) -> bytes:
        statement, spell = self.statement, self.spell
        opening, closing = statement.opening, statement.closing
        data = {
            "fund": one_line(self.terms.name, LONGEST_TITLE),
            "header": [
                one_line(text, _LONGEST_IN_HEADER) for text in (self.terms.name, statement.investor)
            ],
            "currency": self.terms.currency,
            "investor": one_line(statement.investor),
            "name": addressee and one_line(addressee.name),
            "address": _address_lines(addressee.address) if addressee else [],
            "span": f"{spell.date(statement.start)} to {spell.date(closing.date)}",
            "opening": self._balance(opening) if opening else None,
            "nothing": spell.money(0),
            "closing": self._balance(closing),
            "changes": [
                (_CHANGES[kind], spell.change(amount))
                for kind, amount in statement.changes.items()
                if amount or kind in _SHOWN_AT_ZERO
            ],
            "units": spell.number(statement.units),
            "price": spell.price(statement.price),
            "loss_carried": spell.money(statement.loss_carried) if statement.loss_carried else None,
            "money_weighted": self._return(),
            "chart": self._chart() if statement.points else None,
            "deals": [self._deal(deal) for deal in statement.deals],
            "pending": [self._pending(order) for order in statement.pending],
            "by_month": statement.is_by_month,
            "periods": [self._stretch(stretch) for stretch in statement.stretches],
            "total": self._stretch(statement.total),
            "working": statement.working and self._working(statement.working),
            "later_fee": statement.later_fee and self._fee_on_deal(statement.later_fee),
        }
        return stationery.typeset("statement", data)

    def _balance(self, balance: Balance) -> Data:
        return {
            "date": self.spell.date(balance.date),
            "value": self.spell.money(balance.value),
            "accrued": self.spell.money(balance.accrued),
            "provisional": balance.is_provisional,
        }

    def _return(self) -> Data | None:
        if (found := self.statement.money_weighted) is None:
            return None
        return {
            "value": self.spell.percent(found.percent),
            "annualised": found.is_annualised,
            "weighted": found.is_money_weighted,
            "span": f"{self.spell.date(found.start)} to {self.spell.date(found.end)}",
        }

    def _chart(self) -> Data:
        points, places = self.statement.points, self.terms.minor_unit
        return line_chart(
            [point.date for point in points],
            [from_minor(point.value, places) for point in points],
            self.spell,
            beside=[from_minor(point.paid_in, places) for point in points],
        )

    def _deal(self, priced: PricedDeal) -> Data:
        deal, spell = priced.dealt, self.spell
        return {
            "date": spell.date(deal.date),
            "kind": _DEALS[deal.type],
            "ref": _reference(deal.ref),
            "ordered": spell.date(deal.order_date) if deal.order_date != deal.date else None,
            "price": "" if deal.type == "distribution" else spell.price(priced.price),
            "amounts": [
                spell.money(deal.amount),
                spell.money(deal.charge),
                spell.change(deal.flow),
            ],
            "fees": [spell.money(deal.management), spell.money(deal.performance)],
        }

    def _pending(self, order: Deal) -> list[str]:
        amount = self.spell.number(order.amount) if isinstance(order.amount, Decimal) else "all"
        return [
            self.spell.date(order.order_date),
            _DEALS[order.type],
            _reference(order.ref),
            amount,
        ]

    def _stretch(self, stretch: Stretch) -> Data:
        money = self.spell.money
        return {
            "date": self.spell.date(stretch.date),
            "provisional": stretch.is_provisional,
            "amounts": [
                *(money(stretch.opening), self.spell.change(stretch.dealt), money(stretch.gain)),
                *map(money, (stretch.management_fee, stretch.performance_fee, stretch.closing)),
            ],
        }

    def _working(self, work: FeeWorking) -> Data:
        spell, earlier = self.spell, work.charged_with_deals
        unrounded = [n for tier in work.tiers for n in (tier.threshold, tier.part, tier.fee)]
        places = max(map(decimals_of, unrounded), default=0)
        steps = list(_steps(work))
        step_places = max(decimals_of(amount) for _, amount in steps)
        return {
            "date": spell.date(work.date),
            "provisional": work.is_provisional,
            "soft": work.scheme.hurdle == "soft",
            "steps": [(label, spell.number(amount, step_places)) for label, amount in steps],
            "lots": [
                (spell.date(since) if since else "the last fee day", spell.number(cost), str(age))
                for since, cost, age in work.lots
            ],
            "tiers": [
                [
                    f"Above {spell.rate(tier.above)} a year",
                    spell.number(tier.threshold, places),
                    spell.number(tier.part, places),
                    spell.rate(tier.rate),
                    spell.number(tier.fee, places),
                ]
                for tier in work.tiers
            ],
            "fee": spell.number(work.fee),
            "charged_with_deals": spell.money(earlier) if earlier else None,
        }

    def _fee_on_deal(self, deal: Dealt) -> Data:
        assert deal.worth is not None
        money = self.spell.money
        return {
            "date": self.spell.date(deal.date),
            "kind": _DEALS[deal.type].lower(),
            "amount": money(deal.amount),
            "holding": money(deal.worth.net),
            "accrued": money(deal.worth.performance),
            "fee": money(deal.performance),
        }


def _steps(work: FeeWorking) -> Iterator[tuple[str, Decimal]]:
    when = "" if work.is_provisional else " and the day's deals"
    yield f"Your holding before fees{when}", work.gross
    if work.scheme.performance_fee_on == "after_management_fee":
        yield "less the management fee", work.management_fee
    yield "less its value on the last fee day, adjusted for deals since", work.cost
    if work.losses:
        yield "less losses to recover under the high-water mark", work.losses
    yield "Gain measured for the fee", work.gain


def _reference(ref: str) -> str:
    """A ref that the book made up means nothing to the investor."""
    return "" if ref.startswith(DERIVED_REF_PREFIX) else one_line(ref)


def _address_lines(address: str) -> list[str]:
    """Lines beyond what a letter's head has room for run on in the last."""
    lines = list(filter(None, map(one_line, address.splitlines())))
    kept, rest = lines[: _MOST_ADDRESS_LINES - 1], lines[_MOST_ADDRESS_LINES - 1 :]
    return [*kept, ", ".join(rest)] if rest else kept
