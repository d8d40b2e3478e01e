"""Each stake's row on a valuation day, from the period's start to that day."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from attrs import fields_dict

from events.money import from_minor
from events.terms import STANDARD_CLASS
from projections.engine import (
    INCOMING,
    UNITS_PLACES,
    Column,
    Day,
    DealRecord,
    Holder,
    HolderIndex,
    Mask,
    added_at,
    exactly,
    padded,
    replaced,
    rounded,
    scaled,
    total,
    zeros,
)
from projections.views.figures.rows import Row, RowStatus

WEIGHT_PLACES = 10
_DEALS_AT_ONCE = 50_000
_BLOCK = 5000  # rows at a time, which keeps a million of them out of memory


class RowAmounts(NamedTuple):
    """The money columns of a row, in minor units."""

    opening_nav: int
    subscriptions: int
    redemptions: int
    distributions: int
    gain: int
    pre_fee_nav: int
    management_fee: int
    performance_fee: int
    post_fee_nav: int
    loss_carried: int
    management_fee_accrued: int
    performance_fee_accrued: int


class NumberColumn(NamedTuple):
    """A column of numbers, each as a count of its last decimal."""

    counts: Column
    places: int

    def decimals(self) -> list[Decimal]:
        zero, places = from_minor(0, self.places), self.places
        return [from_minor(count, places) if count else zero for count in self.counts.tolist()]


def in_blocks(slots: list[int]) -> Iterator[list[int]]:
    return (slots[start : start + _BLOCK] for start in range(0, len(slots), _BLOCK))


def _line(*given: Any) -> RowAmounts:
    """From every figure but `gain` and `pre_fee_nav`, which follow. They may be whole columns."""
    opening, paid_in, paid_out, distributed, management, performance, post, *rest = given
    pre_fee = post + management + performance
    gain = pre_fee - opening - paid_in + paid_out + distributed
    flows = (paid_in, paid_out, distributed)
    return RowAmounts(opening, *flows, gain, pre_fee, management, performance, post, *rest)


class DealSums:
    """The sums of a period's deals, by slot: paid in, paid out, distributed, and the two fees."""

    def __init__(self) -> None:
        self.columns = [zeros(0)] * 5
        self.eaten: list[int] = []  # slots of subscriptions that their charge took whole
        self._counted = 0

    def catch_up(self, period_deals: list[DealRecord], roll: HolderIndex) -> "DealSums":
        self.columns = [padded(column, len(roll)) for column in self.columns]
        for start in range(self._counted, len(period_deals), _DEALS_AT_ONCE):
            self._add(period_deals[start : start + _DEALS_AT_ONCE], roll)
        self._counted = len(period_deals)
        return self

    def _add(self, deals: list[DealRecord], roll: HolderIndex) -> None:
        moved: list[dict[int, int]] = [{} for _ in self.columns]
        for deal in deals:
            slot = roll.enrol(deal.investor, deal.share_class)
            kind = 0 if deal.type in INCOMING else 2 if deal.type == "distribution" else 1
            moved[kind][slot] = moved[kind].get(slot, 0) + abs(deal.flow)
            if deal.charge and not deal.flow:
                self.eaten.append(slot)
            if deal.management or deal.performance:
                moved[3][slot] = moved[3].get(slot, 0) + deal.management
                moved[4][slot] = moved[4].get(slot, 0) + deal.performance
        self.columns = list(map(added_at, self.columns, moved))


class DayRows:
    """The rows of one day, in columns. They stay true when the replay moves on."""

    def __init__(self, day: Day, moved: DealSums | None = None) -> None:
        """Whoever asks on every day of a period saves work by passing the same `moved`."""
        self.date, self.prices, self.roll = day.date, day.prices, day.register.roll
        self.places, self.price_places = day.places, day.price_places
        self.status: RowStatus = "final" if day.is_fee_day else "accrued"
        size, opening, closing = len(self.roll), day.opening, day.closing()
        moved = (moved or DealSums()).catch_up(day.period_deals, self.roll)
        *flows, management, performance = moved.columns
        self.held = closing.held
        self.present: Mask = padded(opening.held, size) | (sum(flows, management) > 0)
        self.present[moved.eaten] = True
        if day.charged:
            management = management + padded(day.charged.management, size)
            performance = performance + padded(day.charged.performance, size)
        self.columns: list[Column] = [
            padded(opening.net, size),
            *flows,
            management + closing.management,
            performance + closing.performance - padded(opening.performance, size),
            closing.net,
            _losses(day, size),
            closing.management,
            closing.performance,
        ]

    def __eq__(self, other: object) -> bool:
        """The roll aside, which only names the slots."""
        if not isinstance(other, DayRows):
            return NotImplemented
        sides = [[each.held, each.present, *each.columns] for each in (self, other)]
        is_same_day = (self.date, self.prices) == (other.date, other.prices)
        return is_same_day and all(map(np.array_equal, *sides))

    def __contains__(self, investor: str) -> bool:
        return bool(self.slots(investor))

    def slots(self, investor: str | None = None, share_class: str | None = None) -> list[int]:
        """Of the stakes that were held or dealt in the period, by investor and then class."""
        if investor is None:
            slots: list[int] = self.roll.in_order(self._among(self.present, share_class)).tolist()
            return slots
        return [
            slot
            for slot in self.roll.slots_of(investor)
            if slot < len(self.present) and self.present[slot]
            if share_class in (None, self.roll.classes[slot])
        ]

    def _among(self, chosen: Mask, share_class: str | None) -> Mask:
        if share_class is None:
            return chosen
        return chosen & self.roll.of_class(share_class, len(chosen))

    def investors(self) -> list[str]:
        """Everyone who held or dealt in the period, in id order."""
        return list(dict.fromkeys(map(self.roll.investors.__getitem__, self.slots())))

    def line(self, investor: str, share_class: str = STANDARD_CLASS) -> RowAmounts:
        slots = self.slots(investor, share_class)
        return _line(*(column.item(slots[0]) if slots else 0 for column in self.columns))

    def by_columns(self, slots: list[int] | slice = slice(None)) -> Any:
        """A Line whose fields are columns."""
        chosen = np.array(slots, np.intp) if isinstance(slots, list) else slots
        return _line(*(column[chosen] for column in self.columns))

    def lines(self) -> dict[Holder, RowAmounts]:
        """By investor and then class."""
        lines = self._lines(slots := self.slots())
        return dict(zip(map(self.roll.holder, slots), lines, strict=True))

    def _lines(self, slots: list[int]) -> Iterable[RowAmounts]:
        columns = [column.tolist() for column in self.by_columns(slots)]
        return map(RowAmounts._make, zip(*columns, strict=True))

    def totals(self, share_class: str | None = None) -> RowAmounts:
        if share_class is None:
            return _line(*map(total, self.columns))
        chosen = self._among(self.present, share_class)
        return _line(*(total(column[chosen]) for column in self.columns))

    def rows(self, investor: str | None = None, share_class: str | None = None) -> Iterator[Row]:
        return self.rows_at(self.slots(investor, share_class))

    def rows_at(self, slots: list[int]) -> Iterator[Row]:
        for some in in_blocks(slots):
            figures = [each.decimals() for each in self.figures(some).values()]
            for slot, *own in zip(some, *figures, strict=True):
                investor, share_class = self.roll.holder(slot)
                yield Row(self.date, investor, self.status, *own, share_class=share_class)  # type: ignore[misc]

    @cached_property
    def _pre_fee_nav(self) -> int:
        return self.totals().pre_fee_nav

    def figures(self, slots: list[int]) -> dict[str, NumberColumn]:
        """Those of a Row, in its order, for each of the slots."""
        line, whole = self.by_columns(slots), self._pre_fee_nav
        priced = slots if len(self.prices) > 1 else slots[:1]
        prices = [self.prices[self.roll.classes[slot]] for slot in priced]
        over = np.array(prices, object) * 10**self.places
        units = scaled(line.post_fee_nav, 10 ** (self.price_places + UNITS_PLACES), over)
        weights = scaled(line.pre_fee_nav, 10**WEIGHT_PLACES * bool(whole), whole or 1)
        by_name = {name: NumberColumn(each, self.places) for name, each in line._asdict().items()}
        by_name |= {
            "weight": NumberColumn(weights, WEIGHT_PLACES),
            "units": NumberColumn(units, UNITS_PLACES),
        }
        return {name: by_name[name] for name in fields_dict(Row) if name in by_name}

    def count(self, share_class: str | None = None) -> int:
        """Of the investors who hold something."""
        return self.roll.count_investors(self._among(self.held, share_class))


def price_of(prices: Mapping[str, int], share_class: str | None, places: int) -> Decimal | None:
    """With no class named, the fund's one price. A fund with several classes has none."""
    if share_class is None and len(prices) == 1:
        (share_class,) = prices
    price = prices.get(share_class or "")
    return None if price is None else from_minor(price, places)


@exactly
def _losses(day: Day, size: int) -> Column:
    if day.carried:
        return padded(day.carried.settled.losses.rounded, size)
    register = day.register
    stakes = register.stakes.items() if register.terms.terms_history.has_marks else ()
    opened = {slot: rounded(sum(stake.losses.values(), Decimal())) for slot, stake in stakes}
    return replaced(padded(register.settled.losses.rounded, size), opened)
