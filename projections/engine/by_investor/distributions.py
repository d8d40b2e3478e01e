"""Pays a distribution, at the figures of the last valuation day before its ex-date."""

from events.messages import Arithmetic, message
from events.model import Distribution
from events.money import plain
from events.terms import STANDARD_CLASS
from projections.engine.by_investor.reference_unit import ReferenceUnit
from projections.engine.by_investor.register import Register
from projections.engine.dealing.orders import DealRecord
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import rounded
from projections.engine.inconsistent import InconsistentEvents


def distribute(
    event: Distribution, unit: ReferenceUnit, register: Register, now: ClockReading
) -> list[DealRecord]:
    """Pays each holder their units' dividend, without bringing the high-water mark nearer."""
    if event.amount >= unit.net:
        raise InconsistentEvents(
            message(
                "a distribution of {amount} a unit on {date} is not less than the unit "
                "price, {paying_price}",
                amount=Arithmetic(plain(event.amount)),
                date=event.date,
                paying_price=Arithmetic(plain(unit.paying_price)),
            ),
            message("Give the dividend of one unit, not the fund's total"),
            event.ref,
        )
    roll, date, share_class = register.roll, event.date, event.share_class or STANDARD_CLASS
    date_of_loss, payments = register.terms.terms_history.date_of_loss(date), []
    for slot in roll.in_order(register.held() & roll.of_class(share_class, len(roll))).tolist():
        stake = register.open_slot(slot)
        worth = register.worth(stake, now)
        if amount := min(rounded(worth.net * event.amount / unit.paying_price), worth.net):
            gap = stake.below_mark(worth.net, now)
            fees = register.pay_out(stake, amount, worth)
            if stake.lots:
                stake.carry(gap * (amount + sum(fees)) / worth.gross, date_of_loss)
            who = (event.ref, roll.investors[slot], share_class)
            paid = DealRecord(date, date, *who, "distribution", amount, 0, *fees, worth)
            paid.priced = event.amount, unit.paying_price
            payments.append(paid)
    unit.distribute(event.amount, date_of_loss)
    return payments
