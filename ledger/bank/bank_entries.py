"""Turns a bank statement's entries into cash events, and lists those that it cannot post."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, cast

from events.messages import message
from events.model import Account, CashIn, CashOut, Event, PaymentOrder
from events.money import to_minor
from events.problems import counted
from events.stored import BANK_REF_PREFIX
from ledger.bank.bank_refs import ref_of, without_accounts
from ledger.bank.cash_events import cash_event
from ledger.common.proposal import Proposal
from ledger.people.payees import Payees
from ledger.reading.bank.camt import BankEntry, BankStatement
from ledger.store.history import History
from projections.views.cash.instructions import Party
from projections.views.cash.owed import CashBook, why_no_cash

Cash = CashIn | CashOut


class StatementFile(NamedTuple):
    """Holds the bank statements of one file."""

    name: str
    sha256: str
    statements: list[BankStatement]


class _MatchedEntry(NamedTuple):
    """Holds an entry with its ref and its match. `investor` is "" for the manager."""

    file: StatementFile
    entry: BankEntry
    ref: str
    investor: str | None  # None if it matches nobody
    order: PaymentOrder | None


class EntryMatcher:
    """Matches bank entries to investors and payment orders.

    `alongside` are the other events of the same post, which count as posted already.
    """

    def __init__(
        self, history: History, book: CashBook, payees: Payees, alongside: Iterable[Event]
    ) -> None:
        self._history, self._book, self._payees = history, book, payees
        cash = {event.ref: event for event in (*self._book.history.cash, *alongside)}
        self._cash: dict[str, list[Cash]] = defaultdict(list)  # by investor
        self._by_stem: dict[str, list[Cash]] = defaultdict(list)
        for event in cash.values():
            if isinstance(event, Cash):
                self._remember(event)
        self._moved = Counter[Party]()
        self._notices = list(payees.notices)

    def _remember(self, event: Cash) -> None:
        self._cash[event.investor or ""].append(event)
        if self._is_from_the_bank(event):
            first = self._book.history.first_ref(event.ref)
            self._by_stem[first.rsplit("-", 2)[0]].append(event)

    def _is_from_the_bank(self, event: Cash) -> bool:
        return self._book.history.first_ref(event.ref).startswith(BANK_REF_PREFIX)

    def _signed(self, event: Cash) -> int:
        """Returns the event's amount in minor units, negative for money that left."""
        return to_minor(event.amount, self._book.places) * (1 if type(event) is CashIn else -1)

    def proposals(self, files: Sequence[StatementFile]) -> list[Proposal]:
        """Returns the notices, and then each file's cash events."""
        lines = sorted(self._lines(files), key=lambda line: line.entry.date)
        posted = self._history.events_with([line.ref for line in lines if line.ref])
        already_posted = self._already_posted(
            {line.ref: line for line in lines if line.ref not in posted}
        )
        rows: dict[str, list[tuple[int, Event]]] = defaultdict(list)
        left_out: dict[str, tuple[_MatchedEntry, str]] = {}
        for number, line in enumerate(lines):
            event = posted.get(line.ref)
            if event is None and not (why := self._why_left_out(line, already_posted)):
                event = posted[line.ref] = self._event(line)
            elif event and not (
                isinstance(event, Cash) and self._signed(event) == line.entry.amount
            ):
                why = message(
                    "the bank gave its reference to another entry too, {ref}", ref=line.ref
                )
                event = None
            if event:
                rows[line.file.sha256].append((line.entry.line, event))
            else:
                key = f"{line.ref} {line.entry.amount}" if line.ref else str(number)
                left_out[key] = line, why
        self._notices += self._left_out_notices(list(left_out.values()))
        return [Proposal("", [], self._notices)] + [
            Proposal(without_accounts(file.name), rows.pop(file.sha256, []), (), file.sha256)
            for file in files
        ]

    def _lines(self, files: Sequence[StatementFile]) -> Iterator[_MatchedEntry]:
        for file in files:
            self._notices += self._file_notices(file)
            for statement in file.statements:
                ids = [entry.remittance.end_to_end_id for entry in statement.entries]
                orders = self._history.events_with([*filter(None, [*map(str.upper, ids), *ids])])
                for entry in statement.entries:
                    given = entry.remittance.end_to_end_id
                    found = orders.get(given) or orders.get(given.upper())
                    order = found if isinstance(found, PaymentOrder) else None
                    ref = entry.bank_reference and ref_of(statement.iban, entry)
                    if entry.amount:
                        yield _MatchedEntry(
                            file, entry, ref, self._investor_of(entry, order), order
                        )

    def _file_notices(self, file: StatementFile) -> Iterator[str]:
        fund = self._payees.fund
        for iban in dict.fromkeys(statement.iban for statement in file.statements):
            if fund and fund.iban and iban != fund.iban:
                yield message(
                    "{name} is a statement of {iban}, which is not the fund's account "
                    "in {file}. Check that it is this fund's.",
                    name=file.name,
                    iban=iban or message("an unnamed account"),
                    file=self._payees.file,
                )
        if waiting := sum(statement.not_booked for statement in file.statements):
            yield message(
                "{name}: skipped {items} that the bank has not booked.",
                name=file.name,
                items=counted(waiting, "item"),
            )

    def _investor_of(self, entry: BankEntry, order: PaymentOrder | None) -> str | None:
        if order:
            return order.investor or ""
        named = self._payees.with_reference(entry.remittance)
        return self._payees.with_iban(entry.counterparty_iban) if named is None else named

    def _already_posted(self, lines: dict[str, _MatchedEntry]) -> dict[str, Cash]:
        """Returns, by an entry's ref, the event by which someone has posted it by hand."""
        already_posted: dict[str, Cash] = {}
        taken: set[str] = set()
        for is_exact in (True, False):
            for ref, line in lines.items():
                if (
                    ref
                    and ref not in already_posted
                    and line.investor is not None
                    and not line.entry.fault
                ):
                    for event in self._cash.get(line.investor, ()):
                        if event.ref not in taken and self._is_same_payment(line, event, is_exact):
                            already_posted[ref] = event
                            taken.add(event.ref)
                            break
        return already_posted

    def _is_same_payment(self, line: _MatchedEntry, event: Cash, is_exact: bool) -> bool:
        if self._signed(event) != line.entry.amount or self._is_from_the_bank(event):
            return False
        if line.order and type(event) is CashOut and event.settles:
            return event.settles == line.order.ref
        days = self._book.timeline.terms_history.on(line.entry.date).terms.settlement_days
        return abs((event.date - line.entry.date).days) <= (0 if is_exact else days)

    def _why_left_out(self, line: _MatchedEntry, already_posted: dict[str, Cash]) -> str:
        """Returns why an entry cannot be posted, or ""."""
        if line.entry.fault:
            return line.entry.fault
        if line.investor is None and self._reversed(line) is None:
            return message("it matches nobody") + (
                "" if line.ref else message(", and has no bank reference")
            )
        if not line.ref:
            return message("it has no bank reference, so post it by hand")
        if why_no_cash(self._book.timeline.terms_history, line.entry.date):
            return message("it is from before the book kept what is owed")
        if same := already_posted.get(line.ref):
            return message(
                "it equals {ref} of {date}, which is posted already. If it is a "
                "second payment, post it by hand",
                ref=same.ref,
                date=same.date,
            )
        return ""

    def _reversed(self, line: _MatchedEntry) -> Cash | None:
        """Returns what a reversal undoes: by the bank's reference, or else the latest like it."""
        if not line.entry.is_reversal:
            return None
        theirs = [] if line.investor is None else self._cash.get(line.investor, [])
        for among in (self._by_stem.get(line.ref.rsplit("-", 2)[0], []), theirs):
            alike = [
                event
                for event in among
                if self._signed(event) == -line.entry.amount
                and event.date <= line.entry.date
                and line.investor in (None, event.investor or "")
            ]
            # Two investors' equal parts of one batch cannot be told apart.
            if len({event.investor for event in alike}) == 1:
                return max(alike, key=lambda event: event.date)
        return None

    def _party(self, line: _MatchedEntry) -> Party:
        """Returns the balance that an entry moves."""
        if earlier := line.order or self._reversed(line):
            return Party.of(earlier)
        investor, is_credit = cast(str, line.investor), line.entry.amount > 0
        if not investor:
            return Party("fees", "")
        usual: Account = "subscriptions" if is_credit else "payouts"
        other: Account = "payouts" if is_credit else "subscriptions"

        def is_met(party: Party) -> bool:
            balance = self._book.balance(party, line.entry.date) + self._moved[party]
            return balance < 0 if is_credit else balance > 0

        only_other = is_met(Party(other, investor)) and not is_met(Party(usual, investor))
        return Party(other if only_other or line.entry.is_reversal else usual, investor)

    def _event(self, line: _MatchedEntry) -> Cash:
        party, amount = self._party(line), line.entry.amount
        settles = line.order.ref if line.order else None
        event = cash_event(party, line.entry.date, line.ref, amount, self._book.places, settles)
        self._moved[party] += amount
        self._remember(event)
        return event

    def _left_out_notices(self, left_out: Sequence[tuple[_MatchedEntry, str]]) -> Iterator[str]:
        for (file, entry, *_), why in left_out:
            party = " ".join(filter(None, [*entry.names[:2], entry.counterparty_iban]))
            yield message(
                "Not posted: {name}, row {line}, {date}, {amount}{party}: {why}.",
                name=file.name,
                line=str(entry.line),
                date=entry.date,
                amount=self._book.spelled(entry.amount),
                party=f" ({party[:200]})" if party else "",
                why=why,
            )
        if left_out:
            total = self._book.spelled(sum(line.entry.amount for line, _ in left_out))
            yield message(
                "Not posted in all: {items}, with a total of {total}.",
                items=counted(len(left_out), "item"),
                total=total,
            )
