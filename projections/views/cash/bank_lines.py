"""Follows each bank line: how much of it is matched, the fund's own, held, or still open.

A line is accounted for by the cash events that name it, and by decisions. A decision claims cash
that was posted without the line, or says that a part is the fund's own, or pairs it with the line
that it returns.
"""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from attrs import Factory, define

from events.model import BankLine, CashIn, CashOut, Event, LineDecision, OwnBy, StatementEvent
from events.money import to_minor
from events.stored import BANK_REF_PREFIX
from projections.engine import Timeline
from projections.views.cash.instructions import UNIDENTIFIED, Party

Cash = CashIn | CashOut
LineStatus = Literal["matched", "own", "held", "open"]


class CashPart(NamedTuple):
    """Holds a cash event, and how much of it is a line's. Money that left is negative."""

    cash: Cash
    amount: int


@define(eq=False)
class LineState:
    """Holds a bank line and all that accounts for it. Amounts are signed minor units."""

    line: BankLine
    amount: int
    parts: list[CashPart] = Factory(list)
    own: int = 0
    decisions: list[LineDecision] = Factory(list)
    paired_with: str = ""  # the ref of the line that it returns, or that returns it

    @property
    def ref(self) -> str:
        return self.line.ref

    def by_party(self) -> dict[Party, int]:
        """Returns what the line has done to each balance, in all."""
        sums = Counter[Party]()
        for cash, amount in self.parts:
            sums[Party.of(cash)] += amount
        return {party: amount for party, amount in sums.items() if amount}

    @property
    def held(self) -> int:
        """Returns the part whose owner is not known. What was sent back is held no longer."""
        return 0 if self.paired_with else self.by_party().get(UNIDENTIFIED, 0)

    @property
    def matched(self) -> int:
        return sum(part.amount for part in self.parts) - self.held

    @property
    def open(self) -> int:
        return self.amount - self.own - sum(part.amount for part in self.parts)

    @property
    def status(self) -> LineStatus:
        """Returns the status of the part that needs the most attention."""
        if self.open:
            return "open"
        return "held" if self.held else "matched" if self.matched else "own"


class Proof(NamedTuple):
    """Leads from an account's first opening balance to its last closing one, in minor units."""

    bank_account: str
    first: dt.date
    last: dt.date
    opening: int | None
    matched: int
    own: int
    held: int
    open: int
    closing: int | None

    @property
    def missing(self) -> int | None:
        """Returns what the lines leave unexplained, as when a statement was never posted."""
        if self.opening is None or self.closing is None:
            return None
        return self.closing - self.opening - self.matched - self.own - self.held - self.open


def in_order(event: Event) -> tuple[dt.date, int, str]:
    """Sorts by date, and then by the number at the end of the ref."""
    return event.date, len(event.ref), event.ref


class BankLines:
    """Holds the book's statements, lines and cash. `add` takes in events that are not yet posted.

    It takes the timeline's events without those `withdrawn`, and with those `added`.
    """

    def __init__(
        self, timeline: Timeline, withdrawn: Collection[str] = (), added: Sequence[Event] = ()
    ) -> None:
        self.terms_history, self.places = timeline.terms_history, timeline.terms.minor_unit
        self._first_ref = timeline.first_ref
        self.statements: list[StatementEvent] = []
        self.by_ref: dict[str, LineState] = {}
        self.cash: dict[str, Cash] = {}  # by the ref under which it was first posted
        self.always_own: list[tuple[LineState, OwnBy]] = []  # lines that later ones may be like
        self._claimed = Counter[str]()
        self._line_of: dict[str, LineState] = {}  # by the first ref of its cash
        for kind in (StatementEvent, BankLine, CashIn, CashOut, LineDecision):
            events = [*timeline.of(kind), *(each for each in added if type(each) is kind)]
            self.add(each for each in sorted(events, key=in_order) if each.ref not in withdrawn)

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            match event:
                case StatementEvent():
                    self.statements.append(event)
                case BankLine():
                    self.by_ref[event.ref] = LineState(event, to_minor(event.amount, self.places))
                case CashIn() | CashOut():
                    self._add_cash(event)
                case LineDecision() if state := self.by_ref.get(event.bank_line):
                    self._add_decision(state, event)

    def _add_cash(self, cash: Cash) -> None:
        self.cash[self.first_ref(cash)] = cash
        if state := self.by_ref.get(cash.bank_line or ""):
            state.parts = [part for part in state.parts if part.cash.ref != cash.replaces]
            state.parts.append(CashPart(cash, self.signed(cash)))
            self._line_of[self.first_ref(cash)] = state

    def _add_decision(self, state: LineState, decision: LineDecision) -> None:
        state.decisions.append(decision)
        amount, other = to_minor(decision.amount, self.places), decision.other_ref or ""
        if decision.decision == "own":
            state.own += amount
            self.always_own += [(state, decision.always)] if decision.always else []
        elif decision.decision == "return":
            if earlier := self.by_ref.get(other):
                state.paired_with, earlier.paired_with = earlier.ref, state.ref
        # A claim lapses with its cash, and shrinks with a correction of it.
        elif (cash := self.cash.get(other)) and (left := self.unclaimed(cash)) * amount > 0:
            state.parts.append(CashPart(cash, amount := min(amount, left, key=abs)))
            self._claimed[other] += amount
            self._line_of[other] = state

    def first_ref(self, cash: Cash) -> str:
        """Returns the ref under which cash was first posted, which a correction keeps."""
        return self._first_ref(cash.replaces or cash.ref)

    def live_cash(self, ref: str) -> Cash | None:
        """Returns the cash with that ref, or the correction that has taken its place."""
        return self.cash.get(self._first_ref(ref))

    def line_of(self, cash: Cash) -> LineState | None:
        return self._line_of.get(self.first_ref(cash))

    def return_of(self, line: LineState) -> LineState | None:
        """Returns the later line that has undone this one."""
        is_a_return = any(each.decision == "return" for each in line.decisions)
        return None if is_a_return else self.by_ref.get(line.paired_with)

    def is_returned(self, cash: Cash) -> bool:
        """Says whether the line of that cash has come back, or is itself a return."""
        return bool((line := self.line_of(cash)) and line.paired_with)

    def signed(self, cash: Cash) -> int:
        """Returns the cash's amount in minor units, negative for money that left."""
        return to_minor(cash.amount, self.places) * (1 if type(cash) is CashIn else -1)

    def unclaimed(self, cash: Cash) -> int:
        """Returns the signed part of that cash which is no line's."""
        if cash.bank_line in self.by_ref:
            return 0
        return self.signed(cash) - self._claimed[self.first_ref(cash)]

    def is_by_hand(self, cash: Cash) -> bool:
        """Says whether a person or `settle` posted it, and no statement."""
        return not cash.bank_line and not self.first_ref(cash).startswith(BANK_REF_PREFIX)

    def are_kept_on(self, day: dt.date) -> bool:
        return bool(self.terms_history.on(day).terms.bank_accounts)

    def open_lines(self, until: dt.date = dt.date.max) -> list[LineState]:
        return [each for each in self.by_ref.values() if each.line.date <= until and each.open]

    def overdue_cash(self, until: dt.date = dt.date.max) -> list[Cash]:
        """Returns the cash posted by hand that the statements should have shown by now."""
        last = max((each.date for each in self.statements if each.date <= until), default=None)
        return [
            cash
            for cash in self.cash.values()
            if last and self.is_by_hand(cash) and self.are_kept_on(cash.date)
            if (last - cash.date).days > self.terms_history.on(cash.date).terms.settlement_days
            if self.unclaimed(cash)
        ]

    def proofs(self, until: dt.date = dt.date.max) -> Iterator[Proof]:
        """Yields each account's proof, over all its statements that end by that day."""
        chosen = [each for each in self.statements if each.date <= until]
        for account in sorted({each.bank_account for each in chosen}):
            yield self._proof(account, [each for each in chosen if each.bank_account == account])

    def _proof(self, account: str, statements: list[StatementEvent]) -> Proof:
        first, last = min(s.since for s in statements), max(s.date for s in statements)
        starts = [each for each in statements if each.since == first]
        ends = [each for each in reversed(statements) if each.date == last]
        # Where a day has several statements, each but the first opens where another closed.
        start = next((s for s in starts if not any(_continues(s, t) for t in starts)), starts[0])
        end = next((s for s in ends if not any(_continues(t, s) for t in ends)), ends[0])
        opening, closing = (
            None if balance is None else to_minor(balance, self.places)
            for balance in (start.opening, end.closing)
        )
        lines = [
            each
            for each in self.by_ref.values()
            if each.line.bank_account == account and first <= each.line.date <= last
        ]
        matched, own = sum(each.matched for each in lines), sum(each.own for each in lines)
        held, undecided = sum(each.held for each in lines), sum(each.open for each in lines)
        return Proof(account, first, last, opening, matched, own, held, undecided, closing)


def _continues(later: StatementEvent, earlier: StatementEvent) -> bool:
    return later is not earlier and later.opening == earlier.closing != earlier.opening
