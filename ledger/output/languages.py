"""Translates the words, numbers and dates of a document or a page into one language.

    language = language_of(terms, "web", chosen, wording_file)   # both may be None
    language.say("Net assets on {day}", day=day)                 # dates and numbers are localised
    language.say("Open", context="a period")                     # the same English in two senses
    language.say(plural("{count} deal", "{count} deals", n))     # from events.messages
    language.translate(figure.note)          # a `Message` from the core; other text stays as it is
    language.spell.money(123456)             # also number, percent, rate, price, date and month

A Jinja template is given `say` and `plural` and calls them in the same way; what they return is
text, to be escaped like any other. A Typst template has `say("Page {n}", n: 1)` from `house.typ`,
and leaves plurals to Python. A table of labels holds `message("...")`, to be passed to `say` later.

The English must be a literal in a call of `say`, `message` or `plural`, which is how it is found.
Write whole sentences, as the order and the endings of words differ. Then

    python -m tests.catalogues AREA [FILE]

brings `catalogues/AREA/*.po` into line with the sources, and lists what is left to translate. FILE
fills that in: see `tests/catalogues.py`. A test fails on a missing or malformed translation.

This module loads Babel, so import it only in the commands that need it.
"""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal

from attrs import frozen
from babel import Locale

from events.messages import Argument, Arithmetic, Keyword, Message, Month, Percent, filled, message
from events.model import EVENT_TYPES
from events.problems import Problem, Refused, use_one_of
from events.terms import Terms
from ledger.common.files import PathOrFile
from ledger.output.spelling import Spelling
from ledger.output.wording import Area, Key, Words, own_wording, plural_rule, words_for

LOCALES = {"en": "en_GB", "cs": "cs_CZ", "sk": "sk_SK", "sl": "sl_SI", "mk": "mk_MK"}

_NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
_STOP_AFTER_ARGUMENT = re.compile(r"\}\.$")


@frozen
class Language:
    """Holds one language's translations, and how it spells numbers and dates."""

    code: str
    spell: Spelling
    words: Words

    def say(self, text: str, /, *, context: str = "", **arguments: Argument) -> str:
        """Translates an English template of ours or a `Message`. Never pass it the users' text."""
        if not isinstance(text, Message):
            text = message(text, context=context, **arguments)
        key, count = Key(text.template, text.many, text.context), text.arguments.get("count")
        forms = self.words.get(key)
        form = 0
        if text.many and isinstance(count, int):
            form = plural_rule(self.code if forms else "en")(abs(count))
        template = (forms or key.english)[form]
        result = filled(template, text.arguments, self.translate)
        # A date or an abbreviation may bring a full stop of its own.
        has_two_stops = _STOP_AFTER_ARGUMENT.search(template) and result.endswith("..")
        return result[:-1] if has_two_stops else result

    def translate(self, value: Argument) -> str:
        """Translates a message, or spells a date or a number. Other text stays as it is."""
        match value:
            case Message():
                return self.say(value)
            case Percent():
                return self.spell.rate(value)
            case Arithmetic():
                return _NUMBER.sub(self._respelled, value)
            case Keyword() if self.code != "en":
                words = value.replace("_", " ")
                is_labelled = value in EVENT_TYPES and Key(words, "", "") not in self.words
                return self.say(EVENT_TYPES[value].about.label if is_labelled else words)
            case Month():
                return self.spell.month(value.day)
            case dt.date():
                return self.spell.date(value)
            case int() | Decimal():
                return self.spell.number(Decimal(value))
        return value

    def _respelled(self, found: re.Match[str]) -> str:
        return self.spell.number(Decimal(found[0].replace(",", "")))


def language_of(
    terms: Terms,
    area: Area,
    chosen: str | None = None,
    wording: PathOrFile | None = None,
    can_draw: Callable[[str], bool] = lambda text: True,
) -> Language:
    """Returns the chosen language, or else the fund's, with the fund's own wording from a file."""
    code = terms.language if chosen is None else chosen
    if code not in LOCALES:
        cause, remedy = "there is no such language", use_one_of(LOCALES)
        raise Refused(Problem(cause, remedy, field="--language", value=str(code)))
    words = words_for(area, code) if code != "en" or wording is not None else {}
    if wording is not None:
        words = {**words, **own_wording(wording, code, words)}
    usual = Locale.parse(LOCALES[code])
    stated = Locale.parse(terms.locale) if terms.locale else usual
    # The fund's locale is for its own language, and brings no foreign month into a translation.
    numbers = stated if code in (terms.language, stated.language) else usual
    spell = Spelling(
        numbers=numbers,
        dates=numbers if code in ("en", numbers.language) else usual,
        minor_unit=terms.minor_unit,
        price_decimals=terms.price_decimals,
        can_draw=can_draw,
    )
    return Language(code, spell, words)
