"""Reads a terms file, which is TOML with the encodings and line ends of any other file."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from typing import get_args

from events.messages import message
from events.problems import Problem, Refused
from events.schemes import Tier
from events.term_keys import TABLES
from events.terms import Terms
from ledger.reading.encoding import FIXED_SPACES, UNDECODED, decode, encoding_fault
from ledger.reading.limits import MOST_DEPTH, MOST_TERMS_BYTES, within
from ledger.reading.option_checks import codec_named
from ledger.reading.words import fold

_KEYS = {*Terms.model_fields, *Tier.model_fields}
_CHOICES = {
    name: [choice for choice in get_args(field.annotation) if isinstance(choice, str)]
    for name, field in Terms.model_fields.items()
} | {"loss_memory_years": ["never"]}
_LOCALE = re.compile(r"""^[ \t]*locale[ \t]*=[ \t]*["']([\w-]+)""", re.MULTILINE | re.IGNORECASE)
_DOTTED_KEY = re.compile(rf"^[^#=.\n]*(?:\.[^#=.\n]*){{{MOST_DEPTH}}}", re.MULTILINE)


def read_terms(content: bytes, name: str, encoding: str | None = None) -> dict[str, object]:
    """Returns the table that a terms file states, for `events.validation.to_terms` to check."""
    within(len(content), MOST_TERMS_BYTES, message("bytes"), name)
    codec = codec_named(encoding)
    text, _ = decode(content, name, codec, None)
    if UNDECODED.search(text) and (locale := _LOCALE.search(text)):
        text, _ = decode(content, name, codec, locale[1])
    too_deep = Problem(f"this is over the limit of {MOST_DEPTH} levels of nesting", "", name)
    if _DOTTED_KEY.search(text):
        raise Refused(too_deep)
    try:
        table = tomllib.loads(FIXED_SPACES.sub(" ", text), parse_float=Decimal)
        undecoded = next(filter(UNDECODED.search, _texts(table)), None)
    except RecursionError:
        raise Refused(too_deep) from None
    except (ValueError, ArithmeticError) as error:
        # A byte of another encoding, in a key or in place of a space, breaks the syntax too.
        line = re.search(r"at line (\d+)", str(error))
        broken = text.split("\n")[int(line[1]) - 1 if line else -1]
        if UNDECODED.search(broken.partition("#")[0]):
            raise encoding_fault(broken).refusal(name, None, "text") from None
        remedy = 'Write each line as key = "value", with straight quotes around text and rates'
        raise Refused(Problem(f"this is not TOML: {error}", remedy, name)) from None
    if undecoded is not None:
        raise encoding_fault(undecoded).refusal(name, None, "text")
    return _respelled(table)


def _texts(value: object) -> Iterator[str]:
    """Yields every key and string in a TOML value."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _texts(part)


def _respelled(table: dict[str, object]) -> dict[str, object]:
    """Puts keys and choices into our spelling, where only their case or spacing differs."""
    tidy: dict[str, object] = {}
    for key, value in table.items():
        is_free = fold(key) in _KEYS and fold(key) not in table and fold(key) not in tidy
        name = fold(key) if is_free else key
        tidy[name] = _respelled_value(name, value)
    return tidy


def _respelled_value(name: str, value: object) -> object:
    match name, value:
        case _, dict(tables) if name in TABLES:
            return {
                whose: _respelled(own) if isinstance(own, dict) else own
                for whose, own in tables.items()
                if isinstance(whose, str)
            }
        case "performance_fee", list(tiers):
            return [_respelled(tier) if isinstance(tier, dict) else tier for tier in tiers]
        case "loss_memory_years", str(text) if re.fullmatch("[0-9]{1,3}", text):
            return int(text)
        case "currency", str(text):
            return unicodedata.normalize("NFKC", text).strip().removesuffix(".")
        case _, str(text) if fold(text) in _CHOICES.get(name, ()):
            return fold(text)
        case _:
            return value
