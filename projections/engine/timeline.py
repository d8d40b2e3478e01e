"""Finds the live events, and sorts them by date. The order of posting is forgotten here."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import pairwise
from math import prod
from operator import attrgetter
from typing import Any, TypeVar, get_args

from attrs import Factory, define

from events.messages import message
from events.model import (
    CashEvent,
    Close,
    Distribution,
    Event,
    Gate,
    Index,
    OrderEvent,
    PaymentOrder,
    Plan,
    Price,
    Resume,
    Split,
    Suspend,
    TermsEvent,
    Valuation,
    withdrawn_by,
)
from events.terms import STANDARD_CLASS, Terms
from projections.engine.dealing.cash import Movement, movement_of_event
from projections.engine.dealing.charges import ChargesOf, charges_under
from projections.engine.dealing.dealing_days import DealingDays, queued
from projections.engine.dealing.orders import Order
from projections.engine.dealing.plans import Plans
from projections.engine.dealing.queue import DealingRules
from projections.engine.fees.clock_reading import INDEX_DAYS, ClockReading
from projections.engine.fees.clocks import period_of
from projections.engine.fees.exact import ONE
from projections.engine.fees.terms_history import TermsHistory
from projections.engine.inconsistent import InconsistentEvents

_Event = TypeVar("_Event", bound=Event)

_ORDERS = frozenset(get_args(OrderEvent))
_in_order = attrgetter("date", "ref")


@define
class LiveEvents:
    """Takes events in log order, and keeps those that nothing has voided or replaced."""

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
        return Timeline(self.by_ref.values(), self.replaced)


def _of_class(event: Price | Split) -> str:
    return (
        message(" of class {share_class}", share_class=event.share_class)
        if event.share_class
        else ""
    )


def _one_a_day(events: Sequence[Any], what: Callable[[Any], str]) -> Iterable[list[Any]]:
    """Refuses two events of one series on one day, and returns the events series by series."""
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


class Timeline:
    """Holds the live events by type, each type by date and then by ref."""

    def __init__(
        self,
        events: Iterable[Event | Order],
        replaced: Mapping[str, str],
        growth: Mapping[dt.date, Fraction] | None = None,
    ) -> None:
        """`replaced` gives, for the ref of each replacement, the ref that it replaced.

        With `growth`, each valuation stands for that day's growth, and its amount is not used.
        """
        self._replaced, self.growth = replaced, growth
        self._by_type: dict[type, list[Any]] = defaultdict(list)
        for event in events:
            self._by_type[type(event)].append(event)
        orders = self._by_type.pop(Order, [])
        for alike in self._by_type.values():
            alike.sort(key=_in_order)

        self.valuations, self.closes = self.of(Valuation), self.of(Close)
        self.distributions, self.splits = self.of(Distribution), self.of(Split)
        self.prices, self.plans, self.gates = self.of(Price), self.of(Plan), self.of(Gate)
        suspensions: list[Suspend | Resume] = [*self.of(Suspend), *self.of(Resume)]
        suspensions.sort(key=_in_order)
        cash = (event for kind in get_args(CashEvent) for event in self.of(kind))
        self.cash: list[CashEvent] = sorted(cash, key=_in_order)

        _one_a_day(self.of(TermsEvent), lambda _: message("set of terms"))
        _one_a_day(self.valuations, lambda _: message("valuation"))
        _one_a_day(self.prices, lambda p: message("{series} price", series=p.series) + _of_class(p))
        _one_a_day(self.splits, lambda split: message("split") + _of_class(split))
        _one_a_day(self.gates, lambda _: message("gate"))
        _one_a_day(self.plans, lambda p: message("plan of {investor}", investor=p.investor))
        _one_a_day(suspensions, lambda _: message("suspension or resumption"))
        series = _one_a_day(self.of(Index), lambda i: message("level of {name}", name=i.name))
        self.indexes: dict[str, list[Index]] = {levels[0].name: levels for levels in series}

        self.terms_history = TermsHistory(self.of(TermsEvent))
        self.orders = queued(orders, self.terms_history)
        self.rules = DealingRules(
            terms_history=self.terms_history,
            days=DealingDays(self.terms_history, suspensions),
            plans=Plans(self.plans),
            gates={gate.date: gate for gate in self.gates},
        )
        self._charges = cache(partial(charges_under, self.terms_history))

    def of(self, kind: type[_Event]) -> list[_Event]:
        """Returns the events of one type. Orders are in `orders`, by their earliest day."""
        return self._by_type[kind]

    def charges_on(self, day: dt.date) -> ChargesOf:
        """Returns a function that gives anyone's entry and exit charges on that day."""
        return self._charges(self.terms_history.on(day).number)

    @property
    def terms(self) -> Terms:
        """Returns the newest terms. Their currency, periods and day count never change."""
        return self.terms_history.versions[-1].terms

    @cached_property
    def paid_in(self) -> Mapping[str, list[Movement]]:
        """Returns, by investor, what cash events do to the account `subscriptions`."""
        movements = defaultdict(list)
        for event in self.cash:
            if event.account == "subscriptions" and not isinstance(event, PaymentOrder):
                movement = movement_of_event(event, self.terms.minor_unit)
                movements[movement.investor].append(movement)
        return movements

    def first_ref(self, ref: str) -> str:
        """Returns the ref under which an event was first posted, before any replacement."""
        while ref in self._replaced:
            ref = self._replaced[ref]
        return ref

    def indexes_on(self, day: dt.date) -> dict[str, Index]:
        """Returns each benchmark's last level on that day or shortly before, if it has one."""
        found = {}
        for name in self.terms_history.benchmarks & self.indexes.keys():
            levels = self.indexes[name]
            after = bisect_right(levels, day, key=attrgetter("date"))
            if after and (day - levels[after - 1].date).days <= INDEX_DAYS:
                found[name] = levels[after - 1]
        return found

    def clocks_on(self, day: dt.date, through: dt.date, ref: str) -> ClockReading:
        """Returns the day's levels, and the clocks as they stand at the end of `through`."""
        levels = {name: index.amount for name, index in self.indexes_on(day).items()}
        return ClockReading.of(day, through, self.terms, levels, ref)

    def clocks_after(
        self, last: ClockReading, day: dt.date, ref: str, *, is_fee_day: bool
    ) -> ClockReading:
        """Returns the next valuation day's reading. A fee day counts to its period's end."""
        through = period_of(day, self.terms).last if is_fee_day else day
        return self.clocks_on(day, max(last.through, through), ref)

    def split_between(self, share_class: str, after: dt.date, until: dt.date) -> Decimal:
        """Returns how many units on `until` one unit held on `after` has become."""
        own = (s for s in self.splits if (s.share_class or STANDARD_CLASS) == share_class)
        return prod((split.amount for split in own if after < split.date <= until), start=ONE)
