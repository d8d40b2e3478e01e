"""Works out what `pay` may order and `settle` may record. Nobody is paid twice or too soon."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from events.messages import message
from projections.engine import OpenBalance, Order
from projections.views.cash.debts import subscribed
from projections.views.cash.instructions import Party, over_instructed
from projections.views.cash.owed import CashBook
from projections.views.figures.rows import Deal


class Settlement(NamedTuple):
    """Holds cash that leaves the fund, or reaches it if negative. `settles` names its order."""

    amount: int
    settles: str | None = None


class Dues:
    """Gives what was due by `on`, less all that has been paid or instructed on any date."""

    def __init__(self, book: CashBook, on: dt.date) -> None:
        self._book, self._on = book, on
        valuations = book.timeline.valuations
        valued = valuations[-1].date if valuations else dt.date.min
        # A valuation dated before one of these may yet come, and change who gets how much.
        self._unvalued = {d.ref: d.date for d in book.timeline.distributions if d.date > valued}

    def _owed_by_the_fund(self, party: Party) -> int:
        """Returns what is due, but never more than the balance ends at, which may be lower."""
        firm = [each for each in self._book.of(party) if each.ref not in self._unvalued]
        due = sum(each.amount for each in firm if each.date <= self._on or each.type == "cash_out")
        return max(0, self._book.opening(party) + min(due, sum(each.amount for each in firm)))

    def _owed_to_the_fund(self, party: Party) -> int:
        later = [each for each in self._book.of(party) if each.date > self._on]
        made_good = (each for each in later if each.type in ("cash_in", "adjustment"))
        received = sum(max(0, each.amount) for each in made_good)
        return max(0, -self._book.balance(party, self._on) - received)

    def waiting_distributions(self) -> Iterator[str]:
        for ref, date in self._unvalued.items():
            if date <= self._on:
                yield message(
                    "The distribution {ref} waits for a valuation dated {date} or later.",
                    ref=ref,
                    date=date,
                )

    def instructed(self, party: Party) -> int:
        return sum(each.unsettled for each in self._book.open_orders(party))

    def to_pay(self, party: Party) -> int:
        return max(0, self._owed_by_the_fund(party) - self.instructed(party))

    def remainders(self, pending: Iterable[Order]) -> dict[Party, int]:
        """Returns what subscriptions have left over, and no plan or pending order will take."""
        book, found = self._book, {}
        by_then, waiting = book.debts.on(self._on), subscribed(pending, book.timeline)
        for key, owed in sorted(book.debts.on(dt.date.max).items()):
            party, then = Party(*key), by_then.get(key)
            if then and owed.remainder and not book.timeline.rules.plans.of(key[1], self._on):
                most = min(then.remainder, owed.remainder, owed.amount - waiting[party.investor])
                if (amount := most - self.instructed(party)) > 0:
                    found[party] = amount
        return found

    def to_settle(self, party: Party) -> Iterator[Settlement]:
        """Yields the cash that clears a balance. An order is paid in full, unless dated later."""
        orders = [each for each in self._book.open_orders(party) if each.order.date <= self._on]
        yield from (Settlement(each.unsettled, each.order.ref) for each in orders)
        excess = over_instructed(self._book.open_orders(party), self._book.balance(party))
        overpaid = min(sum(each.unsettled for each in orders), excess)
        if coming_in := self._owed_to_the_fund(party) + overpaid:
            yield Settlement(-coming_in)
        elif party.account != "subscriptions" and (going_out := self.to_pay(party)):
            yield Settlement(going_out)


def unpaid_holdings(
    book: CashBook, debts: Mapping[str, OpenBalance], deals: Iterable[Deal]
) -> dict[str, str]:
    """Says why some investors are not paid: they, or whoever gave them their holding, still owe.

    `debts` are the unpaid subscriptions. One follows every transfer since it arose.
    """
    debtor_of, givers = {who: who for who in debts}, dict[str, str]()
    reasons: dict[str, str] = {
        who: message(
            "they have not paid {unpaid} of their subscriptions", unpaid=book.spelled(-debt.amount)
        )
        for who, debt in debts.items()
    }
    for deal in deals:
        if deal.type == "transfer_out":
            givers[deal.ref] = deal.investor
        elif deal.type == "transfer_in" and deal.investor not in reasons:
            debtor = debtor_of.get(givers[deal.ref])
            if debtor and deal.date and deal.date >= debts[debtor].open_since:
                debtor_of[deal.investor] = debtor
                reasons[deal.investor] = message(
                    "the transfer {ref} gave them a holding that came from {investor}, who has not "
                    "paid {unpaid} of their subscriptions. Post that money once it comes, or void "
                    "what was never paid for",
                    ref=deal.ref,
                    investor=debtor,
                    unpaid=book.spelled(-debts[debtor].amount),
                )
    return reasons
