"""Follows a holder's units through the fee period, from deal to deal, to the figures of the row."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from events.fields import ratio
from events.messages import Arithmetic, Percent, message
from events.model import Split
from events.money import from_minor, grouped
from projections.engine import BORNE_PLACES, INCOMING, Day, DealRecord, FeeAmounts, classes_of
from projections.views.explain.deal_steps import deal_step, scheme_of
from projections.views.explain.stake_explanation import weight_step
from projections.views.explain.step_text import (
    StepFields,
    days_text,
    signed_sum,
    then_rounded,
    worked,
)
from projections.views.explain.unit_steps.class_working import ClassWorking
from projections.views.figures.rows import Row

_Lines = Iterator[StepFields]
_MOST_DAYS_LISTED = 5
FEES = "management_fee", "performance_fee"  # in the order of `FeeAmounts`


class BorneDay(NamedTuple):
    """Holds what one unit bore on a valuation day, and the units that the holder had on it."""

    date: dt.date
    held: Decimal  # before dealing
    class_units: Decimal
    rises: list[Decimal]  # of the class's two fees
    each: list[Decimal]


class HolderExplanation(ClassWorking):
    """Explains one row of a unit fund. The class's own steps give the price that it ends with."""

    def __init__(self, day: Day, row: Row) -> None:
        super().__init__(day, row.share_class)
        self.row, self._period = row, classes_of(day).period
        holder = row.investor, row.share_class
        self._opening = self._period.register.held_by(*holder)
        events: list[Split | DealRecord] = [
            *(each for each in self._period.splits if (each.share_class or "") == self.name),
            *(deal for deal in day.period_deals if (deal.investor, deal.share_class) == holder),
        ]
        # Each split and deal, with the units held before it and after it.
        self._changes, held = [], self._opening
        for event in sorted(events, key=attrgetter("date")):
            self._changes.append((event, held, held := _held_after(event, held)))

    def steps(self) -> _Lines:
        row, units, opening = self.row, self.units, self._period.classes.get(self.name)
        words = message("held at the end of the last fee day")
        yield "opening_units", units(self._opening), words, ()
        text = self._at_price(self._opening, opening.price) if opening else words
        yield "opening_nav", row.opening_nav, text, ()
        for event, before, after in self._changes:
            if isinstance(event, Split):
                product = Arithmetic(f"{grouped(units(before))} x {int(event.amount)}")
                text = worked(product, message("ex-date {day}", day=event.date))
                yield "split", units(after), text, (event.ref,)
                continue
            yield deal_step(event, self.day, list(self._size(event, before)))
            yield from self._after_deal(event)
            if after != before:
                yield "units", units(after), signed_sum(units(before), units(after - before)), ()
        yield from self._fees_and_value()

    def _at_price(self, units: int, price: Decimal) -> str:
        return then_rounded(f"{grouped(self.units(units))} x {grouped(self.fine(price))}")

    def _size(self, deal: DealRecord, held: int) -> Iterator[str]:
        """Yields how a deal's units and its amount came about."""
        count, price = self.units(deal.by_units.number), self.price(deal.by_units.price)
        if deal.type == "distribution" and deal.priced:
            dividend = deal.priced[0]
            yield message("{units} units x {each} a unit, rounded", units=count, each=dividend)
            return
        if deal.type in INCOMING and not (deal.priced or deal.is_between_holders):
            money = signed_sum(self.money(deal.offered), self.money(-deal.charge))
            bought = f"({money})" if deal.charge else money
            text = then_rounded(f"{bought} / {grouped(price)}", is_down=True)
            yield message("{sum}, gives {units} units", sum=text, units=count)
            if price != self.price_on(deal.date):
                yield message("it paid the initial price")
            if deal.amount == deal.offered:
                return
        elif deal.type not in INCOMING:
            yield self._units_given_up(deal, self.units(held), count, price)
        price = self.fine(deal.priced[1]) if deal.priced else price
        if deal.priced or abs(deal.flow) == self.scale.value(*_units_and_price(deal)):
            yield message("{units} units x the price {price}, rounded", units=count, price=price)
        else:
            yield message(
                "so much of the class left that its {units} units got their part of the net assets",
                units=count,
            )

    def price_on(self, date: dt.date) -> Decimal:
        """Returns the class's price on a valuation day of the period."""
        return self._period.days[date].after["closing"][self.name].price

    def _units_given_up(
        self, deal: DealRecord, held: Decimal, count: Decimal, price: Decimal
    ) -> str:
        if deal.fell_short:
            return message("the order was for more than the units held, and took them all")
        if deal.asked.endswith("%"):
            text = then_rounded(f"{Percent(deal.asked)} x {grouped(held)}", is_down=True)
        elif deal.wanted and count < held:
            amount = Arithmetic(f"{grouped(deal.wanted)} / {grouped(price)}")
            text = message("{sum}, rounded up", sum=amount)
        else:
            return message("it took all the units") if count == held else ""
        return message("{sum}, gives {units} units", sum=text, units=count)

    def _after_deal(self, deal: DealRecord) -> _Lines:
        """Yields a deal's charge, the parcels that it took, its tax and what it left over."""
        money, own = self.money, deal.by_units
        if deal.charge:
            words = message("it stays in the fund" if own.kept else "it goes to the manager")
            yield "charge", money(deal.charge), words, ()
        for since, units, cost in own.taken:
            words = message(
                "the cost of {units} units of {day}", units=self.units(units), day=since
            )
            yield "parcel", money(cost), words, ()
        scheme, is_redemption = scheme_of(deal, self.day), deal.type == "redemption"
        rate = scheme.gains_tax if is_redemption else scheme.distribution_tax
        if deal.type in ("redemption", "distribution") and ratio(rate):
            cost = sum(parcel.cost for parcel in own.taken)
            taxed = signed_sum(*map(money, (deal.amount, -deal.charge, -cost)))
            text = then_rounded(
                f"{rate} x ({taxed})" if deal.charge or cost else f"{rate} x {taxed}"
            )
            words = message("withheld, if positive, so {cash} is paid", cash=money(deal.cash))
            yield "tax", money(deal.tax), worked(text, words), ()
        if deal.offered > deal.amount:
            text = signed_sum(money(deal.offered), money(-deal.amount))
            words = message("it buys no further unit, and stays the investor's")
            yield "remainder", money(deal.offered - deal.amount), worked(text, words), ()

    def borne_days(self) -> Iterator[BorneDay]:
        """Yields each valuation day of the period on which the holder's units bore the fees."""
        changes, held = list(reversed(self._changes)), self._opening
        for date, today in self._period.days.items():
            while changes and _is_before_dealing(changes[-1][0], date):
                held = changes.pop()[2]
            if held:
                own, left = today.after["priced"][self.name], today.after["left"].get(self.name)
                rises = own.fees_since(left) if left else FeeAmounts(0, own.accrued)
                counts = own.borne.plus(*(-fee for fee in left.borne)) if left else own.borne
                each = [from_minor(count // own.split_into, BORNE_PLACES) for count in counts]
                yield BorneDay(
                    date, self.units(held), self.units(own.units), [*map(self.money, rises)], each
                )

    def _fees_and_value(self) -> _Lines:
        row = self.row
        stretches = [list(days) for _, days in groupby(self.borne_days(), attrgetter("held"))]
        products = [list[str]() for _ in FEES]
        for fee, name in enumerate(FEES):
            for days in stretches:
                if each := self.fine(sum(day.each[fee] for day in days)):
                    products[fee].append(f"{grouped(days[0].held)} x {grouped(each)}")
                    yield f"unit_{name}_{len(products[fee])}", each, _rises_text(days, fee), ()
        price = self.after["closing"].price
        value = then_rounded(f"{grouped(row.units)} x {grouped(self.fine(price))}")
        before_fees = signed_sum(row.post_fee_nav, row.management_fee, row.performance_fee)
        words = message("the units at the day's price, plus the fees that they bore")
        yield "pre_fee_nav", row.pre_fee_nav, worked(before_fees, words), ()
        yield weight_step(row, self.money(self.day.stakes.rows().totals().pre_fee_nav))
        words = message("what the units bore. The class pays it, out of the price")
        for name, parts in zip(FEES, products, strict=True):
            yield (
                name,
                getattr(row, name),
                worked(then_rounded(" + ".join(parts) or "0"), words),
                (),
            )
        text = message("{sum} (final)" if self.day.is_fee_day else "{sum} (accrued)", sum=value)
        yield "post_fee_nav", row.post_fee_nav, text, ()


def _held_after(event: Split | DealRecord, held: int) -> int:
    if isinstance(event, Split):
        return held * int(event.amount)
    if event.type == "distribution":
        return held
    return held + event.by_units.number * (1 if event.type in INCOMING else -1)


def _is_before_dealing(event: Split | DealRecord, date: dt.date) -> bool:
    """Says whether a change of units had happened when that day's fees accrued."""
    return event.date < date or (event.date == date and event.type in ("split", "opening"))


def _units_and_price(deal: DealRecord) -> tuple[int, int]:
    return deal.by_units.number, deal.by_units.price


def _rises_text(days: list[BorneDay], fee: int) -> str:
    when = days_text(days[0].date, days[-1].date)
    words = message("the rise in the class's fee over its units, {when}", when=when)
    parts = [f"{grouped(d.rises[fee])} / {grouped(d.class_units)}" for d in days if d.rises[fee]]
    return words if len(parts) > _MOST_DAYS_LISTED else worked(Arithmetic(" + ".join(parts)), words)
