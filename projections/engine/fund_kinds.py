"""Refuses an event that only the other kind of fund can take, and says what to use instead."""

from collections.abc import Iterator

from events.messages import Arithmetic, Keyword, message
from events.money import plain, with_places
from projections.engine.dealing.orders import NO_DETAILS, Order
from projections.engine.inconsistent import InconsistentEvents
from projections.engine.timeline import Timeline


def check_kind_of_fund(timeline: Timeline) -> None:
    """Raises the first fault found."""
    orders = [o for o in timeline.orders if o.details is not NO_DETAILS or o.type == "opening"]
    faults = _of_unit_fund if timeline.terms.has_fixed_units else _of_investors_fund
    if fault := next(faults(timeline, orders), None):
        raise fault


def _not_here(what: str, remedy: str, ref: str, timeline: Timeline) -> InconsistentEvents:
    cause = message(
        'a fund with fees_by = "{kind}" cannot take {what}', kind=timeline.terms.fees_by, what=what
    )
    return InconsistentEvents(cause, remedy, ref, timeline.terms_history.versions[-1].ref)


def _field(name: str, order: Order) -> str:
    return message("`{field}` on this {type}", field=name, type=Keyword(order.type))


def _of_investors_fund(timeline: Timeline, orders: list[Order]) -> Iterator[InconsistentEvents]:
    for order in orders:
        if order.type == "opening" and order.details.units:
            remedy = message("Give its `amount`")
            yield _not_here(_field("units", order), remedy, order.ref, timeline)
        if order.details.cost is not None:
            yield _not_here(_field("cost", order), message("Leave it out"), order.ref, timeline)
    for event in timeline.cash:
        if event.account == "tax":
            remedy = message("Name another account: this fund withholds no tax")
            yield _not_here(message("the account `tax`"), remedy, event.ref, timeline)


def _of_unit_fund(timeline: Timeline, orders: list[Order]) -> Iterator[InconsistentEvents]:
    for order in orders:
        details = order.details
        if order.type == "opening" and order.amount:
            remedy = message("Give its `units`")
            yield _not_here(_field("amount", order), remedy, order.ref, timeline)
        if details.mark or details.loss_carried:
            what = _field("mark" if details.mark else "loss_carried", order)
            remedy = message("State the class's initial_mark in the terms")
            yield _not_here(what, remedy, order.ref, timeline)
        if not details.crystallise:
            remedy = message("Leave it out: a transfer of units charges nothing")
            yield _not_here(_field("crystallise", order), remedy, order.ref, timeline)
        if details.to and details.to_class != details.share_class and not order.is_switch:
            what = message("a `to_class` for another investor")
            remedy = message("Post a transfer, and then the receiver's switch")
            yield _not_here(what, remedy, order.ref, timeline)
        yield from _of_units(order, timeline)
    for valuation in timeline.valuations:
        if valuation.basis == "after_dealing":
            remedy = message(
                "Value the fund before that day's deals, with the basis before_dealing"
            )
            yield _not_here(message("a valuation after dealing"), remedy, valuation.ref, timeline)
    for split in timeline.splits:
        if split.amount % 1:
            what = message("a split of {amount} for one", amount=Arithmetic(plain(split.amount)))
            remedy = message("Give a whole number of new units for each old one")
            yield _not_here(what, remedy, split.ref, timeline)


def _of_units(order: Order, timeline: Timeline) -> Iterator[InconsistentEvents]:
    """Finds units with more decimals than their class has."""
    if units := order.details.units:
        newest = timeline.terms_history.versions[-1]
        places = timeline.charges_on(newest.date)("", order.share_class).scheme.unit_decimals
        if with_places(units, places) is None:
            cause = message(
                "{units} units have more decimals than unit_decimals, which is {places}",
                units=Arithmetic(plain(units)),
                places=places,
            )
            yield InconsistentEvents(
                cause, message("Correct it"), order.ref, newest.ref, field="units"
            )
