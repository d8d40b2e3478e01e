"""Works out what the manager owes each distributor, from the rows and the deals."""

import datetime as dt
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from attrs import frozen

from events.fields import ratio
from events.messages import message
from events.money import from_minor
from events.terms import Distributor
from projections.engine import DayRows, Holder, TermsHistory, period_of, rounded_quotient
from projections.views.figures.daily import DayDeals
from projections.views.figures.rows import Column, Investor, Money, ShareClass


@frozen
class Commission:
    """Holds what one stake earned one distributor in one fee period."""

    date: Annotated[dt.date, Column("The fee day.")]
    distributor: Annotated[str, Column("The distributor's id in the terms.")]
    investor: Investor
    share_class: ShareClass
    entry_charges: Annotated[
        Decimal, Money("What the manager got in the period from orders that named the distributor.")
    ]
    management_fee: Annotated[
        Decimal, Money("The stake's fee for the period, if it is the distributor's on that day.")
    ]
    commission: Annotated[
        Decimal,
        Money(
            "`entry_share` of the charges plus `trail` of the fee, each rounded.",
            message("Commission"),
        ),
    ]


class _Referral(NamedTuple):
    """Holds a deal that named a distributor."""

    date: dt.date
    distributor: str
    holder: Holder
    charge: int


def commissions(
    fee_days: Iterable[DayRows], deal_days: Iterable[DayDeals], terms_history: TermsHistory
) -> Iterator[Commission]:
    """Yields a line wherever there is a charge or a fee. `deal_days` start at the launch."""
    referrals, owners = deque(_referrals(deal_days)), dict[Holder, str]()
    for day in fee_days if referrals else ():
        terms, charges = terms_history.on(day.date).terms, Counter[tuple[str, Holder]]()
        first = period_of(day.date, terms).first
        while referrals and referrals[0].date <= day.date:
            date, name, holder, charge = referrals.popleft()
            owners[holder] = name
            charges[name, holder] += charge if date >= first else 0
        fees = {
            (owners[holder], holder): row.management_fee
            for holder, row in day.select().amounts().items()
            if owners.get(holder) in terms.distributors
        }
        for name, holder in sorted({*charges, *fees}):
            charge, fee = charges[name, holder], fees.get((name, holder), 0)
            paid = terms.distributors.get(name, Distributor())
            amounts = charge, fee, _part(paid.entry_share, charge) + _part(paid.trail, fee)
            if charge or fee:
                money = (from_minor(amount, day.places) for amount in amounts)
                yield Commission(day.date, name, *holder, *money)


def _referrals(deal_days: Iterable[DayDeals]) -> Iterator[_Referral]:
    for day in deal_days:
        if any(details.distributor for details in day.columns["details"]):
            for deal in day.of():
                if name := deal.details.distributor:
                    holder = deal.investor, deal.share_class
                    yield _Referral(deal.date, name, holder, deal.charge_to_manager)


def _part(rate: str, amount: int) -> int:
    return rounded_quotient(*(ratio(rate) * amount).as_integer_ratio())
