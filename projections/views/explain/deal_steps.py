"""Explains one deal on a stake: how its amount came about, and what it was charged."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial

from events.messages import Arithmetic, Percent, joined, message
from events.money import from_minor, grouped
from events.schemes import entry_rate
from events.terms import Terms
from projections.engine import (
    BEFORE_THE_SCALE,
    Day,
    DealRecord,
    exit_rate,
    last_performance_end,
    rounded,
)
from projections.views.explain.step_text import StepFields, then_rounded

_Money = Callable[[int], Decimal]
_MOST_PLACES = 18  # a split can leave a price that never ends


def scheme_of(deal: DealRecord, day: Day) -> Terms:
    """Returns the terms that a deal's charge and tax followed."""
    history = day.terms.history
    return history.scheme(history.on(deal.date).number, deal.investor, deal.share_class)


def deal_step(deal: DealRecord, day: Day, size: Iterable[str] = ()) -> StepFields:
    """Returns the line of an explanation for one deal. A unit fund has its own words for `size`."""
    money, scheme = partial(from_minor, places=day.places), scheme_of(deal, day)
    clauses = [
        message(
            "ex-date {day}" if deal.type == "distribution" else "dealt on {day}", day=deal.date
        ),
        *_other_side(deal, day),
        *_origin(deal, scheme, money),
        *_gate(deal, money),
        *(size or _size(deal, money)),
        *_charge(deal, scheme, money),
        *_fees(deal, money),
    ]
    refs = (deal.details.plan or deal.ref, *([gate.ref] if (gate := deal.details.gate) else []))
    return deal.type, money(abs(deal.flow)), joined(clauses), refs


def _other_side(deal: DealRecord, day: Day) -> Iterator[str]:
    """Yields who gave and who received, for a transfer."""
    if not deal.type.startswith("transfer"):
        return
    giver, receiver = (each for each in day.period_deals if each.ref == deal.ref)
    sides = [
        joined([side.investor, side.share_class and f"({side.share_class})"], " ")
        for side in (giver, receiver)
    ]
    yield message("from {giver} to {receiver}", giver=sides[0], receiver=sides[1])
    if giver.investor == receiver.investor and not deal.units:
        yield message("a switch keeps its age, and its part of any loss")


def _origin(deal: DealRecord, scheme: Terms, money: _Money) -> Iterator[str]:
    """Yields where a plan's amount came from, and the mark that an opening balance brought in."""
    details = deal.details
    if details.plan:
        yield message(
            "the savings plan took {amount}: what had been paid in, less other subscriptions",
            amount=money(deal.offered),
        )
    if details.mark:
        yield message(
            "it is before the performance fee, which is measured from the mark {mark} of {day}",
            mark=details.mark,
            day=details.marked_on or last_performance_end(deal.date, scheme),
        )


def _gate(deal: DealRecord, money: _Money) -> Iterator[str]:
    """Yields how a gate sized the deal, and whether one had held its order back."""
    if (day := deal.details.gated_on) and day < deal.date:
        yield message("a gate had held it back on {day}", day=day)
    if (gate := deal.details.gate) and (rest := deal.details.rest):
        yield message(
            "the gate's limit is {rate} x net assets of {assets} = {limit}, and redemptions asked "
            "for {asked}",
            rate=Percent(gate.rate),
            assets=money(gate.net_assets),
            limit=money(gate.limit),
            asked=money(gate.asked),
        )
        size = from_minor(gate.counted, deal.units.places) if deal.units else money(gate.counted)
        own, limit, asked = map(grouped, (size, money(gate.limit), money(gate.asked)))
        yield message("{sum}, rounded down, dealt", sum=Arithmetic(f"{own} x {limit} / {asked}"))
        if rest.amount:
            yield message("{amount} still waits", amount=rest.amount)
        else:
            yield message("the rest still waits")


def _size(deal: DealRecord, money: _Money) -> Iterator[str]:
    """Yields how an order for a part, for units or for too much became an amount."""
    if deal.worth is None:
        return
    net = money(deal.worth.net)
    if deal.fell_short:
        yield message("the order was for more than the net value, and dealt as `all`")
    elif deal.asked.endswith("%"):
        yield message("{part} x net {net}, rounded", part=Percent(deal.asked), net=net)
    elif deal.priced:
        count, price = map(_shortened, deal.priced)
        if deal.type == "distribution":
            yield message(
                "net {net} x {dividend} a unit / the price {price}, rounded",
                net=net,
                dividend=count,
                price=price,
            )
        elif deal.amount == deal.worth.net:
            yield message("{units} units reach the whole net value", units=count)
        else:
            yield message("{units} units x the price {price}, rounded", units=count, price=price)
        if deal.asked and deal.asked != f"{grouped(count)} units":
            yield message("a split came after the order, and adjusted its units")


def _shortened(number: Decimal) -> Decimal:
    return number if number == (shortened := round(number, _MOST_PLACES)) else shortened


def _charge(deal: DealRecord, scheme: Terms, money: _Money) -> Iterator[str]:
    """Yields how the entry or exit charge was worked out."""
    amount, is_entry = money(deal.offered), deal.type == "subscription"
    stated = entry_rate(scheme, amount) if is_entry else scheme.exit_charge
    rate = deal.details.charge_rate or stated
    if deal.details.charge_rate:
        yield message("the order has its own rate of charge, {rate}", rate=Percent(str(rate)))
    elif is_entry and not isinstance(scheme.entry_charge, str):
        step = [each for each in scheme.entry_charge if each.at_least <= amount][-1]
        yield message("the order reaches the entry scale's step of {step}", step=step.in_words())
    if deal.charge and not deal.units:  # a unit fund gives the charge a line of its own
        yield message(
            "{amount} less a charge of {charge} was invested"
            if is_entry
            else "{amount} less a charge of {charge} was paid out",
            amount=amount,
            charge=money(deal.charge),
        )
    if deal.charge and isinstance(rate, str):
        over = f" / (1 + {rate})" * (is_entry and scheme.entry_charge_on == "invested")
        worked = then_rounded(Arithmetic(f"{grouped(amount)} x {rate}{over}"))
        yield message("the charge is {sum}", sum=worked)
    elif deal.type == "redemption" and deal.parcels and not isinstance(rate, str):
        parts = [
            message(
                "{rate} of {amount} held since before the scale"
                if since == BEFORE_THE_SCALE
                else "{rate} of {amount} held since {day}",
                rate=Percent(exit_rate(rate, since, deal.date)),
                amount=money(rounded(size)),
                day=since,
            )
            for since, size in deal.parcels
        ]
        yield message("the exit scale takes {parts}", parts=joined(parts, " + "))


def _fees(deal: DealRecord, money: _Money) -> Iterator[str]:
    """Yields what share of the accrued fees the deal paid."""
    if deal.accrual_change is not None:
        yield message("nothing was charged, and its share of the costs and losses moved with it")
    elif (worth := deal.worth) and (deal.management or deal.performance):
        yield message(
            "it took {amount} / {net} of the holding, and so was charged {management} of the "
            "{all_management} management fee and {performance} of the {all_performance} "
            "performance fee accrued by then",
            amount=money(deal.amount),
            net=money(worth.net),
            management=money(deal.management),
            all_management=money(worth.management),
            performance=money(deal.performance),
            all_performance=money(worth.performance),
        )
