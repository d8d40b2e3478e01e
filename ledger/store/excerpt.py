"""Events taken from the log, ready to fold, and the snapshots that folding them yields."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from functools import cache, cached_property

from pydantic_core import from_json

from events import stored
from events.model import Agreed, Event, Void
from events.problems import Problem, Refused
from ledger.progress import Progress, tracked
from ledger.store.cache import Snapshot, worth_keeping
from projections.engine.day import CarriedForward, Day
from projections.engine.replay import replay
from projections.engine.timeline import LiveEvents, Order, Timeline
from projections.views.status import Position

_day = cache(dt.date.fromisoformat)
_PLAIN_ORDER = {"amount", "date", "investor", "ref", "type"}
_PLAIN_TYPES = ("subscription", "redemption")


def from_stored(texts: list[str]) -> list[Event | Order]:
    """Most of a log is plain orders, which need not become events on their way to being dealt.

    They were validated when posted, and the chain shows them unchanged. `verify` takes no shortcut.
    """
    items: list[Event | Order] = []
    for text, fields in zip(texts, from_json(f"[{','.join(texts)}]"), strict=True):
        if (
            fields.keys() == _PLAIN_ORDER
            and (kind := fields["type"]) in _PLAIN_TYPES
            and fields["amount"][-1].isdigit()
        ):
            amount = Decimal(fields["amount"])
            date, is_outgoing = _day(fields["date"]), kind == "redemption"
            items.append(
                Order(date, date, is_outgoing, fields["ref"], kind, fields["investor"], amount)
            )
        else:
            items.append(stored.decode(text))
    return items


class Replay:
    """The live events after `start`, or all of them. It needs nothing more from the log."""

    def __init__(self, start: CarriedForward | None, progress: Progress | None) -> None:
        self.start = start
        self._progress = progress
        self._live = LiveEvents()
        self._first_seq_on: dict[dt.date, int] = {}
        self._fee_days: dict[dt.date, CarriedForward] = {}

    def add(self, seq: int, event: Event | Order) -> None:
        self._live.add(event)
        if event.date not in self._first_seq_on and type(event) not in (Agreed, Void):
            self._first_seq_on[event.date] = seq

    def withdraw(self, refs: Iterable[str]) -> None:
        for ref in refs:
            self._live.by_ref.pop(ref, None)

    def plus(self, events: Iterable[Event], first_seq: int) -> "Replay":
        both = Replay(self.start, self._progress)
        both._live, both._first_seq_on = self._live.copy(), dict(self._first_seq_on)
        for seq, event in enumerate(events, first_seq):
            both.add(seq, event)
        return both

    @cached_property
    def timeline(self) -> Timeline:
        return self._live.timeline()

    def investors(self, withdrawn: Collection[str] = ()) -> set[str]:
        """Everyone named by a live order."""
        orders = [order for order in self.timeline.orders if order.ref not in withdrawn]
        known = {order.investor for order in orders} | {order.to for order in orders if order.to}
        if self.start:
            known.update(self.start.roll.investors[: len(self.start.settled.balances)])
        return known

    def check_known(self, investor: str | None) -> None:
        if investor is not None and investor not in self.investors():
            cause, remedy = "no live order names this investor", "Check the id in `feeledger deals`"
            raise Refused(Problem(cause, remedy, field="investor", value=investor))

    def days(self, until: dt.date = dt.date.max, *, quiet: bool = False) -> Iterator[Day]:
        days = replay(self.timeline, self.start, until)
        total = sum(valuation.date <= until for valuation in self.timeline.valuations)
        return tracked(days, total, "Replaying", None if quiet else self._progress)

    def noting_fee_days(self, until: dt.date = dt.date.max) -> Iterator[Day]:
        """As `days`, and keeps what `snapshots` needs."""
        for day in self.days(until):
            if day.carried:
                passed = self._fee_days | {day.date: day.carried}
                self._fee_days = {date: passed[date] for date in sorted(worth_keeping([*passed]))}
            yield day

    def first_open_seq(self, day: dt.date, last_seq: int) -> int:
        day -= self.timeline.agreement.look_back
        later = (seq for date, seq in self._first_seq_on.items() if date > day)
        return min(later, default=last_seq + 1)

    def snapshots(self, at: Position) -> Iterator[Snapshot]:
        for day, carried in self._fee_days.items():
            yield Snapshot(carried, at.seq, at.hash, self.first_open_seq(day, at.seq))
