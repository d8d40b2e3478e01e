"""Keeps what the fund owes, account by account. A balance is negative where the fund is owed."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from events.model import Account, Adjustment, CashIn, CashOut
from events.money import to_minor
from projections.engine.dealing.orders import DealRecord

MANAGER = ""  # stands in the investor's place in an account that has none
_IN_EVERY_BOOK = ("subscriptions", "payouts", "fees")  # any other has a total once it is used


class Movement(NamedTuple):
    """Records one change of a balance.

    `type` is that of its event or deal, or names a fee or a charge. A fee day's own fees have the
    period's name as their `ref`.
    """

    date: dt.date
    account: Account
    investor: str
    amount: int  # by how much what is owed rose, in minor units
    type: str
    ref: str
    untaken: int = 0  # of a subscription's money, as it buys no further unit


class OpenBalance(NamedTuple):
    """Holds a balance that is not zero."""

    amount: int
    since: dt.date  # the day on which it last left zero
    open_since: dt.date  # the day on which it last became more or less than a remainder
    remainder: int = 0  # what subscriptions have left over. It is there once they are paid

    def after(self, moved: Movement) -> "OpenBalance":
        amount, remainder = self.amount + moved.amount, self.remainder + moved.untaken
        if remainder and moved.type == "cash_out":
            remainder = max(0, remainder + moved.amount)
        open_since = moved.date if 0 <= self.amount <= self.remainder else self.open_since
        remainder = min(remainder, amount) if amount > 0 else remainder
        return OpenBalance(amount, self.since, open_since, remainder)


Balances = Mapping[tuple[Account, str], OpenBalance]


class Accounts:
    """Keeps the open balances. What fell due before `posted_from` counts as paid."""

    def __init__(self, posted_from: dt.date, balances: Balances) -> None:
        self.posted_from = posted_from
        self.balances = dict(balances)
        self.totals: Counter[str] = Counter(dict.fromkeys(_IN_EVERY_BOOK, 0))
        for (account, _), owed in balances.items():
            self.totals[account] += owed.amount
        self._unread: list[Movement] = []

    @property
    def total(self) -> int:
        return sum(self.totals.values())

    def paid_in(self) -> Counter[str]:
        """Returns each investor's balance on the account `subscriptions`."""
        owed = self.balances.items()
        return Counter({who: each.amount for (of, who), each in owed if of == "subscriptions"})

    def move(self, movements: Iterable[Movement]) -> None:
        """Applies the movements to their balances."""
        for movement in movements:
            date, account, investor, amount, *_ = movement
            if amount and date >= self.posted_from:
                before = self.balances.pop((account, investor), None) or OpenBalance(0, date, date)
                if before.amount + amount:
                    self.balances[account, investor] = before.after(movement)
                self.totals[account] += amount
                self._unread.append(movement)

    def deal(self, deals: Iterable[DealRecord]) -> None:
        """Applies the movements that those deals cause."""
        if self.posted_from < dt.date.max:
            self.move(movement for deal in deals for movement in movements_of_deal(deal))

    def take_new_movements(self) -> list[Movement]:
        """Returns the movements since this was last called."""
        movements, self._unread = self._unread, []
        return movements


def movement_of_event(event: CashIn | CashOut | Adjustment, places: int) -> Movement:
    amount = to_minor(event.amount, places) * (-1 if isinstance(event, CashOut) else 1)
    who = event.investor or MANAGER
    return Movement(event.date, event.account, who, amount, event.type, event.ref)


def movements_of_fees(
    date: dt.date, management: int, performance: int, ref: str
) -> Iterator[Movement]:
    yield Movement(date, "fees", MANAGER, management, "management_fee", ref)
    yield Movement(date, "fees", MANAGER, performance, "performance_fee", ref)


def movements_of_deal(deal: DealRecord) -> Iterator[Movement]:
    """Yields what a deal makes owing. An opening, or the amount of a transfer, makes none."""
    date, kind, ref = deal.date, deal.type, deal.ref
    if kind == "subscription":
        untaken = deal.units.untaken if deal.units else 0
        yield Movement(date, "subscriptions", deal.investor, deal.cash, kind, ref, untaken)
        yield Movement(date, "fees", MANAGER, deal.charge_to_manager, "entry_charge", ref)
    elif kind in ("redemption", "distribution"):
        yield Movement(date, "payouts", deal.investor, deal.cash, kind, ref)
        yield Movement(date, "fees", MANAGER, deal.charge_to_manager, "exit_charge", ref)
        if deal.tax:
            yield Movement(date, "tax", MANAGER, deal.tax, "tax", ref)
    elif deal.units and deal.units.refund:
        yield Movement(date, "payouts", deal.investor, deal.units.refund, "remainder", ref)
    elif kind == "rebate":
        yield Movement(date, "fees", MANAGER, -deal.amount, kind, ref)
    yield from movements_of_fees(date, deal.management, deal.performance, ref)
