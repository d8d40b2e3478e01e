"""Works out which cash settles which payment order, and so what the bank is still to pay."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from attrs import Factory, define

from events.messages import Keyword, message
from events.model import Account, CashEvent, CashOut, PaymentOrder
from events.money import to_minor

TAX = "(tax)"  # names the tax office, in the register of people and as a payee
INVESTORS_ACCOUNTS = ("subscriptions", "payouts")
SETTLED_ACCOUNTS = (*INVESTORS_ACCOUNTS, "fees", "tax")  # unidentified money is matched instead


class Party(NamedTuple):
    """Names one balance, by its account and investor. The fees and the tax have no investor."""

    account: Account
    investor: str

    @classmethod
    def of(cls, event: CashEvent) -> "Party":
        return cls(event.account, event.investor or "")

    @classmethod
    def without_investor(cls, payee: str) -> "Party | None":
        """Returns the one balance of the manager or of the tax office. An investor has two."""
        return cls("tax" if payee else "fees", "") if payee in ("", TAX) else None

    def __str__(self) -> str:
        if self.account == "tax":
            return message("the withheld tax")
        if self.account == "unidentified":
            return message("unidentified money")
        whose = self.investor or message("the manager")
        return message("{whose}'s {account}", whose=whose, account=Keyword(self.account))


UNIDENTIFIED = Party("unidentified", "")


class _OnAnAccount(Protocol):
    @property
    def account(self) -> str: ...

    @property
    def investor(self) -> str | None: ...


def payee_of(money: _OnAnAccount) -> str:
    """Returns whose a balance or a payment is: an investor's id, `(tax)`, or "" for the manager."""
    return TAX if money.account == "tax" else money.investor or ""


def name_of(payee: str) -> str:
    return message("the tax office") if payee == TAX else payee or message("the manager")


@define
class Instruction:
    """Holds a payment order, and how much of it no cash has settled, in minor units."""

    order: PaymentOrder
    unsettled: int
    paid_by: dict[str, int] = Factory(dict)  # how much each `cash_out` settled, by its ref

    @property
    def is_touched(self) -> bool:
        return bool(self.paid_by)

    def settle(self, cash: int, ref: str) -> int:
        """Applies cash to the order, and returns the cash that is left over."""
        taken = min(cash, self.unsettled)
        self.unsettled -= taken
        if taken:
            self.paid_by[ref] = taken
        return cash - taken


def instructions(
    cash: Iterable[CashEvent],
    batches: Mapping[str, int],
    places: int,
    until: dt.date = dt.date.max,
) -> dict[Party, list[Instruction]]:
    """Returns each balance's payment orders, oldest first. `batches` gives each ref's post.

    Cash that names no order settles only those that were there for it to pay, by date and in the
    log. `pay` took earlier cash off the amount that it ordered: were that cash to settle the order
    too, the next `pay` would find it unpaid. Cash from a bank line settles only the order that
    it names, as matching the line has already chosen.
    """
    events = sorted(
        (event for event in cash if event.date <= until),
        key=lambda event: (event.date, batches.get(event.ref, 0), event.ref),
    )
    by_ref = {
        event.ref: Instruction(event, to_minor(event.amount, places))
        for event in events
        if type(event) is PaymentOrder
    }
    by_party: dict[Party, list[Instruction]] = defaultdict(list)
    for instruction in by_ref.values():
        by_party[Party.of(instruction.order)].append(instruction)

    payments = [event for event in events if type(event) is CashOut]
    for paid in payments:
        named = by_ref.get(paid.settles or "")
        if named and Party.of(named.order) == Party.of(paid):
            named.settle(to_minor(paid.amount, places), paid.ref)
    for paid in payments:
        left = 0 if paid.settles or paid.bank_line else to_minor(paid.amount, places)
        for each in by_party.get(Party.of(paid), ()) if left else ():
            if each.order.date <= paid.date and batches[each.order.ref] <= batches[paid.ref]:
                left = each.settle(left, paid.ref)
    return dict(by_party)


def over_instructed(orders: Iterable[Instruction], balance: int) -> int:
    """Returns by how much the bank would overpay, if it carried out all of those orders."""
    return max(0, sum(each.unsettled for each in orders) - max(0, balance))


def overpayment(party: Party, orders: Iterable[Instruction], excess: str) -> str:
    refs = ", ".join(each.order.ref for each in orders if each.unsettled)
    return message(
        "The bank has been told to pay {excess} more than {party} ({refs}). If it can still be "
        "stopped, stop it and void the order.",
        excess=excess,
        party=str(party),
        refs=refs,
    )
