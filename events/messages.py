"""Words for people that can be put into another language later.

    message("needs a price on {day}", day=day)
    plural("{count} week", "{count} weeks", 13)

A `Message` is its English text, so CSV, JSON and the command line take it as any `str`. It also
keeps its template and arguments for `ledger.output.languages`. An f-string, `join` or a slice gives
plain text again: build on a message by passing it as an argument, with `+`, or with `joined`.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from events.money import from_minor, grouped

PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True, slots=True)
class Month:
    """The month that a day is in."""

    day: dt.date

    def __str__(self) -> str:
        return f"{self.day:%Y-%m}"


class Percent(str):
    """A rate of the terms, such as "0.5%"."""


class Arithmetic(str):
    """Numbers as `grouped` spells them, and the signs between them. It has no words."""


class Keyword(str):
    """A type of event or an account, as a file names it. A translation has its own word."""


# Any other `str` is the users' text, and stays as it is. An `int` is grouped, so a year is a `str`.
Argument = str | int | Decimal | dt.date | Month


class Message(str):
    template: str
    arguments: Mapping[str, Argument]
    context: str = ""  # tells apart the same English words in two senses
    many: str = ""  # the plural's template

    def __add__(self, more: str) -> "Message":
        return _made("{start}{end}", {"start": self, "end": more})

    def __radd__(self, start: str) -> "Message":
        return _made("{start}{end}", {"start": start, "end": self})


def _made(template: str, arguments: Mapping[str, Argument], context: str = "") -> Message:
    text = Message(filled(template, arguments, _in_english) if arguments else template)
    text.template, text.arguments, text.context = template, arguments, context
    return text


@lru_cache(maxsize=4096)
def _constant(template: str, context: str) -> Message:
    return _made(template, {}, context)


def message(template: str, /, *, context: str = "", **arguments: Argument) -> Message:
    return _made(template, arguments, context) if arguments else _constant(template, context)


def plural(one: str, many: str, count: int, /, **arguments: Argument) -> Message:
    """A message that depends on a number, which its templates call `{count}`."""
    arguments["count"] = count
    text = Message(filled(one if count == 1 else many, arguments, _in_english))
    text.template, text.arguments, text.many = one, arguments, many
    return text


def reworded(text: str, for_pages: Message) -> Message:
    """Returns text that the command line gives as it is, and that a page puts in other words."""
    both = Message(text)
    both.template, both.arguments = "{text}", {"text": for_pages}
    return both


def joined(parts: Iterable[str], separator: str = "; ") -> Message:
    """The parts that are not empty, each still to be translated."""
    arguments = {str(place): part for place, part in enumerate(filter(None, parts))}
    text = Message(separator.join(arguments.values()))
    text.template = separator.join(f"{{{name}}}" for name in arguments)
    text.arguments = arguments
    return text


def listed(items: Sequence[str], most: int = 12, separator: str = ", ") -> Message:
    """Returns the first `most` items and a count of the rest, as in "a, b and 3 more"."""
    more = len(items) - most
    rest = message("and {more} more", more=more) if more > 0 else ""
    before_rest = " " if separator == ", " else separator
    return joined([joined(items[:most], separator), rest], before_rest)


def listed_clauses(clauses: Sequence[str], most: int = 50) -> Message:
    """Lists items that may have commas of their own, as in "a; b; and 3 more"."""
    return listed(clauses, most, "; ")


def amount_of(minor_units: int, places: int) -> Arithmetic:
    return Arithmetic(grouped(from_minor(minor_units, places)))


def sentence(text: str) -> Message:
    """With a full stop."""
    return _made("{text}.", {"text": text})


def parts_of(text: str) -> list[str]:
    """What `joined` put together, however deep."""
    if isinstance(text, Message) and "0" in text.arguments:
        parts = (each for each in text.arguments.values() if isinstance(each, str))
        return [part for each in parts for part in parts_of(each)]
    return [text] if text else []


def filled(
    template: str, arguments: Mapping[str, Argument], spell: Callable[[Argument], str]
) -> str:
    """Unlike `str.format`, this lets a template do nothing but name an argument."""
    return PLACEHOLDER.sub(lambda name: spell(arguments[name[1]]), template)


def _in_english(argument: Argument) -> str:
    return grouped(Decimal(argument)) if isinstance(argument, int | Decimal) else str(argument)
