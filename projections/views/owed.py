"""What the fund owes, and is owed. A balance is negative where the fund is owed."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property

from attrs import frozen

from events.model import Account
from events.money import from_minor, grouped
from events.problems import Problem
from projections.engine.cash import Accounts, Balances, Movement
from projections.engine.timeline import Timeline
from projections.views.instructions import Instruction, Party, instructions


@frozen
class Owed:
    """An open balance at the end of `date`. The manager's has no investor."""

    date: dt.date
    account: Account
    investor: str
    owed: Decimal
    instructed: Decimal  # its payment orders, less the cash that has settled them
    since: dt.date | None  # the day on which it last left zero


@frozen
class OwedMovement:
    """One change in a balance, and what is `owed` after it."""

    date: dt.date
    account: Account
    investor: str
    type: str
    ref: str
    amount: Decimal
    owed: Decimal


def folded(opening: Balances, movements: Iterable[Movement]) -> Balances:
    accounts = Accounts(dt.date.min, opening)
    accounts.move(movements)
    return accounts.balances


def why_no_cash(timeline: Timeline, day: dt.date) -> Problem | None:
    if (start := timeline.agreement.posted_from) == dt.date.max:
        return Problem(
            'under settlement = "on_dealing" money moves as it falls due, so nothing is ever owed',
            'To keep what is owed, amend the terms to settlement = "posted"',
        )
    if day < start:
        return Problem(
            f'until {start} settlement was "on_dealing", and what fell due then counts as paid',
            f"Check the date. An adjustment dated {start} brings in what was still open",
        )
    return None


class CashBook:
    """Every movement since the launch. `batches` says which post brought each cash event."""

    def __init__(
        self, timeline: Timeline, movements: Iterable[Movement], batches: Mapping[str, int]
    ) -> None:
        self.timeline, self.batches = timeline, batches
        self.places = timeline.terms.minor_unit
        self.movements = list(movements)
        self._by_party: dict[Party, list[Movement]] = defaultdict(list)
        for movement in self.movements:
            self._by_party[Party(movement.account, movement.investor)].append(movement)

    def parties(self) -> list[Party]:
        return sorted(self._by_party.keys() | self.instructions.keys())

    def names(self, investor: str) -> bool:
        return any(party.investor == investor for party in self.parties()) or any(
            investor in (order.investor, order.to) for order in self.timeline.orders
        )

    def of(self, party: Party, until: dt.date = dt.date.max) -> Sequence[Movement]:
        return [movement for movement in self._by_party.get(party, ()) if movement.date <= until]

    def balance(self, party: Party, until: dt.date = dt.date.max) -> int:
        return sum(movement.amount for movement in self.of(party, until))

    @cached_property
    def instructions(self) -> dict[Party, list[Instruction]]:
        return instructions(self.timeline.cash, self.batches, self.places)

    def open_orders(self, party: Party) -> list[Instruction]:
        return [each for each in self.instructions.get(party, ()) if each.unsettled]

    def spelled(self, amount: int) -> str:
        return grouped(from_minor(amount, self.places))

    def last_day(self) -> dt.date:
        """Of all that is posted."""
        dated = (self.movements, self.timeline.cash, self.timeline.valuations)
        return max((each[-1].date for each in dated if each), default=dt.date.min)

    def owed(self, until: dt.date, investor: str | None = None) -> Iterator[Owed]:
        day = self.last_day() if until == dt.date.max else until
        ordered = instructions(self.timeline.cash, self.batches, self.places, day)
        balances = folded({}, (each for each in self.movements if each.date <= day))
        for party in self.parties():
            if investor in (None, party.investor):
                amount, since = balances.get(party, (0, None))
                instructed = sum(each.unsettled for each in ordered.get(party, ()))
                if amount or instructed:
                    amounts = from_minor(amount, self.places), from_minor(instructed, self.places)
                    yield Owed(day, party.account, party.investor, *amounts, since)

    def listed(self, until: dt.date, investor: str | None = None) -> Iterator[OwedMovement]:
        running = Counter[Party]()
        for each in self.movements:
            if each.date <= until and investor in (None, each.investor):
                party = Party(each.account, each.investor)
                running[party] += each.amount
                amount, owed = (from_minor(n, self.places) for n in (each.amount, running[party]))
                yield OwedMovement(each.date, *party, each.type, each.ref, amount, owed)
