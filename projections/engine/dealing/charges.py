"""Works out entry and exit charges, by the terms of the dealing day."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import cache

from events.fields import ratio
from events.schemes import ExitStep, Scheme, entry_share
from projections.engine.dealing import parcels
from projections.engine.fees.exact import rounded, rounded_quotient
from projections.engine.fees.stake import Parcels
from projections.engine.fees.terms_history import TermsHistory


class Charges:
    """Holds the entry and exit charges of one investor in one class."""

    def __init__(self, scheme: Scheme, scale_since: dt.date) -> None:
        stated = scheme.exit_charge
        self.scale: Sequence[ExitStep] = () if isinstance(stated, str) else stated
        self.scale_since = scale_since  # what was held before the scale came in is one parcel
        self._entry = entry_share(scheme).as_integer_ratio()
        self._exit = ratio(stated).as_integer_ratio() if isinstance(stated, str) else (0, 1)

    def on_entry(self, amount: int) -> int:
        """Returns the charge on a subscription of that amount."""
        numerator, denominator = self._entry
        return numerator and rounded_quotient(amount * numerator, denominator)

    def on_exit(self, amount: int, taken: Parcels, day: dt.date) -> int:
        """Returns the charge on a redemption of that amount, which took those parcels."""
        if self.scale:
            return rounded(parcels.exit_charge(self.scale, taken, day))
        numerator, denominator = self._exit
        return numerator and rounded_quotient(amount * numerator, denominator)


ChargesOf = Callable[[str, str], Charges]  # takes an investor and a class


def charges_under(terms_history: TermsHistory, version: int) -> ChargesOf:
    """Returns a function that gives anyone's charges under that version of the terms."""
    so_far = terms_history.versions[: version + 1]
    with_own_terms = {investor for each in so_far for investor in each.terms.investors}

    @cache
    def of(investor: str, share_class: str) -> Charges:
        schemes = [terms_history.scheme(each.number, investor, share_class) for each in so_far]
        flat = [n for n, scheme in enumerate(schemes[:-1]) if isinstance(scheme.exit_charge, str)]
        return Charges(schemes[-1], so_far[flat[-1] + 1].date if flat else dt.date.min)

    return lambda investor, name: of(investor if investor in with_own_terms else "", name)
