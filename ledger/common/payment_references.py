"""Reads what a payer writes to say who they are, such as a Czech or Slovak variable symbol."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_SYMBOL = re.compile(r"(?<![A-Z])VS[:/. ]{0,2}([0-9]{1,10})(?![0-9])", re.IGNORECASE)
# SI00 is the Slovene model for a number with no check digit.
_NUMBER = re.compile(r"(?:VS[:/.]?|SI00)?([0-9]+)")
_LABELLED = re.compile(
    r"\b(?:ref|reference|referencia|sklic|(?:var\.?|variabiln[iíyý]) ?(?:sym\.?|symbol))"
    r"[:. ]+(\w+)",
    re.IGNORECASE,
)
_SHORTEST_WORD = 6  # in free text, a shorter word or number is too often there by chance
_WORD = re.compile(r"\w+(?:[-/]\w+)*")


def canonical(reference: str) -> str:
    """Returns a reference without the spaces, label and leading zeros that banks add and drop."""
    text = "".join(reference.split()).upper()
    return number[1].lstrip("0") if (number := _NUMBER.fullmatch(text)) else text


def variable_symbol(reference: str) -> str:
    """Returns the reference's digits if it is a variable symbol, and otherwise ""."""
    digits = canonical(reference)
    return digits if re.fullmatch(r"[0-9]{1,10}", digits) else ""


class Remittance(NamedTuple):
    """Holds the texts that came with a payment."""

    end_to_end_id: str = ""
    structured: tuple[str, ...] = ()
    free_text: tuple[str, ...] = ()

    def references(self) -> Iterator[str]:
        """Yields whatever in the texts may be a reference, in canonical form."""
        for text in (self.end_to_end_id, *self.structured, *self.free_text):
            yield from map(canonical, _SYMBOL.findall(text))
        yield from map(canonical, self.structured)
        # The payer's own software numbers its end-to-end ids, often from 1.
        whole = [self.end_to_end_id, *self.free_text]
        words = [word for text in self.free_text for word in _WORD.findall(text)]
        yield from (canonical(each) for each in whole + words if len(each) >= _SHORTEST_WORD)
        for text in self.free_text:
            yield from map(canonical, _LABELLED.findall(text))


def compact(code: str) -> str:
    """Returns an IBAN or a BIC in its electronic form: in capitals, with no spaces."""
    return "".join(code.split()).upper()
