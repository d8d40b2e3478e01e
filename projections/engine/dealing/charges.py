"""Works out entry and exit charges, by the terms of the dealing day."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import cache

from events.schemes import ExitStep, entry_rate, entry_share
from events.terms import Terms
from projections.engine.dealing import parcels
from projections.engine.dealing.orders import Order
from projections.engine.fees.exact import ZERO, rate_of, rounded, rounded_quotient
from projections.engine.fees.stake import Parcels
from projections.engine.fees.terms_history import TermsHistory


class Charges:
    """Holds the entry and exit charges of one investor in one class."""

    def __init__(self, scheme: Terms, scale_since: dt.date, *, has_lock_up: bool) -> None:
        stated = scheme.exit_charge
        self.scheme = scheme
        self.scale: Sequence[ExitStep] = () if isinstance(stated, str) else stated
        # What was held before the scale came in is one parcel.
        self.scale_since = scale_since if self.scale else dt.date.min
        self.need_parcels = bool(self.scale) or has_lock_up
        self._exit_rate = stated if isinstance(stated, str) else "0%"
        self._entry_share = cache(lambda rate: entry_share(scheme, rate).as_integer_ratio())

    def on_entry(self, order: Order, amount: int) -> int:
        """Returns the charge on a subscription, whose `amount` is given in minor units."""
        rate = order.details.charge_rate or entry_rate(self.scheme, order.amount or ZERO)
        numerator, denominator = self._entry_share(rate)
        return numerator and rounded_quotient(amount * numerator, denominator)

    def on_exit(self, order: Order, amount: int, taken: Parcels, day: dt.date) -> int:
        """Returns the charge on a redemption of that amount, which took those parcels."""
        if self.scale and not order.details.charge_rate:
            return min(amount, rounded(parcels.exit_charge(self.scale, taken, day)))
        return rounded(amount * rate_of(order.details.charge_rate or self._exit_rate))


ChargesOf = Callable[[str, str], Charges]  # takes an investor and a class


def charges_under(terms_history: TermsHistory, version: int) -> ChargesOf:
    """Returns a function that gives anyone's charges under that version of the terms."""
    so_far = terms_history.versions[: version + 1]
    with_own_terms = {investor for each in so_far for investor in each.terms.investors}

    @cache
    def of(investor: str, share_class: str) -> Charges:
        schemes = [terms_history.scheme(each.number, investor, share_class) for each in so_far]
        flat = [n for n, scheme in enumerate(schemes[:-1]) if isinstance(scheme.exit_charge, str)]
        scale_since = so_far[flat[-1] + 1].date if flat else dt.date.min
        return Charges(schemes[-1], scale_since, has_lock_up=terms_history.has_lock_up)

    return lambda investor, name: of(investor if investor in with_own_terms else "", name)
