"""Turns a bank statement's entries into cash events, and lists those that it cannot post."""

import datetime as dt
import hashlib
import io
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import IO, Any, NamedTuple, cast

from events.messages import message
from events.model import Account, CashIn, CashOut, Event, PaymentOrder
from events.money import from_minor, to_minor
from events.problems import counted
from events.stored import BANK_REF_PREFIX
from events.terms import Terms
from ledger.files import StrPath, read_input
from ledger.payments.bank_xml import is_xml
from ledger.payments.camt import BankEntry, BankStatement, read_bank_statements
from ledger.payments.keeping import check_kept
from ledger.payments.payees import Payees, read_payees
from ledger.proposal import Proposal
from ledger.reading import ReadOptions
from ledger.store.cash_books import ALL_CASH, cash_book
from ledger.store.history import History
from ledger.store.known import Known
from projections.views.instructions import Party
from projections.views.owed import CashBook, why_no_cash

Cash = CashIn | CashOut

_PLAIN_REFERENCE = re.compile(r"[A-Za-z0-9/.:_-]{1,35}")
_IBAN = re.compile(r"[A-Za-z]{2}[0-9]{2}(?:[ _-]?[A-Za-z0-9]){4}(?:[ _-]?[0-9]){7}[A-Za-z0-9]*")


class _File(NamedTuple):
    name: str
    sha256: str
    statements: list[BankStatement]


class _Line(NamedTuple):
    """An entry on its way into the book. `investor` is "" for the manager, None for nobody."""

    file: _File
    entry: BankEntry
    ref: str
    investor: str | None
    order: PaymentOrder | None


class BankFiles:
    """The statements among a post's sources. `others` are the rest, for the usual readers."""

    def __init__(
        self,
        sources: Iterable[Any],
        accounts: StrPath | IO[bytes] | None,
        terms: Terms,
        options: ReadOptions,
    ) -> None:
        self.others: list[Any] = []
        self._files: list[_File] = []
        self._accounts, self._terms, self._options = accounts, terms, options
        for source in sources:
            if accounts is not None and (
                isinstance(source, str | os.PathLike) or hasattr(source, "read")
            ):
                content, name = read_input(source)
                if is_xml(content):
                    statements = read_bank_statements(content, name, terms)
                    self._files.append(_File(name, hashlib.sha256(content).hexdigest(), statements))
                    continue
                source = io.BytesIO(content)
                source.name = name
            self.others.append(source)

    def proposals(self, known: Known, alongside: Iterable[Event]) -> list[Proposal]:
        """`alongside` are the events of the other sources."""
        if self._accounts is None:
            return []
        if not self._files:
            return [
                Proposal(
                    "", [], [message("No file is a bank statement, so --accounts does not apply.")]
                )
            ]
        # Flags that describe a file of events would misread the accounts.
        options = ReadOptions(encoding=self._options.encoding) if self.others else self._options
        payees = read_payees(self._accounts, self._terms, options)
        dates = (e.date for file in self._files for each in file.statements for e in each.entries)
        check_kept(known)
        book = cash_book(known, min(dates, default=dt.date.max), kinds=ALL_CASH)
        return _Matcher(known.history, book, payees, alongside).proposals(self._files)


def _stem_of(own_iban: str, entry: BankEntry) -> str:
    """What an entry shares with its reversal. One that may hold an IBAN or a name is hashed."""
    reference = entry.bank_reference
    words = (word for name in entry.names for word in name.casefold().split() if len(word) > 2)
    is_private = _IBAN.search(reference) or any(word in reference.casefold() for word in words)
    if is_private or not _PLAIN_REFERENCE.fullmatch(reference):
        reference = _digest(reference, 20)
    return f"{BANK_REF_PREFIX}{_digest(own_iban, 4)}-{reference}"


def _digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:length]


def _ref_of(own_iban: str, entry: BankEntry) -> str:
    """Some banks' references are unique only within one account and day."""
    place = f"{'R' * entry.is_reversal}{entry.place}"
    return f"{_stem_of(own_iban, entry)}-{entry.date:%Y%m%d}-{place}"


def _without_accounts(file: _File) -> str:
    """Banks name a file after its account, and the log keeps a source's name."""
    path = PurePath(file.name)
    name = re.sub(r"[0-9]{9,}", "...", _IBAN.sub("...", path.name))
    return str(path.with_name(name)) if name != path.name else file.name


class _Matcher:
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
        return to_minor(event.amount, self._book.places) * (1 if type(event) is CashIn else -1)

    def _in_the_log(self, refs: Iterable[str]) -> dict[str, Event]:
        found = self._history.log.with_refs([ref for ref in refs if ref])
        return {entry.ref: self._history.event_of(entry) for entry in found}

    def proposals(self, files: Sequence[_File]) -> list[Proposal]:
        lines = sorted(self._lines(files), key=lambda line: line.entry.date)
        posted = self._in_the_log(line.ref for line in lines)
        twins = self._twins({line.ref: line for line in lines if line.ref not in posted})
        rows: dict[str, list[tuple[int, Event]]] = defaultdict(list)
        left_out: dict[str, tuple[_Line, str]] = {}
        for number, line in enumerate(lines):
            event = posted.get(line.ref)
            if event is None and not (why := self._why_not(line, twins)):
                event = posted[line.ref] = self._event(line)
            elif event and not (
                isinstance(event, Cash) and self._signed(event) == line.entry.amount
            ):
                event, why = (
                    None,
                    message(
                        "the bank gave its reference to another entry too, {ref}", ref=line.ref
                    ),
                )
            if event:
                rows[line.file.sha256].append((line.entry.line, event))
            else:
                key = f"{line.ref} {line.entry.amount}" if line.ref else str(number)
                left_out[key] = line, why
        self._notices += self._listed(list(left_out.values()))
        return [Proposal("", [], self._notices)] + [
            Proposal(_without_accounts(file), rows.pop(file.sha256, []), (), file.sha256)
            for file in files
        ]

    def _lines(self, files: Sequence[_File]) -> Iterator[_Line]:
        for file in files:
            self._notices += self._remarks(file)
            for statement in file.statements:
                ids = [entry.remittance.end_to_end_id.upper() for entry in statement.entries]
                orders = self._in_the_log(
                    [*ids, *(e.remittance.end_to_end_id for e in statement.entries)]
                )
                for entry in statement.entries:
                    given = entry.remittance.end_to_end_id
                    found = orders.get(given) or orders.get(given.upper())
                    order = found if isinstance(found, PaymentOrder) else None
                    ref = entry.bank_reference and _ref_of(statement.iban, entry)
                    if entry.amount:
                        yield _Line(file, entry, ref, self._whose(entry, order), order)

    def _remarks(self, file: _File) -> Iterator[str]:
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

    def _whose(self, entry: BankEntry, order: PaymentOrder | None) -> str | None:
        if order:
            return order.investor or ""
        named = self._payees.with_reference(entry.remittance)
        return self._payees.with_iban(entry.counterparty_iban) if named is None else named

    def _twins(self, lines: dict[str, _Line]) -> dict[str, Cash]:
        """For each entry's ref, the event by which someone has posted it already."""
        twins: dict[str, Cash] = {}
        taken: set[str] = set()
        for is_exact in (True, False):
            for ref, line in lines.items():
                if ref and ref not in twins and line.investor is not None and not line.entry.fault:
                    for event in self._cash.get(line.investor, ()):
                        if event.ref not in taken and self._is_twin(line, event, is_exact):
                            twins[ref] = event
                            taken.add(event.ref)
                            break
        return twins

    def _is_twin(self, line: _Line, event: Cash, is_exact: bool) -> bool:
        if self._signed(event) != line.entry.amount or self._is_from_the_bank(event):
            return False
        if line.order and type(event) is CashOut and event.settles:
            return event.settles == line.order.ref
        days = self._book.timeline.agreement.on(line.entry.date).terms.settlement_days
        return abs((event.date - line.entry.date).days) <= (0 if is_exact else days)

    def _why_not(self, line: _Line, twins: dict[str, Cash]) -> str:
        if line.entry.fault:
            return line.entry.fault
        if line.investor is None and self._reversed(line) is None:
            return message("it matches nobody") + (
                "" if line.ref else message(", and has no bank reference")
            )
        if not line.ref:
            return message("it has no bank reference, so post it by hand")
        if why_no_cash(self._book.timeline.agreement, line.entry.date):
            return message("it is from before the book kept what is owed")
        if twin := twins.get(line.ref):
            return message(
                "it equals {ref} of {date}, which is posted already. If it is a "
                "second payment, post it by hand",
                ref=twin.ref,
                date=twin.date,
            )
        return ""

    def _reversed(self, line: _Line) -> Cash | None:
        """What a reversal or a return undoes: by the bank's reference, else the latest like it."""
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

    def _party(self, line: _Line) -> Party:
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

    def _event(self, line: _Line) -> Cash:
        party, amount = self._party(line), line.entry.amount
        fields = {
            "date": line.entry.date,
            "ref": line.ref,
            "account": party.account,
            "investor": party.investor or None,
            "amount": from_minor(abs(amount), self._book.places),
        }
        event: Cash = (
            CashIn.model_validate(fields)
            if amount > 0
            else CashOut.model_validate(fields | {"settles": line.order and line.order.ref})
        )
        self._moved[party] += amount
        self._remember(event)
        return event

    def _listed(self, left_out: Sequence[tuple[_Line, str]]) -> Iterator[str]:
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
