"""Carries out `match`: a person's decision on bank lines."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NoReturn, cast, get_args

from attrs import frozen

from events.fields import exact_number
from events.messages import message
from events.model import Account, Event, OwnBy, PaymentOrder, Void, withdrawn_by
from events.money import to_minor, with_places
from events.problems import InvalidValue, Problem, Refused, quote, use_one_of
from ledger.bank.cash_events import next_batch, one_day
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.decisions import Decision, DecisionRecorder, fitting_voided_orders
from ledger.bank.matching.line_listing import book_for
from ledger.bank.matching.party_rules import mark_of
from ledger.bank.matching.rules import match_of
from ledger.common.arguments import When
from ledger.common.proposal import Proposal
from ledger.store.snapshot import BookSnapshot
from projections.views.cash.bank_lines import LineState
from projections.views.cash.instructions import INVESTORS_ACCOUNTS, TAX, name_of

DECIDED_AGAIN = message("the bank line was decided again")  # the log has it in English

_WAYS = ("investor", "fees", "tax", "cash", "order", "returns", "own", "hold", "suggested")


@frozen(kw_only=True)
class MatchRequest:
    """Holds what `match` was told. It must have exactly one of the ways to decide a line."""

    refs: Sequence[str]
    investor: str | None = None
    account: str | None = None
    fees: bool = False
    tax: bool = False
    cash: str | None = None
    order: str | None = None
    returns: str | None = None
    own: bool = False
    always: bool | str = False
    hold: bool = False
    suggested: bool = False
    amount: Decimal | int | str | None = None
    on: When = None

    def __attrs_post_init__(self) -> None:
        if not self.refs:
            _refuse(message("no line is named"), message("Give its ref from `feeledger bank`"))
        if sum(bool(getattr(self, way)) for way in _WAYS) != 1:
            remedy = use_one_of(f"--{way}" for way in _WAYS)
            _refuse(message("a line is decided in exactly one way"), remedy)
        if self.account and not (self.investor and self.account in INVESTORS_ACCOUNTS):
            remedy = message("Give --investor, and subscriptions or payouts")
            _refuse(message("this is no account of an investor's"), remedy, "account", self.account)
        if self.always and not (self.own and self.always in (True, *get_args(OwnBy))):
            remedy = message("Give --own, and party, code or text if you say by what")
            _refuse(message("this is only for the fund's own lines"), remedy, "always")
        if self.amount is not None and (len(self.refs) > 1 or self.suggested or self.returns):
            remedy = message("Name one line, and say whose that part is")
            _refuse(message("this takes a part of one line"), remedy, "amount", str(self.amount))


def decided(snapshot: BookSnapshot, request: MatchRequest) -> Proposal:
    """Proposes the events that record the decision, after voids of any that it takes back."""
    if not snapshot.keeps_bank_lines:
        remedy = message("Amend the terms with `bank_accounts`, and post the statements")
        _refuse(message("this book keeps no bank lines"), remedy)
    lines, batch = snapshot.bank_lines, next_batch(snapshot)[0]
    chosen = [_line(lines.by_ref, ref) for ref in dict.fromkeys(request.refs)]
    again = [line for line in chosen if _is_decided_again(line, request)]
    # A return mirrors the line that it returns, so it follows that line's new decision.
    returns = [each for line in again if (each := lines.return_of(line)) and each not in chosen]
    voids = [void for line in (*again, *returns) for void in _voids(line)]
    book = book_for(snapshot, chosen, voids)
    recorder = DecisionRecorder(book, batch)
    for line in sorted(chosen, key=lambda each: each.line.date):
        _decide(book, recorder, book.lines.by_ref[line.ref], request)
    for each in returns:
        _return_again(book, recorder, book.lines.by_ref[each.ref], each.paired_with)
    events = [event for _, event in recorder.events]
    before = [event for line in (*chosen, *returns) for event in _events_of(line)]
    if voids and _effects(events) == _effects(before):
        return Proposal("<match>", [], [message("That is what the book has already.")])
    return Proposal("<match>", [(0, each) for each in (*voids, *events)], recorder.notices)


def after_voids(snapshot: BookSnapshot, posted: Sequence[Event]) -> list[Proposal]:
    """Proposes what follows for the lines, if a post of those events withdraws payment orders."""
    targets = list(filter(None, map(withdrawn_by, posted)))
    if not (targets and snapshot.keeps_bank_lines):
        return []
    voided = snapshot.history.events_with(targets).values()
    if not (orders := [each for each in voided if type(each) is PaymentOrder]):
        return []
    recorder = DecisionRecorder(book_for(snapshot, [], posted), next_batch(snapshot)[0])
    for order in orders:
        recorder.record_void(order)
    return [Proposal("<match>", [(0, event) for _, event in recorder.events], recorder.notices)]


def _line(lines: dict[str, LineState], ref: str, field: str = "ref") -> LineState:
    if (line := lines.get(str(ref).strip().upper())) is None:
        remedy = message("Look it up with `feeledger bank`")
        _refuse(message("no bank line has this ref"), remedy, field, str(ref))
    return line


def _is_decided_again(line: LineState, request: MatchRequest) -> bool:
    """Says whether nothing of the line is left to decide, so that its decision is taken back."""
    if line.open or (line.held and not request.hold and not request.suggested):
        return False
    if request.suggested:
        cause = message("this line is decided, so it has no suggestion")
        _refuse(cause, message("Say what it is instead"), "ref", line.ref)
    return True


def _events_of(line: LineState) -> list[Event]:
    return [*(cash for cash, _ in line.parts if cash.bank_line == line.ref), *line.decisions]


def _voids(line: LineState) -> Iterator[Void]:
    reason = str(DECIDED_AGAIN)
    for each in _events_of(line):
        yield Void(date=each.date, ref=f"{each.ref}/void", target=each.ref, reason=reason)


def _effects(events: Sequence[Event]) -> list[str]:
    """Returns what the events do, whatever their refs."""
    return sorted(repr(each.model_copy(update={"ref": ""})) for each in events)


def _decide(
    book: BankBook, recorder: DecisionRecorder, line: LineState, request: MatchRequest
) -> None:
    if line.open == line.amount:
        recorder.record_charge(line)
    amount = _part(book, line, request.amount)
    held_until = None if line.open else _day_of_decision(line, request.on)
    if request.on is not None and held_until is None:
        cause = message("only held money moves on the day of the decision")
        _refuse(cause, message("Leave this out"), "on", str(request.on))
    decision = _decision(book, line, request, amount)
    if decision.kind == "cash":
        amount = min(amount, book.lines.unclaimed(decision.cash[0]), key=abs)
        # Since both were posted, the money has been owed twice.
        held_until = held_until and max(line.line.date, decision.cash[0].date)
    if decision.kind == "orders":
        amount = max(amount, -sum(book.awaited(order, line) for order in decision.orders))
    recorder.record(line, decision, amount, held_until)
    if by := decision.always:
        recorder.notices.append(
            message(
                "Later lines with {mark} will be taken for the fund's own.",
                mark=quote(mark_of(book.text(line), by)),
            )
        )
    if line.open:
        recorder.notices.append(_still_open(book, line))


def _return_again(book: BankBook, recorder: DecisionRecorder, line: LineState, of: str) -> None:
    """Gives a return the opposite of its line's new decision, or leaves it open with that line."""
    if (earlier := book.lines.by_ref[of]).open:
        recorder.notices.append(_still_open(book, line))
    else:
        recorder.record_charge(line)
        recorder.record(line, Decision("return", returned=earlier), line.open)


def _still_open(book: BankBook, line: LineState) -> str:
    return message("{amount} of {ref} is still open.", amount=book.spelled(line.open), ref=line.ref)


def _part(book: BankBook, line: LineState, given: Decimal | int | str | None) -> int:
    """Returns the signed part to decide: all that is open or held, unless less is given."""
    whole = line.open or line.held
    if given is None:
        return whole
    try:
        size = with_places(abs(exact_number(given)), book.places)
    except InvalidValue as invalid:
        _refuse(invalid.cause, invalid.remedy, "amount", str(given))
    if not size or (part := to_minor(size, book.places)) > abs(whole):
        cause = message("this is no part of the {amount} to decide", amount=book.spelled(whole))
        _refuse(cause, message("Give an amount up to that, as 1234.50"), "amount", str(given))
    return part if whole > 0 else -part


def _day_of_decision(line: LineState, on: When) -> dt.date:
    day = dt.datetime.now().astimezone().date() if on is None else one_day(on)
    if day < line.line.date:
        cause = message("this is before the line's own date, {date}", date=line.line.date)
        _refuse(cause, message("Give the day of the decision"), "on", str(day))
    return day


def _decision(book: BankBook, line: LineState, request: MatchRequest, amount: int) -> Decision:
    if request.suggested:
        if (decision := match_of(book, line).decision) is None:
            cause = message("this line has no suggestion")
            _refuse(cause, message("Say what it is instead"), "ref", line.ref)
        return decision
    if request.own:
        return Decision("own", always=_always(book, line, request.always))
    if request.hold:
        return Decision("hold")
    if request.cash:
        return _as_cash(book, request.cash, amount)
    if request.order:
        return _as_orders(book, line, request.order, amount)
    if request.returns:
        return _as_return(book, line, request.returns)
    payee = TAX if request.tax else request.investor or ""
    return Decision("person", payee, cast(Account | None, request.account))


def _always(book: BankBook, line: LineState, given: bool | str) -> OwnBy | None:
    """Returns by what later lines will be known as the fund's own: by default, the surest."""
    if not given:
        return None
    text = book.text(line)
    ways: Sequence[OwnBy] = ("party", "text", "code") if given is True else [cast(OwnBy, given)]
    if (by := next((way for way in ways if mark_of(text, way)), None)) is None:
        cause = message("this line shows nothing by which to know later ones")
        _refuse(cause, message("Leave --always out"), "ref", line.ref)
    if by == "party" and (owners := book.owners(text)):
        cause = message("its other party is {person}", person=name_of(min(owners)))
        _refuse(cause, message("Leave --always out"), "ref", line.ref)
    return by


def _as_cash(book: BankBook, ref: str, amount: int) -> Decision:
    cash = book.lines.live_cash(ref.strip())
    if cash is None or book.lines.unclaimed(cash) * amount <= 0:
        cause = message("this is no cash in the line's direction that is still without a line")
        _refuse(cause, message("Look it up with `feeledger log`"), "cash", ref)
    return Decision("cash", cash=(cash,))


def _as_orders(book: BankBook, line: LineState, given: str, amount: int) -> Decision:
    named = [each for each in book.orders_named(given.strip()) if book.awaited(each, line)]
    live = [each for each in named if each.ref in book.orders]
    is_live_enough = sum(book.awaited(each, line) for each in live) >= -amount
    if amount > 0 or not named:
        cause = message("this names no payment order that awaits a debit")
        remedy = message("Give an order's ref, or its file's id, from `feeledger log`")
        _refuse(cause, remedy, "order", given)
    if len(named) > 1 and -amount not in (
        sum(book.awaited(o, line) for o in s) for s in (live, named)
    ):
        cause = message("the orders of this file do not add up to the line")
        _refuse(cause, message("Name them one at a time"), "order", given)
    return Decision("orders", orders=tuple(live if is_live_enough else named))


def _as_return(book: BankBook, line: LineState, ref: str) -> Decision:
    earlier = _line(book.lines.by_ref, ref, "returns")
    if earlier.paired_with or book.net(earlier) != -line.open or earlier.line.date > line.line.date:
        cause = message("this is no earlier line of the opposite amount that is still to come back")
        _refuse(cause, message("Look it up with `feeledger bank`"), "returns", ref)
    if earlier.open and not any(fitting_voided_orders(book, earlier)):
        cause = message("this line is open itself")
        _refuse(cause, message("Decide it first"), "returns", ref)
    return Decision("return", returned=earlier)


def _refuse(cause: str, remedy: str, field: str = "", value: str | None = None) -> NoReturn:
    raise Refused(Problem(cause, remedy, field=field, value=value))
