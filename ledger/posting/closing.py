"""Makes the `close` event for a period, and checks those that arrive in files."""

import datetime as dt
from collections.abc import Iterator, Sequence

from events.messages import message
from events.model import Close, Valuation
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.posting.checks.refs import unused_ref
from ledger.posting.drafts import Draft, Origin
from ledger.store.log.event_log import Log
from projections.engine import ONE_DAY, Period, Timeline, period_of


def period_to_close(month: dt.date | None, drafts: Sequence[Draft], timeline: Timeline) -> Period:
    """That month's period or, without a month, the last valuation's.

    A batch's own valuations come first, so that repeating an old post closes nothing newer.
    """
    if month and timeline.terms.fee_period == "daily":
        raise Refused(
            Problem(
                message("daily periods need no close"), message("Every valuation day is a fee day")
            )
        )
    if month:
        period = period_of(month, timeline.terms)
        if not period.ends_in_month_of(month):
            raise Refused(_too_early(period, f"{month:%Y-%m}"))
        begun = [v.date for v in timeline.valuations[:1]] + [
            o.earliest for o in timeline.orders[:1]
        ]
        # A month outside the fund's life so far is more likely a slip than meant.
        if (
            not begun
            or min(begun) > period.last
            or (_last_valued(timeline) or month) < period.first
        ):
            cause = message("{name} has no valuation, so it has no fee day", name=period.name)
            remedy = message(
                "Check the month, or post its valuations; a suspended period needs no close"
            )
            raise Refused(Problem(cause, remedy))
        return period
    own = [draft.event.date for draft in drafts if type(draft.event) is Valuation]
    if not (last := max(own, default=_last_valued(timeline))):
        raise Refused(
            Problem(
                message("there is no valuation, so no period to close"),
                message("Leave out --close"),
            )
        )
    period = period_of(last, timeline.terms)
    if not period.ends_in_month_of(last):
        raise Refused(_too_early(period, message("the last valuation, on {last},", last=last)))
    return period


def _last_valued(timeline: Timeline) -> dt.date | None:
    """Before any valuation, the first order's date is the launch day."""
    if timeline.valuations:
        return timeline.valuations[-1].date
    return timeline.orders[0].earliest if timeline.orders else None


def _too_early(period: Period, what: str) -> Problem:
    return Problem(
        message(
            "{what} is not in the last month of the fee period {name}", what=what, name=period.name
        ),
        message("If the period gets no more valuations, close {last}", last=f"{period.last:%Y-%m}"),
    )


def close_draft(
    period: Period, timeline: Timeline, log: Log, drafts: Sequence[Draft]
) -> Draft | None:
    """None if the period already has a live `close`."""
    if any(period.first <= close.date <= period.last for close in timeline.closes):
        return None
    ref = unused_ref(f"close-{period.name}", log, drafts)
    return Draft.of(Close(date=period.last, ref=ref), Origin("<close>"))


def misdated(drafts: Sequence[Draft], terms: Terms) -> Iterator[Problem]:
    # It is already tomorrow in some time zones.
    tomorrow = dt.datetime.now(dt.UTC).date() + ONE_DAY
    for draft in drafts:
        event = draft.event
        if type(event) is Valuation and event.date > tomorrow:
            remedy = message("Check the date, and the order of its day and month")
            yield draft.problem(
                message("a valuation cannot be dated after tomorrow"), remedy, "date"
            )
        elif type(event) is Close:
            period = period_of(event.date, terms)
            if not period.ends_in_month_of(event.date):
                cause = message(
                    "a close is dated in the last month of its period, {name}", name=period.name
                )
                yield draft.problem(cause, message("Date it {last}", last=period.last), "date")
            elif period.first > tomorrow:
                yield draft.problem(
                    message("{name} has not begun", name=period.name),
                    message("Check the date"),
                    "date",
                )
