"""Follows what the fund owes from a fee day on, and finds the balances that need attention."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from attrs import evolve

from events.money import from_minor, to_minor
from projections.engine import (
    Accounts,
    Balances,
    CarriedForward,
    Day,
    Movement,
    Order,
    Timeline,
    movements_of_fees,
    replay,
    replay_movements,
)
from projections.views.cash.instructions import INVESTORS_ACCOUNTS, Party
from projections.views.changes.differences import Change, Diff

FACTS = ("cash_in", "cash_out", "adjustment")  # which no restatement changes


class Overdue(NamedTuple):
    amount: int
    since: dt.date


def _after_movements(opening: Balances, moved: Iterable[Movement]) -> Balances:
    """Returns the balances after those movements."""
    accounts = Accounts(dt.date.min, opening)
    accounts.move(moved)
    return accounts.balances


def is_write_off(movement: Movement, balance_before: int) -> bool:
    """Says whether an adjustment lessens a debt. Any other brings a debt into the book."""
    return movement.type == "adjustment" and balance_before * movement.amount < 0


class Debts:
    """Holds the balances that a fee day left, or none, and their movements up to `until`."""

    def __init__(
        self, timeline: Timeline, start: CarriedForward | None, until: dt.date = dt.date.max
    ) -> None:
        self.timeline, self._start, self._until = timeline, start, until
        self.opening: Balances = start.owed if start else {}
        self._seen: list[Movement] = []  # up to the fee day `_resumed`
        self._resumed = start

    def following(self, days: Iterator[Day]) -> Iterator[Day]:
        """Passes on a replay of the same timeline, so that only its open period is needed again."""
        in_period: list[Movement] = []
        for day in days:
            in_period += day.movements
            if day.carried:
                self._seen += in_period
                self._resumed, in_period = day.carried, []
            yield day

    @cached_property
    def movements(self) -> list[Movement]:
        if not self.timeline.terms_history.keeps_cash:
            return []
        return [*self._seen, *replay_movements(self.timeline, self._resumed, self._until)]

    def on(self, day: dt.date) -> Balances:
        """Returns the balances at the end of that day."""
        return _after_movements(self.opening, (each for each in self.movements if each.date <= day))

    @cached_property
    def closing(self) -> Counter[Party]:
        """Returns the balances after the last movement."""
        return _amounts(self.on(dt.date.max))

    def last_day(self) -> dt.date:
        """Returns the date of the last movement, cash event or valuation."""
        dated = (self.movements, self.timeline.cash, self.timeline.valuations)
        return max((each[-1].date for each in dated if each), default=dt.date.min)

    def day_by_day(self) -> Iterator[tuple[Movement, int, Counter[Party]]]:
        """Yields each movement, its balance just before it, and all balances after its day."""
        running, todays = _amounts(self.opening), list[tuple[Movement, int]]()
        for movement, following in zip(self.movements, [*self.movements[1:], None], strict=False):
            party = Party(movement.account, movement.investor)
            todays.append((movement, running[party]))
            running[party] += movement.amount
            if following is None or following.date > movement.date:
                yield from ((each, before, running) for each, before in todays)
                todays = []

    def overdue(self, day: dt.date, pending: Iterable[Order]) -> dict[Party, Overdue]:
        """Returns what was overdue at that day's valuation, before its deals.

        `pending` are the orders that still wait after the last movement.
        """
        paid_out = {each.ref for each in self.timeline.distributions}
        counted = (
            each
            for each in self.movements
            if each.date < day
            or (each.date == day and (each.type in FACTS or each.ref in paid_out))
        )
        waiting = subscribed(pending, self.timeline)
        for each in self.movements:
            if each.type == "subscription" and each.date >= day:
                waiting[each.investor] += each.untaken - each.amount
        balances = _after_movements(self.opening, counted)
        return overdue_among(balances, waiting, day, self.timeline)

    def unfunded(self, pending: Iterable[Order], day: dt.date = dt.date.max) -> dict[str, int]:
        """Returns how much of each investor's subscriptions, dealt or pending, no cash covers."""
        short = subscribed(pending, self.timeline)
        for (account, investor), owed in self.on(day).items():
            short[investor] -= owed.amount if account == "subscriptions" else 0
        return dict(sorted((+short).items()))

    def dues(self, until: dt.date) -> Counter[Party]:
        """Adds up what deals and fees made owing, without the cash events."""
        return _sums(each for each in self.movements if each.date <= until)

    def dues_counted_as_paid(self, before: dt.date) -> Counter[Party]:
        """Adds up what fell due before the book kept what is owed."""
        accounts = Accounts(dt.date.min, {})
        for day in replay(self.timeline, self._start):
            accounts.move(movements_of_fees(day.date, *day.fees_charged, day.period.name))
            accounts.deal(day.deals)
            if day.date >= before:
                break
        return _sums(each for each in accounts.take_new_movements() if each.date < before)


def subscribed(orders: Iterable[Order], timeline: Timeline) -> Counter[str]:
    """Adds up each investor's subscriptions among those orders."""
    sums = Counter[str]()
    for order in orders:
        if order.type == "subscription" and order.amount:
            sums[order.investor] += to_minor(order.amount, timeline.terms.minor_unit)
    return sums


def overdue_among(
    balances: Balances, waiting: Counter[str], day: dt.date, timeline: Timeline
) -> dict[Party, Overdue]:
    """Returns what has been open for too long, less what a plan or a `waiting` order will take.

    A remainder is never overdue, as it may just as well wait for the next subscription.
    """
    allowed, found = timeline.terms_history.on(day).terms.settlement_days, {}
    for (account, investor), (amount, _, since, remainder) in sorted(balances.items()):
        if account == "subscriptions" and amount > 0:
            is_planned = timeline.rules.plans.of(investor, day)
            amount = 0 if is_planned else max(0, amount - remainder - waiting[investor])
        if amount and account in INVESTORS_ACCOUNTS and (day - since).days > allowed:
            found[Party(account, investor)] = Overdue(amount, since)
    return found


def _amounts(balances: Balances) -> Counter[Party]:
    return Counter({Party(*party): owed.amount for party, owed in balances.items()})


def _sums(moved: Iterable[Movement]) -> Counter[Party]:
    sums = Counter[Party]()
    for each in moved:
        if each.type not in FACTS:
            sums[Party(each.account, each.investor)] += each.amount
    return sums


def changes(before: Counter[Party], after: Counter[Party]) -> dict[Party, int]:
    """Returns by how much each balance differs, where it does."""
    return {p: after[p] - before[p] for p in sorted({*before, *after}) if after[p] != before[p]}


def with_balances(found: Diff, before: Debts, after: Debts, until: dt.date = dt.date.max) -> Diff:
    """Adds each balance that differs on the last day that the earlier replay had.

    What each investor is owed is then their balance, as the book knows which cash has moved.
    """
    if not any(side.timeline.terms_history.keeps_cash for side in (before, after)):
        return found
    day = min(until, before.last_day())
    money = partial(from_minor, places=after.timeline.terms.minor_unit)
    was, now = _amounts(before.on(day)), _amounts(after.on(day))
    differing = (
        Change(day, p.investor, "", f"owed_{p.account}", money(was[p]), money(now[p]), money(by))
        for p, by in changes(was, now).items()
    )
    impacts = found.impacts
    if day >= after.timeline.terms_history.posted_from:
        owed = Counter[str]()
        for party, amount in now.items():
            owed[party.investor] += amount
        impacts = tuple(evolve(e, owed_to_investor=money(owed[e.investor])) for e in impacts)
    return Diff((*found.changes, *differing), impacts)


def unpaid(
    short: dict[str, int], orders: Iterable[Order], places: int
) -> dict[str, list[tuple[Order, int]]]:
    """Guesses which subscriptions each investor is `short` of: one of that size, or the newest."""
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
