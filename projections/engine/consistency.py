"""Checks the events against the terms, before any day is replayed.

Waiting orders are checked too, so that none can block a later valuation.
"""

import datetime as dt
from collections.abc import Collection, Iterator
from itertools import chain, pairwise

from events.fields import ratio
from events.messages import Keyword, Percent, message
from events.model import Distribution, Plan, Price, Split
from events.schemes import Scheme, highest_rate
from events.terms import FEE_PERIOD_TERMS, PERFORMANCE_TERMS, STANDARD_CLASS, Terms
from projections.engine.dealing.orders import NO_DETAILS, Order
from projections.engine.dealing.plans import order_of
from projections.engine.fees.clocks import period_of
from projections.engine.fees.terms_history import TermsHistory
from projections.engine.inconsistent import InconsistentEvents
from projections.engine.timeline import Timeline

_TURN_ON = message('Amend the terms to settlement = "posted", from that date or earlier')


def check_against_terms(timeline: Timeline, begun: Collection[str]) -> None:
    """Raises the first fault found. `begun` are the classes that dealt before this timeline."""
    stated = [order for order in timeline.orders if order.details is not NO_DETAILS]
    stated += [order_of(plan, plan.date, plan.ref, None) for plan in timeline.plans]
    faults = chain(
        _of_settlement(timeline),
        _of_gates(timeline),
        _of_classes(timeline, stated),
        _of_standard_class(timeline, begun),
        *(_of_transfer(order, timeline.terms_history) for order in stated if order.to),
        *(_of_own_charge(order, timeline.terms_history) for order in stated),
    )
    if fault := next(faults, None):
        raise fault


def _of_settlement(timeline: Timeline) -> Iterator[InconsistentEvents]:
    """Finds cash events and total assets on days when the book does not keep what is owed."""
    posted_from = timeline.terms_history.posted_from
    for earlier, later in pairwise(timeline.terms_history.versions):
        if earlier.date >= posted_from and later.terms.settlement != "posted":
            cause = message(
                "what is owed is kept from {posted_from}, and that cannot stop on {date}",
                posted_from=posted_from,
                date=later.date,
            )
            remedy = message('Keep settlement = "posted" in every later amendment')
            yield InconsistentEvents(cause, remedy, later.ref, earlier.ref)
    for event in timeline.cash[:1]:
        if event.date < posted_from:
            cause = message(
                'on {date} the terms have settlement = "on_dealing": money moves as '
                "it falls due and nothing is ever owed, so there is no {type} to post",
                date=event.date,
                type=Keyword(event.type),
            )
            yield InconsistentEvents(cause, _TURN_ON, event.ref)
    for plan in timeline.plans[:1]:
        if plan.date < posted_from:
            cause = message(
                "a plan invests cash as it is posted, and on {date} the terms have settlement = "
                '"on_dealing"',
                date=plan.date,
            )
            yield InconsistentEvents(cause, _TURN_ON, plan.ref)
    for valuation in timeline.valuations:
        if valuation.basis == "total_assets" and valuation.date < posted_from:
            cause = message(
                "total assets hold money that is owed, which on {date} the book does not keep",
                date=valuation.date,
            )
            yield InconsistentEvents(cause, _TURN_ON, valuation.ref)


def _of_gates(timeline: Timeline) -> Iterator[InconsistentEvents]:
    """Finds a gate whose day a valuation or a close has passed over, so that it limits nothing."""
    valued = {valuation.date for valuation in timeline.valuations} if timeline.gates else set()
    remedy = message("Date the gate on the valuation day whose redemptions it limits")
    for gate in (each for each in timeline.gates if each.date not in valued):
        period = period_of(gate.date, timeline.terms)
        if later := next((each for each in timeline.valuations if each.date > gate.date), None):
            cause = message(
                "the gate {ref} is dated {date}, which has no valuation; the next is on {day}",
                ref=gate.ref,
                date=gate.date,
                day=later.date,
            )
            yield InconsistentEvents(cause, remedy, gate.ref, later.ref)
        for close in timeline.closes:
            if period_of(close.date, timeline.terms) == period:
                cause = message(
                    "the gate {ref} is dated {date}, which has no valuation, and {close} ends its "
                    "period without one",
                    ref=gate.ref,
                    date=gate.date,
                    close=close.ref,
                )
                yield InconsistentEvents(cause, remedy, gate.ref, close.ref)


def _of_own_charge(order: Order, terms_history: TermsHistory) -> Iterator[InconsistentEvents]:
    """Finds a `charge_rate` above the terms' highest, and a distributor whom they do not name."""
    details = order.details
    if not (details.charge_rate or details.distributor):
        return
    _, _, terms_ref, terms = terms_history.on(order.date)
    term = "exit_charge" if order.is_outgoing else "entry_charge"
    most = highest_charge(terms, term, order.investor, order.share_class)
    if details.charge_rate and ratio(details.charge_rate) > ratio(most):
        cause = message(
            "a charge_rate of {rate} is above the highest {term} of the terms, {most}",
            rate=Percent(details.charge_rate),
            term=term,
            most=Percent(most),
        )
        remedy = message("Lower it, or amend the terms first")
        yield InconsistentEvents(cause, remedy, order.ref, terms_ref, field="charge_rate")
    if details.distributor and details.distributor not in terms.distributors:
        cause = message(
            "the terms of {date} have no distributor {name}",
            date=order.date,
            name=details.distributor,
        )
        remedy = message("Leave the distributor out, or amend the terms")
        if terms.distributors:
            remedy = message("Name one of {list}", list=", ".join(terms.distributors))
        yield InconsistentEvents(cause, remedy, order.ref, terms_ref, field="distributor")


def highest_charge(terms: Terms, term: str, investor: str, share_class: str) -> str:
    """Returns the highest rate of an entry or exit charge, for the class or for that investor."""
    schemes = (terms.scheme_of(who, share_class) for who in ("", investor))
    return max((highest_rate(getattr(scheme, term)) for scheme in schemes), key=ratio)


def _others(timeline: Timeline) -> list[Distribution | Price | Split | Plan]:
    return [*timeline.distributions, *timeline.prices, *timeline.splits, *timeline.plans]


def _of_classes(timeline: Timeline, stated: list[Order]) -> Iterator[InconsistentEvents]:
    """Finds a class that an event names, and that the terms lack then or drop later."""
    named = chain(
        ((order.share_class, order.date, order.ref, "class") for order in stated),
        ((order.details.to_class, order.date, order.ref, "to_class") for order in stated),
        ((event.share_class, event.date, event.ref, "class") for event in _others(timeline)),
    )
    first: dict[str, tuple[dt.date, str, str]] = {}
    for name, date, ref, field in named:
        if name and (name not in first or date < first[name][0]):
            first[name] = date, ref, field
    terms_history = timeline.terms_history
    for name, (date, ref, field) in first.items():
        then = terms_history.on(date)
        if name not in then.terms.classes:
            has = ", ".join(then.terms.classes)
            remedy = (
                message("Name one of {list}", list=has)
                if has
                else message("Leave the class out, or amend the terms")
            )
            cause = message("the terms of {date} have no class {name}", date=date, name=name)
            yield InconsistentEvents(cause, remedy, ref, then.ref, field=field)
        for later in terms_history.versions[then.number :]:
            if name not in later.terms.classes:
                cause = message(
                    "the terms from {date} drop the class {name}, which {ref} names",
                    date=later.date,
                    name=name,
                    ref=ref,
                )
                yield InconsistentEvents(
                    cause, message("Keep that class in the terms"), later.ref, ref
                )


def _of_standard_class(timeline: Timeline, begun: Collection[str]) -> Iterator[InconsistentEvents]:
    """Finds an event with no class, in a fund that has classes and no holder outside them."""
    terms_history = timeline.terms_history
    if STANDARD_CLASS in begun or not any(each.terms.classes for each in terms_history.versions):
        return
    orders = [order for order in timeline.orders if not order.share_class]
    if any(not terms_history.on(order.date).terms.classes for order in orders):
        return
    classless: list[Order | Distribution | Price | Split | Plan] = [*orders]
    for event in classless + [event for event in _others(timeline) if not event.share_class]:
        if (version := terms_history.on(event.date)).terms.classes:
            cause = message(
                "this {type} of {date} names no class, and the fund has classes",
                type=Keyword(event.type),
                date=event.date,
            )
            remedy = message(
                "Name one of {list} in a column `class`", list=", ".join(version.terms.classes)
            )
            yield InconsistentEvents(cause, remedy, event.ref, version.ref, field="class")


def _of_transfer(order: Order, terms_history: TermsHistory) -> Iterator[InconsistentEvents]:
    """Finds a transfer between terms that differ in a way that it cannot bridge."""
    terms, stated = terms_history.on(order.date).terms, order.details
    if stated.to_class != stated.share_class:
        charges = [
            terms.scheme_of("", c).exit_charge for c in (stated.share_class, stated.to_class)
        ]
        if charges[0] != charges[1]:
            cause = message(
                "nothing can move into class {to_class}, as it has another exit_charge",
                to_class=stated.to_class,
            )
            yield InconsistentEvents(
                cause, message("Post a redemption and a subscription"), order.ref, field="to_class"
            )
    elif not stated.crystallise:
        schemes = (terms.scheme_of(who, stated.share_class) for who in (order.investor, order.to))
        check_same_fees(order, *schemes)


def check_same_fees(order: Order, giver: Scheme, receiver: Scheme) -> None:
    """Refuses a transfer that charges nothing, unless both sides have the same fee terms."""
    for term in (*FEE_PERIOD_TERMS, *PERFORMANCE_TERMS):
        if getattr(giver, term) != getattr(receiver, term):
            raise InconsistentEvents(
                message(
                    "a transfer that charges nothing needs the same fee terms on both "
                    "sides, but {investor} and {to} differ in {term}",
                    investor=order.investor,
                    to=order.to,
                    term=term,
                ),
                message("Amend the receiver's terms first, or leave out crystallise"),
                order.ref,
            )
