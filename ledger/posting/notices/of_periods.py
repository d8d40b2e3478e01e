"""Points out what a post does to fee periods, and to prices that were already known."""

from collections.abc import Iterator

from events.messages import message
from events.problems import counted
from ledger.common.system import quoted
from ledger.posting.pending_post import PendingPost
from projections.engine import Period, Timeline, performance_period_of, period_of


def changed_prices(post: PendingPost) -> Iterator[str]:
    """Names each day whose price changes though its valuation does not."""
    requested = _periods_with_a_close(post.timeline)
    for day, closed, share_class, was, now in post.effects.repriced:
        price = message("price")
        if share_class:
            price = message("price of class {share_class}", share_class=share_class)
        if closed:
            yield message(
                "{who} closes {name}. That makes {day} its fee day, and takes that day's "
                "{price} from {was} to {now}.",
                who=message("This post") if closed in requested else message("A later valuation"),
                name=closed.name,
                day=day,
                price=price,
                was=was,
                now=now,
            )
        elif not post.effects.restates:
            yield message(
                "This changes the figures of {day}: its {price} goes from {was} to {now}.",
                day=day,
                price=price,
                was=was,
                now=now,
            )


def early_closes(post: PendingPost) -> Iterator[str]:
    """Names each period that a `close` ends before its last weekday."""
    requested = _periods_with_a_close(post.timeline)
    for fee_day in (closed.fee_day for closed in post.effects.closed):
        period = period_of(fee_day, post.timeline.terms)
        if period in requested and fee_day < period.last_weekday:
            yield message(
                "{name} closes early. Its fees are charged on the value of {fee_day}, "
                "and cover the {days} still to come after it. If the period will get "
                "another valuation, void the close.",
                name=period.name,
                fee_day=fee_day,
                days=counted((period.last - fee_day).days, "day"),
            )


def unvalued_periods(post: PendingPost) -> Iterator[str]:
    """Says what becomes of the fees of periods that have no valuation."""
    terms = post.timeline.terms
    for before, after in post.effects.gaps:
        yield message(
            "No period between {name} and {other_name} has a valuation, so none has a fee "
            "day. The next fee day charges for the whole time.",
            name=before.name,
            other_name=after.name,
        )
        missed = performance_period_of(before.next_first, terms)
        if missed.last < after.first and missed != period_of(before.next_first, terms):
            yield message(
                "The performance period {name} ends with no valuation, so its "
                "performance fee stays accrued, and runs on to the next performance "
                "day.",
                name=missed.name,
            )


def close_due(post: PendingPost) -> Iterator[str]:
    """Suggests closing an open period that has no weekday left."""
    last = post.effects.last
    if last and not last.is_fee_day and last.date >= last.period.last_weekday:
        yield message(
            "No weekday is left in {name}. If {date} is its last valuation, close it "
            "now: feeledger close {book} {other_date}",
            name=last.period.name,
            date=last.date,
            book=quoted(post.history.log.path),
            other_date=f"{last.date:%Y-%m}",
        )


def _periods_with_a_close(timeline: Timeline) -> set[Period]:
    return {period_of(close.date, timeline.terms) for close in timeline.closes}
