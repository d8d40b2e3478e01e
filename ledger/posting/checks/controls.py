"""The controls on a batch. Each refuses it, or lets it pass with a notice."""

from collections.abc import Sequence
from fractions import Fraction

from events.fields import ratio
from events.messages import Arithmetic, Keyword, Percent, amount_of, message
from events.model import Event, OrderEvent
from events.problems import Hint, Problem
from events.terms import STANDARD_CLASS
from ledger.posting.drafts import Draft
from projections.engine import DealRecord, InconsistentEvents, Order, Timeline, to_places
from projections.views.changes.batch_effects import BatchEffects, LargeMove
from projections.views.figures.balances import price_of

_CORRECT_TOGETHER = message("Correct or void that event in the same post")


def blame(impossible: InconsistentEvents, drafts: Sequence[Draft]) -> Problem:
    """Points at the batch's own row where it has one, and otherwise names the event in the book."""
    by_ref = {draft.event.ref: draft for draft in drafts}
    for ref in impossible.refs:
        if ref in by_ref:
            return by_ref[ref].problem(impossible.cause, impossible.remedy)
    cause = message(
        "this would make {refs} impossible: {cause}",
        refs=impossible.refs[0],
        cause=impossible.cause,
    )
    return Problem(cause, _CORRECT_TOGETHER, drafts[0].file)


class Verdict:
    def __init__(
        self,
        review: BatchEffects,
        timeline: Timeline,
        drafts: Sequence[Draft],
        withdrawn: Sequence[Event],
        accept_move: bool,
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
        self._judge_waiting_distributions()

    def _money(self, amount: int) -> str:
        return amount_of(amount, self._timeline.terms.minor_unit)

    def _shortfall(self, order: Order, held: int, day: str) -> str:
        asked = order.asked if order.amount is None else order.amount
        has = (
            message("has only {held} after fees", held=self._money(held))
            if held
            else message("holds nothing")
        )
        if order.share_class:
            has += message(" in class {share_class}", share_class=order.share_class)
        return message(
            "{investor} {has} {day}, which cannot meet a {type} of {asked}",
            investor=order.investor,
            has=has,
            day=day,
            type=Keyword(order.type),
            asked=asked,
        )

    def _refuse(self, order: Order, cause: str, held: int, remedy: str = "") -> None:
        if draft := self._by_ref.get(order.ref):
            if held:
                remedy = message("Lower the amount, or write `all`{remedy}", remedy=remedy)
                self.problems.append(
                    draft.problem(cause, remedy, "units" if order.details.units else "amount")
                )
            else:
                remedy = message("Check the id and the date, or post the subscription first")
                self.problems.append(draft.problem(cause, remedy, "investor"))
        else:
            cause = message("this would leave {ref} short: {cause}", ref=order.ref, cause=cause)
            self.problems.append(Problem(cause, _CORRECT_TOGETHER, self._drafts[0].file))

    def _judge_short_deals(self) -> None:
        orders = {order.ref: order for order in self._timeline.orders if order.is_outgoing}
        for deal in self._review.short_deals:
            order = orders[deal.ref]
            cause = self._shortfall(order, deal.amount, message("on {date}", date=deal.date))
            had_dealt = deal.ref not in self._review.was_pending
            is_at_fault = deal.investor in self._drawn_on or (had_dealt and self._is_correction)
            if is_at_fault and not self._means_all(deal):
                self._refuse(order, cause, deal.amount)
            else:
                self.notices.append(
                    message("{cause}. {ref} was dealt as `all`.", cause=cause, ref=deal.ref)
                )

    def _means_all(self, deal: DealRecord) -> bool:
        """Fees adjust a stake's units, so an order may name a few more than are left."""
        if not deal.priced:
            return False
        units, price = map(Fraction, deal.priced)
        return self._is_in_reach(units * price * 10**self._timeline.terms.minor_unit, deal.amount)

    def _is_in_reach(self, asked: Fraction | int, held: int) -> bool:
        most = held * (1 + ratio(self._timeline.terms.max_move))
        return held > 0 and (self._accept_move or asked <= most)

    def _judge_waiting_orders(self) -> None:
        """A waiting order may yet be covered, if the fund rises by no more than `max_move`."""
        for order, held, asked in self._review.uncovered:
            cause = self._shortfall(order, held, message("once earlier orders are counted"))
            if order.investor in self._drawn_on and not self._is_in_reach(asked, held):
                self._refuse(
                    order, cause, held, message("; if a large rise is expected, pass --accept-move")
                )
            else:
                self.notices.append(
                    message(
                        "{cause}. Unless the fund rises, {ref} will deal as `all`.",
                        cause=cause,
                        ref=order.ref,
                    )
                )

    def _judge_moves(self) -> None:
        for move in self._review.large_moves:
            size = to_places(100 * move.size, 2)
            cause = message(
                "the fund moves {size}% on {date}, from {previous_value} to {value} "
                "before dealing, over max_move ({limit})",
                size=Arithmetic(f"{size:+}"),
                date=move.date,
                previous_value=self._money(move.previous_value),
                value=self._money(move.value),
                limit=Percent(move.limit),
            )
            if (
                draft := self._by_ref.get(move.ref) or self._order_behind(move)
            ) and not self._accept_move:
                missing = message("a missing order")
                if move.date >= self._timeline.terms_history.posted_from:
                    missing += message(", or cash that is not yet posted")
                remedy = message(
                    "Check the amount and look for {missing}; if all is right, pass --accept-move",
                    missing=missing,
                )
                self.problems.append(draft.problem(cause, remedy, "amount", Hint("accept_move")))
            else:
                self.accepted_moves.add(move.ref)
                self.notices.append(message("Valuation {ref}: {cause}.", ref=move.ref, cause=cause))

    def _order_behind(self, move: LargeMove) -> Draft | None:
        """An order that changes what an earlier valuation, after dealing, is taken to mean.

        A correction or a restatement is not stopped: its poster is shown its effect.
        """
        if self._is_correction or self._review.restates:
            return None
        orders = (draft for draft in self._drafts if isinstance(draft.event, OrderEvent | Order))
        return next((draft for draft in orders if draft.event.date <= move.date), None)

    def _judge_waiting_distributions(self) -> None:
        """One that could never be paid would block the next valuation."""
        if (last := self._review.last) is None:
            return
        for paid in self._timeline.distributions:
            name = paid.share_class or STANDARD_CLASS
            price = price_of(last.prices, name, last.price_places)
            if not (price and paid.date > last.date and paid.ref in self._by_ref):
                continue
            if paid.amount * self._timeline.split_between(name, last.date, paid.date) >= price:
                cause = message("this is not less than the unit price, {price}", price=price)
                remedy = message("Give the dividend of one unit, not the fund's total")
                self.problems.append(self._by_ref[paid.ref].problem(cause, remedy, "amount"))
