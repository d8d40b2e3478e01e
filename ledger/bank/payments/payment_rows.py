"""Defines one payment as every kind of file for the bank states it."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import fields, frozen

from events.model import PaymentOrder
from events.money import sum_of
from ledger.common.payment_references import compact, variable_symbol
from ledger.output.table import Layout, Table
from ledger.people.payees import Payee

_LABELLED_SYMBOLS = re.compile(
    r"/?VS:?([0-9]{1,10})(?:[/,;]?SS:?([0-9]{0,10}))?(?:[/,;]?KS:?([0-9]{0,4}))?"
)


class Symbols(NamedTuple):
    """Holds the three numbers by which Czech and Slovak payees know a payment."""

    variable: str
    specific: str = ""
    constant: str = ""


@frozen
class Payment:
    """Holds a payment order, with the account that it goes to. Fees and tax have no investor."""

    date: dt.date
    ref: str
    account: str
    investor: str
    name: str
    iban: str
    bic: str
    amount: Decimal
    currency: str
    reference: str
    address: str = ""
    town: str = ""
    postcode: str = ""
    country: str = ""


_OF_THE_PAYEE = [field.name for field in fields(Payment) if field.name in Payee._fields]


def particulars_of(payee: Payee | Payment) -> dict[str, str]:
    """Returns what a payment says of its payee."""
    return {name: getattr(payee, name) for name in _OF_THE_PAYEE}


def payment_of(order: PaymentOrder, currency: str, particulars: Mapping[str, str]) -> Payment:
    return Payment(
        date=order.date,
        ref=order.ref,
        account=order.account,
        investor=order.investor or "",
        amount=order.amount,
        currency=currency,
        **{name: particulars[name] for name in _OF_THE_PAYEE},
    )


def symbols_in(reference: str) -> Symbols | None:
    """Returns the symbols of a reference such as "123" or "/VS123/SS45/KS0558", if it has any."""
    if labelled := _LABELLED_SYMBOLS.fullmatch(compact(reference)):
        variable, specific, constant = labelled.groups("")
        return Symbols(variable.lstrip("0"), specific, constant)
    return Symbols(variable) if (variable := variable_symbol(reference)) else None


def total_of(payments: Sequence[Payment]) -> Decimal:
    return sum_of(payment.amount for payment in payments)


def payment_list(payments: Sequence[Payment]) -> Table:
    """Returns the payments as a table, for a bank that takes CSV or Excel."""
    columns = [field.name for field in fields(Payment)]
    rows = [[getattr(payment, column) for column in columns] for payment in payments]
    layout = Layout(shown=["ref", "account", "investor", "iban", "amount"], totals=["amount"])
    return Table("Payments", columns, rows, layout)
