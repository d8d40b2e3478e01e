"""Reads dates in the ways people write them. The order of day and month is decided once a file."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import cache

from events.messages import message
from events.problems import Hint
from ledger.reading.file_reading import FileReading
from ledger.reading.raw_table import Cell, Formatted, Unreadable, trimmed
from ledger.reading.values.times import CLOCK, NOT_A_TIME, ZONE, WrittenTime
from ledger.reading.words import LANGUAGES, fold

# What may follow a date: the Macedonian "г." for year, a time, and a zone.
_TIME = rf"(?: ?г\.?)?(?:(?:T|,? )(?P<clock>{CLOCK}|(?<=T)\d{{4,6}}))?(?: ?(?P<zone>{ZONE}))?"
_TIME_ALONE = re.compile(rf"({CLOCK})(?: ?(?:h|hod\.?|Uhr|ч\.?))?(?: ?({ZONE}))?", re.IGNORECASE)
_MONTH = r"(?P<month>[^\W\d_]{3,12})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SHAPES = (
    r"(?P<year>\d{4})(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<day>\d\d?)\.?",
    r"(?P<year>(?:19|2[01])\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    rf"(?P<first>\d\d?) ?(?P<mark>[-/.]) ?(?P<second>\d\d?) ?(?P=mark) ?{_YEAR}\.?",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH},?[-/ ]?{_YEAR}",
    rf"{_MONTH}[- ](?P<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[- ]){_YEAR}",
    rf"(?P<year>\d{{4}})[- ]{_MONTH}[- ](?P<day>\d\d?)",
)
_PATTERNS = [re.compile(shape + _TIME, re.IGNORECASE) for shape in _SHAPES]
# Looser than the patterns above: anything that someone could have meant as a date.
DATE_WITHIN = re.compile(
    r"\d{1,4} ?[-/.] ?\d\d? ?[-/.] ?\d{1,4}|(?:19|2[01])\d{6}"
    r"|\d\d?\.?[-/ ]?[^\W\d_]{3,12}\.?,?[-/ ]?\d{2,4}|[^\W\d_]{3,9}\.? \d\d?, ?\d{4}"
)

_ENGLISH = "january february march april may june july august september october november december"
_ENGLISH_MONTHS = {"sept": 9} | {
    name[:length]: number for number, name in enumerate(_ENGLISH.split(), 1) for length in (3, 9)
}
_ORDER_NAMES = {"dmy": message("day first"), "mdy": message("month first")}
_ORDER_HINTS = (Hint("date_order", tuple(_ORDER_NAMES)),)
_FIRST_SHORT_YEAR = 1969  # as in POSIX
_NOT_A_DATE = Unreadable(message("this is not a date"), message("Write it as 2024-01-31"))


def is_date(cell: Cell) -> bool:
    """Says whether the cell is written as a date, even if the calendar has no such day."""
    return isinstance(cell, dt.date) or _parts(cell) is not None


def read_dates(
    cells: Iterable[Cell], others: Iterable[Cell], reading: FileReading
) -> dict[Cell, object]:
    """Returns the date of each different cell. `others` may decide the order of day and month."""
    parts = {cell: _parts(cell) for cell in cells}
    order = reading.options.date_order or _order_of_column(
        [*filter(None, parts.values())], others, reading
    )
    return {
        cell: _with_time(_read_date(cell, found, order, reading), found)
        for cell, found in parts.items()
    }


def read_time(cell: Cell, reading: FileReading) -> object:
    """Reads a time of day, alone or after its date."""
    text = _text_of(cell)
    # A number cell such as 0.52 is a fraction of a day, and not 0:52.
    if isinstance(cell, str | Unreadable) and (alone := _TIME_ALONE.fullmatch(text)):
        is_fraction = text.startswith("0.") and text.count(".") == 1
        return NOT_A_TIME if is_fraction else WrittenTime(None, alone[1], alone[2] or "")
    parts = _parts(cell)
    moment = _with_time(_read_date(cell, parts, reading.options.date_order, reading), parts)
    return moment if isinstance(moment, WrittenTime) else NOT_A_TIME


def _with_time(day: object, parts: dict[str, str] | None) -> object:
    if isinstance(day, dt.datetime):
        return WrittenTime(day.date(), f"{day:%H:%M:%S}")
    if isinstance(day, dt.date) and parts and parts["clock"]:
        return WrittenTime(day, parts["clock"], parts["zone"] or "")
    return day


def read_typed_date(text: Cell) -> object:
    """Reads a date from a flag or a form, which neither a file nor the locale may decide."""
    parts = _parts(text)
    if parts and (
        len(parts["year"]) < 4 or (_is_slashed(parts) and len(_possible_orders(parts)) > 1)
    ):
        return Unreadable(
            message("this could be more than one day"), message("Write it as 2024-01-31")
        )
    order = "mdy" if parts and _is_slashed(parts) and _possible_orders(parts) == ["mdy"] else "dmy"
    return _with_time(_calendar_day(parts, order), parts) if parts else _NOT_A_DATE


def in_iso_form(text: str) -> str:
    """Returns a typed date as 2024-01-31, and any other text as it is."""
    return str(found) if isinstance(found := read_typed_date(text), dt.date) else text


def _text_of(cell: Cell) -> str:
    return " ".join(unicodedata.normalize("NFKC", trimmed(cell)).split())


def _parts(cell: Cell) -> dict[str, str] | None:
    if not isinstance(cell, str | Decimal | Formatted):
        return None
    text = _text_of(cell)
    match = next(filter(None, (each.fullmatch(text) for each in _PATTERNS)), None)
    return match.groupdict() if match else None


def _is_slashed(parts: dict[str, str]) -> bool:
    """Says whether a date has slashes or hyphens, whose order depends on the country."""
    return "first" in parts and parts["mark"] != "."


def _possible_orders(parts: dict[str, str]) -> list[str]:
    months = {"dmy": parts["second"], "mdy": parts["first"]}
    return [order for order, month in months.items() if int(month) <= 12]


def _proven_orders(dates: Iterable[dict[str, str]]) -> dict[str, dict[str, str]]:
    """Returns, for each order, a date that can be read in no other."""
    slashed = filter(_is_slashed, dates)
    return {orders[0]: parts for parts in slashed if len(orders := _possible_orders(parts)) == 1}


def _order_of_column(
    dates: list[dict[str, str]], others: Iterable[Cell], reading: FileReading
) -> str | None:
    """Decides the order of day and month from the dates, the rows left out, or the locale."""
    slashed = [parts for parts in dates if _is_slashed(parts)]
    if len(proven := _proven_orders(slashed)) > 1:
        one, other = (
            message(
                "{date} has the {order}",
                date=parts["mark"].join((parts["first"], parts["second"], parts["year"])),
                order=_ORDER_NAMES[order],
            )
            for order, parts in sorted(proven.items())
        )
        examples = message("{one} and {other}", one=one, other=other)
        remedy = message("Write them all one way; --date-order dmy or mdy lists those that differ")
        raise reading.refusal(
            message("the dates disagree: {examples}", examples=examples), remedy, hints=_ORDER_HINTS
        )
    if proven or all(int(parts["first"]) == int(parts["second"]) for parts in slashed):
        return next(iter(proven), "dmy")
    if proven := _proven_orders(filter(None, map(_parts, set(others)))):
        return next(iter(proven)) if len(proven) == 1 else None
    if order := _order_of_locale(reading.terms.locale):
        reading.notice(
            message(
                "dates were read with the {order}, as in the fund's locale",
                order=_ORDER_NAMES[order],
            )
        )
    return order


def _order_of_locale(locale: str | None) -> str | None:
    if locale in (None, "en"):  # English alone does not say which side of the Atlantic
        return None
    from babel.dates import get_date_format

    pattern = get_date_format("short", locale).pattern.lower()
    order = "".join(sorted("dmy", key=pattern.find))
    return order if order in _ORDER_NAMES else None


def _read_date(
    cell: Cell, parts: dict[str, str] | None, order: str | None, reading: FileReading
) -> object:
    if isinstance(cell, dt.date):
        return cell
    if parts is None:
        if re.fullmatch(r"\d{5}([.,]\d+)?", trimmed(cell)):
            cause = message(
                "this is a spreadsheet's day number, which Windows and Mac count differently"
            )
            return Unreadable(cause, message("Format the column as dates, and save the file again"))
        return _NOT_A_DATE
    if len(parts["year"]) < 4 and not reading.options.date_order:
        cause = message("a year of two digits could as well be the day")
        remedy = "If the year is last, give --date-order dmy or --date-order mdy"
        return Unreadable(cause, remedy, settled_by=_ORDER_HINTS)
    if not _is_slashed(parts):
        return _calendar_day(parts, reading.options.date_order or "dmy")
    has_two_readings = order is None and len(_possible_orders(parts)) > 1
    if has_two_readings and int(parts["first"]) != int(parts["second"]):
        cause = message("nothing says whether the day or the month comes first")
        return Unreadable(cause, "Give --date-order dmy or --date-order mdy", "", _ORDER_HINTS)
    return _calendar_day(parts, order or "dmy")


def _calendar_day(parts: dict[str, str], order: str) -> dt.date | Unreadable:
    if "first" in parts:
        day, month = (parts["first"], parts["second"])[:: 1 if order == "dmy" else -1]
    else:
        day, month = parts["day"], parts["month"]
    number = int(month) if month.isdecimal() else _ENGLISH_MONTHS.get(month.lower())
    if number is None and (number := _foreign_months().get(fold(month))) is None:
        return _NOT_A_DATE
    year = int(parts["year"])
    if len(parts["year"]) < 4:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    try:
        return dt.date(year, number, int(day))
    except ValueError:
        how = message(", read with the {order}", order=_ORDER_NAMES[order])
        cause = message("the calendar has no such day{how}", how=how if "first" in parts else "")
        return Unreadable(cause, message("Correct the date"))


@cache
def _foreign_months() -> dict[str, int]:
    from babel import Locale

    return {"mrz": 3} | {
        fold(name): number
        for language in LANGUAGES
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in Locale(language).months[context][width].items()
    }
