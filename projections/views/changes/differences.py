"""Finds what differs between two replays, and what that means for each investor."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from attrs import frozen

from events.money import from_minor
from projections.engine import (
    Day,
    DealRecord,
    Holder,
    Period,
    RowAmounts,
    Timeline,
    classes_of,
    pending_orders,
)
from projections.views.changes.fee_changes import ClassFees, FeeChanges
from projections.views.figures.rows import FEES


@frozen
class Change:
    """Holds one figure that differs. A side on which it does not exist is None."""

    date: dt.date
    investor: str
    ref: str
    figure: str
    before: Decimal | None
    after: Decimal | None
    difference: Decimal
    share_class: str = ""

    @property
    def is_cash(self) -> bool:
        return self.figure.endswith("_cash")

    @property
    def is_of_a_deal(self) -> bool:
        """Says that it is a deal's cash or, in a unit fund, its units or its tax."""
        return bool(self.ref) and self.figure.endswith(("_cash", "_units", "_tax"))

    @property
    def is_holding(self) -> bool:
        return self.figure == "units"

    @property
    def is_class_fee(self) -> bool:
        return self.figure.endswith("_charged")

    @property
    def is_of_note(self) -> bool:
        """Says that a restatement's receipt lists it, beside the balances."""
        return self.is_of_a_deal or self.is_holding or self.is_class_fee

    @property
    def is_balance(self) -> bool:
        return self.figure.startswith("owed_")


@frozen
class Impact:
    """Adds up the changes for one investor. Each `_change` is after less before.

    The first four amounts count only what was charged. Where the book keeps cash,
    `owed_to_investor` is the investor's balance. Elsewhere it is the change in their deals' cash.
    A unit fund charges its classes, so its holders' fees never change.
    """

    investor: str
    management_fee_change: Decimal
    performance_fee_change: Decimal
    entry_charge_change: Decimal
    overcharged: Decimal  # negative: undercharged
    owed_to_investor: Decimal  # negative: owed by the investor
    post_fee_nav_change: Decimal
    accrued_fee_change: Decimal = Decimal(0)


@frozen
class Diff:
    """Holds every figure that differs, and the sum of it for each investor."""

    changes: tuple[Change, ...]
    impacts: tuple[Impact, ...]


class Pair(NamedTuple):
    """Holds one date of both replays. A side on which it is no valuation day is None."""

    old: Day | None
    new: Day | None
    is_earlier: bool  # than the old side's latest valuation day


def side_by_side(before: Iterator[Day], after: Iterator[Day]) -> Iterator[Pair]:
    """Runs two replays in step, so that neither has to be kept."""
    old, new = next(before, None), next(after, None)
    while old or new:
        date = min(day.date for day in (old, new) if day)
        pair = Pair(
            old if old and old.date == date else None,
            new if new and new.date == date else None,
            old is not None and (old.date > date or not old.is_last),
        )
        yield pair
        old = next(before, None) if pair.old else old
        new = next(after, None) if pair.new else new


_DealKey = tuple[str, str, str, int]
_FIGURES = RowAmounts._fields[:10]  # what is accrued shows in the fees


class Comparison:
    """Compares the days that the earlier replay had. A later day is new, and no change."""

    def __init__(self, before: Timeline, after: Timeline, *, every_figure: bool) -> None:
        self._before, self._after, self._every_figure = before, after, every_figure
        self._places = after.terms.minor_unit
        amended = {e.ref for e in before.terms_history.versions} ^ {
            e.ref for e in after.terms_history.versions
        }
        versions = before.terms_history.versions + after.terms_history.versions
        # From an amendment or another index level on, rows can differ where outlines do not.
        self._suspect_from = min((e.date for e in versions if e.ref in amended), default=None)
        self._changes: list[Change] = []
        self._sums: dict[str, Counter[str]] = defaultdict(Counter)
        self._fees = FeeChanges()
        self._class_fees = ClassFees() if after.terms.has_fixed_units else None
        self._last_closed: Period | None = None
        self._old_deals: dict[_DealKey, DealRecord] = {}
        self._new_deals: dict[_DealKey, DealRecord] = {}
        self._diverged = False
        self._last: Day | None = None  # of the later replay
        self.first_late_day: dt.date | None = None
        self.first_final_change: dt.date | None = None
        self.first_cash_change: DealRecord | None = None
        self.first_units_change: DealRecord | None = None  # or of a deal's tax

    def add(self, old: Day | None, new: Day | None, is_earlier: bool) -> None:
        """Compares the next date of both replays."""
        day = old or new
        assert day is not None
        self._last = new or self._last
        is_known = bool(old) or is_earlier or day.period == self._last_closed
        self._match_deals(old, new, is_known=is_known)
        if not is_known:
            return
        if old and old.is_fee_day:
            self._last_closed = old.period
        if not self._alike(old, new):
            self._diverged = True
            if is_earlier:
                self.first_late_day = self.first_late_day or day.date
        if self._diverged or (is_earlier and new and new.is_last):
            self._compare_days(day, old, new)

    def _alike(self, old: Day | None, new: Day | None) -> bool:
        """Says whether both sides have the same figures. It compares rows only if it must."""
        if not (old and new and _outline(old) == _outline(new)):
            return False
        if _levels(old) != _levels(new):
            self._suspect_from = min(new.date, self._suspect_from or new.date)
        if self._suspect_from is None or new.date < self._suspect_from:
            return True
        return _lines(old) == _lines(new)

    def _compare_days(self, day: Day, old: Day | None, new: Day | None) -> None:
        """Notes the prices and rows that differ, and adds up the changes in fees."""
        if self._every_figure:
            were, are = (side.prices if side else {} for side in (old, new))
            for name in sorted({*were, *are}):
                prices = were.get(name), are.get(name)
                self._note(day.date, ("", name), "", "price", *prices, places=day.price_places)
        is_latest = bool(old and old.is_last)
        is_still_open = bool(old and new and is_latest and not (old.is_fee_day or new.is_fee_day))
        counts_old = bool(old and old.is_fee_day) or is_still_open
        counts_new = bool(new and (new.is_fee_day or new.is_last)) or is_still_open
        if not (is_latest or counts_old or counts_new):
            return
        is_listed = is_latest or counts_old or (new and new.is_fee_day)
        if self._class_fees:
            self._class_fees.count(old, new)
            if old and new and is_latest:
                self._note_units(day.date, old, new)
        was, now = _lines(old), _lines(new)
        for holder in sorted(was.keys() | now.keys()):
            investor, a, b = holder[0], was.get(holder), now.get(holder)
            if self._every_figure and is_listed and a != b:
                for figure in _FIGURES:
                    values = (getattr(a, figure, None), getattr(b, figure, None))
                    self._note(day.date, holder, "", figure, *values)
            for line, sign in ((a, -1), (b, 1)):
                if line and is_latest and new:
                    self._sums[investor]["post_fee_nav"] += sign * line.post_fee_nav
        if counts_old:
            self._fees.count(-1, was)
        if counts_new:
            self._fees.count(1, now)
        if old and old.is_fee_day and not (new and new.is_fee_day):
            self.first_final_change = self.first_final_change or day.date
        # What a fee day charges for the first time, in a period that was open, is no overcharge.
        if is_still_open:
            self._fees.confirm()
        elif day.period == self._last_closed and self._fees.confirm():
            self.first_final_change = self.first_final_change or day.date

    def _note_units(self, date: dt.date, old: Day, new: Day) -> None:
        """Notes the holdings that differ."""
        sides = classes_of(old), classes_of(new)
        was, now = ({each[:2]: each[2] for each in side.register.holders()} for side in sides)
        classes = {**sides[0].classes, **sides[1].classes}
        for holder in sorted(was.keys() | now.keys()):
            places = classes[holder[1]].scale.units
            self._note(date, holder, "", "units", was.get(holder, 0), now.get(holder, 0), places)

    def _key(self, deal: DealRecord) -> _DealKey:
        """Names a deal so that it matches the deal of the order that it replaced."""
        own = deal.details.plan or deal.ref  # a plan's deals add their dates to its ref
        ref = self._before.first_ref(self._after.first_ref(own)) + deal.ref.removeprefix(own)
        return ref, deal.investor, deal.type, deal.details.part_number

    def _match_deals(self, old: Day | None, new: Day | None, *, is_known: bool) -> None:
        """Keeps the deals of a day on which they differ, as one may have moved to another day."""
        if old and new and old.deals == new.deals:
            return
        for deal in old.deals if old else ():
            self._old_deals[self._key(deal)] = deal
        for deal in new.deals if new and (is_known or self._old_deals) else ():
            if is_known or self._key(deal) in self._old_deals:
                self._new_deals[self._key(deal)] = deal

    def _compare_deals(self) -> None:
        """Notes the deals whose cash or charges differ, and adds up what that makes owing."""
        dealt_before = {ref for ref, *_ in self._old_deals}
        waiting = pending_orders(self._after, self._last) if dealt_before else []
        still_live = {order.ref for order in waiting}
        for key in self._old_deals | self._new_deals:
            old, new = self._old_deals.get(key), self._new_deals.get(key)
            deal = new or old
            assert deal is not None
            was_dealt = key[0] in dealt_before
            cash = (new.cash if new else 0) - (old.cash if old else 0)
            if cash and was_dealt:
                self.first_cash_change = self.first_cash_change or deal
                # An order that merely waits again has not been undone.
                if new or deal.ref not in still_live:
                    self._sums[deal.investor]["owed"] += cash
            if was_dealt and _units_and_tax(old) != _units_and_tax(new):
                self.first_units_change = self.first_units_change or deal
            if old and new and deal.type == "subscription":
                self._sums[deal.investor]["entry_charge"] += new.charge - old.charge
            if was_dealt or self._every_figure:
                self._note_deal(deal, old, new)

    def _note_deal(self, deal: DealRecord, old: DealRecord | None, new: DealRecord | None) -> None:
        figures = {"cash": "cash"}
        if self._every_figure:
            figures |= {"charge": "charge", "management": FEES[0], "performance": FEES[1]}
        note = partial(self._note, deal.date, (deal.investor, deal.share_class), deal.ref)
        for field, figure in (figures | {"tax": "tax"}).items():
            before, after = (abs(getattr(side, field)) if side else None for side in (old, new))
            note(f"{deal.type}_{figure}", before, after)
        if deal.units and deal.type != "distribution":
            before, after = (side.by_units.number if side else None for side in (old, new))
            note(f"{deal.type}_units", before, after, deal.units.places)

    def _note(
        self,
        date: dt.date,
        holder: Holder,
        ref: str,
        figure: str,
        before: int | None,
        after: int | None,
        places: int | None = None,
    ) -> None:
        """Adds a `Change`, if the figure differs."""
        places = self._places if places is None else places
        if difference := (after or 0) - (before or 0):
            was, now = (None if n is None else from_minor(n, places) for n in (before, after))
            amounts = was, now, from_minor(difference, places)
            self._changes.append(Change(date, holder[0], ref, figure, *amounts, holder[1]))

    def finish(self) -> Diff:
        """Returns the differences, once every date has been compared."""
        self._compare_deals()
        if self._class_fees:
            for date, name, figure, before, after in self._class_fees.both():
                self._note(date, ("", name), "", figure, before, after)
                if (before or 0) != (after or 0):
                    self.first_final_change = min(date, self.first_final_change or date)
        else:
            self._fees.add_to(self._sums)
        self._changes.sort(key=lambda change: (change.date, change.investor, change.ref))
        impacts = []
        for investor, sums in sorted(self._sums.items()):
            fees = [sums[fee] for fee in (*FEES, "entry_charge")]
            others = [sums[name] for name in ("owed", "post_fee_nav", "accrued")]
            if any(amounts := [*fees, -sum(fees), *others]):
                impacts.append(Impact(investor, *(from_minor(n, self._places) for n in amounts)))
        return Diff(tuple(self._changes), tuple(impacts))


def _outline(day: Day) -> tuple[object, ...]:
    """Returns the few figures that change whenever a valuation or an order changes a row."""
    return day.is_fee_day, day.value_before, day.value_after, day.prices, day.deals


def _units_and_tax(deal: DealRecord | None) -> tuple[int, int]:
    return (deal.units.number, deal.tax) if deal and deal.units else (0, 0)


def _levels(day: Day) -> dict[str, Decimal]:
    return {name: index.amount for name, index in day.indexes.items()}


def _lines(day: Day | None) -> dict[Holder, RowAmounts]:
    return day.stakes.rows().select().amounts() if day else {}


def diff(
    before: Timeline, after: Timeline, days_before: Iterator[Day], days_after: Iterator[Day]
) -> Diff:
    """Returns every figure that differs between the two replays."""
    comparison = Comparison(before, after, every_figure=True)
    for pair in side_by_side(days_before, days_after):
        comparison.add(*pair)
    return comparison.finish()
