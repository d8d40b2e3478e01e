"""Deals orders and pays distributions against the register."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Literal

from attrs import define

from events.model import Distribution, Valuation
from events.money import MOST_UNIT_DECIMALS, from_minor, grouped, to_minor
from projections.engine.clocks import Period, Ticks
from projections.engine.editions import Edition
from projections.engine.exact import BITS, divided
from projections.engine.reference_unit import PRICE_PLACES
from projections.engine.register import Register, Worth
from projections.engine.stake import Account
from projections.engine.timeline import Impossible, Order

DealType = Literal[
    "subscription", "redemption", "transfer_in", "transfer_out", "opening", "distribution"
]
INCOMING = frozenset({"subscription", "transfer_in", "opening"})

_VALUE_BEFORE_DEALING = "Value the fund before that day's deals, with the basis before_dealing"


@define
class Dealt:
    """One movement on one account, in minor units. `amount` is before any charge."""

    date: dt.date
    order_date: dt.date
    ref: str
    investor: str
    type: DealType
    amount: int
    charge: int = 0
    management: int = 0
    performance: int = 0
    worth: Worth | None = None  # of the whole holding, just before money left it
    fell_short: bool = False

    @property
    def flow(self) -> int:
        """What the fund gained by it, fees aside. Charges never reach the fund."""
        return self.amount - self.charge if self.type in INCOMING else -self.amount

    @property
    def cash(self) -> int:
        """What the investor received by it, or paid if negative."""
        return -self.amount if self.type in INCOMING else self.amount - self.charge


class Dealer:
    """Deals one valuation day's orders. Charges are those in force on that day."""

    def __init__(self, day: dt.date, period: Period, today: Edition) -> None:
        self.day, self.period, self.today = day, period, today
        self._places = today.terms.minor_unit

    def value_before(self, valuation: Valuation | None, orders: Sequence[Order]) -> int:
        if valuation is None:
            return 0
        value = to_minor(valuation.amount, self._places)
        if self._is_before_dealing(valuation):
            return value
        for order in orders:
            if order.type == "transfer":
                continue
            if order.amount is None:
                raise Impossible(
                    f"the valuation of {self.day} is after dealing, but {order.investor} redeems "
                    f"`all` that day ({order.ref}), and nobody knows that amount yet",
                    _VALUE_BEFORE_DEALING,
                    valuation.ref,
                    order.ref,
                )
            amount = to_minor(order.amount, self._places)
            value += amount if order.is_outgoing else self._entry_charge(order, amount) - amount
        return value

    def _is_before_dealing(self, valuation: Valuation) -> bool:
        return (valuation.basis or self.today.terms.valuation_basis) == "before_dealing"

    def check_amounts_were_known(self, valuation: Valuation, deals: Iterable[Dealt]) -> None:
        """A redemption that falls short is one of `all`, which no valuation can already include."""
        for deal in () if self._is_before_dealing(valuation) else deals:
            if deal.fell_short and deal.type == "redemption":
                has = f"has only {grouped(from_minor(deal.amount, self._places))} after fees"
                raise Impossible(
                    f"{deal.investor} {has if deal.amount else 'holds nothing'} on {self.day}, "
                    f"which cannot meet the redemption {deal.ref}. It would deal as `all`, but the "
                    "valuation is after dealing",
                    f"Check the order. {_VALUE_BEFORE_DEALING} if it is to stand",
                    deal.ref,
                    valuation.ref,
                )

    def deal(self, orders: Iterable[Order], register: Register, now: Ticks) -> list[Dealt]:
        deals = []
        for order in orders:
            if not order.is_outgoing:
                deals.append(self._subscribe(order, register, now))
                continue
            deals.append(out := self._redeem(order, register, now))
            if order.to:
                register.pay_in(self._receiving(order.to, register), out.amount, now)
                deals.append(
                    Dealt(self.day, order.date, order.ref, order.to, "transfer_in", out.amount)
                )
        return deals

    def _entry_charge(self, order: Order, amount: int) -> int:
        if order.type == "opening":
            return 0
        return self.today.rates_of(order.investor).entry_charge(amount)

    def _receiving(self, investor: str, register: Register) -> Account:
        account = register.open(investor)
        if not account.lots:
            account.rates = register.edition.rates_of_newcomer(investor, self.today)
        return account

    def _subscribe(self, order: Order, register: Register, now: Ticks) -> Dealt:
        assert order.amount is not None
        amount = to_minor(order.amount, self._places)
        charge = self._entry_charge(order, amount)
        account = self._receiving(order.investor, register)
        register.pay_in(account, amount - charge, now)
        if order.loss_carried:
            account.carry(to_minor(order.loss_carried, self._places) << BITS, self.period)
        kind: DealType = "opening" if order.type == "opening" else "subscription"
        return Dealt(self.day, order.date, order.ref, order.investor, kind, amount, charge)

    def _redeem(self, order: Order, register: Register, now: Ticks) -> Dealt:
        account = register.open(order.investor)
        worth = register.worth(account, now)
        amount = net = worth.net
        if order.amount is not None:
            amount = to_minor(order.amount, self._places)
        # An order that can no longer be met takes what there is, so it never blocks a valuation.
        if fell_short := amount > net or not account.lots:
            amount = net
        management, performance = register.pay_out(account, amount, worth)
        kind: DealType = "transfer_out" if order.to else "redemption"
        charge = 0 if order.to else self.today.rates_of(order.investor).exit_charge(amount)
        return Dealt(
            self.day,
            order.date,
            order.ref,
            order.investor,
            kind,
            amount,
            charge,
            management,
            performance,
            worth,
            fell_short,
        )


def distribute(
    event: Distribution, price: int, register: Register, now: Ticks, period: Period
) -> list[Dealt]:
    """Pays each holder their units' dividend, without bringing the high-water mark nearer."""
    dividend = to_minor(event.amount, MOST_UNIT_DECIMALS)
    price *= 10 ** (MOST_UNIT_DECIMALS - PRICE_PLACES)
    payments = []
    for investor in register.holders():
        account = register.open(investor)
        worth = register.worth(account, now)
        if amount := min(divided(worth.net * dividend, price), worth.net):
            gap = account.below_mark(worth.net)
            management, performance = register.pay_out(account, amount, worth)
            if account.lots:
                account.carry(gap * (amount + management + performance) // worth.gross, period)
            date, fees = event.date, (management, performance)
            payments.append(
                Dealt(date, date, event.ref, investor, "distribution", amount, 0, *fees, worth)
            )
    return payments
