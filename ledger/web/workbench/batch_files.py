"""Finds the files of a batch of payments that can still be had."""

from collections.abc import Iterator
from contextlib import suppress

from attrs import evolve

from events.problems import Refused
from ledger.book import Ledger
from ledger.web.books.bank_readings import PaymentBatch
from ledger.web.forms.uploads import Upload
from ledger.web.workbench.actions import AS_KEPT, BANK_FORMATS, OrderPayments


def again(action: OrderPayments, batch: int) -> OrderPayments:
    return evolve(action, on=None, again=batch)


def can_be_had(ledger: Ledger, action: OrderPayments) -> bool:
    """Tells whether `pay` would give that batch's file again."""
    with suppress(Refused):
        return bool(action.perform(ledger, "", dry_run=True).payments)
    return False


def formats_of(
    ledger: Ledger, batch: PaymentBatch, accounts: Upload | None
) -> Iterator[tuple[str | None, str]]:
    """Yields the name and the title of each format that a batch's file can be had in."""
    for name, each in [(None, AS_KEPT)] if batch.is_kept else BANK_FORMATS.items():
        if can_be_had(ledger, OrderPayments(accounts, each, again=batch.number)):
            yield name, each.title
