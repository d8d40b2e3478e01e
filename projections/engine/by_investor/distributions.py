"""Pays a distribution, at the figures of the last valuation day before its ex-date."""

from events.model import Distribution
from events.terms import STANDARD_CLASS
from projections.engine.by_investor.reference_unit import ReferenceUnit
from projections.engine.by_investor.register import Register
from projections.engine.dealing.orders import DealRecord
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import rounded
from projections.engine.valuing import too_large_a_distribution


def distribute(
    event: Distribution, unit: ReferenceUnit, register: Register, now: ClockReading
) -> list[DealRecord]:
    """Pays each holder their units' dividend, without bringing the high-water mark nearer."""
    if event.amount >= unit.net:
        raise too_large_a_distribution(event, unit.paying_price)
    date, share_class = event.date, event.share_class or STANDARD_CLASS
    date_of_loss, payments = register.terms.history.date_of_loss(date), []
    for investor, stake in register.stakes.open_all(share_class):
        stake_value = register.value_of(stake, now)
        if amount := min(
            rounded(stake_value.net * event.amount / unit.paying_price), stake_value.net
        ):
            gap = stake.below_mark(stake_value.net, now)
            fees = register.pay_out(stake, amount, stake_value)
            if stake.lots:
                stake.carry(gap * (amount + sum(fees)) / stake_value.gross, date_of_loss)
            paid = DealRecord(date, date, event.ref, investor, share_class, "distribution", amount)
            paid.management, paid.performance = fees
            paid.worth, paid.priced = stake_value, (event.amount, unit.paying_price)
            payments.append(paid)
    unit.distribute(event.amount, date_of_loss)
    return payments
