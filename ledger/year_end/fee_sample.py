"""Chooses the fees that an auditor gets a workbook of: the largest, and a seeded sample."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from hashlib import sha256
from heapq import nsmallest
from typing import NamedTuple

from ledger.year_end.tie_outs import Year

LARGEST, SAMPLED = 5, 10


class Fee(NamedTuple):
    """Holds both fees of one day: a stake's or, with no investor, a class's."""

    date: dt.date
    investor: str
    share_class: str
    amount: Decimal


def chosen_fees(year: Year, seed: str) -> dict[str, Fee]:
    """Returns the fees, by the names of their workbooks.

    The sample is drawn by a hash, as Python's own generator may differ between its versions.
    """

    def lot(fee: Fee) -> bytes:
        text = f"{seed}\n{fee.date}\n{fee.investor}\n{fee.share_class}"
        return sha256(text.encode(errors="replace")).digest()

    fees = _of_classes(year) if year.terms.has_fixed_units else _of_stakes(year)
    largest = nsmallest(LARGEST, fees, key=lambda fee: (-fee.amount, fee))
    sample = nsmallest(SAMPLED, (fee for fee in _of_stakes(year) if fee not in largest), key=lot)
    named = {f"largest-{number}.xlsx": fee for number, fee in enumerate(largest, 1)}
    return named | {f"sample-{number:02}.xlsx": fee for number, fee in enumerate(sorted(sample), 1)}


def _of_stakes(year: Year) -> Iterator[Fee]:
    for row in year.rows():
        charged = row.performance_fee_charged
        if amount := row.management_fee + (row.performance_fee if charged is None else charged):
            yield Fee(row.date, row.investor, row.share_class, amount)


def _of_classes(year: Year) -> Iterator[Fee]:
    """Yields the classes' fees. An emptied class's were worked out when it last had a price."""
    priced: dict[str, dt.date] = {}
    for each in year.snapshot.classes(year.days, None):
        if each.price is not None:
            priced[each.share_class] = each.date
        if amount := each.management_fee_charged + each.performance_fee_charged:
            yield Fee(priced.get(each.share_class, each.date), "", each.share_class, amount)
