"""Defines a bank statement as it is read from any format. Amounts are in minor units."""

import datetime as dt
from typing import NamedTuple

from ledger.common.payment_references import Remittance


class BankEntry(NamedTuple):
    """Holds one booked payment, or one part of a batch."""

    row: int
    date: dt.date
    amount: int  # as booked: positive for a credit, and never 0
    booking: int  # numbers the statement's booked entries, so the parts of a batch share it
    charge: int = 0  # the signed part of `amount` that is the bank's own charge
    party_name: str = ""
    party_account: str = ""  # the other party's, in a return too
    ids: tuple[str, ...] = ()  # those that the payer gave the payment and its batch
    remittance: Remittance = Remittance()
    code: str = ""  # the bank's transaction code
    is_return: bool = False  # or a reversal
    release_ref: str = ""  # the ref under which format 2 posted it
    fault: str = ""  # why it cannot be taken for one party's payment


class BankStatement(NamedTuple):
    """Holds one account's booked entries. Its days take in its balances' dates and its entries."""

    file: str
    row: int
    account: str
    first_day: dt.date
    last_day: dt.date
    opening: int | None
    closing: int | None
    entries: list[BankEntry]


class StatementFile(NamedTuple):
    """Holds the fund's own statements in one file, and notices about what was left out."""

    name: str
    sha256: str
    statements: list[BankStatement]
    notices: list[str]
