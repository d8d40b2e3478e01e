"""Which terms apply to whom, and from when."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Sequence

from events.model import Agreed
from events.terms import Terms
from projections.engine.tariff import Rates


class Edition:
    """The terms as one `terms` event states them."""

    def __init__(self, event: Agreed) -> None:
        self.ref = event.ref
        self.date = event.date
        self.terms: Terms = event.terms
        self.standard = Rates(self.terms)
        self.own = {name: Rates(self.terms.scheme_of(name)) for name in self.terms.investors}

    def rates_of(self, investor: str) -> Rates:
        return self.own.get(investor, self.standard)

    def rates_of_newcomer(self, investor: str, today: "Edition") -> Rates:
        """Someone who holds nothing gets their own terms of today, even in a period begun."""
        if today is self:
            return self.rates_of(investor)
        own = today.terms.investors.get(investor)
        return self.standard if own is None else Rates(self.terms.model_copy(update=own.stated()))


class Agreement:
    """Every edition of the terms, by date."""

    def __init__(self, events: Sequence[Agreed]) -> None:
        self.editions = [Edition(event) for event in events]
        self._dates = [event.date for event in events]

    def on(self, day: dt.date) -> Edition:
        return self.editions[max(0, bisect_right(self._dates, day) - 1)]
