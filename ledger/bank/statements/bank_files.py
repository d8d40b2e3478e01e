"""Picks the bank statements out of a post's sources, and reads them."""

import datetime as dt
import os
from collections.abc import Iterable
from typing import Any

from events.messages import message
from events.model import Event
from events.problems import Problem, Refused
from ledger.bank.cash_events import check_keeps_cash, next_batch
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.statements.statement_posting import StatementPosting
from ledger.common.files import PathOrFile, in_memory, read_input
from ledger.common.proposal import Proposal
from ledger.people.payees import Payees, payees_of
from ledger.reading import ReadOptions
from ledger.reading.bank import is_statement_file, read_statement_file
from ledger.store.snapshot import BookSnapshot


class BankFiles:
    """Holds the statements among a post's sources. `others` are the rest, for the usual readers."""

    def __init__(
        self, sources: Iterable[Any], accounts: PathOrFile | None, options: ReadOptions
    ) -> None:
        self.others: list[Any] = []
        self._files: list[tuple[bytes, str]] = []
        self._accounts, self._options = accounts, options
        for source in sources:
            if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
                try:
                    content, name = read_input(source)
                except Refused:  # the usual reader reports it, with the other files' faults
                    self.others.append(source)
                    continue
                if is_statement_file(content):
                    self._files.append((content, name))
                    continue
                source = in_memory(content, name)
            self.others.append(source)

    def proposals(
        self, snapshot: BookSnapshot, alongside: Iterable[Event], *, may_add: bool
    ) -> list[Proposal]:
        """Returns the statements' events. `alongside` are the other sources' events.

        With `may_add`, a statement can add lines to a day that the book already has.
        """
        if not self._files:
            unused = message("No file is a bank statement, so --accounts does not apply.")
            return [Proposal("", [], [unused])] if self._accounts is not None else []
        check_keeps_cash(snapshot)
        # Flags that describe a file of events would misread the accounts.
        options = ReadOptions(encoding=self._options.encoding) if self.others else self._options
        payees = payees_of(snapshot.history, self._accounts, options)
        own, terms = self._own_accounts(snapshot, payees), snapshot.terms
        files = [read_statement_file(content, name, terms, own) for content, name in self._files]
        days = (each.first_day for file in files for each in file.statements)
        book = BankBook(snapshot, payees, min(days, default=dt.date.max), list(alongside))
        posting = StatementPosting(book, next_batch(snapshot)[0], may_add=may_add)
        return [Proposal("", [], payees.notices), *posting.proposals(files)]

    def _own_accounts(self, snapshot: BookSnapshot, payees: Payees) -> list[str] | None:
        """Returns the accounts whose statements are read. None: nothing says, so any is."""
        if accounts := snapshot.history.terms_history(snapshot.position.seq).bank_accounts:
            return accounts
        if payees.fund and payees.fund.iban:
            return [payees.fund.iban]
        if self._accounts is None:
            cause = message(
                "this is a bank statement, and nothing says which account is the fund's"
            )
            remedy = message("Amend the terms with `bank_accounts`, or add --accounts FILE")
            raise Refused(Problem(cause, remedy, self._files[0][1]))
        return None
