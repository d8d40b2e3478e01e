"""Turns a review of a batch into reasons to refuse it, and notices for whoever posted it."""

import shlex
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

from events.fields import ratio
from events.model import Event, OrderEvent
from events.money import from_minor, grouped, to_minor
from events.problems import Problem
from ledger.posting.batch import Draft
from projections.fixed import quotient
from projections.periods import period_of
from projections.review import Review
from projections.timeline import Impossible, Order, Timeline

_CORRECT_TOGETHER = "Correct or void that event in the same post"


def blame(impossible: Impossible, drafts: Sequence[Draft]) -> Problem:
    """Points at the batch's own row where it has one, and otherwise names the event in the book."""
    by_ref = {draft.event.ref: draft for draft in drafts}
    for ref in impossible.refs:
        if ref in by_ref:
            return by_ref[ref].problem(impossible.cause, impossible.remedy)
    cause = f"this would make {impossible.refs[0]} impossible: {impossible.cause}"
    return Problem(cause, _CORRECT_TOGETHER, drafts[0].origin.name)


class Verdict:
    def __init__(
        self,
        review: Review,
        timeline: Timeline,
        drafts: Sequence[Draft],
        withdrawn: Sequence[Event],
        accept_move: bool,
        book: Path,
    ) -> None:
        self.problems: list[Problem] = []
        self.notices: list[str] = []
        self.accepted_moves: set[str] = set()
        self._review, self._timeline, self._accept_move = review, timeline, accept_move
        self._drafts, self._is_correction = drafts, bool(withdrawn) or review.is_late
        self._by_ref = {draft.event.ref: draft for draft in drafts}
        if review.short_deals or review.uncovered:
            # Investors whom this batch itself leaves with less to redeem.
            self._drawn_on = {
                event.investor for event in withdrawn if isinstance(event, OrderEvent)
            } | {o.investor for o in timeline.orders if o.is_outgoing and o.ref in self._by_ref}
            self._judge_short_deals()
            self._judge_waiting_orders()
        self._judge_moves()
        self._tell_of_periods(book)
        self._tell_of_launch()

    def _money(self, amount: int) -> str:
        return grouped(from_minor(amount, self._timeline.terms.minor_unit))

    def _shortfall(self, order: Order, held: int, day: str) -> str:
        asked = "all" if order.amount is None else grouped(order.amount)
        has = f"has only {self._money(held)} after fees" if held else "holds nothing"
        return f"{order.investor} {has} {day}, which cannot meet a {order.type} of {asked}"

    def _refuse(self, order: Order, cause: str, held: int, remedy: str = "") -> None:
        if draft := self._by_ref.get(order.ref):
            if held:
                remedy = f"Lower the amount, or write `all`{remedy}"
                self.problems.append(draft.problem(cause, remedy, "amount"))
            else:
                remedy = "Check the id and the date, or post the subscription first"
                self.problems.append(draft.problem(cause, remedy, "investor"))
        else:
            cause = f"this would leave {order.ref} short: {cause}"
            self.problems.append(Problem(cause, _CORRECT_TOGETHER, self._drafts[0].origin.name))

    def _judge_short_deals(self) -> None:
        orders = {order.ref: order for order in self._timeline.orders if order.is_outgoing}
        for deal in self._review.short_deals:
            order = orders[deal.ref]
            cause = self._shortfall(order, deal.amount, f"on {deal.date}")
            had_dealt = deal.ref not in self._review.was_pending
            if deal.investor in self._drawn_on or (had_dealt and self._is_correction):
                self._refuse(order, cause, deal.amount)
            else:
                self.notices.append(f"{cause}. {deal.ref} was dealt as `all`.")

    def _judge_waiting_orders(self) -> None:
        """A waiting order may yet be covered, if the fund rises by no more than `max_move`."""
        terms = self._timeline.terms
        for order, held in self._review.uncovered:
            cause = self._shortfall(order, held, "once earlier orders are counted")
            asked = to_minor(order.amount, terms.minor_unit) if order.amount else 0
            in_reach = held and (self._accept_move or asked <= held * (1 + ratio(terms.max_move)))
            if order.investor in self._drawn_on and not in_reach:
                self._refuse(
                    order, cause, held, "; if a large rise is expected, pass --accept-move"
                )
            else:
                self.notices.append(
                    f"{cause}. Unless the fund rises, {order.ref} will deal as `all`."
                )

    def _judge_moves(self) -> None:
        for move in self._review.large_moves:
            size = quotient(100 * move.size.numerator, move.size.denominator, 2)
            cause = (
                f"the fund moves {size:+}% on {move.date}, from {self._money(move.previous_value)} "
                f"to {self._money(move.value)} before dealing, over max_move ({move.limit})"
            )
            if move.ref in self._by_ref and not self._accept_move:
                remedy = "Check the amount and look for a missing order; if all is right, pass "
                draft = self._by_ref[move.ref]
                self.problems.append(draft.problem(cause, remedy + "--accept-move", "amount"))
            else:
                self.accepted_moves.add(move.ref)
                self.notices.append(f"Valuation {move.ref}: {cause}.")

    def _tell_of_periods(self, book: Path) -> None:
        review, fee_period = self._review, self._timeline.terms.fee_period
        by_request = {period_of(close.date, fee_period).name for close in self._timeline.closes}
        for closed in review.closed:
            if closed.price_before is None:
                continue
            who = "This post" if closed.period in by_request else "A later valuation"
            self.notices.append(
                f"{who} closed {closed.period}. {closed.fee_day} is now its fee day, "
                f"and that day's price went from {closed.price_before} to {closed.price}."
            )
        for before, after in review.gaps:
            self.notices.append(
                f"No period between {before.name} and {after.name} has a valuation, so none has a "
                "fee day. The next fee day charges for the whole time."
            )
        last = review.last
        if last and not last.is_fee_day and last.date >= last.period.last_weekday:
            self.notices.append(
                f"No weekday is left in {last.period.name}. If {last.date} is its last valuation, "
                f"close it now: feeledger close {shlex.quote(str(book))} {last.date:%Y-%m}"
            )

    def _tell_of_launch(self) -> None:
        timeline, last = self._timeline, self._review.last
        if last is None:
            return
        terms = timeline.agreement.on(last.launch).terms
        for order in timeline.orders[: bisect_right(timeline.orders, (last.launch, True))]:
            is_new = order.loss_carried and order.ref in self._by_ref
            if is_new and not terms.scheme_of(order.investor).high_water_mark:
                self.notices.append(
                    f"{order.investor}'s loss_carried has no effect: their terms have no "
                    "high-water mark."
                )
        published = [price for price in timeline.prices if price.series == "nav"]
        for paid in timeline.distributions if published else ():
            refs = (paid.ref, published[-1].ref, *(order.ref for order in timeline.orders[:1]))
            if published[-1].date < paid.date <= last.launch and self._by_ref.keys() & refs:
                self.notices.append(
                    f"The unit starts at the price of {published[-1].date}, from before the "
                    f"distribution of {paid.date}, so reports would count that as a gain. Post "
                    f"the published price of the launch day, {last.launch}."
                )
