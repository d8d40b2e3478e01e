"""What a stretch of the book leaves open: old balances, unpaid subscriptions, corrected dues."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from events.money import to_minor
from projections.engine.cash import Accounts, Balances, Movement, of_fees
from projections.engine.columns import total
from projections.engine.day import CarriedForward
from projections.engine.orders import Order
from projections.engine.replay import movements, replay
from projections.engine.timeline import Timeline
from projections.views.instructions import Party
from projections.views.owed import folded

FACTS = ("cash_in", "cash_out", "adjustment")  # which no restatement changes


class Stretch:
    """The movements after a fee day, or all of them."""

    def __init__(self, timeline: Timeline, start: CarriedForward | None) -> None:
        self.timeline, self._start = timeline, start
        self.opening: Balances = start.owed if start else {}

    @cached_property
    def movements(self) -> list[Movement]:
        return list(movements(self.timeline, self._start))

    @cached_property
    def closing(self) -> Counter[Party]:
        return _amounts(folded(self.opening, self.movements))

    def day_by_day(self) -> Iterator[tuple[Movement, int, Counter[Party]]]:
        """Each movement, its balance just before it, and all balances at the end of its day."""
        running, todays = _amounts(self.opening), list[tuple[Movement, int]]()
        for movement, following in zip(self.movements, [*self.movements[1:], None], strict=False):
            party = Party(movement.account, movement.investor)
            todays.append((movement, running[party]))
            running[party] += movement.amount
            if following is None or following.date > movement.date:
                yield from ((each, before, running) for each, before in todays)
                todays = []

    def overdue(self, day: dt.date) -> dict[Party, tuple[int, dt.date]]:
        """As that day's valuation found them, before its fees and deals."""
        paid_out = {each.ref for each in self.timeline.distributions}
        counted = (
            each
            for each in self.movements
            if each.date < day
            or (each.date == day and (each.type in FACTS or each.ref in paid_out))
        )
        allowed = self.timeline.agreement.on(day).terms.settlement_days
        return {
            Party(*party): owed
            for party, owed in sorted(folded(self.opening, counted).items())
            if party[0] != "fees" and (day - owed.since).days > allowed
        }

    def unfunded(self, pending: Iterable[Order]) -> dict[str, int]:
        """By investor, how much of their subscriptions, dealt or pending, no posted cash covers."""
        short = Counter(
            {p.investor: -owed for p, owed in self.closing.items() if p.account == "subscriptions"}
        )
        for order in pending:
            if order.type == "subscription" and order.amount:
                short[order.investor] += to_minor(order.amount, self.timeline.terms.minor_unit)
        return dict(sorted((+short).items()))

    def dues(self, until: dt.date) -> Counter[Party]:
        return _sums(each for each in self.movements if each.date <= until)

    def dues_counted_as_paid(self, before: dt.date) -> Counter[Party]:
        """What fell due before the book kept what is owed."""
        accounts = Accounts(dt.date.min, {})
        for day in replay(self.timeline, self._start):
            if day.charged:
                fees = total(day.charged.management), total(day.charged.performance)
                accounts.move(of_fees(day.date, *fees, day.period.name))
            accounts.deal(day.deals)
            if day.date >= before:
                break
        return _sums(each for each in accounts.news() if each.date < before)


def _amounts(balances: Balances) -> Counter[Party]:
    return Counter({Party(*party): owed.amount for party, owed in balances.items()})


def _sums(moved: Iterable[Movement]) -> Counter[Party]:
    sums = Counter[Party]()
    for each in moved:
        if each.type not in FACTS:
            sums[Party(each.account, each.investor)] += each.amount
    return sums


def changes(before: Counter[Party], after: Counter[Party]) -> dict[Party, int]:
    return {p: after[p] - before[p] for p in sorted({*before, *after}) if after[p] != before[p]}


def unpaid(
    short: dict[str, int], orders: Iterable[Order], places: int
) -> dict[str, list[tuple[Order, int]]]:
    """The subscriptions that those shortfalls are of: one of just that size, or else the newest."""
    theirs = defaultdict(list)
    for order in sorted(orders, reverse=True):
        if order.type == "subscription" and order.investor in short and order.amount:
            theirs[order.investor].append((order, to_minor(order.amount, places)))
    found: dict[str, list[tuple[Order, int]]] = {investor: [] for investor in short}
    for investor, left in short.items():
        exact = [(order, amount) for order, amount in theirs[investor] if amount == left]
        for order, amount in exact or theirs[investor]:
            if left:
                found[investor].insert(0, (order, min(amount, left)))
                left -= min(amount, left)
    return found
