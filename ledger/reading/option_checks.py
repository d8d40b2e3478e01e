"""Checks what was typed for each reading option, and returns it in one spelling.

Each `check_` function takes the flag, the typed value and the kind of table that is read.
"""

import codecs
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.reading.limits import MOST_ROWS
from ledger.reading.table_kinds import TableKind
from ledger.reading.words import fold

NO_COLUMN = "-"

_SCALE = re.compile(r"10{0,9}|0[.,]0{0,3}1")
_SPAN = re.compile(r"(\d{1,9})(?:(-)(\d{1,9})?)?", re.ASCII)
_NOT_FOR_FILES = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")


def codec_named(encoding: str | None) -> str | None:
    """Returns Python's name for an encoding, or refuses one that files do not use."""
    if encoding is None:
        return None
    typed = encoding.strip()
    try:
        codec = codecs.lookup(f"cp{typed}" if typed.isdigit() else typed).name
        "a".encode(codec)
    except (LookupError, ValueError):
        codec = None
    if codec is None or codec in _NOT_FOR_FILES:
        remedy = message("Use a name such as cp1250, cp1251, cp1252, iso-8859-2 or utf-8")
        raise flag_refusal("--encoding", encoding, message("there is no such encoding"), remedy)
    return codec


def flag_refusal(flag: str, value: str | None, cause: str, remedy: str) -> Refused:
    """Returns the error to raise for a flag's value."""
    return Refused(Problem(cause, remedy, field=flag, value=value))


def one_of(choices: Mapping[str, str], advice: str) -> Callable[[str, str, TableKind], str]:
    """Returns the check of an option whose value is a key of `choices`."""

    def check(flag: str, typed: str, _: TableKind) -> str:
        if (choice := choices.get(typed.strip().lower())) is None:
            remedy = message("Use {choices}", choices=advice)
            raise flag_refusal(flag, typed, message("this is not one of the choices"), remedy)
        return choice

    return check


def check_encoding(flag: str, typed: str, _: TableKind) -> str | None:
    return codec_named(typed)


def check_texts(flag: str, typed: str | Sequence[str], _: TableKind) -> list[str]:
    if not isinstance(typed, Sequence) or not all(isinstance(text, str) for text in typed):
        raise flag_refusal(
            flag, str(typed), message("this is not text"), message("Put it in quotes")
        )
    return [text.strip() for text in as_list(typed)]


def check_texts_by_column(
    flag: str, typed: Mapping[str, str | Sequence[str]], table_kind: TableKind
) -> dict[str, list[str]]:
    return {column: check_texts(flag, texts, table_kind) for column, texts in typed.items()}


def as_list(texts: str | Sequence[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def check_scale(flag: str, typed: object, _: TableKind) -> Decimal:
    if not _SCALE.fullmatch(text := str(typed).strip()):
        remedy = message("Write 1000 for thousands, 1000000 for millions, or 0.01 for pence")
        raise flag_refusal(flag, str(typed), message("this is not a power of ten"), remedy)
    return Decimal(text.replace(",", "."))


def _field(flag: str, typed: str, table_kind: TableKind) -> str:
    """Returns the field that a flag names."""
    if (name := table_kind.field_named(typed)) is None:
        remedy = use_one_of(table_kind.fields)
        raise flag_refusal(flag, typed, message("there is no such field"), remedy)
    return name


def check_columns(flag: str, typed: str, table_kind: TableKind) -> list[str]:
    """Returns the field of each column in order, with NO_COLUMN for one that is skipped."""
    names = [
        NO_COLUMN
        if part.strip() in (NO_COLUMN, *table_kind.ignored)
        else _field(flag, part, table_kind)
        for part in typed.split(",")
    ]
    for name in names:
        if name != NO_COLUMN and names.count(name) > 1:
            raise flag_refusal(
                flag, name, message("this is listed twice"), message("Write - to skip a column")
            )
    return names


def check_rows(flag: str, typed: str, _: TableKind) -> list[range]:
    """Returns the ranges of row numbers in a text such as `7-20,25-`."""
    spans = []
    for part in typed.replace(" ", "").split(","):
        span = range(0)
        if match := _SPAN.fullmatch(part):
            first, dash, last = match.groups()
            span = range(int(first), int(last or (MOST_ROWS if dash else first)) + 1)
        if not span or span.start < 1:
            remedy = message("Write the first and last row, as in 7-20, 7- or 7-20,25-30")
            raise flag_refusal(flag, typed, message("this is not a range of rows"), remedy)
        spans.append(span)
    return spans


def check_text_by_field(
    flag: str, typed: Mapping[str, str], table_kind: TableKind
) -> dict[str, str]:
    values: dict[str, str] = {}
    for key, value in typed.items():
        if (name := _field(flag, key, table_kind)) in values:
            raise flag_refusal(
                flag, key, message("this field is given twice"), message("Give it once")
            )
        if not isinstance(value, str) or not value.strip():
            remedy = message("Write {name}=VALUE", name=name)
            raise flag_refusal(flag, key, message("this field is given no text"), remedy)
        values[name] = value.strip()
    return values


def check_translations(
    flag: str, typed: Mapping[str, str], table_kind: TableKind
) -> dict[str, str]:
    """Returns our word for each of the sender's, by its `word_key`."""
    known = {"all", *(word for words in table_kind.words.values() for word in words.values())}
    meanings: dict[str, str] = {}
    for theirs, ours in typed.items():
        if not table_kind.words:
            raise flag_refusal(
                flag, theirs, message("this file has no such words"), message("Leave it out")
            )
        if fold(ours) not in known or not theirs.strip():
            remedy = message(
                "Write THEIRS=OURS, where OURS is a type, a category or another choice"
            )
            raise flag_refusal(flag, f"{theirs}={ours}", message("there is no such word"), remedy)
        if meanings.setdefault(word_key(theirs), fold(ours)) != fold(ours):
            raise flag_refusal(
                flag, theirs, message("this word is given two meanings"), message("Give one")
            )
    return meanings


def word_key(word: str) -> str:
    """Returns the key of a word in --translate. Signs are kept, so "+" and "-" can be mapped."""
    return word.strip().casefold()
