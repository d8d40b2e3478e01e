"""Validates the kinds of value that events and terms are made of, and gives each one spelling.

A validator raises `InvalidValue`, which `events.validation` turns into a Problem.
"""

import datetime as dt
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import repeat
from typing import Annotated

from pydantic import AfterValidator, PlainValidator, StringConstraints
from pydantic import ValidationInfo as Info

from events.messages import message
from events.money import (
    EXACT,
    MOST_UNIT_DECIMALS,
    MOST_WHOLE_DIGITS,
    from_minor,
    plain,
    with_places,
)
from events.problems import InvalidValue

FIRST_DAY = dt.date(1900, 1, 1)
LAST_DAY = dt.date(2199, 12, 31)
LONGEST_ID = 128
LONGEST_TEXT = 1000

YEARS = {"year": str(FIRST_DAY.year), "other_year": str(LAST_DAY.year)}  # for messages
OUT_OF_RANGE = (
    message("dates run from {year} to {other_year}", **YEARS),
    message("Correct the year"),
)
_NOT_A_DATE = message("this is not a date"), message("Write it as 2024-01-31")
_NEVER_PRINTABLE = re.compile(r"[\x00-\x1f\x7f-\xa0\xad\u2000-\u200f\u2028-\u202f\u2060-\u206f]")
ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_PLAIN_NUMBER = re.compile(r"[-+]?\d{1,40}(\.\d{1,40})?", re.ASCII)
_PERCENTAGE = re.compile(r"(\d{1,6}(?:\.\d{1,10}|,(?!\d{3}\b)\d{1,10})?)\s*%", re.ASCII)


class DayOfMoment(dt.date):
    """Holds a day that was given as a datetime, and keeps its time for the fund's cut-off."""

    moment: dt.datetime | None = None


def _day(value: object) -> dt.date:
    if isinstance(value, dt.datetime):
        day = DayOfMoment.fromordinal(_checked_day(value.date()).toordinal())
        day.moment = value
        return day
    if isinstance(value, (str, dt.date)):
        return _checked_day(value)
    raise InvalidValue(*_NOT_A_DATE)


@lru_cache(maxsize=8192)
def _checked_day(value: str | dt.date) -> dt.date:
    if not ISO_DAY.fullmatch(text := str(value)):
        raise InvalidValue(*_NOT_A_DATE)
    try:
        day = dt.date.fromisoformat(text)
    except ValueError:
        raise InvalidValue(
            message("the calendar has no such day"), message("Correct the date")
        ) from None
    if not FIRST_DAY <= day <= LAST_DAY:
        raise InvalidValue(*OUT_OF_RANGE)
    return day


def _time(value: object) -> dt.time:
    if isinstance(value, dt.time) and value.tzinfo is None:
        return value.replace(microsecond=0, fold=0)
    if isinstance(value, str) and (match := _TIME.fullmatch(value.strip())):
        return dt.time(int(match[1]), int(match[2]), int(match[3] or 0))
    raise InvalidValue(
        message("this is not a time of day in the fund's own zone"), message('Write it as "14:30"')
    )


def exact_number(value: object) -> Decimal:
    """Returns the value as a Decimal. Refuses a float, and anything too large for an amount."""
    if isinstance(value, Decimal):
        number = value
    elif (isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value)) or type(value) is int:
        number = Decimal(value)
    elif isinstance(value, float):
        raise InvalidValue("a float cannot hold money exactly", "Pass a Decimal or a string")
    else:
        raise InvalidValue(message("this is not a number"), message("Write it as 1234.50"))
    if not number.is_finite():
        raise InvalidValue(message("this is not a finite number"), message("Give the amount"))
    if number.adjusted() >= MOST_WHOLE_DIGITS and number:
        raise InvalidValue(
            message(
                "amounts have at most {most_whole_digits} whole digits",
                most_whole_digits=MOST_WHOLE_DIGITS,
            ),
            message("Check the amount"),
        )
    return number


def _money(value: object, info: Info) -> Decimal:
    """Returns an amount of money, with the currency's decimals if the context gives them."""
    amount = exact_number(value)
    if (places := info.context) is None:
        return amount
    if (spelled := with_places(amount, places)) is None:
        raise InvalidValue(
            message("the fund's currency has {places} decimals", places=places),
            message("Round the amount where it came from"),
        )
    return spelled


def _not_negative(value: object, info: Info) -> Decimal:
    if (amount := _money(value, info)) < 0:
        raise InvalidValue(message("this amount cannot be negative"), message("Check the sign"))
    return amount


def _positive(value: object, info: Info) -> Decimal:
    if (amount := _money(value, info)) <= 0:
        raise InvalidValue(
            message("this amount must be above zero"),
            message(
                "Give it without a sign, as the type says which "
                "way the money goes; --skip-zero drops rows of zero"
            ),
        )
    return amount


def as_positive_money(amounts: list[Decimal], places: int) -> list[Decimal] | None:
    """Validates a whole column as `_positive` would. Returns None if any amount would fail."""
    if not amounts or not all(map(Decimal.is_finite, amounts)):
        return None
    if min(amounts) <= 0 or max(amounts).adjusted() >= MOST_WHOLE_DIGITS:
        return None
    spelled = list(map(EXACT.quantize, amounts, repeat(from_minor(1, places))))
    return spelled if spelled == amounts else None


def _amount_or_part(value: object, info: Info) -> Decimal | str:
    """Accepts money, `all`, or a percentage of the stake."""
    if isinstance(value, str) and value.lower() == "all":
        return "all"
    if isinstance(value, str) and value.endswith("%"):
        if not 0 < ratio(part := _percentage(value)) <= 1:
            raise InvalidValue(
                message("a part of a stake is above 0% and at most 100%"), message("Correct it")
            )
        return part
    return _positive(value, info)


def _not_zero(value: object, info: Info) -> Decimal:
    if not (amount := _money(value, info)):
        raise InvalidValue(
            message("an amount of zero would change nothing"),
            message("Give the amount, with its sign"),
        )
    return amount


def _true_by_default(value: object) -> bool | None:
    """Returns False for false, and None for true, so that the default is not stored."""
    word = str(value).lower() if isinstance(value, bool | str) else ""
    if word not in ("true", "false"):
        raise InvalidValue(
            message("this is neither true nor false"), message("Write true or false")
        )
    return False if word == "false" else None


def _per_unit(value: object) -> Decimal:
    amount = with_places(exact_number(value), MOST_UNIT_DECIMALS)
    if amount is None:
        raise InvalidValue(
            message(
                "a unit's amount has at most {most_unit_decimals} decimals",
                most_unit_decimals=MOST_UNIT_DECIMALS,
            ),
            message("Round it"),
        )
    if amount <= 0:
        raise InvalidValue(
            message("this amount must be above zero"),
            message("Correct it, or drop rows of zero with --skip-zero"),
        )
    return _shortest(amount)


def _shortest(number: Decimal) -> Decimal:
    return Decimal(plain(number.normalize(EXACT)))


def _percentage(value: object) -> str:
    text = unicodedata.normalize("NFKC", value).strip() if isinstance(value, str) else ""
    if match := _PERCENTAGE.fullmatch(text):
        return plain(_shortest(Decimal(match[1].replace(",", ".")))) + "%"
    if text.startswith("-"):
        raise InvalidValue(message("a rate cannot be negative"), message("Check the sign"))
    raise InvalidValue(
        message("a rate is a number with a percent sign"), message('Write it as "1.5%"')
    )


def ratio(percentage: str) -> Fraction:
    """Returns a percentage as an exact fraction of one."""
    return Fraction(percentage.removesuffix("%")) / 100


def _at_most_100_percent(percentage: str) -> str:
    if ratio(percentage) > 1:
        raise InvalidValue(
            message("a rate over 100% would take more than there is"), message("Lower it")
        )
    return percentage


def _under_100_percent(percentage: str) -> str:
    if ratio(percentage) >= 1:
        raise InvalidValue(
            message("a charge of 100% or more would leave nothing"), message("Lower it")
        )
    return percentage


def _is_stored(info: Info) -> bool:
    """Tells whether the value comes from the log, which is all that is validated as JSON.

    Stored text is checked without Unicode's tables, because they change between Python versions.
    """
    return info.mode == "json"


def _identifier(value: object, info: Info) -> str:
    if not isinstance(value, str):
        raise InvalidValue("this must be text, so that leading zeros are kept", "Put it in quotes")
    is_stored = _is_stored(info)
    text = value if is_stored else unicodedata.normalize("NFC", value.strip())
    if not 0 < len(text) <= LONGEST_ID:
        raise InvalidValue(
            message("this takes 1 to {longest_id} characters", longest_id=LONGEST_ID),
            message("Give a short id"),
        )
    if not (text.isprintable() or (is_stored and not _NEVER_PRINTABLE.search(text))):
        raise InvalidValue(
            message("this holds an invisible or control character"), message("Remove it")
        )
    return text


def are_simple_ids(values: list[str]) -> bool:
    """Tells quickly whether all are plain ASCII ids that `_identifier` would leave unchanged."""
    if set(map(type, values)) != {str} or not all(values):
        return False
    text = "|".join(["", *values, ""])
    is_trimmed = " |" not in text and "| " not in text
    is_short = max(map(len, values)) <= LONGEST_ID
    return text.isascii() and text.isprintable() and is_trimmed and is_short


def _normalised_text(text: str, info: Info) -> str:
    # Composing can lengthen text, and what is stored must pass this check again when read.
    text = text if _is_stored(info) else unicodedata.normalize("NFC", text)
    if len(text) > LONGEST_TEXT:
        raise InvalidValue(
            message("text has at most {longest_text} characters", longest_text=LONGEST_TEXT),
            message("Shorten it"),
        )
    return text


Day = Annotated[dt.date, PlainValidator(_day)]
SignedMoney = Annotated[Decimal, PlainValidator(_money)]
Money = Annotated[Decimal, PlainValidator(_not_negative)]
PositiveMoney = Annotated[Decimal, PlainValidator(_positive)]
MoneyOrPart = Annotated[Decimal | str, PlainValidator(_amount_or_part)]
NonZeroMoney = Annotated[Decimal, PlainValidator(_not_zero)]
TimeOfDay = Annotated[dt.time, PlainValidator(_time)]
TrueByDefault = Annotated[bool | None, PlainValidator(_true_by_default)]
PerUnit = Annotated[Decimal, PlainValidator(_per_unit)]
Percentage = Annotated[str, PlainValidator(_percentage)]
Rate = Annotated[Percentage, AfterValidator(_at_most_100_percent)]
Charge = Annotated[Percentage, AfterValidator(_under_100_percent)]
Id = Annotated[str, PlainValidator(_identifier)]
Text = Annotated[
    str,
    StringConstraints(strict=True, strip_whitespace=True, min_length=1),
    AfterValidator(_normalised_text),
]
