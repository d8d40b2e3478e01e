"""Says where a fund stands: the terms in force, the open period and what is waiting."""

import datetime as dt
from collections.abc import Collection
from decimal import Decimal

from attrs import frozen

from events.money import from_minor
from events.terms import PERFORMANCE_TERMS, Terms
from projections.engine import Day, Timeline, pending_orders, period_of
from projections.views.figures.daily import day_totals
from projections.views.figures.terms_in_force import terms_in_force


@frozen
class Position:
    """Names a point of the log: everything recorded up to and including event `seq`."""

    seq: int
    hash: str
    recorded_at: dt.datetime


@frozen
class Status:
    """Holds what the `status` command shows."""

    terms: Terms
    next_amendment: dt.date | None  # the date of the next amendment that is not yet fully in force
    launch: dt.date | None
    last_valuation: dt.date | None
    open_period: str | None
    net_assets: Decimal | None
    price: Decimal | None
    investors: int
    pending_orders: int
    seq: int
    hash: str
    recorded_at: dt.datetime
    open_balances: int  # how many
    owed_by_fund: Decimal
    owed_to_fund: Decimal
    suspended_from: dt.date | None = None  # the date of a suspension that has not ended


def status(
    timeline: Timeline,
    last: Day | None,
    as_of: dt.date,
    head: Position,
    owed: Collection[int],
) -> Status:
    """Returns the fund's status after its `last` valuation day. `owed` are the open balances."""
    terms_history, nav = timeline.terms_history, day_totals(last).nav() if last else None
    version = performance = current = terms_history.on(as_of)
    open_period = None
    if last:
        today, version = last.date, last.terms.version
        performance = last.terms.performance
        if last.carried:
            today = last.period.next_first
            version = terms_history.on(today)
            performance = terms_history.versions[last.carried.performance_version]
        open_period = period_of(today, version.terms).name
        current = terms_history.on(today if as_of == dt.date.max else as_of)
    in_force = terms_in_force(current.terms, version.terms, performance.terms)
    waiting = (
        each.date
        for each in terms_history.versions[performance.number + 1 :]
        if each.date > version.date
        or any(getattr(each.terms, term) != getattr(in_force, term) for term in PERFORMANCE_TERMS)
    )
    places = timeline.terms.minor_unit
    suspension = timeline.rules.days.suspension_of("redemption", as_of)
    return Status(
        terms=in_force,
        next_amendment=next(waiting, None),
        launch=last.launch if last else None,
        last_valuation=last.date if last else None,
        open_period=open_period,
        net_assets=nav.post_fee_nav if nav else None,
        price=nav.price if nav else None,
        investors=nav.investors if nav else 0,
        pending_orders=sum(order.date <= as_of for order in pending_orders(timeline, last)),
        seq=head.seq,
        hash=head.hash,
        recorded_at=head.recorded_at,
        open_balances=len(owed),
        owed_by_fund=from_minor(sum(amount for amount in owed if amount > 0), places),
        owed_to_fund=from_minor(sum(-amount for amount in owed if amount < 0), places),
        suspended_from=suspension.date if suspension else None,
    )
