"""Declares the rows of `bank`: the bank's lines, and each account's proof."""

import datetime as dt
from decimal import Decimal
from typing import Annotated

from attrs import frozen

from events.messages import message
from projections.views.cash.bank_lines import LineStatus
from projections.views.figures.rows import Column, Money

_BankAccount = Annotated[str, Column("The fund's account at the bank.", message("Bank account"))]


@frozen
class BankRow:
    """Holds one line of the fund's bank account, and what has been decided of it."""

    date: Annotated[dt.date, Column("The day on which the bank booked it.")]
    ref: Annotated[str, Column("The line's ref, which `match` takes.")]
    bank_account: _BankAccount
    amount: Annotated[Decimal, Money("A credit is positive, and a debit negative.")]
    status: Annotated[LineStatus, Column("`matched`, `own`, `held` or `open`.")]
    account: Annotated[str, Column("The account of the balance that it moved.")]
    investor: Annotated[str, Column("The investor whose balance it moved.")]
    suggestion: Annotated[str, Column("What an open line seems to be.", message("Suggestion"))]
    party: Annotated[str, Column("The other party's name.", message("Other party"))]
    party_account: Annotated[str, Column("The other party's account.", message("Their account"))]
    message: Annotated[str, Column("The text that came with the money.", message("Message"))]
    why_open: Annotated[str, Column("Why it was not matched by itself.", message("Why it is open"))]
    undecided: Annotated[
        Decimal, Money("The part that is open or, if none is, held.", message("To decide"))
    ]


@frozen
class BankProof:
    """Shows that an account's lines lead from its first opening balance to its last closing one."""

    bank_account: _BankAccount
    first_day: Annotated[dt.date, Column("The start of the first statement.", message("First day"))]
    last_day: Annotated[dt.date, Column("The end of the last statement.", message("Last day"))]
    opening_balance: Annotated[
        Decimal | None,
        Money("The bank's, if it gave one.", message("Opening balance", context="at the bank")),
    ]
    matched: Annotated[
        Decimal, Money("Investors' and the manager's money, and tax.", message("Matched"))
    ]
    own: Annotated[Decimal, Money("The fund's own business.", message("Fund's own"))]
    held: Annotated[Decimal, Money("Money whose owner is not known.", message("Held"))]
    open: Annotated[Decimal, Money("What is still to be decided.", message("Open", context="line"))]
    closing_balance: Annotated[
        Decimal | None, Money("The bank's, if it gave one.", message("Closing balance"))
    ]
    missing: Annotated[
        Decimal | None,
        Money("What no line explains, as when a statement was not posted.", message("Missing")),
    ]
