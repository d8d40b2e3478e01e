"""Reads what the steps of a valuation day did to one class, for its text and its workbook."""

from decimal import Decimal
from fractions import Fraction

from events.money import decimals_of, from_minor
from projections.engine import (
    YEAR,
    Claim,
    CountedDays,
    Day,
    UnitClass,
    classes_of,
    redeemed_and_issued,
)

_FINE_PLACES = 12


class ClassWorking:
    """Holds one class as each step left it, and turns the engine's counts into numbers."""

    def __init__(self, day: Day, name: str) -> None:
        self.day, self.name, self.today = day, name, classes_of(day).day
        self.after = {step: each[name] for step, each in self.today.after.items() if name in each}
        self.schedule = day.terms.schedule("", name)
        # Its terms for all but the fees, which follow those that the period began under.
        self.scheme = day.terms.history.scheme(day.terms.history.on(day.date).number, "", name)
        self.scale = self.after["closing"].scale

    @property
    def priced(self) -> UnitClass | None:
        """Returns the class after step 5, or None if it had no units to price."""
        own = self.after.get("priced")
        return own if own and own.units else None

    @property
    def claims(self) -> dict[str, Claim]:
        """Returns the claims of the priority classes in its group."""
        return {n: claim for n, claim in self.today.claims.items() if self.name in claim.group}

    def dealt(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Returns the units and the money of step 7: those redeemed, and those issued."""
        deals = [deal for deal in self.day.deals if deal.type not in ("opening", "distribution")]
        redeemed, issued = redeemed_and_issued(deals)
        return redeemed.get(self.name, (0, 0)), issued.get(self.name, (0, 0))

    def charges_kept(self) -> int:
        """Returns its part of the charges that stay in the fund."""
        (_, paid_out), (_, invested) = self.dealt()
        before = self.priced.net_assets if self.priced else self._capital_without_units()
        return self.after["dealt"].net_assets - before + paid_out - invested

    def _capital_without_units(self) -> int:
        return self.after["left"].capital if "left" in self.after else 0

    def years_since_mark(self) -> Fraction:
        """Returns the time since the mark, on the day count's clock."""
        return Fraction(self.today.now.counted - self.after["priority"].marked.counted, YEAR)

    def age_of_mark(self) -> Fraction:
        """Returns the same on the clock of periods, by which thresholds grow."""
        return Fraction(self.today.now.clock - self.after["priced"].marked.clock, YEAR)

    def money(self, amount: int) -> Decimal:
        return from_minor(amount, self.day.places)

    def unrounded(self, amount: Decimal) -> Decimal:
        """Returns minor units that are not whole as an amount, with six decimals more."""
        places = self.day.places
        return _shortened(amount.scaleb(-places), places, places + 6)

    def units(self, count: int) -> Decimal:
        return from_minor(count, self.scale.units)

    def price(self, count: int) -> Decimal:
        return from_minor(count, self.scale.price)

    def fine(self, each: Decimal | int) -> Decimal:
        """Returns an amount for each unit, or a return, with as many decimals as are of use."""
        return _shortened(Decimal(each), self.scale.price, max(self.scale.price, _FINE_PLACES))


def years_of(days: CountedDays) -> Fraction:
    return Fraction(days.length, YEAR)


def _shortened(number: Decimal, least: int, most: int) -> Decimal:
    places = decimals_of(round(number, most).normalize())
    return round(number, max(least, places)) + 0  # never -0
