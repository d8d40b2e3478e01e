"""Entry and exit charges, by the terms of the dealing day."""

import datetime as dt
from collections.abc import Sequence

from events.fields import ratio
from events.schemes import ExitStep, Scheme, entry_share
from projections.engine.dealing import parcels
from projections.engine.dealing.parcels import Parcels
from projections.engine.fees.exact import divided, rounded


class Charges:
    def __init__(self, scheme: Scheme, scale_since: dt.date) -> None:
        stated = scheme.exit_charge
        self.scale: Sequence[ExitStep] = () if isinstance(stated, str) else stated
        self.scale_since = scale_since  # parcels that were not kept up to then count as one
        self._entry = entry_share(scheme).as_integer_ratio()
        self._exit = ratio(stated).as_integer_ratio() if isinstance(stated, str) else (0, 1)

    def on_entry(self, amount: int) -> int:
        numerator, denominator = self._entry
        return numerator and divided(amount * numerator, denominator)

    def on_exit(self, amount: int, taken: Parcels, day: dt.date) -> int:
        if self.scale:
            return rounded(parcels.exit_charge(self.scale, taken, day))
        numerator, denominator = self._exit
        return numerator and divided(amount * numerator, denominator)
