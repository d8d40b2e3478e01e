"""The live events, by date. Nothing here remembers the order in which they were posted."""

import datetime as dt
import sys
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from attrs import Factory, define, frozen

from events.model import (
    Agreed,
    Close,
    Distribution,
    Event,
    Expense,
    Holding,
    Index,
    Opening,
    Price,
    Reclassify,
    Redemption,
    Split,
    Subscription,
    Trade,
    Transfer,
    Valuation,
    withdrawn_by,
)
from events.terms import Terms
from projections.engine.editions import Agreement


class Impossible(Exception):
    """The live events cannot all be true. `refs` are those at odds, the likelier culprit first."""

    def __init__(self, cause: str, remedy: str, *refs: str) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.refs = cause, remedy, refs


class Order(NamedTuple):
    """An order, a fifth of its event's size. Its first three fields are the dealing order."""

    date: dt.date
    is_outgoing: bool
    ref: str
    type: Literal["subscription", "redemption", "transfer", "opening"]
    investor: str
    amount: Decimal | None  # None stands for `all`
    to: str = ""
    loss_carried: Decimal | None = None


def _compact(event: Event) -> Event | Order:
    if type(event) is Subscription or type(event) is Opening:
        loss = event.loss_carried if type(event) is Opening else None
        who = sys.intern(event.investor)
        return Order(event.date, False, event.ref, event.type, who, event.amount, "", loss)
    if type(event) is Redemption or type(event) is Transfer:
        amount = None if isinstance(event.amount, str) else event.amount
        to = event.to if type(event) is Transfer else ""
        return Order(
            event.date, True, event.ref, event.type, sys.intern(event.investor), amount, to
        )
    return event


@define
class LiveEvents:
    """The events, taken in log order, that nothing has voided or replaced."""

    by_ref: dict[str, Event | Order] = Factory(dict)
    replaced: dict[str, str] = Factory(dict)

    def add(self, event: Event | Order) -> None:
        if isinstance(event, Order):
            self.by_ref[event.ref] = event
            return
        if target := withdrawn_by(event):
            self.by_ref.pop(target, None)
            if event.type == "void":
                return
            self.replaced[event.ref] = target
        self.by_ref[event.ref] = _compact(event)

    def copy(self) -> "LiveEvents":
        return LiveEvents(dict(self.by_ref), dict(self.replaced))

    def timeline(self) -> "Timeline":
        kinds: dict[type, list[Any]] = defaultdict(list)
        for event in self.by_ref.values():
            kinds[type(event)].append(event)
        for kind, events in kinds.items():
            events.sort(key=None if kind is Order else attrgetter("date", "ref"))
        _one_a_day(kinds[Agreed], "set of terms")
        _one_a_day(kinds[Valuation], "valuation")
        for series in ("nav", "market"):
            _one_a_day([p for p in kinds[Price] if p.series == series], f"{series} price")
        return Timeline(
            agreement=Agreement(kinds[Agreed]),
            valuations=kinds[Valuation],
            orders=kinds[Order],
            closes=kinds[Close],
            distributions=kinds[Distribution],
            prices=kinds[Price],
            expenses=kinds[Expense],
            trades=kinds[Trade],
            holdings=kinds[Holding],
            indexes=kinds[Index],
            splits=kinds[Split],
            reclassifications=kinds[Reclassify],
            replaced=self.replaced,
        )


def _one_a_day(events: list[Event], what: str) -> None:
    for first, second in pairwise(events):
        if first.date == second.date:
            raise Impossible(
                f"{first.date} cannot have a second {what}: {first.ref} and {second.ref} "
                "both give one",
                "To correct the first, name its ref in a `replaces` column",
                second.ref,
                first.ref,
            )


@frozen
class Timeline:
    agreement: Agreement
    valuations: list[Valuation]
    orders: list[Order]
    closes: list[Close]
    distributions: list[Distribution]
    prices: list[Price]
    expenses: list[Expense]
    trades: list[Trade]
    holdings: list[Holding]
    indexes: list[Index]
    splits: list[Split]
    reclassifications: list[Reclassify]
    replaced: dict[str, str]  # the ref of each replacement -> the ref that it replaced

    @property
    def terms(self) -> Terms:
        """The newest terms. Their currency, fee period and basis are the fund's for life."""
        return self.agreement.editions[-1].terms

    def first_ref(self, ref: str) -> str:
        """The ref under which this event was first posted, before any replacement."""
        while ref in self.replaced:
            ref = self.replaced[ref]
        return ref
