"""Spells numbers and dates as a locale writes them, with every digit kept."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Context, Decimal, localcontext

from attrs import frozen
from babel import Locale
from babel.dates import format_date, format_skeleton
from babel.numbers import format_decimal, get_decimal_symbol, get_group_symbol

from events.money import EXACT, decimals_of, from_minor

# Babel rounds to the current context, whose 28 digits are too few and which a caller may change.
_EVERY_DIGIT = Context(prec=100)
_LAST_WHOLE_DIGIT_ON = re.compile(r"0(\.[0#]+)?(?![0#,])")


@frozen(kw_only=True)
class Spelling:
    """Spells the numbers and dates of one fund in one locale."""

    numbers: Locale
    dates: Locale
    minor_unit: int
    price_decimals: int
    can_draw: Callable[[str], bool]  # a date that fails this is given in ISO form

    def number(self, number: Decimal, places: int = 0) -> str:
        """Spells a number with all of its own decimals, and at least `places` of them."""
        pattern = self.numbers.decimal_formats[None].pattern
        return self._by_pattern(number, pattern, max(places, decimals_of(number)))

    def money(self, minor_units: int) -> str:
        return self.number(from_minor(minor_units, self.minor_unit))

    def change(self, minor_units: int) -> str:
        """Spells an amount of money with a plus sign if it is positive."""
        return ("+" if minor_units > 0 else "") + self.money(minor_units)

    def price(self, in_last_decimals: int) -> str:
        return self.number(from_minor(in_last_decimals, self.price_decimals))

    def percent(self, percent: Decimal) -> str:
        pattern = self.numbers.percent_formats[None].pattern
        return self._by_pattern(percent.scaleb(-2, EXACT), pattern, decimals_of(percent))

    def rate(self, term: str) -> str:
        """Spells a rate of the terms, such as "0.5%"."""
        return self.percent(Decimal(term.removesuffix("%")))

    def date(self, day: dt.date) -> str:
        return self._drawable(self._declined(format_date(day, "medium", self.dates)), str(day))

    def month(self, day: dt.date) -> str:
        return self._by_skeleton("yMMMM", day, f"{day:%Y-%m}")

    def short_month(self, day: dt.date) -> str:
        return self._by_skeleton("yMMM", day, f"{day:%Y-%m}")

    def month_name(self, day: dt.date) -> str:
        return self._drawable(format_date(day, "LLL", self.dates), f"{day:%m}")

    def short_day(self, day: dt.date) -> str:
        return self._declined(self._by_skeleton("MMMd", day, f"{day:%m-%d}"))

    def _declined(self, date: str) -> str:
        """Declines a Slovenian month after its day. Only May is written out, and so shows it."""
        return date.replace("maj", "maja") if self.dates.language == "sl" else date

    def _by_pattern(self, number: Decimal, pattern: str, places: int) -> str:
        pattern = _LAST_WHOLE_DIGIT_ON.sub(f"0.{'0' * places}" if places else "0", pattern)
        with localcontext(_EVERY_DIGIT):
            english = format_decimal(number or abs(number), pattern, "en")
        # Given the locale itself, Babel takes two Swiss separators for quotes and drops them.
        marks = {",": get_group_symbol(self.numbers), ".": get_decimal_symbol(self.numbers)}
        return "".join(marks.get(sign, sign) for sign in english)

    def _by_skeleton(self, skeleton: str, day: dt.date, iso: str) -> str:
        moment = dt.datetime.combine(day, dt.time(), dt.UTC)
        return self._drawable(format_skeleton(skeleton, moment, locale=self.dates), iso)

    def _drawable(self, date: str, iso: str) -> str:
        return date.replace(" ", "\xa0") if self.can_draw(date) else iso
