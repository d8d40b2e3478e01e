"""Decides which account pays, and whether each payee's account may be paid to."""

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from events.messages import listed, message
from events.model import PaymentOrder
from events.problems import Problem, Refused
from ledger.bank.matching.line_listing import open_debits
from ledger.bank.payments.abo_orders import why_not_by_abo
from ledger.bank.payments.credit_transfers import PainVersion
from ledger.bank.payments.payment_files import FileFormat
from ledger.bank.payments.payment_rows import Payment, particulars_of, payment_of
from ledger.bank.payments.payment_run import PayOptions
from ledger.bank.payments.transfer_rules import has_address, needs_addresses
from ledger.common.bank_accounts import same_account
from ledger.people.kept_payments import KeptAccount, kept_accounts
from ledger.people.payees import Payee, payees_of
from ledger.store.snapshot import BookSnapshot
from projections.views.audit.people_rows import MANAGER
from projections.views.cash.instructions import Instruction, Party, payee_of
from projections.views.cash.owed import CashBook


class CheckedAccounts:
    """Holds the accounts for one `pay`, and refuses one that the fund should not pay from."""

    def __init__(self, snapshot: BookSnapshot, book: CashBook, options: PayOptions) -> None:
        self._log, self._book, self._terms = snapshot.history.log, book, snapshot.terms
        self._has_register = has_register = bool(self._log.people(snapshot.position.seq))
        if options.accounts is None and not has_register:
            cause = message("this book has no register of people, so it knows nobody's account")
            remedy = message("Load one with `feeledger people --load FILE`, or give --accounts")
            raise Refused(Problem(cause, remedy))
        self.are_kept = has_register or bool(self._terms.bank_accounts)
        self._payees = payees = payees_of(snapshot.history, options.accounts, options.reading)
        self.maybe_paid = open_debits(snapshot, payees)
        self.notices, kind = payees.notices, options.kind or "xml"
        payer = payees.payer() if kind in ("xml", "kpc") else payees.fund
        self.format = FileFormat(kind, cast(PainVersion, options.pain_version), self._terms, payer)
        self.payer = payer.iban if payer else ""
        if payer and payer.iban:
            self._check_payer(payer)

    def _check_payer(self, payer: Payee) -> None:
        own_accounts = self._terms.bank_accounts
        if own_accounts and not any(same_account(payer.iban, own) for own in own_accounts):
            cause = message(
                "the money would leave {iban}, which is not in the term `bank_accounts` ({list})",
                iban=payer.iban,
                list=listed(own_accounts),
            )
            remedy = message(
                "Check the row `(fund)`. If the fund has a new account, amend `bank_accounts`"
            )
            place = (self._payees.file, payer.row) if payer.row else ("", None)
            raise Refused(Problem(cause, remedy, *place))
        if self.format.kind == "kpc" and (why := why_not_by_abo(payer, self._terms.currency)):
            raise Refused(Problem(why, message("Write a pain.001 file (.xml) instead")))

    def why_unpayable(self, investor: str) -> str:
        """Returns why the file cannot pay someone, or "". A row that is in doubt stops them all."""
        payees = self._payees
        why = payees.why_unpayable(investor)
        if why and (investor or MANAGER) in (*payees.unvouched, *payees.lacking):
            remedy = message("Run `feeledger verify`, and load the row again with `people --load`")
            raise Refused(Problem(why, remedy))
        return why or self.format.why_unfit(payees[investor])

    def change_of(self, party: Party) -> str:
        """Says how a payee's account differs from the one last paid to or first entered, or ""."""
        payee, file = self._payees[payee_of(party)], self._payees.file
        if payee.is_overridden:
            return message(
                "{file} overrides the register with the account {new}", file=file, new=payee.iban
            )
        paid = self._last_kept(self._book.instructions.get(party, ()))
        if payee.iban == (old := paid["iban"] if paid else payee.first_iban):
            return ""
        if (changes := payee.account_changes) and (change := changes[-1]).iban == payee.iban:
            return message(
                "{who} changed the account to {new} on {day} at {time} UTC",
                who=change.who,
                new=payee.iban,
                day=change.when.date(),
                time=f"{change.when:%H:%M}",
            )
        if old:
            return message("the account was {old}, and is now {new}", old=old, new=payee.iban)
        if self._has_register:
            return message(
                "{file} gives the account {new}, and the register has none",
                file=file,
                new=payee.iban,
            )
        return ""

    def payments(self, orders: Sequence[PaymentOrder]) -> tuple[Payment, ...]:
        return tuple(
            payment_of(each, self._terms.currency, particulars_of(self._payees[payee_of(each)]))
            for each in orders
        )

    def about_the_payer(self, payments: Sequence[Payment]) -> Iterator[str]:
        """Yields a word if the paying account may be the wrong one, or lacks an address."""
        if not (payments and self.payer and (payer := self.format.payer)):
            return
        if self.are_kept and not self._terms.bank_accounts:
            orders = (each for some in self._book.instructions.values() for each in some)
            before = (self._last_kept(orders) or {}).get("payer") or payer.first_iban
            if payer.is_overridden or before not in ("", payer.iban):
                yield message(
                    "The money leaves {iban}, which is not the account that the fund had before. "
                    "With the term `bank_accounts`, `pay` refuses any account but the fund's own.",
                    iban=payer.iban,
                )
        is_abroad = any(needs_addresses(payment.iban, payer.iban) for payment in payments)
        if self.format.kind == "xml" and is_abroad and not has_address(payer.town, payer.country):
            yield message(
                "The row `(fund)` lacks a `town` or a `country`. A payment outside the EEA needs "
                "the payer's address, and not every bank adds it."
            )

    def _last_kept(self, orders: Iterable[Instruction]) -> KeptAccount | None:
        """Returns what was kept of the latest of these orders. Voided ones are not among them."""
        refs = (each.order.ref for each in orders if self.are_kept)
        for ref in sorted(refs, key=self._book.batches.__getitem__, reverse=True):
            if kept := kept_accounts(self._log, [ref]):
                return kept[ref]
        return None
