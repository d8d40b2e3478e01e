"""The live events, by date. Nothing here remembers the order in which they were posted."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from math import prod
from operator import attrgetter
from typing import Any, get_args

from attrs import Factory, define, frozen

from events.messages import message
from events.model import (
    CashEvent,
    Close,
    Distribution,
    Event,
    Expense,
    Holding,
    Index,
    OrderEvent,
    Price,
    Reclassify,
    Split,
    TermsEvent,
    Trade,
    Valuation,
    withdrawn_by,
)
from events.terms import STANDARD_CLASS, Terms
from projections.engine.dealing.orders import Order
from projections.engine.fees.clock_reading import INDEX_DAYS
from projections.engine.fees.exact import ONE
from projections.engine.fees.terms_history import TermsHistory
from projections.engine.inconsistent import InconsistentEvents

_ORDERS = frozenset(get_args(OrderEvent))
_in_order = attrgetter("date", "ref")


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
        self.by_ref[event.ref] = Order.of(event) if type(event) in _ORDERS else event  # type: ignore[arg-type]

    def add_all(self, events: Iterable[Event | Order]) -> None:
        by_ref = self.by_ref
        for event in events:
            if type(event) is Order:
                by_ref[event.ref] = event
            else:
                self.add(event)

    def copy(self) -> "LiveEvents":
        return LiveEvents(dict(self.by_ref), dict(self.replaced))

    def timeline(self) -> "Timeline":
        kinds: dict[type, list[Any]] = defaultdict(list)
        for event in self.by_ref.values():
            kinds[type(event)].append(event)
        orders = kinds.pop(Order, [])
        for events in kinds.values():
            events.sort(key=_in_order)
        _one_a_day(kinds[TermsEvent], lambda _: message("set of terms"))
        _one_a_day(kinds[Valuation], lambda _: message("valuation"))
        _one_a_day(
            kinds[Price],
            lambda price: message("{series} price", series=price.series) + _of_class(price),
        )
        _one_a_day(kinds[Split], lambda split: message("split") + _of_class(split))
        indexes = _one_a_day(
            kinds[Index], lambda index: message("level of {name}", name=index.name)
        )
        terms_history = TermsHistory(kinds[TermsEvent])
        if terms_history.longest_wait:
            orders = [order.waiting_under(terms_history.on(order.date).terms) for order in orders]
        orders.sort()
        return Timeline(
            terms_history=terms_history,
            valuations=kinds[Valuation],
            orders=orders,
            closes=kinds[Close],
            distributions=kinds[Distribution],
            prices=kinds[Price],
            expenses=kinds[Expense],
            trades=kinds[Trade],
            holdings=kinds[Holding],
            cash=sorted((e for kind in get_args(CashEvent) for e in kinds[kind]), key=_in_order),
            indexes={levels[0].name: levels for levels in indexes},
            splits=kinds[Split],
            reclassifications=kinds[Reclassify],
            replaced=self.replaced,
        )


def _of_class(event: Price | Split) -> str:
    return (
        message(" of class {share_class}", share_class=event.share_class)
        if event.share_class
        else ""
    )


def _one_a_day(events: Sequence[Any], what: Callable[[Any], str]) -> Iterable[list[Any]]:
    """Returns them, series by series."""
    series = defaultdict(list)
    for event in events:
        series[what(event)].append(event)
    for name, alike in series.items():
        for first, second in pairwise(alike):
            if first.date == second.date:
                raise InconsistentEvents(
                    message(
                        "{date} cannot have a second {name}: {ref} and {other_ref} both give one",
                        date=first.date,
                        name=name,
                        ref=first.ref,
                        other_ref=second.ref,
                    ),
                    message("To correct the first, name its ref in a `replaces` column"),
                    second.ref,
                    first.ref,
                )
    return series.values()


@frozen
class Timeline:
    terms_history: TermsHistory
    valuations: list[Valuation]
    orders: list[Order]  # by their earliest day
    closes: list[Close]
    distributions: list[Distribution]
    prices: list[Price]
    expenses: list[Expense]
    trades: list[Trade]
    holdings: list[Holding]
    cash: list[CashEvent]
    indexes: dict[str, list[Index]]  # by name
    splits: list[Split]
    reclassifications: list[Reclassify]
    replaced: dict[str, str]  # the ref of each replacement -> the ref that it replaced

    @property
    def terms(self) -> Terms:
        """The newest terms. Their currency, periods and day count are the fund's for life."""
        return self.terms_history.versions[-1].terms

    def first_ref(self, ref: str) -> str:
        """The ref under which this event was first posted, before any replacement."""
        while ref in self.replaced:
            ref = self.replaced[ref]
        return ref

    def indexes_on(self, day: dt.date) -> dict[str, Index]:
        """The level of each benchmark that has one."""
        found = {}
        for name in self.terms_history.benchmarks & self.indexes.keys():
            levels = self.indexes[name]
            after = bisect_right(levels, day, key=attrgetter("date"))
            if after and (day - levels[after - 1].date).days <= INDEX_DAYS:
                found[name] = levels[after - 1]
        return found

    def split_between(self, share_class: str, after: dt.date, until: dt.date) -> Decimal:
        """How many units of `until` one unit of `after` has become."""
        own = (s for s in self.splits if (s.share_class or STANDARD_CLASS) == share_class)
        return prod((split.amount for split in own if after < split.date <= until), start=ONE)
