"""Parses dates, ids and points in the log, as people and programs give them."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from events.fields import FIRST_DAY, ISO_DAY, LAST_DAY, YEARS
from events.messages import message
from events.problems import Problem, Refused
from projections.engine import month_end, period_of_length

When = dt.date | str | None
KnownAt = int | dt.datetime | dt.date | str | None

_MONTH = re.compile(r"\d{4}-\d\d", re.ASCII)
_SEQ = re.compile(r"\d{1,18}", re.ASCII)
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
# Accents that Unicode does not take apart, and Cyrillic letters that look like Latin ones.
_TO_LATIN = str.maketrans("đłøавсенјкморѕтху", "dloabcehjkmopstxy")


class Span(NamedTuple):
    """Holds a range of days, both ends included."""

    first: dt.date
    last: dt.date

    def has(self, day: dt.date) -> bool:
        return self.first <= day <= self.last


def until(as_of: When) -> dt.date:
    """Returns the last day that --as-of covers."""
    return last_day_of(as_of, "as-of")


def last_day_of(when: When, argument: str) -> dt.date:
    """Returns the day, a month's last day, or for None the latest date there is."""
    return dt.date.max if when is None else _days_of(when, argument)[1]


def first_day_of(when: When, argument: str) -> dt.date:
    """Returns the day, a month's first day, or for None the earliest date there is."""
    return dt.date.min if when is None else _days_of(when, argument)[0]


def span_of(start: When, end: When, as_of: When) -> Span:
    """Returns the days from --from to the earlier of --to and --as-of, and refuses none at all."""
    first = first_day_of(start, "from")
    last = min(last_day_of(end, "to"), last_day_of(as_of, "as-of"))
    if first > last:
        cause = message("this is after the end of the range, {last}", last=last)
        raise Refused(Problem(cause, message("Swap the dates"), field="from", value=str(start)))
    return Span(first, last)


def financial_year(year: int | str, last_month: int) -> Span:
    """Returns the days of the financial year that ends in that year and month."""
    text = str(year).strip()
    if not (_SEQ.fullmatch(text) and FIRST_DAY.year <= int(text) <= LAST_DAY.year):
        cause = message("this is not a year from {year} to {other_year}", **YEARS)
        remedy = message("Write the year in which the financial year ends, such as 2024")
        raise Refused(Problem(cause, remedy, field="year", value=text))
    period = period_of_length(dt.date(int(text), last_month, 1), "yearly", last_month)
    return Span(period.first, period.last)


def _days_of(when: dt.date | str, argument: str) -> tuple[dt.date, dt.date]:
    """Returns the first and last day of a day or a month. A refusal names `argument`."""
    # A datetime's text starts with its date, as written.
    text = when.isoformat()[:10] if isinstance(when, dt.date) else str(when).strip()
    with suppress(ValueError):
        if ISO_DAY.fullmatch(text) or _MONTH.fullmatch(text):
            first = dt.date.fromisoformat(f"{text}-01"[:10])
            if FIRST_DAY <= first <= LAST_DAY:
                return first, month_end(first) if _MONTH.fullmatch(text) else first
    cause = message("this is not a date in ISO form, from {year} to {other_year}", **YEARS)
    remedy = message("Write a day as 2024-06-28, or a month as 2024-06")
    raise Refused(Problem(cause, remedy, field=argument, value=text))


def point_of(known_at: int | dt.date | str, argument: str) -> int | dt.datetime:
    """Returns a sequence number or a UTC time. A day or a month stands for its end."""
    text = known_at.isoformat() if isinstance(known_at, dt.date) else str(known_at).strip()
    if _SEQ.fullmatch(text):
        return int(text)
    if ISO_DAY.fullmatch(text) or _MONTH.fullmatch(text):
        return dt.datetime.combine(last_day_of(text, argument), dt.time.max, dt.UTC)
    with suppress(ValueError, OverflowError):
        moment = dt.datetime.fromisoformat(text)
        return moment.astimezone(dt.UTC) if moment.tzinfo else moment.replace(tzinfo=dt.UTC)
    cause = message("this is neither a sequence number nor a time")
    remedy = "Write 120, 2024-06-28 or 2024-06-28T17:30:00Z"
    raise Refused(Problem(cause, remedy, field=argument, value=text))


def investor_id(investor: str | None) -> str | None:
    """Returns an id as the log spells it: trimmed, and in Unicode's composed form."""
    if investor is None:
        return None
    return unicodedata.normalize("NFC", as_text(investor, "investor").strip())


def simplified_id(investor: str) -> str:
    """Returns an id without its case, accents, spaces and leading zeros."""
    letters = unicodedata.normalize("NFKD", investor.casefold()).translate(_TO_LATIN)
    if not letters.isascii():
        letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _LEADING_ZEROS.sub("", letters.replace(" ", ""))


def as_text(value: str, field: str) -> str:
    """Returns the value, and refuses an id that a script has kept as a number."""
    if isinstance(value, str):
        return value
    cause = "this must be text, so that leading zeros are kept"
    raise Refused(Problem(cause, "Put it in quotes", field=field, value=str(value)))
