"""Where a fund stands: the terms in force, the open period and what is waiting."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

from events.terms import Terms
from projections.engine.clocks import period_of
from projections.engine.day import Day
from projections.engine.replay import pending_orders
from projections.engine.timeline import Timeline
from projections.views.balances import Positions

# These apply from an amendment's own date. The rest wait for the next period.
AT_ONCE = ("entry_charge", "exit_charge", "name", "max_move", "locale")


@frozen
class Position:
    """A place in the log: everything recorded up to and including event number `seq`."""

    seq: int
    hash: str
    recorded_at: dt.datetime


@frozen
class Status:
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


def status(timeline: Timeline, last: Day | None, as_of: dt.date, head: Position) -> Status:
    agreement, nav = timeline.agreement, Positions(last).nav() if last else None
    edition, today, open_period = agreement.on(as_of), as_of, None
    if last:
        edition, today = last.register.edition, last.date
        if last.is_fee_day:
            today = last.period.next_first
            edition = agreement.on(today)
        open_period = period_of(today, edition.terms.fee_period).name
    current = (
        agreement.on(today if as_of == dt.date.max else as_of).terms if last else edition.terms
    )
    return Status(
        terms=edition.terms.model_copy(update={term: getattr(current, term) for term in AT_ONCE}),
        next_amendment=next((e.date for e in agreement.editions if e.date > edition.date), None),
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
    )
