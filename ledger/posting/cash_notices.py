"""What a post says of cash: what may be missing, mistaken, or newly owed."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

from events.fields import FIRST_DAY
from events.model import Adjustment, Agreed, CashEvent, CashOut, Event, PaymentOrder, Valuation
from events.money import from_minor, grouped, plain
from events.problems import Problem, counted
from ledger.posting.drafts import Draft
from ledger.store.excerpt import Replay
from ledger.store.history import History
from projections.engine.columns import total
from projections.engine.replay import pending_orders, replay
from projections.engine.valuing import basis_of
from projections.views import listings
from projections.views.batch_effects import Review
from projections.views.debts import FACTS, Debts, changes, is_write_off, unpaid, with_balances
from projections.views.differences import Diff
from projections.views.instructions import Party
from projections.views.price_errors import price_errors

_MOST_NAMED = 50


def misdirected(drafts: Sequence[Draft], history: History) -> Iterator[Problem]:
    """`settles` names a payment order of the same balance, so a slip cannot leave one open."""
    paying = [(d, d.event) for d in drafts if type(d.event) is CashOut and d.event.settles]
    if not paying:
        return
    named = history.log.with_refs([str(paid.settles) for _, paid in paying])
    events = {e.ref: history.event_of(e) for e in named} | {d.event.ref: d.event for d in drafts}
    for draft, paid in paying:
        order = events.get(str(paid.settles))
        if not isinstance(order, PaymentOrder):
            remedy = "Look it up with `feeledger log`, or leave this empty to settle the oldest"
            yield draft.problem("no payment_order has this ref", remedy, "settles")
        elif Party.of(order) != Party.of(paid):
            cause = f"that order pays {Party.of(order)}, not {Party.of(paid)}"
            yield draft.problem(cause, "Correct the ref, the investor or the account", "settles")


def payers(book: Replay, withdrawn: Sequence[Event]) -> set[str]:
    """Those whom cash names, which may come before their first order."""
    gone = {event.ref for event in withdrawn}
    named = {event.investor or "" for event in book.timeline.cash if event.ref not in gone}
    return (named | {who for _, who in (book.start.owed if book.start else ())}) - {""}


def _some(items: Sequence[str]) -> str:
    more = len(items) - _MOST_NAMED
    return "; ".join(items[:_MOST_NAMED]) + f"; and {more:,} more" * (more > 0)


def _material_days(before: Replay, after: Replay) -> Iterator[str]:
    agreement = after.timeline.agreement
    if any(edition.terms.error_threshold for edition in agreement.editions):
        was, now = (listings.unit_prices(e.timeline, e.days(quiet=True)) for e in (before, after))
        errors = list(price_errors(was, now, (), agreement))
        days = [
            f"{e.date}{f' class {e.share_class}' * bool(e.share_class)} ({e.error:+}%)"
            for e in errors
            if e.material
        ]
        if days:
            yield (
                f"The price error is material on {_some(days)}. `feeledger diff --prices` lists "
                "each day with its deals."
            )
        elif errors:
            yield "No price was wrong by as much as the error_threshold."


class CashReview:
    """Is asked before the batch is appended."""

    def __init__(
        self,
        history: History,
        before: Replay,
        after: Replay,
        found: Review,
        drafts: Sequence[Draft],
    ) -> None:
        self._history, self._found, self._drafts = history, found, drafts
        self._replays, self._timeline = (before, after), after.timeline
        self._before = Debts(before.timeline, before.start)
        self._after = Debts(after.timeline, after.start)
        self._posted_from = after.timeline.agreement.posted_from
        self._places = after.timeline.terms.minor_unit

    def with_balances(self, diff: Diff) -> Diff:
        return with_balances(diff, self._before, self._after) if self._found.restates else diff

    def notices(self, withdrawn: Sequence[Event]) -> Iterator[str]:
        if self._found.restates or any(type(event) is Valuation for event in withdrawn):
            yield from _material_days(*self._replays)
        if self._drafts and self._timeline.agreement.keeps_cash:
            yield from self._of_turning_on()
            yield from self._of_strangers()
            yield from self._of_payment_orders(withdrawn)
            yield from self._of_balances_moved()
            yield from self._of_restatement()
            yield from self._of_valuation()

    def _money(self, amount: int) -> str:
        return grouped(from_minor(amount, self._places))

    def _debt(self, party: Party, owed: int) -> str:
        who, amount = party.investor or "the manager", self._money(abs(owed))
        if not owed:
            return f"{party} balance is zero"
        return f"{who} {'is owed' if owed > 0 else 'owes'} {amount} in {party.account}"

    def _of_turning_on(self) -> Iterator[str]:
        start = self._posted_from
        is_amended = any(type(draft.event) is Agreed for draft in self._drafts)
        if not is_amended or start >= self._before.timeline.agreement.posted_from:
            return
        whole = self._before.timeline  # as for every amendment
        last, fees = None, ""
        for last in replay(whole, until=start - dt.timedelta(days=1)):
            if last.charged and (
                due := total(last.charged.management) + total(last.charged.performance)
            ):
                fees = f"{self._money(due)} on {last.date}"
        yield (
            f"What fell due before {start} counts as paid. Bring in anything that was not, as an "
            f"adjustment dated {start}: positive if the fund owes it."
        )
        if fees:
            yield f"The last fee day charged {fees}. If that was unpaid, it goes to `fees`."
        waiting = [
            f"{order.ref}, {order.investor}'s {grouped(order.amount)} of {order.date}"
            for order in pending_orders(whole, last)
            if order.type == "subscription" and order.amount
        ]
        if waiting:
            yield (
                f"These subscriptions had not dealt by then. Money that had come for them goes to "
                f"`subscriptions`: {_some(waiting)}."
            )

    def _of_strangers(self) -> Iterator[str]:
        named = {
            draft.event.investor: draft
            for draft in reversed(self._drafts)
            if isinstance(draft.event, CashEvent) and draft.event.investor
        }
        for investor in sorted(named.keys() - self._replays[1].investors()) if named else ():
            remedy = "If their order is not on its way, check the id"
            yield str(
                named[investor].problem("no order names this investor yet", remedy, "investor")
            )

    def _of_payment_orders(self, withdrawn: Sequence[Event]) -> Iterator[str]:
        for order in withdrawn:
            if type(order) is PaymentOrder:
                yield (
                    f"Without {order.ref}, the next `pay` orders whatever is still owed of it. "
                    "Be sure that the bank will not carry it out."
                )
        paying = [(d, d.event.settles) for d in self._drafts if type(d.event) is CashOut]
        if any(order for _, order in paying):
            voided = self._history.withdrawals(self._history.position().seq)
            for draft, ref in paying:
                if ref in voided:
                    remedy = "If it has been ordered anew, stop that payment and void its order"
                    yield str(draft.problem(f"{ref} is voided, yet the bank paid it", remedy))

    def _of_balances_moved(self) -> Iterator[str]:
        own = {d.event.ref: d for d in self._drafts if type(d.event) in (CashOut, Adjustment)}
        rebates = {order.ref for order in self._timeline.orders if order.type == "rebate"}
        rebates &= self._found.was_pending | {draft.event.ref for draft in self._drafts}
        for movement, before, balances in self._after.day_by_day() if own or rebates else ():
            date, account, investor, _, kind, ref = movement
            party, draft = Party(account, investor), own.get(ref)
            draws = (draft and kind == "cash_out") or (kind == "rebate" and ref in rebates)
            if draft and is_write_off(movement, before):
                yield str(draft.problem(*self._write_off(party, before)))
            elif draws and balances[party] < 0:
                cause = f"{ref} leaves {party} at {self._money(balances[party])} on {date}"
                remedy = self._meant(party, kind, balances)
                yield str(draft.problem(cause, remedy) if draft else Problem(cause, remedy))

    def _meant(self, party: Party, kind: str, balances: Counter[Party]) -> str:
        if kind == "rebate":
            return (
                "A rebate is paid from `fees`, so the manager owes that. If the investor's own "
                "money was meant, that is a subscription, paid from `subscriptions`"
            )
        if party.account == "fees":
            return "If an investor was paid, it belongs in their `payouts`"
        other = Party("payouts" if party.account != "payouts" else "subscriptions", party.investor)
        if balances[other] > 0:
            held = self._money(balances[other])
            return f"It may have meant `{other.account}`, where {party.investor} is owed {held}"
        return f"Look for a missing order, or it may have meant `{other.account}` or `fees`"

    def _write_off(self, party: Party, before: int) -> tuple[str, str]:
        if party.account == "subscriptions" and before < 0:
            return (
                f"writing off {party.investor}'s unpaid subscription makes the other holders pay "
                "for it",
                "If the money never came, void this adjustment and void the subscription instead",
            )
        cause = f"this write-off is the holders' {'gain' if before > 0 else 'loss'}"
        remedy = "It bears fees like any other"
        if party.account == "fees" and before > 0:
            remedy += ", so give a fee that the manager waives as rebates instead"
        return cause, remedy

    def _of_restatement(self) -> Iterator[str]:
        if not self._found.restates:
            return
        earlier = self._before.timeline
        known = max((v.date for v in earlier.valuations), default=dt.date.max)
        if moved := changes(self._before.dues(known), self._after.dues(known)):
            debts = [
                f"{self._debt(party, self._after.closing[party])} ({change:+,f} by this post)"
                for party in moved
                for change in [from_minor(moved[party], self._places)]
            ]
            notice = f"Cash stays as it was paid, and what was due has changed: {_some(debts)}."
            if not self._is_total(self._timeline.valuations[-1:]):
                notice += " Later valuations must be restated to count the change."
            yield notice
        if self._posted_from > FIRST_DAY:
            sides = (
                each.dues_counted_as_paid(self._posted_from) for each in (self._before, self._after)
            )
            for party, change in changes(*sides).items():
                investor = f", investor {party.investor}" * bool(party.investor)
                yield (
                    f"What fell due before {self._posted_from} counts as paid, so this opens no "
                    "balance for it. If the cash moved as it was first booked, post an adjustment: "
                    f"account {party.account}{investor}, amount "
                    f"{plain(from_minor(change, self._places))}, dated {self._posted_from} "
                    "or later."
                )

    def _is_total(self, valuations: Sequence[Valuation]) -> bool:
        return all(basis_of(v, self._timeline.agreement) == "total_assets" for v in valuations)

    def _of_valuation(self) -> Iterator[str]:
        posted = {draft.event.ref for draft in self._drafts}
        valuations = [
            each
            for each in self._timeline.valuations
            if each.ref in posted and each.date >= self._posted_from
        ]
        if valuations:
            yield from self._overdue(valuations[-1])
        days = {each.date for each in valuations}
        is_busy = self._found.closed or self._found.dealt
        if is_busy or (
            days and any(m.date in days and m.type not in FACTS for m in self._after.movements)
        ):
            yield from self._unpaid()

    def _overdue(self, valuation: Valuation) -> Iterator[str]:
        if not (overdue := self._after.overdue(valuation.date)):
            return
        days = self._timeline.agreement.on(valuation.date).terms.settlement_days
        debts = [
            f"{self._debt(party, owed)} since {since}" for party, (owed, since) in overdue.items()
        ]
        effect = "Under this basis they move no figure."
        if self._is_total([valuation]):
            owed = sum(owed for owed, _ in overdue.values())
            effect = (
                f"Had they settled, the value would be {self._money(abs(owed))} "
                f"{'lower' if owed < 0 else 'higher'}. If that cash has moved, post it."
            )
        yield f"Open for over {counted(days, 'day')} on {valuation.date}: {_some(debts)}. {effect}"

    def _unpaid(self) -> Iterator[str]:
        pending = pending_orders(self._timeline, self._found.last)
        if not (short := self._after.unfunded(pending)):
            return
        orders = self._timeline.orders
        found = unpaid(short, orders, self._places)
        if (start := self._replays[1].start) and any(
            sum(left for _, left in found[investor]) < short[investor] for investor in short
        ):
            earlier = self._history.load(self._history.position()).timeline.orders
            orders = [order for order in earlier if order.earliest <= start.day] + orders
            found = unpaid(short, set(orders), self._places)
        named = [
            f"{order.ref}, {order.investor}'s of {order.date}, {self._money(left)}"
            for theirs in found.values()
            for order, left in theirs
        ]
        if named:
            notice = f"No cash is posted for these subscriptions: {_some(named)}."
            if self._timeline.terms.valuation_basis == "total_assets":
                notice += " Any that is in the custodian's total counts as a gain until it is."
            yield notice
