"""Reads cells that hold words, ids and text, and makes the checks that every cell gets."""

import datetime as dt
import re
import unicodedata
from decimal import Decimal

from events.messages import message
from events.money import EXACT, plain
from events.problems import Hint, quote, use_one_of
from events.validation import did_you_mean
from ledger.reading.encoding import FIXED_SPACES, UNDECODED, encoding_fault
from ledger.reading.file_reading import FileReading
from ledger.reading.option_checks import word_key
from ledger.reading.raw_table import ERROR_CELL, Cell, Formatted, Unreadable, trimmed
from ledger.reading.words import ALL, fold

BLANK = ""

_NOTHING = ("", "n_a", "na", "none", "null", "nil")
_DASHES = ("-", "–", "—")
# Spreadsheets write their errors into a CSV in the user's language.
_ERROR_TEXT = re.compile(
    r"#(?:[^\W\d_][\w/ .]{1,15}[!?]|N/A|N/V|NV|NEDOSTUPN.|NEN._K_DISPOZICI|Н/Д|#{2,})|Err:\d{3}"
)
_CUT_SHORT_ID = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_AS_TEXT = message("Format the column as text, and enter it again")


def blank_or_fault(cell: Cell) -> str | Unreadable | None:
    """Returns BLANK for an empty cell, the fault of one that no field can read, or else None."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, Unreadable) else None
    text = trimmed(cell)
    if not text or text in _DASHES:
        return BLANK
    if not text.isascii() and UNDECODED.search(text):
        return encoding_fault(text)
    if text[0] in "#E" and _ERROR_TEXT.fullmatch(text):
        return Unreadable(ERROR_CELL.cause, ERROR_CELL.remedy, text)
    return None


def word_for(name: str, cell: Cell, reading: FileReading) -> str | None:
    """Returns our word for a cell of the field `name`, if it has one."""
    words, text = reading.table_kind.words[name], read_text(cell)
    translated = reading.options.translate.get(word_key(text), "")
    return words.get(translated) or words.get(fold(text))


def read_word(name: str, cell: Cell, reading: FileReading) -> str | Unreadable:
    """Returns our word for a cell, or a fault that suggests the closest choice."""
    if word := word_for(name, cell, reading):
        return word
    text = read_text(cell)
    if name == "type" and fold(text) == "terms":
        return Unreadable(message("terms are not posted"), message("Use `amend`"))
    choices = list(dict.fromkeys(reading.table_kind.words[name].values()))
    advice = did_you_mean(fold(text[:40]), choices) or use_one_of(choices)
    remedy = message(
        "{advice}, or say what it means with --translate {text}=WORD",
        advice=advice,
        text=quote(text),
    )
    cause = message(
        "there is no such type of event" if name == "type" else "this is not one of the choices"
    )
    return Unreadable(cause, remedy, settled_by=(Hint("translate", tuple(choices), text),))


def means_all(cell: Cell, reading: FileReading) -> bool:
    """Says whether a cell is a word for "all", as in a redemption of a whole stake."""
    if not isinstance(cell, str):
        return False
    text = read_text(cell)
    is_word = text[:1].isalpha() and fold(text) in ALL
    return is_word or reading.options.translate.get(word_key(text)) == "all"


def read_text(cell: Cell) -> str:
    """Returns a cell as trimmed text in Unicode NFC."""
    if isinstance(cell, Decimal):
        return plain(cell.normalize(EXACT))
    text = trimmed(cell.date() if isinstance(cell, dt.datetime) else cell)
    if text.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        text = kept[1].strip()
    return text if text.isascii() else unicodedata.normalize("NFC", FIXED_SPACES.sub(" ", text))


def read_id(cell: Cell) -> str | Unreadable:
    """Returns an id as its sender wrote it, or a fault if a spreadsheet may have changed it."""
    text = read_text(cell)
    if isinstance(cell, str):
        if "E+" in text and _CUT_SHORT_ID.fullmatch(text):
            return Unreadable(message("a spreadsheet has cut this id short"), _AS_TEXT)
        return text
    number = cell.number if isinstance(cell, Formatted) else cell
    if isinstance(number, Decimal) and number == number.to_integral_value():
        return text
    became = message("a date") if isinstance(cell, dt.date) else message("a number with decimals")
    return Unreadable(
        message("this id is stored as {became}, so its spelling is lost", became=became), _AS_TEXT
    )


def is_nothing(cell: Cell) -> bool:
    """Says whether a cell is blank, or a word such as "n/a"."""
    return blank_or_fault(cell) is BLANK or (fold(str(cell)) in _NOTHING and len(trimmed(cell)) > 1)
