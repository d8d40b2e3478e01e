"""Numbers and dates as the fund's locale writes them, with every digit kept."""

import datetime as dt
import re
from decimal import Context, Decimal, localcontext

from babel import Locale
from babel.dates import format_date, format_skeleton
from babel.numbers import format_decimal

from events.money import EXACT, from_minor
from events.terms import Terms
from ledger.documents.typesetting import can_draw
from projections.engine.reference_unit import PRICE_PLACES

DEFAULT_LOCALE = "en_GB"

# Babel rounds to the current context, whose 28 digits are too few and which a caller may change.
_EVERY_DIGIT = Context(prec=100)
_LAST_WHOLE_DIGIT_ON = re.compile(r"0(\.[0#]+)?(?![0#,])")
_ISO_DAY = re.compile(r"\b\d{4}-\d\d-\d\d\b")
_ISO_MONTH = re.compile(r"\b\d{4}-\d\d\b(?!-)")


class Spelling:
    def __init__(self, terms: Terms) -> None:
        self._locale = Locale.parse(terms.locale or DEFAULT_LOCALE)
        self._places = terms.minor_unit

    def number(self, number: Decimal, places: int = 0) -> str:
        """With all its own decimals, and at least `places` of them."""
        pattern = self._locale.decimal_formats[None].pattern
        return self._by_pattern(number, pattern, max(places, decimals_of(number)))

    def money(self, minor_units: int) -> str:
        return self.number(from_minor(minor_units, self._places))

    def change(self, minor_units: int) -> str:
        return ("+" if minor_units > 0 else "") + self.money(minor_units)

    def price(self, ten_thousandths: int) -> str:
        return self.number(from_minor(ten_thousandths, PRICE_PLACES))

    def percent(self, percent: Decimal) -> str:
        pattern = self._locale.percent_formats[None].pattern
        return self._by_pattern(percent.scaleb(-2, EXACT), pattern, decimals_of(percent))

    def rate(self, term: str) -> str:
        """A rate of the terms, such as "0.5%"."""
        return self.percent(Decimal(term.removesuffix("%")))

    def date(self, day: dt.date) -> str:
        return _drawable(format_date(day, "medium", self._locale), day.isoformat())

    def month(self, day: dt.date) -> str:
        return self._by_skeleton("yMMMM", day, f"{day:%Y-%m}")

    def short_month(self, day: dt.date) -> str:
        return self._by_skeleton("yMMM", day, f"{day:%Y-%m}")

    def short_day(self, day: dt.date) -> str:
        return self._by_skeleton("MMMd", day, f"{day:%m-%d}")

    def dates_in(self, note: str) -> str:
        """A report's note, with its ISO dates and months respelled."""
        note = _ISO_MONTH.sub(lambda iso: self.month(dt.date.fromisoformat(f"{iso[0]}-01")), note)
        return _ISO_DAY.sub(lambda iso: self.date(dt.date.fromisoformat(iso[0])), note)

    def _by_pattern(self, number: Decimal, pattern: str, places: int) -> str:
        pattern = _LAST_WHOLE_DIGIT_ON.sub(f"0.{'0' * places}" if places else "0", pattern)
        with localcontext(_EVERY_DIGIT):
            return format_decimal(number or abs(number), pattern, self._locale)

    def _by_skeleton(self, skeleton: str, day: dt.date, iso: str) -> str:
        moment = dt.datetime.combine(day, dt.time(), dt.UTC)
        return _drawable(format_skeleton(skeleton, moment, locale=self._locale), iso)


def decimals_of(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))


def _drawable(date: str, iso: str) -> str:
    return date.replace(" ", "\xa0") if can_draw(date) else iso
