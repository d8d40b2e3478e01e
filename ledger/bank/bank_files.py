"""Picks the bank statements out of a post's sources."""

import datetime as dt
import hashlib
import os
from collections.abc import Iterable
from typing import Any

from events.messages import message
from events.model import Event
from events.terms import Terms
from ledger.bank.bank_entries import EntryMatcher, StatementFile
from ledger.bank.cash_events import check_keeps_cash
from ledger.common.files import PathOrFile, in_memory, read_input
from ledger.common.proposal import Proposal
from ledger.people.payees import read_payees
from ledger.reading import ReadOptions
from ledger.reading.bank.bank_xml import is_xml
from ledger.reading.bank.camt import read_bank_statements
from ledger.store.cash_books import ALL_CASH, cash_book
from ledger.store.snapshot import BookSnapshot


class BankFiles:
    """Holds the statements among a post's sources. `others` are the rest, for the usual readers."""

    def __init__(
        self,
        sources: Iterable[Any],
        accounts: PathOrFile | None,
        terms: Terms,
        options: ReadOptions,
    ) -> None:
        self.others: list[Any] = []
        self._files: list[StatementFile] = []
        self._accounts, self._terms, self._options = accounts, terms, options
        for source in sources:
            if accounts is not None and (
                isinstance(source, str | os.PathLike) or hasattr(source, "read")
            ):
                content, name = read_input(source)
                if is_xml(content):
                    statements = read_bank_statements(content, name, terms)
                    self._files.append(
                        StatementFile(name, hashlib.sha256(content).hexdigest(), statements)
                    )
                    continue
                source = in_memory(content, name)
            self.others.append(source)

    def proposals(self, snapshot: BookSnapshot, alongside: Iterable[Event]) -> list[Proposal]:
        """Returns the statements' cash events. `alongside` are the other sources' events."""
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
        check_keeps_cash(snapshot)
        book = cash_book(snapshot, min(dates, default=dt.date.max), kinds=ALL_CASH)
        return EntryMatcher(snapshot.history, book, payees, alongside).proposals(self._files)
