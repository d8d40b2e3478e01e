"""Lays out an investor's statement: a part for each class, and once what is owed or waiting."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from attrs import frozen

from events.messages import Argument, Message, joined, message
from events.money import from_minor, to_minor
from events.terms import Terms
from ledger.documents import phrases
from ledger.documents.charts import line_chart
from ledger.documents.letters import class_and_isin, letter_to
from ledger.documents.parcel_tables import gains_table, held_table
from ledger.documents.statements.statement_fee import fee_on_deal, worked_through
from ledger.documents.typesetting import Data, Typesetter, one_line
from ledger.output.languages import Language
from projections.reports.unit_return import UnitReturn
from projections.views.audit.people_rows import Person
from projections.views.figures.gains import gains_of
from projections.views.figures.rows import PendingDeal
from projections.views.statements.money_weighted import Return
from projections.views.statements.records import (
    Balance,
    InvestorStatements,
    PricedDeal,
    Statement,
    StatementPeriod,
)

_CHANGES = {
    "opening": message("Balance taken over"),
    "subscription": message("Subscriptions paid in"),
    "entry_charge": message("Entry charges"),
    "transfer_in": message("Transfers in"),
    "switch_in": message("Switches from other classes"),
    "transfer_out": message("Transfers out"),
    "switch_out": message("Switches to other classes"),
    "redemption": message("Redemptions, after any charge"),
    "exit_charge": message("Exit charges"),
    "distribution": message("Distributions"),
    "tax": message("Tax withheld"),
    "gain": message("Gain or loss before fees"),
    **phrases.FEES,
    "rebate": message("Rebates"),
}
_AFTER_TAX = {
    "redemption": message("Redemptions, after any charge and tax"),
    "distribution": message("Distributions, after tax"),
}
_NOT_YET_PAID = {"subscription": message("Subscriptions dealt")}
_SHOWN_AT_ZERO = ("gain", *phrases.FEES)
# By account, and by whether it is the fund that owes.
_OWED = {
    ("payouts", True): message("Still to be paid to you"),
    ("payouts", False): message("Overpaid to you, and to be returned"),
    ("subscriptions", True): message("Received from you, and not invested"),
    ("subscriptions", False): message("Still to be paid by you"),
}


@frozen
class StatementDocument:
    """Renders one investor's statements as a PDF. It is pickled to worker processes."""

    statements: InvestorStatements
    addressee: Person | None
    terms: Terms
    language: Language
    per_unit: Mapping[str, UnitReturn | None]  # by class

    def pdf(self, typesetter: Typesetter) -> bytes:
        stakes, owed = self.statements.stakes, self.statements.owed
        say, money = self.language.translate, self.language.spell.money
        values = [(phrases.class_name(each.share_class), each.closing.value) for each in stakes]
        values.append((phrases.TOTAL, sum(value for _, value in values)))
        debts = [(say(_OWED[account, n > 0]), money(abs(n))) for account, n in (owed or {}).items()]
        data = {
            **letter_to(stakes[0].investor, self.addressee, self.terms, None, typesetter),
            "span": self._span(min(stakes, key=lambda each: each.start)),
            "classes": [(say(label), money(value)) for label, value in values],
            "owed": None if owed is None else debts,
            "has_unpaid": self._has_unpaid,
            "pending": [self._pending(order) for order in self.statements.pending],
            "stakes": [self._stake(each) for each in stakes],
        }
        return typesetter.typeset("statement", data)

    @property
    def _has_unpaid(self) -> bool:
        return (self.statements.owed or {}).get("subscriptions", 0) < 0

    def _span(self, stake: Statement) -> str:
        return self.language.say("{first} to {last}", first=stake.start, last=stake.closing.date)

    def _stake(self, stake: Statement) -> Data:
        language, spell, say = self.language, self.language.spell, self.language.translate
        fees: dict[str, list[int]] = {phrases.FEES[k]: [*fee] for k, fee in stake.fees.items()}
        later = stake.later_fee
        fees[phrases.TOTAL] = [*map(sum, zip(*fees.values(), strict=True))]
        per_unit, tax = self.per_unit.get(stake.share_class), -stake.changes["tax"]
        labels = (
            _CHANGES | (_AFTER_TAX if tax else {}) | (_NOT_YET_PAID if self._has_unpaid else {})
        )
        places = self.terms.scheme_of(share_class=stake.share_class).unit_decimals
        gains = [g for deal in stake.deals for g in gains_of(deal.dealt, self.terms.minor_unit)]
        return {
            "subtitle": say(class_and_isin(self.terms, stake.share_class)),
            "span": self._span(stake),
            "opening": stake.opening and self._balance(stake.opening),
            "nothing": spell.money(0),
            "closing": self._balance(stake.closing),
            "changes": [
                (say(labels[kind]), spell.change(amount))
                for kind, amount in stake.changes.items()
                if amount or kind in _SHOWN_AT_ZERO
            ],
            "fees": [[say(label), *map(spell.money, amounts)] for label, amounts in fees.items()],
            "units": [say(from_minor(to_minor(each, places), places)) for each in _units(stake)],
            "price": None if stake.price is None else say(stake.price),
            "has_tax": bool(tax),
            "parcels": held_table(stake.parcels, self.terms, language),
            "gains": gains_table(gains, self.terms, language),
            "loss_carried": spell.money(stake.loss_carried) if stake.loss_carried else None,
            "has_index": bool(stake.working and stake.working.level),
            "rate": stake.money_weighted and self._return(stake.money_weighted),
            "per_unit": per_unit and self._unit_return(per_unit),
            "chart": self._chart(stake) if stake.points else None,
            "deals": [self._deal(deal) for deal in stake.deals],
            "keeps_mark": any(deal.dealt.accrual_change is not None for deal in stake.deals),
            "by_month": stake.is_by_month,
            "periods": [self._period(period) for period in stake.periods],
            "total": self._period(stake.total),
            "working": stake.working and worked_through(stake.working, language),
            "later_fee": later and fee_on_deal(later.dealt, later.kind, language),
        }

    def _balance(self, balance: Balance) -> Data:
        spell = self.language.spell
        return {
            "date": spell.date(balance.date),
            "value": spell.money(balance.value),
            "accrued": spell.money(balance.accrued) if balance.accrued else None,
            "provisional": balance.is_provisional,
        }

    def _return(self, result: Return) -> Data:
        spell = self.language.spell
        return {
            "value": spell.percent(result.percent),
            "annualised": result.is_annualised,
            "weighted": result.is_money_weighted,
            "first": spell.date(result.start),
            "last": spell.date(result.end),
            "gain": spell.change(result.gain),
            "paid_in": spell.money(result.paid_in),
        }

    def _unit_return(self, result: UnitReturn) -> Data:
        say, percent = self.language.say, self.language.spell.percent
        return {
            "value": percent(result.total if result.yearly is None else result.yearly),
            "basis": say("not annualised") if result.yearly is None else say("a year"),
            "note": say(
                "The return per unit, from {first} to {last}, is {total} in all. It is the change "
                "in the published unit price, with distributions reinvested, after your entry "
                "charge ({entry}) and exit charge ({exit}) on those two days.",
                first=result.start,
                last=result.end,
                total=percent(result.total),
                entry=result.entry_charge,
                exit=result.exit_charge,
            ),
        }

    def _chart(self, stake: Statement) -> Data:
        points, places = stake.points, self.terms.minor_unit
        return line_chart(
            [point.date for point in points],
            [from_minor(point.value, places) for point in points],
            self.language.spell,
            beside=[from_minor(point.paid_in, places) for point in points],
        )

    def _deal(self, priced: PricedDeal) -> Data:
        (deal, row, kind), spell, say = priced, self.language.spell, self.language.translate
        assert row.price is not None and row.units is not None
        borne = [deal.tax] if deal.units else [deal.management, deal.performance]
        return {
            "date": say(deal.date),
            "kind": say(phrases.DEALS[kind]),
            "ref": one_line(phrases.reference(row)),
            "asides": [*map(say, _asides(priced, self.terms.minor_unit))],
            "priced": ("", "") if kind == "distribution" else (say(row.price), say(row.units)),
            "figures": [
                *(spell.money(deal.amount), spell.money(deal.charge), spell.change(deal.flow)),
                *map(spell.money, borne),
            ],
        }

    def _pending(self, order: PendingDeal) -> list[str]:
        name = phrases.class_name(order.share_class) if self.terms.classes else ""
        cells: tuple[Argument, ...] = (
            order.order_date,
            joined([phrases.DEALS[order.type], name], ", "),
            one_line(phrases.reference(order)),
            phrases.instruction(order.amount, order.units, self.terms.currency),
            phrases.WAITS_FOR[order.waits_for or "valuation"],
            order.expected or "",
        )
        return [*map(self.language.translate, cells)]

    def _period(self, period: StatementPeriod) -> Data:
        spell, money = self.language.spell, self.language.spell.money
        return {
            "date": spell.date(period.date),
            "provisional": period.is_provisional,
            "amounts": [
                *(money(period.opening), spell.change(period.dealt), money(period.gain)),
                *map(money, (period.management_fee, period.performance_fee, period.closing)),
            ],
        }


def _asides(priced: PricedDeal, places: int) -> Iterator[Message]:
    """Yields what a deal's line says below its kind."""
    deal, row, kind = priced
    if deal.order_date != deal.date:
        yield message("ordered {date}", date=deal.order_date)
    if deal.units and deal.priced and kind == "distribution":
        yield message("{amount} x {units} units", amount=deal.priced[0], units=row.units or 0)
    if deal.units and deal.units.refund:
        yield message("remainder to you: {amount}", amount=from_minor(deal.units.refund, places))


def _units(stake: Statement) -> list[Decimal]:
    if (units := stake.units) is None:
        return [Decimal(0)] * 5
    return [units.opening, units.issued, units.redeemed, units.adjusted, units.closing]
