"""Works out what a number format adds to a cell: a percent sign, zeros, text or a scale."""

import operator
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from events.money import EXACT
from ledger.reading.raw_table import Cell, Formatted, Percent

PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # built into Excel

_LONGEST_FORMAT = 255
_TOKEN = re.compile(r'(?is)"[^"]*"?|\\.|[_*].|\[[^\]]*\]?|General|Standard|E[-+][0#]+|.')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d{1,20}(?:\.\d{1,20})?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TESTS |= {"=": operator.eq, "<>": operator.ne}
_DIGITS = ("0", "#", "?")


class _Token(NamedTuple):
    """Holds one piece of a format, which is either printed as it is or shapes the number."""

    text: str
    is_printed: bool = False


@dataclass(frozen=True, slots=True)
class _Section:
    """Holds one of a format's parts between semicolons."""

    tokens: tuple[_Token, ...]
    condition: tuple[str, Decimal] | None
    unit: str
    divisor: int
    percent_places: int | None
    is_plain: bool

    def apply(self, number: Decimal) -> Cell:
        if self.percent_places is not None:
            return Percent(number.scaleb(self.percent_places, EXACT))
        if self.is_plain:
            return number
        text = f"{number.normalize(EXACT):f}"
        if text.isdigit() and self.divisor == 1 and _Token(".") not in self.tokens:
            text = self._spelled(text)
        return Formatted(number, text, self.unit, self.divisor)

    def _spelled(self, digits: str) -> str:
        """Fills the format's places with digits from the right. The first takes any more."""
        places = [
            at for at, (text, printed) in enumerate(self.tokens) if not printed and text in _DIGITS
        ]
        parts = [text if printed else "" for text, printed in self.tokens]
        for at in reversed(places):
            taken, digits = (digits, "") if at == places[0] else (digits[-1:], digits[:-1])
            parts[at] = taken or "0" * (self.tokens[at].text == "0")
        return "".join(parts).strip() + digits


@dataclass(frozen=True, slots=True)
class NumberFormat:
    """Holds a format that changes what a cell means to the person who sees it."""

    sections: tuple[_Section, ...]
    around_text: tuple[str, ...] = ()

    def apply(self, cell: Cell) -> Cell:
        """Returns the cell as this format shows it."""
        if isinstance(cell, str):
            return cell.join(self.around_text) if cell and self.around_text else cell
        if not isinstance(cell, Decimal) or not self.sections:
            return cell
        if not any(section.condition for section in self.sections):
            return self.sections[min(cell < 0, len(self.sections) - 1)].apply(cell)
        for section in self.sections:
            if not section.condition or _TESTS[section.condition[0]](cell, section.condition[1]):
                return section.apply(cell)
        return cell


@lru_cache(maxsize=256)
def parse_format(number_format: str) -> NumberFormat | None:
    """Parses one of Excel's format codes. It returns None if the format changes no meaning."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:_LONGEST_FORMAT]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    around_text: list[str] = []
    if "@" in parts[-1]:
        marked = ("\0" if token == "@" else _token(token).text for token in parts.pop())
        around_text = "".join(marked).split("\0")[:2]
    sections = tuple(map(_section, parts[:3]))
    if "".join(around_text).strip():
        return NumberFormat(sections, tuple(around_text))
    return None if all(section.is_plain for section in sections) else NumberFormat(sections)


def _token(text: str) -> _Token:
    if text.lower() in ("general", "standard"):
        return _Token("#")
    if text.startswith("[$"):  # a currency, and after the hyphen a language
        return _Token(text[2:].removesuffix("]").partition("-")[0], True)
    if text[0] in "_*[":  # a spacer, a filler, a colour or a condition shows nothing
        return _Token("", True)
    if text[:2].upper() in ("E+", "E-"):  # the cell holds every digit, whatever its exponent hides
        return _Token("")
    if text[0] in '"\\':
        return _Token(text[1:].removesuffix('"'), True)
    return _Token(text, text not in "0#?.,%")


def _section(texts: list[str]) -> _Section:
    tokens = tuple(map(_token, texts))
    test = next(filter(None, map(_CONDITION.fullmatch, texts)), None)
    pattern = "".join(text for text, printed in tokens if not printed)
    printed = "".join(text if printed else "\0" for text, printed in tokens)
    unit = " ".join(re.sub(r"[\0()\s]+|(?<![^\0\s(])[-+–]|,-+", " ", printed).split())
    # Each comma that no digit follows divides by a thousand.
    commas = sum(map(len, re.findall(r"(?<=[0#?]),+(?![0#?,])", pattern)))
    # A quoted percent sign is only printed. A bare one also multiplies by 100.
    places = 2 if "%" in pattern else 0 if "%" in unit else None
    is_padded = "." not in pattern and (pattern.count("0") > 1 or re.search(r"\0[^\0]+\0", printed))
    return _Section(
        tokens,
        (test[1], Decimal(test[2])) if test else None,
        unit,
        1000 ** min(commas, 4),
        places,
        is_plain=not (unit or commas or is_padded) and places is None,
    )
